"""The public functions. Keywords are the command line's flags, with underscores."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Unpack

from sizemort.api.fit_and_answer import Answer, Fit
from sizemort.api.keywords import (
    AllometryKeywords,
    Data,
    EstimateKeywords,
    GrowthKeywords,
    IgKeywords,
    PathLike,
    PredictKeywords,
    ReproduceKeywords,
    TaxonomyKeywords,
    YprKeywords,
)
from sizemort.commands import batch as batch_command
from sizemort.commands import compare as compare_command
from sizemort.commands import estimate as estimate_command
from sizemort.commands import fit as fit_command
from sizemort.commands import predict as predict_command
from sizemort.commands import reproduce as reproduce_command
from sizemort.commands import ypr as ypr_command
from sizemort.commands.saving import and_save
from sizemort.given import Given
from sizemort.inference.result import Result
from sizemort.models import MODELS
from sizemort.progress import no_progress
from sizemort.store.folder import load_intact, load_result


def fit_ig(pre: Data | None = None, post: Data | None = None, **options: Unpack[IgKeywords]) -> Fit:
    """Size-selective mortality from lengths before and after winter, assuming no growth."""
    return _fit("ig", {"pre": pre, "post": post, **options})


def fit_growth(
    pre: Data | None = None, post: Data | None = None, **options: Unpack[GrowthKeywords]
) -> Fit:
    """Growth and size-selective mortality from lengths before and after winter."""
    return _fit("growth", {"pre": pre, "post": post, **options})


def fit_allometry(data: Data | None = None, **options: Unpack[AllometryKeywords]) -> Fit:
    """The mortality rate M against body mass."""
    return _fit("allometry", {"data": data, **options})


def fit_taxonomy(data: Data | None = None, **options: Unpack[TaxonomyKeywords]) -> Fit:
    """Survival at age across related species, from mixed data."""
    return _fit("taxonomy", {"data": data, **options})


def load(run: PathLike) -> Fit:
    """Open the results folder of one fit."""
    return Fit(load_result(Path(run)), Path(run))


def compare(*runs: Fit | PathLike) -> Answer:
    """Rank fits to the same data by PSIS-LOO, and set any fits side by side."""
    paths = [Path(run) for run in runs if not isinstance(run, Fit)]
    if len(paths) == len(runs):
        return Answer(compare_command.compare(compare_command.loaded(paths)))
    return Answer(compare_command.compare({f"fit {i}": _result(r) for i, r in enumerate(runs, 1)}))


def predict(run: Fit | PathLike | None = None, **options: Unpack[PredictKeywords]) -> Answer:
    """M at given sizes, from an allometry fit or `priors`; or a new population from taxonomy."""
    work = partial(predict_command.predict, None if run is None else _result(run))
    return Answer(and_save(work, Given(options), always=False))


def estimate(**options: Unpack[EstimateKeywords]) -> Answer:
    """Empirical estimates of M from life-history values, and one prior from them."""
    return Answer(and_save(estimate_command.estimate, Given(options), always=False))


def ypr(**options: Unpack[YprKeywords]) -> Answer:
    """Yield per recruit, with the best F and F0.1."""
    return Answer(and_save(ypr_command.ypr, Given(options), always=False))


def batch(model_or_study: PathLike, **options: object) -> Answer:
    """Fit each group of a table (give a model's name), or each fit of a study file."""
    if model_or_study in MODELS:
        return Answer(batch_command.batch(str(model_or_study), Given(options), no_progress))
    return Answer(batch_command.study(Path(model_or_study), Given(options), no_progress))


def reproduce(run: PathLike, **options: Unpack[ReproduceKeywords]) -> Answer:
    """Fit again from a folder alone. `.ok` says whether the results agree."""
    return Answer(reproduce_command.run(Path(run), Given(options), no_progress))


def _fit(model: str, keywords: Mapping[str, object]) -> Fit:
    return Fit(*fit_command.fit(model, Given(keywords), no_progress, always_save=False))


def _result(run: Fit | PathLike) -> Result:
    return run._result if isinstance(run, Fit) else load_intact(Path(run))
