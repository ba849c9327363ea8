"""The path of every fit, from a job to a result."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, jsonable, stack
from sizemort.core.findings import Caution, Conclusion, Findings
from sizemort.core.progress import Progress, no_progress
from sizemort.engines.choice import ready_engine
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError, flag, mention
from sizemort.inference.diagnostics import SUMMARY_COLUMNS, Diagnostics
from sizemort.inference.posterior import Posterior, sample_posterior
from sizemort.inference.result import Record, Result, TableEntry, fingerprint, versions
from sizemort.inference.verdicts import qualify
from sizemort.models.protocol import AnyJob, PointModel, StanModel
from sizemort.models.summaries import CURVE_COLUMNS
from sizemort.workers.tasks import available_cores


def run(
    job: AnyJob,
    progress: Progress = no_progress,
    cores: int | None = None,
    earlier: Iterable[Caution] = (),
) -> Result:
    """Fit a job, check and interpret the fit, and return all of it as a result.

    `earlier` warnings, as about files that are no longer at hand, can also block a verdict.
    """
    started = time.perf_counter()
    if isinstance(job.model, PointModel):
        estimates, findings = job.model.estimate(job, progress)
        blank = np.full(len(estimates["parameter"]), np.nan)
        summary = {name: estimates.get(name, blank) for name in SUMMARY_COLUMNS}
        how: dict[str, Any] = {
            "engine": None,
            "sampler": None,
            "versions": versions(),
            "diagnostics": Diagnostics(),
        }
        draws: Draws = {}
        statistics: Draws = {}
    else:
        posterior, findings, how = _sample(job, progress, cores or available_cores())
        summary = _reported(job, posterior)
        draws, statistics = posterior.draws, posterior.statistics
    cautions = [*earlier, *job.reading.cautions, *findings.cautions]
    qualify(findings, cautions, job.model.verdict_blockers)
    tidy = job.model.tidy(job.data)
    record = Record(
        model=job.model.name,
        options=jsonable(job.options.model_dump()),
        priors=jsonable(job.priors.model_dump()),
        seed=job.options.seed,
        inputs=job.reading.sources,
        data=jsonable(tidy.about),
        fingerprint=fingerprint(job),
        notes=tuple(job.reading.notes),
        plan=tuple(job.reading.plan),
        size_columns=tuple(dict.fromkeys(job.reading.size_columns)),
        conclusions=tuple(findings.sentences),
        conclusion_codes=tuple(conclusion.code for conclusion in findings.conclusions),
        warnings=(*job.reading.cautions, *findings.cautions),
        facts=jsonable(findings.facts),
        tables={
            name: TableEntry(title=table.title, printed=table.printed, shown=table.shown)
            for name, table in findings.tables.items()
        },
        seconds=round(time.perf_counter() - started, 3),
        **how,
    )
    tables = {name: table.columns for name, table in findings.tables.items()}
    return Result(
        record,
        summary,
        draws,
        stack(findings.curves, CURVE_COLUMNS),
        tables,
        tidy.tables,
        statistics,
    )


def _sample(job: AnyJob, progress: Progress, cores: int) -> tuple[Posterior, Findings, Any]:
    """Sample and interpret a Stan model, and do any refits that were asked for.

    Returns the posterior, the findings, and the record's fields on how the sampling was done.
    """
    model, options = job.model, job.options
    assert isinstance(model, StanModel)
    if options.prior_only and options.all_subsets:
        raise InputError(
            f"{mention('all_subsets')} ranks models by their fit to data. Leave out "
            f"{mention('prior_only')}."
        )
    subsets = model.subsets(job) if options.all_subsets else {}
    others = model.other_priors(job) if options.sensitivity else {}
    holdouts = model.holdouts(job)
    engine, engine_cautions = ready_engine(options.engine, model.program, progress)
    sampler = Sampler(engine, options.seed, cores)
    posterior = sample_posterior(job, sampler, progress)
    findings = model.interpret(job, posterior.draws, sampler)
    speak_of_priors_only(job, posterior.draws, findings)
    if options.sensitivity or subsets:
        from sizemort.inference.refits import add_sensitivity, add_subsets

        if options.sensitivity:
            add_sensitivity(job, others, posterior, sampler, findings, progress)
        if subsets:
            add_subsets(job, subsets, sampler, findings, progress)
    if holdouts:
        from sizemort.inference.holdout import add_holdout

        add_holdout(job, holdouts, sampler, findings, progress)
    findings.cautions += engine_cautions
    flag_unconverged(posterior.diagnostics, asdict(posterior.settings), findings)
    how = {
        "engine": engine.name,
        "sampler": asdict(posterior.settings),
        "versions": versions() | {"engine": engine.version()},
        "diagnostics": posterior.diagnostics,
    }
    return posterior, findings, how


def _reported(job: AnyJob, posterior: Posterior) -> Columns:
    """Return the summary without the parameters that the model does not report."""
    reported = [name.split("[")[0] not in job.model.unreported for name in posterior.draws]
    summary = {name: np.asarray(values)[reported] for name, values in posterior.summary.items()}
    return summary | {"parameter": summary["parameter"].tolist()}


def speak_of_priors_only(job: AnyJob, draws: Draws, findings: Findings) -> None:
    """Under --prior-only, replace the conclusions with sentences about the priors."""
    if job.options.prior_only and isinstance(job.model, StanModel):
        findings.conclusions[:] = [
            Conclusion("prior_only", "These are the priors alone; no data were fitted."),
            *(Conclusion("prior", text) for text in job.model.prior_sentences(job, draws)),
        ]


def flag_unconverged(
    diagnostics: Diagnostics, settings: Mapping[str, Any], findings: Findings
) -> None:
    """If the sampler failed its checks, put a conclusion and a warning to that effect first."""
    if not diagnostics.converged:
        findings.conclusions.insert(
            0,
            Conclusion("unconverged", "The sampler did not converge: do not report these results."),
        )
        findings.cautions.insert(0, _unconverged(diagnostics, settings))


def _unconverged(diagnostics: Diagnostics, settings: Mapping[str, Any]) -> Caution:
    """Return the warning that says how the sampler failed, and which settings to try."""
    after = ", also in a second, longer run" if diagnostics.retried else ""
    # A longer warm-up tunes the sampler further only where it learns the metric.
    remedy = {"draws": max(2000, 3 * settings["draws"]), "warmup": 2000, "adapt_delta": 0.99}
    if not settings.get("learns_metric"):
        del remedy["warmup"]
    flags = " ".join(flag(name, str(value)) for name, value in remedy.items())
    return Caution(
        "unconverged",
        f"The sampler failed its checks{after}: {'; '.join(diagnostics.problems)}. Try {flags}, a "
        "simpler model, or tighter priors.",
        remedy,
    )
