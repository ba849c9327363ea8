"""A fit's draws in the forms that R's posterior package and ArviZ read."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Findings
from sizemort.errors import InputError, SizemortError, mention
from sizemort.inference.result import Result
from sizemort.models.protocol import Pointwise, StanModel
from sizemort.models.summaries import flat
from sizemort.store.csv_files import draws_table, to_csv
from sizemort.version import __version__

_MOST_CELLS = 30_000_000  # of log likelihood
_DRAWS_AT_ONCE = 100
_INSTALL = 'python -m pip install arviz h5netcdf h5py "xarray>=2024.11"'


def for_r(result: Result) -> bytes:
    """Write the draws as the CSV that R's posterior package reads."""
    table = draws_table(result.draws)
    chain, iteration = table.pop("chain"), table.pop("draw")
    places = {".chain": chain, ".iteration": iteration, ".draw": np.arange(1, chain.size + 1)}
    return to_csv(places | table).removeprefix(b"\xef\xbb\xbf")  # R would take it for a name


def data_tree(result: Result, findings: Findings) -> Any:
    """Return a fit as an xarray.DataTree, which is what ArviZ 1 works on."""
    try:
        import xarray
    except ImportError:
        raise SizemortError(f"This needs ArviZ. Run: {_INSTALL}") from None
    job = result.job
    if not isinstance(job.model, StanModel):
        raise InputError(f"This fit has no draws. Use one made with {mention('method', 'bayes')}.")
    chains, draws = next(iter(result.draws.values())).shape
    places = {"chain": np.arange(chains), "draw": np.arange(draws)}
    variables, labels = _with_dimensions(result)
    groups = {"posterior": xarray.Dataset(variables, places | labels)}
    tables = {
        f"{name}_{column}".replace("/", "-"): (f"{name}_row", np.asarray(values))
        for name, table in result.data.items()
        for column, values in table.items()
        if column != "row"
    }
    groups["observed_data"] = xarray.Dataset(tables)
    if statistics := _statistics(result, findings):
        by_draw = {name: (("chain", "draw"), values) for name, values in statistics.items()}
        groups["sample_stats"] = xarray.Dataset(by_draw, places)
    if not job.options.prior_only:
        scored = _pointwise(result, job.model, findings)
        numbered = {"observation": np.arange(scored.counts.size)}
        log_lik = (("chain", "draw", "observation"), scored.log_lik.reshape(chains, draws, -1))
        observed = {"observed": ("observation", scored.observed)}
        constants = scored.labels | {"weight": scored.counts}
        groups["log_likelihood"] = xarray.Dataset({"observed": log_lik}, places | numbered)
        groups["observed_data"] = xarray.Dataset(observed | tables, numbered)
        groups["constant_data"] = xarray.Dataset(
            {name: ("observation", np.asarray(values)) for name, values in constants.items()},
            numbered,
        )
    for group in groups.values():
        group.attrs |= {"inference_library": "sizemort", "inference_library_version": __version__}
    return xarray.DataTree.from_dict(groups)


def netcdf(result: Result, findings: Findings) -> bytes:
    """Write a fit as the netCDF file that ArviZ reads."""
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
    """Join name[a] and name[b] into one variable, with a and b as its coordinates."""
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


def _statistics(result: Result, findings: Findings) -> dict[str, Any]:
    """Return the sampler's record of each draw, without which ArviZ would see no divergences."""
    record, own = result.record, result.statistics
    if own:
        deepest = own["tree_depth"] >= (record.sampler or {})["max_depth"]
        whole = {name: own[name].astype(int) for name in ("tree_depth", "n_steps")}
        return own | whole | {"diverging": own["diverging"] > 0, "reached_max_treedepth": deepest}
    if not record.diagnostics.divergences:
        return {"diverging": np.zeros(next(iter(result.draws.values())).shape, dtype=bool)}
    findings.warn(
        "no_sample_stats",
        f"This fit had {record.diagnostics.divergences:,} divergences, but sizemort "
        f"{record.versions['sizemort']} did not save which draws they were, so ArviZ's checks "
        "cannot see them. Fit again to have them.",
    )
    return {}


def _pointwise(result: Result, model: StanModel[Any, Any, Any], findings: Findings) -> Pointwise:
    """Return the log likelihood of each animal, or of each class if that would be too large."""
    draws = flat(result.draws)
    size = next(iter(draws.values())).size
    parts = [
        model.pointwise(result.job, {n: v[i : i + _DRAWS_AT_ONCE] for n, v in draws.items()})
        for i in range(0, size, _DRAWS_AT_ONCE)
    ]
    scored = replace(parts[0], log_lik=np.vstack([part.log_lik for part in parts]))
    counts = scored.counts
    if (counts % 1 == 0).all() and (counts.sum() * size <= _MOST_CELLS or (counts == 1).all()):
        each = np.repeat(np.arange(counts.size), counts.astype(int))
        labels = {name: np.asarray(values)[each] for name, values in scored.labels.items()}
        return Pointwise(scored.log_lik[:, each], np.ones(each.size), scored.observed[each], labels)
    findings.warn(
        "grouped_log_likelihood",
        "The animals are too many, or are weighted, so the log likelihood has a column for each "
        "class and not each animal. Multiply pointwise results by constant_data.weight, or use "
        "`sizemort compare`, which does so.",
    )
    return scored
