"""A fit's methods, in words that can be pasted into a paper."""

from sizemort.engines.protocol import SHORT_WARMUP
from sizemort.inference.diagnostics import LEAST_ESS, MOST_DIVERGENT, MOST_R_HAT
from sizemort.inference.result import Result
from sizemort.models.summaries import percent

# What it means for the methods that a fit has each of these tables.
_BY_TABLE = {
    "checks": "The fit was checked against data simulated from it (Gelman et al. 1996).",
    "sensitivity": "The model was also fitted under other priors, to show their influence.",
    "subsets": "Reduced models were ranked by leave-one-out cross-validation with Pareto-smoothed "
    "importance sampling (Vehtari et al. 2017), beside DIC (Spiegelhalter et al. 2002).",
    "holdout": "Predictions were tested by fitting again without each group in turn.",
}


def paragraphs(result: Result, is_one_of_many: bool = False) -> list[str]:
    """Return a paragraph on the model and, if it was sampled, another on the computing.

    For one fit of many, the seed and its own diagnostics are left out.
    """
    record, job = result.record, result.job
    extras = [sentence for table, sentence in _BY_TABLE.items() if table in record.tables]
    model = " ".join([job.model.methods(job), *extras])
    software = f"The analysis used sizemort {record.versions['sizemort']}"
    if (sampler := record.sampler) is None:
        return [f"{model} {software}."]
    sampled = "prior alone" if job.options.prior_only else "posterior"
    warmup, tuning = sampler["warmup"], ""
    if sampler.get("learns_metric") is False:
        part = f"the first {SHORT_WARMUP} of which" if warmup > SHORT_WARMUP else "which"
        tuning = f", {part} tuned the step size under a metric fixed beforehand"
    seed = "" if is_one_of_many else f" (seed {record.seed})"
    sentences = [
        f"{software}, which sampled the {sampled} in Stan (Carpenter et al. 2017; "
        f"{record.versions['engine']}) with the no-U-turn sampler (Hoffman and Gelman 2014).",
        f"It ran {sampler['chains']} chains of {sampler['draws']:,} draws after {warmup:,} of "
        f"warm-up{tuning}{seed}.",
        f"A fit was accepted with a rank-normalised R-hat of at most {MOST_R_HAT} and a bulk "
        f"effective sample size of at least {LEAST_ESS} for every parameter (Vehtari et al. 2021), "
        f"and with at most {MOST_DIVERGENT:.1%} of transitions divergent.",
        *([] if is_one_of_many else [_checks(result)]),
        f"Estimates are medians, with central {percent(job.options.interval)} credible intervals.",
    ]
    return [model, " ".join(sentences)]


def _checks(result: Result) -> str:
    """Say how this fit fared in the sampler's checks."""
    found = result.record.diagnostics
    run = "After a first run had failed, this longer one" if found.retried else "This fit"
    if not found.converged:
        return f"{run} FAILED those checks: {'; '.join(found.problems)}."
    return (
        f"{run} had an R-hat of at most {found.max_r_hat:.3f}, an effective sample size of at "
        f"least {found.min_ess_bulk:,.0f}, and {found.divergences or 'no'} divergent transitions."
    )
