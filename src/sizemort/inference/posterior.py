"""Sample a job's posterior, once more and with more care if the first try fails its checks."""

from dataclasses import dataclass, replace

from sizemort.core.arrays import Columns, Draws
from sizemort.core.progress import Progress, no_progress
from sizemort.engines.protocol import Settings
from sizemort.engines.sampler import Sampler
from sizemort.inference.diagnostics import Diagnostics, diagnose, summarise
from sizemort.models.protocol import AnyJob, StanModel


@dataclass(frozen=True)
class Posterior:
    """The draws from one run of the sampler, with their summary, checks and settings."""

    draws: Draws
    summary: Columns  # of all the draws, reported or not
    diagnostics: Diagnostics
    settings: Settings
    statistics: Draws  # of the sampler, at each draw


def sample_posterior(job: AnyJob, sampler: Sampler, progress: Progress = no_progress) -> Posterior:
    """Sample a job, and sample again with more care if the first run fails its checks.

    There is no second run if the user chose any of the sampler's settings, or the model allows
    none.
    """
    model = job.model
    assert isinstance(model, StanModel)
    problem = model.problem(job)

    def attempt(settings: Settings) -> Posterior:
        chains = sampler.run(problem, settings)
        draws = model.name_draws(job, chains.variables)
        summary = summarise(draws, job.options.interval)
        diagnostics = diagnose(summary, chains)
        return Posterior(draws, summary, diagnostics, settings, chains.statistics)

    chosen = job.options.model_dump(
        include={"chains", "draws", "warmup", "adapt_delta"}, exclude_none=True
    )
    progress("Sampling", 0, 0)
    first = attempt(replace(model.settings_for(job), **chosen))
    if first.diagnostics.converged or chosen or not first.settings.retries:
        return first
    progress("Sampling again, longer and with more care", 0, 0)
    diverged = (first.diagnostics.divergent_share or 0) > 0.002
    second = attempt(model.more_careful(job, first.settings, diverged))
    return replace(second, diagnostics=second.diagnostics.model_copy(update={"retried": True}))
