"""Stan inside the Python process, through stanli. Needs no compiler."""

import re
import threading
import warnings
from contextlib import suppress
from functools import cache

import numpy as np
import stanli

from sizemort.core.arrays import Floats
from sizemort.core.progress import Progress
from sizemort.core.resources import program_source
from sizemort.engines import helper_process
from sizemort.engines.peaks import Peak, heaviest_first, metric_kind, missed_share, one_blas_thread
from sizemort.engines.protocol import STATISTICS, Chains, Problem, Settings, StanData, without_empty
from sizemort.errors import EngineError

_LOADED_IN = threading.current_thread()
_WIDEST = 2.0  # no direction is stretched past this: a flat peak says little about the bulk
_SCALE_WITH_NO_PEAK = 0.1


class EmbeddedEngine:
    """The engine that runs programs within Python."""

    name = "embedded"

    def version(self) -> str:
        """Return stanli's name and version."""
        return f"stanli {stanli.__version__}"

    def compile(self, program: str, progress: Progress) -> None:
        """Translate a program, which checks that stanli accepts it."""
        try:
            _intermediate_code(program_source(program))
        except RuntimeError as error:
            raise EngineError(f"The embedded Stan rejected '{program}': {error}") from error

    @one_blas_thread()
    def sample(self, problem: Problem, settings: Settings, seed: int, cores: int) -> Chains:
        """Climb to a peak from each start, and then run the chains from the heaviest."""
        if not threading.current_thread() is _LOADED_IN is threading.main_thread():
            return helper_process.call(self.sample, problem, settings, seed, cores)
        try:
            model = load_model(problem.program, problem.data)
            peaks = heaviest_first(_climb(model, start) for start in problem.starts)
            metric = peaks[0].inverse_metric
            fit = model.sample(
                chains=settings.chains,
                samples=settings.draws,
                warmup=settings.warmup,
                max_depth=settings.max_depth,
                delta=settings.adapt_delta,
                metric=metric_kind(metric),
                inv_metric=metric,
                inits=_scattered(model, peaks[0], problem.starts[0], settings.chains, seed),
                seed=seed,
                parallel_chains=min(cores, settings.chains),
                refresh=0,
            )
        except (RuntimeError, ValueError) as error:
            raise EngineError(
                f"The embedded Stan could not sample '{problem.program}': {error}"
            ) from error
        variables = {name: fit.draws(name) for name in fit.variables}
        statistics = {
            name: fit.sampler_stats[:, :, stanli.SAMPLER_COLUMNS.index(column)]
            for column, name in STATISTICS.items()
        }
        return Chains(variables, statistics, missed_share(peaks, variables), metric)


def load_model(program: str, data: StanData) -> stanli.Model:
    """Return a program with its data, ready to give densities and draws."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # stanli's notes on its own speed
        return stanli.Model(mir=_intermediate_code(program_source(program)), data=data)


@cache
def _intermediate_code(source: str) -> str:
    return str(stanli.stan_to_mir(source))


def _climb(model: stanli.Model, start: StanData) -> Peak:
    """Find the peak that is reached from a start. Chains seldom leave the one that they are on."""
    values = {name: np.asarray(value, float) for name, value in without_empty(start).items()}
    point = model.unconstrain(start)
    with suppress(RuntimeError):  # L-BFGS gives up when rounding hides further progress
        top = model.optimize(init=point, iter=1000)
        flat: dict[str, list[float]] = {name: [] for name in values}
        for column, value in top.items():
            flat.get(re.split(r"[.\[]", column)[0], []).append(value)
        values = {n: np.reshape(flat[n], values[n].shape, order="F") for n in values}
        point = top.unconstrained
    with suppress(RuntimeError, np.linalg.LinAlgError):
        return Peak(values, _covariance(model, point), model.log_prob_grad(point)[0])
    return Peak(values, _SCALE_WITH_NO_PEAK**2 * np.eye(point.size), -1e300)


def _covariance(model: stanli.Model, point: Floats, step: float = 1e-5) -> Floats:
    hessian = np.array(
        [
            model.log_prob_grad(point - nudge)[1] - model.log_prob_grad(point + nudge)[1]
            for nudge in step * np.eye(point.size)
        ]
    )
    if not np.isfinite(hessian).all():
        raise np.linalg.LinAlgError
    curvature, directions = np.linalg.eigh((hessian + hessian.T) / (4 * step))
    return np.asarray((directions / np.maximum(np.abs(curvature), _WIDEST**-2)) @ directions.T)


def _scattered(model: stanli.Model, peak: Peak, start: StanData, chains: int, seed: int) -> Floats:
    """Draw initial values that spread wider than the posterior, so that R-hat can fail."""
    centre, root = model.unconstrain(start | peak.values), peak.root
    steps = np.random.default_rng(seed).uniform(-2, 2, (chains, centre.size))
    points = centre + np.einsum("ij,cj->ci", root, steps)
    for point in points:
        for _ in range(30):
            with suppress(RuntimeError):
                density, slope = model.log_prob_grad(point)
                # Far down a steep side, a short warm-up would end before the chain had climbed.
                if density > peak.log_density - 50 - 5 * centre.size and np.isfinite(slope).all():
                    break
            point += (centre - point) / 2
    return np.asarray(points)
