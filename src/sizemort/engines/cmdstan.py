"""CmdStan, through cmdstanpy. It gives no gradients on demand, so pilot chains find the peaks."""

import inspect
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.progress import Progress, no_progress
from sizemort.engines import cmdstan_builds as builds
from sizemort.engines.peaks import (
    MOST_DENSE,
    Peak,
    heaviest_first,
    metric_kind,
    missed_share,
    one_blas_thread,
)
from sizemort.engines.protocol import STATISTICS, Chains, Problem, Settings, without_empty
from sizemort.errors import EngineError, mention

if TYPE_CHECKING:
    from cmdstanpy import CmdStanMCMC, CmdStanModel

_LINES_SHOWN = 4
_PILOT_WARMUP, _PILOT_DRAWS, _PILOT_DEPTH = 150, 100, 6
# With no phases there is no window in which to learn a metric; the step size is tuned throughout.
_KEEPING_THE_METRIC: dict[str, Any] = dict.fromkeys(
    ("adapt_init_phase", "adapt_metric_window", "adapt_step_size"), 0
)


class CmdStanEngine:
    """The engine that runs programs compiled by CmdStan."""

    name = "cmdstan"

    def version(self) -> str:
        """Return CmdStan's name and version."""
        return f"CmdStan {builds.version()}"

    def compile(self, program: str, progress: Progress) -> None:
        """Build a program's executable, unless it is in the cache."""
        builds.model(program, progress)

    @one_blas_thread()
    def sample(self, problem: Problem, settings: Settings, seed: int, cores: int) -> Chains:
        """Find the peaks by pilot chains, and then run the real chains from the heaviest."""
        model = builds.model(problem.program, no_progress)
        with _scratch_folder() as name, builds.ending_children():
            folder = Path(name)
            try:
                peaks, inits = _pilot(
                    model, problem, settings.chains, seed, cores, folder / "pilot"
                )
                metric = peaks[0].inverse_metric
                fit = model.sample(
                    data=problem.data,
                    inits=inits,
                    chains=settings.chains,
                    iter_sampling=settings.draws,
                    iter_warmup=settings.warmup,
                    max_treedepth=settings.max_depth,
                    adapt_delta=settings.adapt_delta,
                    metric=metric_kind(metric),
                    inv_metric=metric,
                    seed=seed,
                    parallel_chains=min(cores, settings.chains),
                    output_dir=folder,
                    sig_figs=12,
                    show_progress=False,
                    **({} if settings.learns_metric else _KEEPING_THE_METRIC),
                )
                variables, recorded = _variables(fit), fit.method_variables()
                statistics = {name: recorded[column].T for column, name in STATISTICS.items()}
            except (RuntimeError, ValueError, OSError) as error:
                raise EngineError(
                    f"CmdStan could not sample '{problem.program}'. {_cause(error, folder)} "
                    f"Try {mention('engine', 'embedded')}."
                ) from error
        return Chains(variables, statistics, missed_share(peaks, variables), metric)


def _scratch_folder() -> "tempfile.TemporaryDirectory[str]":
    try:
        return tempfile.TemporaryDirectory(prefix="sizemort-")
    except OSError as error:
        raise EngineError(
            f"CmdStan needs a temporary folder, and none could be made ({error}). Free some space, "
            f"or try {mention('engine', 'embedded')}."
        ) from error


def _cause(error: Exception, folder: Path) -> str:
    """Give the last lines of a chain that did not finish, which cmdstanpy's error often lacks."""
    for console in sorted(folder.rglob("*stdout.txt")):
        text = console.read_text(encoding="utf-8", errors="replace")
        lines = [line.strip() for line in text.splitlines() if line.strip()]
        if lines and "Elapsed Time" not in text:
            return f'Its last lines were: "{" ".join(lines[-_LINES_SHOWN:])[-700:]}".'
    return builds.gist(error)


def _pilot(
    model: "CmdStanModel", problem: Problem, chains: int, seed: int, cores: int, folder: Path
) -> tuple[list[Peak], list[Mapping[str, Any]]]:
    """Return the peaks that short chains reach, and initial values on the heaviest."""
    starts: list[Mapping[str, Any]] = [without_empty(start) for start in problem.starts]
    size = sum(np.size(value) for value in starts[0].values())
    # cmdstanpy 2 renamed this argument, and moved the list of files.
    is_renamed = "save_diagnostics" in inspect.signature(model.sample).parameters
    saving_gradients: dict[str, Any] = {
        "save_diagnostics" if is_renamed else "save_latent_dynamics": True
    }
    fit = model.sample(
        data=problem.data,
        inits=starts,
        chains=len(starts),
        iter_sampling=_PILOT_DRAWS + 3 * size * (size <= MOST_DENSE),
        iter_warmup=_PILOT_WARMUP,
        max_treedepth=_PILOT_DEPTH,
        seed=seed,
        parallel_chains=min(cores, len(starts)),
        output_dir=folder,
        sig_figs=17,
        show_progress=False,
        **saving_gradients,
    )
    variables, densities = _variables(fit), fit.method_variables()["lp__"].T
    names = list(starts[0])
    diagnostic_files: Any = getattr(fit, "runset", fit).diagnostic_files
    peaks = [
        Peak(
            {name: np.median(variables[name][chain], axis=0) for name in names},
            _covariance(Path(file).read_text().splitlines(), size),
            float(densities[chain].mean()),
        )
        for chain, file in enumerate(diagnostic_files)
    ]
    ordered = heaviest_first(peaks)
    best = next(chain for chain, peak in enumerate(peaks) if peak is ordered[0])
    draws = np.linspace(0, densities.shape[1] - 1, chains).astype(int)
    return ordered, [{name: variables[name][best, draw] for name in names} for draw in draws]


def _covariance(diagnostics: Sequence[str], size: int) -> Floats:
    """Estimate a covariance as the S for which S Cov(gradients) S = Cov(positions).

    For a normal posterior that is exact, even if the chain has seen only part of it.
    """
    rows = np.loadtxt([line for line in diagnostics if line[:1] not in "#l"], delimiter=",")
    positions, gradients = rows[:, -3 * size : -2 * size], rows[:, -size:]
    scale = np.sqrt((positions.std(axis=0) + 1e-12) / (gradients.std(axis=0) + 1e-12))
    if size > MOST_DENSE:
        return np.diag(scale**2)
    spread, steepness = (np.atleast_2d(np.cov(v.T)) for v in (positions / scale, gradients * scale))
    root = _matrix_power(spread, 0.5)
    scaled = root @ _matrix_power(root @ steepness @ root, -0.5) @ root
    return np.asarray(scaled * np.outer(scale, scale))


def _matrix_power(matrix: Floats, power: float) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(
        (vectors * np.maximum(values, 1e-12 * values.max() + 1e-100) ** power) @ vectors.T
    )


def _variables(fit: "CmdStanMCMC") -> dict[str, Floats]:
    return {
        name: np.reshape(values, (fit.chains, -1, *values.shape[1:]))
        for name, values in fit.stan_variables().items()
        if values.size
    }
