"""Timed deaths as tags.stan takes them: the time lived, and the deaths, by class and period."""

from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.data.tags.fates import Fate, Tagged
from sizemort.engines.protocol import StanData
from sizemort.models.priors import Normal
from sizemort.models.tags.design import SizeClasses

PACE = Normal(mean=0, sd=1.5)
_MOST_PERIODS, _DEATHS_IN_A_PERIOD = 6, 6
_CHI_SQUARE = (0, 3.84, 5.99, 7.81, 9.49, 11.07)  # passed by chance 5% of the time, by df


@dataclass(frozen=True)
class Exposure:
    """The time that each animal lived in each period of a study, and when it died.

    Times are shares of the study's length. There are no periods unless deaths were timed.
    """

    edges: Floats  # of the periods
    lived: Floats  # by entry of the data and period, for one animal
    died: Floats  # likewise: 1 in the period of its death
    step: float
    counts: Floats
    classes: Ints  # of each entry

    @classmethod
    def of(cls, tagged: Tagged, classes: SizeClasses) -> "Exposure":
        """Split the time at risk into periods: just one, unless the deaths show a changed rate."""
        if not (tagged.timing and tagged.days):
            nothing = np.empty((tagged.counts.size, 0))
            return cls(np.zeros(1), nothing, nothing, 0, tagged.counts, classes.of_entry[0])
        died, step = tagged.fates == Fate.NEVER_SEEN, tagged.timing.step / tagged.days
        times = tagged.timing.days / tagged.days

        def within(edges: Floats) -> Exposure:
            alive_until = (times - step * died)[:, None]
            lived = np.clip(alive_until - edges[:-1], 0, np.diff(edges))
            ended = (times[:, None] > edges[:-1]) & (times[:, None] <= edges[1:])
            return cls(
                edges,
                lived,
                1.0 * (ended & died[:, None]),
                step,
                tagged.counts,
                classes.of_entry[0],
            )

        count = int(np.clip(tagged.counts @ died // _DEATHS_IN_A_PERIOD, 1, _MOST_PERIODS))
        order = np.flatnonzero(died)[np.argsort(times[died])]
        ranks = np.arange(1, count) / count * (tagged.counts @ died)
        cuts = times[order[np.searchsorted(tagged.counts[order].cumsum(), ranks)]]
        parted = within(np.unique([0, *cuts, 1]))
        return parted if parted._is_unsteady() else within(np.array([0.0, 1.0]))

    @property
    def periods(self) -> int:
        """The number of periods, which is 0 unless deaths were timed."""
        return self.edges.size - 1

    @property
    def paces(self) -> int:
        """The number of relative rates to fit: one for each period, if there are several."""
        return self.periods if self.periods > 1 else 0

    def by_class(self, values: Floats) -> Floats:
        """Sum `lived` or `died` over the animals, by period and class."""
        sums = np.zeros((self.classes.max() + 1, self.periods))
        np.add.at(sums, self.classes, self.counts[:, None] * values)
        return sums.T

    def for_stan(self, weight: float) -> StanData:
        """Return the periods, and the weighted time lived and deaths in each, as Stan's data."""
        return {
            "periods": self.periods,
            "paces": self.paces,
            "period_length": np.diff(self.edges),
            "lived": weight * self.by_class(self.lived),
            "deaths": weight * self.by_class(self.died),
            "death_step": self.step,
            "pace_prior": PACE.sd,
        }

    def methods(self) -> str:
        """Describe how times of death were used, for a paper; nothing if there were none."""
        if not self.periods:
            return ""
        rate = f"constant within each of {self.periods} periods" if self.paces else "constant"
        return (
            " Each animal counted for its time at risk, and each death was taken to lie within "
            f"the last step of its time. The mortality rate was {rate}, as chosen by a test of "
            "the deaths in up to six periods at the 5% level."
        )

    def _is_unsteady(self) -> bool:
        """Say whether a chi-square test shows that mortality differed among the periods."""
        deaths = self.counts @ self.died
        at_risk = self.counts @ self.lived + self.step * deaths
        expected = deaths.sum() * at_risk / at_risk.sum()
        misfit = np.sum((deaths - expected) ** 2 / np.maximum(expected, 1e-9))
        return bool(self.periods > 1 and misfit > _CHI_SQUARE[self.periods - 1])
