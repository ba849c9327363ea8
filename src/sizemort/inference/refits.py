"""The same data fitted other ways: --sensitivity and --all-subsets."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from sizemort.core.arrays import columns_from_rows, rows_from_columns
from sizemort.core.findings import Findings, TitledTable
from sizemort.core.progress import Progress
from sizemort.engines.sampler import Sampler
from sizemort.errors import EngineError
from sizemort.inference.loo_and_dic import SCORED_DRAWS, Score, conclude_ranking, ranking, score
from sizemort.inference.posterior import Posterior, sample_posterior
from sizemort.models.protocol import AnyJob, StanModel
from sizemort.models.summaries import flat
from sizemort.workers.tasks import run_tasks

T = TypeVar("T")
R = TypeVar("R")

_NOTABLE_MOVE = 0.5  # posterior sds
_SHOWN = ("model", "elpd_diff", "se_diff", "max_pareto_k", "dic", "p_d")


@dataclass(frozen=True)
class _Refit:
    """The little that is kept of a refit, in place of its draws."""

    estimates: dict[str, dict[str, Any]]  # of the headline parameters
    converged: bool
    score: Score | None


def add_sensitivity(
    job: AnyJob,
    others: dict[str, AnyJob],
    posterior: Posterior,
    sampler: Sampler,
    findings: Findings,
    progress: Progress,
) -> None:
    """Fit the `others`, and add to the findings how far each moves the headline estimates."""
    own = _digest(job, posterior, scored=False)
    refits = {"as fitted": own} | _refit_all(others, sampler, False, "Other priors", progress)
    rows: list[dict[str, Any]] = [
        {"refit": label, "parameter": name}
        | {column: refit.estimates[name][column] for column in ("mean", "sd", "lower", "upper")}
        | {"moved_sd": (refit.estimates[name]["mean"] - base["mean"]) / (base["sd"] or 1)}
        | {"converged": refit.converged, "median": refit.estimates[name]["median"]}
        for name, base in own.estimates.items()
        for label, refit in refits.items()
    ]
    conclude_sensitivity(job, others, rows, findings)


def conclude_sensitivity(
    job: AnyJob, others: dict[str, AnyJob], rows: list[dict[str, Any]], findings: Findings
) -> None:
    """Add the table of refits, and state the largest move, as a warning if it is notable."""
    shown = ("refit", "parameter", "median", "lower", "upper", "moved_sd", "converged")
    findings.tables["sensitivity"] = TitledTable(
        "Sensitivity", columns_from_rows(rows), shown=shown
    )
    # A refit to fewer data is meant to move.
    same_data = {label for label, other in others.items() if other.data is job.data}
    trusted = [row for row in rows if row["refit"] in same_data and row["converged"]]
    if not trusted:
        findings.warn("prior_sensitive", "No refit converged, so the priors' sway is unknown.")
        return
    most = max(trusted, key=lambda row: abs(row["moved_sd"]))
    sentence = (
        f"Under other priors the answer moves by at most {abs(most['moved_sd']):.2f} posterior sd "
        f"({most['parameter']}, with '{most['refit']}')."
    )
    if abs(most["moved_sd"]) > _NOTABLE_MOVE:
        findings.warn("prior_sensitive", f"{sentence} The priors matter here: report the range.")
    else:
        findings.conclude("prior_sensitivity", sentence)


def add_subsets(
    job: AnyJob,
    subsets: dict[str, AnyJob],
    sampler: Sampler,
    findings: Findings,
    progress: Progress,
) -> None:
    """Fit each reduced model, and add their ranking by PSIS-LOO and DIC to the findings."""
    refits = _refit_all(subsets, sampler, True, "All subsets", progress)
    ranked = ranking(
        {label: refit.score for label, refit in refits.items() if refit.score},
        {label: refit.converged for label, refit in refits.items()},
    )
    by_dic = sorted(
        (name for name in ranked if "dic" in ranked[name]), key=lambda name: ranked[name]["dic"]
    )
    rows = [
        {"model": label}
        | row
        | {"dic_rank": by_dic.index(label) + 1 if label in by_dic else None}
        | {name: estimate["mean"] for name, estimate in refits[label].estimates.items()}
        for label, row in ranked.items()
    ]
    conclude_subsets(job, rows, findings)


def conclude_subsets(job: AnyJob, rows: list[dict[str, Any]], findings: Findings) -> None:
    """Add the table of reduced models, and say which is best by PSIS-LOO and which by DIC."""
    findings.tables["subsets"] = TitledTable(
        "All subsets, best first, with posterior means",
        columns_from_rows(rows),
        shown=(*_SHOWN, *job.model.headline[:2]),
    )
    conclude_ranking({row["model"]: row for row in rows}, findings)
    for name in (row["model"] for row in rows if row["dic_rank"] == 1):
        findings.conclude("least_dic", f"'{name}' has the least DIC.")


def on_all_cores(
    work: Callable[[tuple[T, Sampler]], R],
    tasks: dict[str, T],
    sampler: Sampler,
    title: str,
    progress: Progress,
) -> dict[str, R]:
    """Do the tasks in parallel, and return their answers in the tasks' order.

    Each task is given a sampler with its share of the cores.
    """
    workers = min(sampler.cores, len(tasks))
    shared = replace(sampler, cores=sampler.cores // workers)
    done: dict[str, R] = {}
    progress(title, 0, len(tasks))
    queue = ((label, (task, shared)) for label, task in tasks.items())
    for label, answer in run_tasks(work, queue, workers):
        if isinstance(answer, EngineError):
            raise answer
        done[label] = answer
        progress(title, len(done), len(tasks))
    return {label: done[label] for label in tasks}


def _refit_all(
    jobs: dict[str, AnyJob], sampler: Sampler, scored: bool, title: str, progress: Progress
) -> dict[str, _Refit]:
    tasks = {label: (job, scored) for label, job in jobs.items()}
    return on_all_cores(_refit, tasks, sampler, title, progress)


def _refit(task: tuple[tuple[AnyJob, bool], Sampler]) -> _Refit:
    (job, scored), sampler = task
    return _digest(job, sample_posterior(job, sampler), scored)


def _digest(job: AnyJob, posterior: Posterior, scored: bool) -> _Refit:
    """Keep a fit's headline estimates and, if it is to be `scored` and converged, its score."""
    model = job.model
    assert isinstance(model, StanModel)
    rows, headline = rows_from_columns(posterior.summary), model.headline_among(posterior.draws)
    estimates = {row["parameter"]: row for row in rows if row["parameter"] in headline}
    converged, fit_score = posterior.diagnostics.converged, None
    if scored and converged:
        fit_score = score(model.pointwise(job, flat(posterior.draws, SCORED_DRAWS)))
    return _Refit(estimates, converged, fit_score)
