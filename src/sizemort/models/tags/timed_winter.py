"""What the draws imply where deaths were timed: survival through time, and the checks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sizemort.core.arrays import Columns, Flags, Floats, columns_from_rows
from sizemort.core.findings import Findings, TitledTable
from sizemort.data.tags.fates import Fate
from sizemort.models.protocol import Pointwise
from sizemort.models.summaries import curve, elements, predictive_check
from sizemort.models.tags.exposure import Exposure
from sizemort.models.tags.fitted_interval import FittedInterval, misfit_check

THROUGH_TIME = "survival_through_time"


@dataclass(frozen=True)
class TimedWinter(FittedInterval):
    """A fitted interval in which deaths were timed, so animals count for their time at risk."""

    @cached_property
    def exposure(self) -> Exposure:
        """The time lived, and the deaths, in each period."""
        return Exposure.of(self.tagged, self.classes)

    @cached_property
    def rates(self) -> Floats:
        """Mortality over the study's length, by draw, period and class."""
        whole = -np.log(self.terms.chances(self.values, self.classes.powers)[0])[:, None]
        if not self.exposure.paces:
            return whole
        pace = np.exp(elements(self.draws, "pace", range(1, self.exposure.paces + 1)))
        return np.asarray(
            whole * (pace / (pace @ np.diff(self.exposure.edges))[:, None])[..., None]
        )

    def speak_of_time(self, interval: float, findings: Findings) -> None:
        """Add survival through time, fitted and by Kaplan-Meier, and say if the rate changed."""
        edges, days = self.exposure.edges, self.tagged.days or 1
        times = np.unique([*edges, *np.linspace(0, 1, 41)])
        spent = np.clip(times[:, None] - edges[:-1], 0, np.diff(edges))
        alive = np.exp(-np.einsum("tp,dpk->dtk", spent, self.rates)) @ self.classes.share
        findings.curves.append(curve(THROUGH_TIME, times * days, alive, interval))
        table = self._kaplan_meier(np.ones(self.tagged.counts.size, dtype=bool))
        findings.tables["kaplan_meier"] = TitledTable("Deaths through time", table, printed=False)
        if self.exposure.paces:
            findings.conclude(
                "unsteady_rate",
                f"The mortality rate changed with time, so it was fitted in {self.exposure.paces} "
                "periods. The rates given are averages over the study.",
            )

    def size_groups(self) -> Columns:
        """Tabulate the groups of sizes, each with its own Kaplan-Meier survival."""
        table = super().size_groups()
        members = self.groups()[:, self.exposure.classes] > 0
        return table | {"survival": [self._kaplan_meier(own)["survival"][-1] for own in members]}

    def checks(self, interval: float, rng: np.random.Generator) -> Columns:
        """Check each group's deaths, given its time at risk; and last, the misfit of them all."""
        exposure, groups, weight = self.exposure, self.groups(), self.classes.weight
        deaths = exposure.by_class(exposure.died)
        steps = exposure.by_class(exposure.lived) / exposure.step + deaths
        expected = (-np.expm1(-self.rates * exposure.step) * steps).sum(axis=1) @ groups.T
        seen, again = groups @ deaths.sum(axis=0), rng.poisson(weight * expected) / weight
        rows = [
            predictive_check(f"deaths, near {size:.3g}", seen[i], again[:, i], interval)
            for i, size in enumerate(self.size_groups()["mean_size"])
        ]
        ours, theirs = (
            4 * weight * ((n**0.5 - expected**0.5) ** 2).sum(axis=-1) for n in (seen, again)
        )
        return columns_from_rows([*rows, misfit_check("misfit", ours, theirs, interval)])

    def pointwise(self) -> Pointwise:
        """Return the log likelihood of each entry's time lived, and of its death if it died."""
        exposure, tagged = self.exposure, self.tagged
        rates = self.rates[..., exposure.classes].swapaxes(1, 2)
        each = exposure.died * np.log(-np.expm1(-rates * exposure.step)) - exposure.lived * rates
        labels = {"length": tagged.lengths} if tagged.has_sizes else {}
        return Pointwise(
            each.sum(axis=-1),
            self.classes.weight * tagged.counts,
            tagged.fates.astype(float),
            labels,
        )

    def _kaplan_meier(self, entries: Flags) -> Columns:
        """Estimate survival from the animals at risk at each time, with no model."""
        assert self.tagged.timing
        counts = self.tagged.counts[entries]
        days, index = np.unique(self.tagged.timing.days[entries], return_inverse=True)
        deaths = np.bincount(index, counts * (self.tagged.fates[entries] == Fate.NEVER_SEEN))
        at_risk = np.bincount(index, counts)[::-1].cumsum()[::-1]
        table = {"days": days, "at_risk": at_risk.astype(int), "deaths": deaths.astype(int)}
        return table | {"survival": np.cumprod(1 - deaths / at_risk)}
