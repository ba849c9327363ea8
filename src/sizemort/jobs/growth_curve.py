"""What `--curve` names: the draws of a fitted growth curve."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sizemort.core.findings import Findings, Reading
from sizemort.data.body_size import GrowthDraws
from sizemort.errors import InputError, mention
from sizemort.models.options import SavedCurveOptions
from sizemort.models.protocol import StanModel
from sizemort.models.summaries import suffix
from sizemort.store.folder import load_intact


class SavedCurve(NamedTuple):
    """A fitted growth curve, as another command takes it."""

    draws: GrowthDraws
    blockers: Mapping[str, str]  # for its warnings that leave no verdict: a clause that says why


def saved_curve(options: SavedCurveOptions, reading: Reading) -> SavedCurve:
    """Load the curve, say what it is, and pass on the warnings that apply to it."""
    assert options.curve
    result = load_intact(options.curve)
    job, said = result.job, Findings(cautions=result.inherited_cautions())
    if not isinstance(job.model, StanModel) or not (
        curve := job.model.growth_curve(job, result.draws, options.curve_group, said)
    ):
        raise InputError(
            f"{mention('curve', options.curve)} is a fit of {job.model.name}, which gives no "
            "growth curve. Give a fit of length-at-age."
        )
    if job.options.prior_only:
        raise InputError(
            f"{mention('curve', options.curve)} holds priors alone. Fit it again to the data."
        )
    for caution in said.cautions:
        message = caution.message.removeprefix("From the fit: ")
        reading.warn(caution.code, f"From the growth curve: {message}")
    typical = curve.typical
    whose = f", for '{options.curve_group}'," if options.curve_group else ""
    reading.note(
        f"The growth curve from {options.curve}{whose} has Linf {typical.linf:.4g}"
        f"{suffix(curve.unit)}, K {typical.k:.3g} and t0 {typical.t0:.3g}. Its doubt is carried "
        f"through, with the correlation of {np.corrcoef(curve.linf, curve.k)[0, 1]:.2f} between "
        "Linf and K."
    )
    return SavedCurve(curve, result.inherited_blockers())


def in_centimetres(curve: GrowthDraws, options: SavedCurveOptions) -> GrowthDraws:
    """Convert a curve for the formulas that need cm, or refuse one with no unit."""
    if not curve.unit:
        raise InputError(
            f"The lengths of {mention('curve', options.curve)} have no unit, and this needs one. "
            "Fit the curve again with --unit, such as --unit mm."
        )
    return curve.in_unit("cm")
