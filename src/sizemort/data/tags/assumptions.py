"""Two tests of a study of tags: 3.SR for transients, and 2.CT for a response to being caught.

Each compares two kinds of animal on every occasion, in a table of two rows and two columns.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints, kinds_of
from sizemort.data.tags.releases import CLASS_WIDTH, Releases

_LEVEL = 0.01
# A large study can show a departure that is too slight to bias survival.
_LEAST_ODDS_RATIO = 1.3
_FEWEST_EXPECTED = 2  # in a cell, for Pearson's statistic; under it, Fisher's test is used


@dataclass(frozen=True)
class AssumptionTest:
    """The result of comparing two kinds of animal over many two-by-two tables."""

    chi_square: float  # summed over the occasions and groups, as MARK and R2ucare give it
    df: int
    # Mantel and Haenszel's, among animals of like size, as the models allow for size themselves.
    odds_ratio: float
    z: float

    @classmethod
    def of(
        cls, in_row: Flags, in_column: Flags, counts: Floats, strata: list[Ints], z: Floats
    ) -> Self:
        """Test whether `in_row` and `in_column` go together, within each stratum.

        Each entry stands for `counts` animals, and `z` is their size in sds from the mean.
        """

        def tables(*parts: Ints) -> Floats:
            index = kinds_of(*parts)[1]
            found = np.zeros((index.max(initial=0) + 1, 2, 2))
            np.add.at(found, (index, np.where(in_row, 0, 1), np.where(in_column, 0, 1)), counts)
            has_margins = found.sum(axis=1).all(axis=1) & found.sum(axis=2).all(axis=1)
            return np.asarray(found[has_margins])

        whole, by_size = (
            tables(*strata),
            tables(*strata, np.floor(z / CLASS_WIDTH + 1e-9).astype(np.int64)),
        )
        if not len(by_size):
            return cls(sum(map(_chi_square, whole)), len(whole), math.nan, math.nan)
        (a, b), (c, d) = by_size.transpose(1, 2, 0)
        n = a + b + c + d
        variance = (a + b) * (c + d) * (a + c) * (b + d) / (n**2 * (n - 1))
        agree, disagree = (a * d / n).sum(), (b * c / n).sum()
        # The half is a correction for continuity, without which sparse tables fail too often.
        excess = np.sign(agree - disagree) * max(abs(agree - disagree) - 0.5, 0)
        ratio, score = (agree + 0.25) / (disagree + 0.25), excess / variance.sum() ** 0.5
        return cls(sum(map(_chi_square, whole)), len(whole), float(ratio), float(score))

    @property
    def was_run(self) -> bool:
        """Whether any table had enough in it for the test."""
        return not math.isnan(self.z)

    @property
    def p(self) -> float:
        """The two-sided p-value of `z`."""
        return math.erfc(abs(self.z) / math.sqrt(2))

    @property
    def fails(self) -> bool:
        """Whether the departure is both beyond chance and large enough to bias survival."""
        return self.p < _LEVEL and abs(math.log(self.odds_ratio)) > math.log(_LEAST_ODDS_RATIO)

    @property
    def comparison(self) -> str:
        """The result as words to go before 'likely', such as 'slightly more'."""
        if self.p >= _LEVEL:
            return "not clearly more or less"
        return f"{'' if self.fails else 'slightly '}{'more' if self.z > 0 else 'less'}"

    @property
    def figures(self) -> str:
        """The odds ratio and p-value, worded for a message."""
        p = "p under 0.001" if self.p < 0.001 else f"p = {self.p:.2g}"
        return f"odds ratio {self.odds_ratio:.2f}, {p}"


def both_tests(releases: Releases) -> list[tuple[str, str, AssumptionTest, str]]:
    """Run both tests. Return each one's name, its warning's code, its result, and that in words."""
    transience, trap = transience_test(releases), trap_test(releases)
    return [
        ("3.SR", "transients", transience, transience_in_words(transience)),
        ("2.CT", "trap_response", trap, trap_in_words(trap)),
    ]


def transience_test(releases: Releases) -> AssumptionTest:
    """Run test 3.SR: whether newly tagged animals are seen again as often as the others."""
    strata = [releases.occasion, releases.group, releases.schedule]
    return AssumptionTest.of(
        releases.is_new, releases.is_recaught, releases.counts, strata, releases.z
    )


def trap_test(releases: Releases) -> AssumptionTest:
    """Run test 2.CT: whether, among animals known to be alive, a capture changes the next."""
    seen = releases.take(releases.is_recaught)
    lags = seen.next_occasion - seen.occasion
    entry = np.repeat(np.arange(lags.size), lags)  # once for each occasion that it was at large
    since = np.arange(entry.size) - np.repeat(lags.cumsum() - lags, lags)
    released = seen.occasion[entry]
    z = releases.z_at(releases.z[releases.is_recaught][entry], released, released + since)
    strata = [released + since, seen.group[entry], seen.schedule[entry]]
    return AssumptionTest.of(since == 0, since + 1 == lags[entry], seen.counts[entry], strata, z)


def transience_in_words(test: AssumptionTest) -> str:
    """Word the result of test 3.SR as a sentence, without its full stop."""
    if not test.was_run:
        return "Test 3.SR, for animals that were only passing through, had too little to go on"
    cause = "some were passing through or died of handling"
    cause = cause if test.z < 0 else "survival fell with age, or tags were lost in time"
    return (
        f"Newly tagged animals were {test.comparison} likely than others to be seen again"
        f"{f', as if {cause}' if test.fails else ''} (test 3.SR: {test.figures})"
    )


def trap_in_words(test: AssumptionTest) -> str:
    """Word the result of test 2.CT as a sentence, without its full stop."""
    if not test.was_run:
        return (
            "Test 2.CT, for a response to capture, had too few missed animals or occasions to go on"
        )
    cause = "trap-happy" if test.z > 0 else "trap-shy"
    return (
        f"An animal just caught was {test.comparison} likely than a missed one to be caught next "
        f"time{f', as if {cause}' if test.fails else ''} (test 2.CT: {test.figures})"
    )


def _chi_square(table: Floats) -> float:
    """Return one table's statistic, with one degree of freedom."""
    rows, columns, n = table.sum(axis=1), table.sum(axis=0), table.sum()
    expected = np.outer(rows, columns) / n
    if expected.min() >= _FEWEST_EXPECTED:
        return float(((table - expected) ** 2 / expected).sum())
    top, bottom, left = round(rows[0]), round(rows[1]), round(columns[0])

    def log_ways(first: int) -> float:
        cells = (first, top - first, left - first, bottom - left + first)
        return -sum(math.lgamma(cell + 1) for cell in cells)

    possible = range(max(left - bottom, 0), min(top, left) + 1)
    ways = np.array(list(map(log_ways, possible))) - log_ways(round(table[0, 0]))
    chances = np.exp(ways - ways.max())
    p = chances[ways < 1e-7].sum() / chances.sum()
    return NormalDist().inv_cdf(max(p, 1e-300) / 2) ** 2
