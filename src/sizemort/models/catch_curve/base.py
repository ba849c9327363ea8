"""What the curves from ages and from lengths share."""

from typing import ClassVar, TypeVar

from sizemort.core.arrays import Draws, Floats
from sizemort.core.findings import Findings, Reading
from sizemort.errors import InputError, mention
from sizemort.models.catch_curve.labels import LABELS
from sizemort.models.catch_curve.options import CurveOptions
from sizemort.models.options import YieldOptions
from sizemort.models.protocol import D, Job, MortalityByLength, P, StanModel
from sizemort.models.summaries import flat

O = TypeVar("O", bound=CurveOptions)  # noqa: E741


class CatchCurveModel(StanModel[O, D, P]):
    """The base of every catch curve, which gives Z, and with --m also F."""

    name = "catch-curve"
    headline: ClassVar[tuple[str, ...]] = ("Z", "F")
    labels = LABELS
    through_time = (
        "No trend is claimed. One year's Z rests on the strengths of its year classes and on the "
        "mortality of earlier years. In assessed stocks, changes between years that were "
        "estimated in this way were further from the truth than assuming no change. For the "
        "present Z from ages, sum the last five years with --years 5."
    )
    usual_drift: ClassVar[float]  # from real stocks: see benchmarks/real_catch_curves.py

    def completed(self, options: O, data: D, reading: Reading) -> O:
        """Fill in the drift that is usual for this kind of curve, unless one was given."""
        drift = self.usual_drift if options.drift is None else options.drift
        return options.model_copy(update={"drift": drift})

    def mortality_by_length(
        self, job: Job[O, D, P], draws: Draws, lengths: Floats, stock: YieldOptions, said: Findings
    ) -> dict[str, MortalityByLength]:
        """Return the fit's M, the same at every length, with the present F draw by draw.

        They go together since a higher M means a lower F and a higher F0.1.
        """
        stock.warn_if_given(("at", "group", "mean_line"), "a fit of allometry", said)
        draws = flat(draws, 2000)
        if "M" not in draws:
            raise InputError(
                f"The fit given to {mention('run')} has Z but no M. Fit it again with "
                f"{mention('m')}."
            )
        return {"the fit's M": MortalityByLength(draws["M"], 0 * draws["M"], present_f=draws["F"])}
