"""The Bayes factor for selection. alpha is assumed positive, so its interval is no evidence."""

import math

import numpy as np

from sizemort.core.arrays import Draws, log_sum
from sizemort.models.ig.likelihood import Observed
from sizemort.models.ig.options import IgJob

_PROPOSALS, _FREEDOM = 4000, 5
METHODS = (
    " The selection intensity is the survivors' gain in mean size, in standard deviations. The "
    "evidence for it is the Bayes factor against no selection (Kass and Raftery 1995)."
)


def log_marginal_likelihood(job: IgJob, draws: Draws) -> float:
    """Estimate the log marginal likelihood, up to a constant that the models share.

    It uses importance sampling, from a Student t fitted to the draws.
    """
    names, rng = job.options.fitted, job.rng()
    points = np.column_stack([draws[name].ravel() for name in names])
    size, spread = len(names), points.std(axis=0)
    root = spread[:, None] * np.linalg.cholesky(np.corrcoef(points.T) + 1e-9 * np.eye(size))
    steps = rng.standard_normal((_PROPOSALS, size))
    steps *= np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (_PROPOSALS, 1)))
    log_proposal = (
        math.lgamma((_FREEDOM + size) / 2)
        - math.lgamma(_FREEDOM / 2)
        - size / 2 * math.log(_FREEDOM * math.pi)
        - np.log(np.diag(root)).sum()
        - (_FREEDOM + size) / 2 * np.log1p((steps**2).sum(axis=1) / _FREEDOM)
    )
    proposals = points.mean(axis=0) + steps @ root.T
    possible = (proposals > 0).all(axis=1)
    values = dict(zip(names, proposals[possible].T, strict=True))
    log_weights = (
        Observed.of(job.data.samples, 1, job.options).log_likelihood(values)
        + sum(job.priors.of(name).log_density(values[name]) for name in names)
        - log_proposal[possible]
    )
    return float(log_sum(log_weights)) - math.log(_PROPOSALS)


def evidence_sentences(log10_factor: float, is_fixed_trait: bool) -> tuple[str, str]:
    """Word the verdict, in the grades of Kass and Raftery (1995); and the factor alone."""
    factor = 10 ** float(np.clip(log10_factor, -300, 300))
    shown = "over 1,000" if factor > 1000 else f"{factor:.0f}" if factor > 10 else f"{factor:.2g}"
    grades = ((150, "very strong"), (20, "strong"), (3, "moderate"))
    grade = next((word for bound, word in grades if factor > bound), None)
    if grade:
        verdict = f"the evidence for size-selective mortality is {grade}"
    elif factor > 1 / 3:
        verdict = "the data cannot tell size-selective mortality from none"
    else:
        verdict = "the data favour no selection over this form of it"
    verdict = verdict.capitalize() if is_fixed_trait else f"If the animals did not grow, {verdict}"
    return (
        f"{verdict} (Bayes factor {shown} against no selection).",
        f"The Bayes factor against no selection is {shown}, but cannot be taken as evidence.",
    )
