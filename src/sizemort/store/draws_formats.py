"""A fit's draws in the forms that R's posterior package and ArviZ read."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Findings
from sizemort.errors import InputError, SizemortError
from sizemort.inference.result import Result
from sizemort.models.protocol import StanModel
from sizemort.models.summaries import flat
from sizemort.store.csv_files import draws_table, to_csv
from sizemort.version import __version__

_MOST_CELLS = 30_000_000  # of log likelihood
_DRAWS_AT_ONCE = 100
_INSTALL = 'python -m pip install arviz h5netcdf h5py "xarray>=2024.11"'


def for_r(result: Result) -> bytes:
    table = draws_table(result.draws)
    chain, iteration = table.pop("chain"), table.pop("draw")
    places = {".chain": chain, ".iteration": iteration, ".draw": np.arange(1, chain.size + 1)}
    return to_csv(places | table).removeprefix(b"\xef\xbb\xbf")  # R would take it for a name


def data_tree(result: Result, findings: Findings) -> Any:
    """An xarray.DataTree, which is what ArviZ 1 works on."""
    try:
        import xarray
    except ImportError:
        raise SizemortError(f"This needs ArviZ. Run: {_INSTALL}") from None
    job = result.job
    if not isinstance(job.model, StanModel):
        raise InputError("This fit has no draws. Use one made with --method bayes.")
    chains, draws = next(iter(result.draws.values())).shape
    places = {"chain": np.arange(chains), "draw": np.arange(draws)}
    variables, labels = _with_dimensions(result)
    groups = {"posterior": xarray.Dataset(variables, places | labels)}
    observed = {
        f"{name}_{column}".replace("/", "-"): (f"{name}_row", np.asarray(values))
        for name, table in result.data.items()
        for column, values in table.items()
        if column != "row"
    }
    groups["observed_data"] = xarray.Dataset(observed)
    if not job.options.prior_only:
        log_lik, counts = _log_likelihood(result, job.model, findings)
        by_draw = (("chain", "draw", "observation"), log_lik.reshape(chains, draws, -1))
        groups["log_likelihood"] = xarray.Dataset({"observed": by_draw}, places)
        groups["constant_data"] = xarray.Dataset({"weight": ("observation", counts)})
    for group in groups.values():
        group.attrs |= {"inference_library": "sizemort", "inference_library_version": __version__}
    return xarray.DataTree.from_dict(groups)


def netcdf(result: Result, findings: Findings) -> bytes:
    tree = data_tree(result, findings)
    try:
        import h5netcdf  # noqa: F401
        import h5py  # noqa: F401
    except ImportError:
        raise SizemortError(f"This needs ArviZ's writer of netCDF. Run: {_INSTALL}") from None
    with tempfile.TemporaryDirectory(prefix="sizemort-") as folder:
        tree.to_netcdf(path := Path(folder) / "draws.nc", engine="h5netcdf")
        return path.read_bytes()


def _with_dimensions(result: Result) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """name[a] and name[b] become one variable, with a and b as its coordinates."""
    members: dict[str, dict[str, Floats]] = {}
    for parameter, values in result.draws.items():
        name, _, label = parameter.partition("[")
        members.setdefault(name.replace("/", "-"), {})[label[:-1]] = values
    variables = {
        name: (("chain", "draw"), own[""])
        if "" in own
        else (("chain", "draw", f"{name}_label"), np.stack(list(own.values()), axis=-1))
        for name, own in members.items()
    }
    return variables, {f"{name}_label": list(own) for name, own in members.items() if "" not in own}


def _log_likelihood(
    result: Result, model: StanModel[Any, Any, Any], findings: Findings
) -> tuple[Floats, Floats]:
    """By draw and observation, and how many animals each observation stands for."""
    draws = flat(result.draws)
    size = next(iter(draws.values())).size
    parts = [
        model.pointwise(result.job, {n: v[i : i + _DRAWS_AT_ONCE] for n, v in draws.items()})
        for i in range(0, size, _DRAWS_AT_ONCE)
    ]
    log_lik, counts = np.vstack([part.log_lik for part in parts]), parts[0].counts
    if (counts % 1 == 0).all() and (counts.sum() * size <= _MOST_CELLS or (counts == 1).all()):
        return np.repeat(log_lik, counts.astype(int), axis=1), np.ones(int(counts.sum()))
    findings.warn(
        "grouped_log_likelihood",
        "The animals are too many, or are weighted, so the log likelihood has a column for each "
        "class and not each animal. Multiply pointwise results by constant_data.weight, or use "
        "`sizemort compare`, which does so.",
    )
    return log_lik, counts
