"""The animals of a sample that were aged, as a guide to which of the rest are young.

Surveys age a few in each length class, so only the chance of being young at a length is used.
"""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.sample import Sample
from sizemort.tables import words

_FEWEST_FOR_A_KEY = 10  # of the young, and of the older
_OLDEST = 60  # higher numbers are codes
_PRIOR_SDS = np.array([10, 100])  # of a logit's level, and of its slope with log length
_DRAWS = 200


@dataclass(frozen=True)
class Aged:
    """The numbers of aged animals that were young, and older, at each of a sample's lengths."""

    young: Floats
    older: Floats

    @classmethod
    def of(
        cls,
        source: LengthTable,
        factor: float,
        sample: Sample,
        reading: Reading,
    ) -> Self | None:
        """Tally a sample's aged animals; None if it has none that show which age is youngest.

        `factor` takes the file's lengths to the sample's unit.
        """
        table = source.table
        table.ask("age")
        if not (column := table.one_for("age")):
            return None
        cells, (lengths, counts) = table.columns[column], source.by_row
        ages, lengths = np.array(list(map(_age, cells.texts)))[cells.codes], lengths * factor
        edge = sample.width / 2 + 1e-9 * sample.mean
        is_aged = (ages <= _OLDEST) & (counts > 0)
        is_aged &= (lengths >= sample.lengths[0] - edge) & (lengths <= sample.lengths[-1] + edge)
        if not is_aged.any():
            return None
        ages, lengths, counts = ages[is_aged], lengths[is_aged], counts[is_aged]
        place = np.searchsorted((sample.lengths[1:] + sample.lengths[:-1]) / 2, lengths)
        # One stray younger animal is not the youngest cohort.
        youngest = np.searchsorted(
            np.bincount(ages.astype(int), counts).cumsum(), min(3, counts.sum() / 10)
        )
        if youngest > 0 and sample.between(0, 0.9 * lengths.min()).n > 0.1 * sample.n:
            reading.note(
                f"{table.name}: the small animals of '{sample.name}' were not aged, so '{column}' "
                "does not say which age is the youngest, and was not used."
            )
            return None
        reading.note(
            f"{table.name}: the split of '{sample.name}' follows the {counts.sum():,.0f} ages in "
            f"'{column}', of which {youngest} is the youngest (see --age-column)."
        )
        young, older = (
            np.bincount(place, counts * own, sample.lengths.size).astype(float)
            for own in (ages <= youngest, ages > youngest)
        )
        return cls(young, older)

    @property
    def make_a_key(self) -> bool:
        """Whether enough of both the young and the older were aged to fit a key."""
        return bool(min(self.young.sum(), self.older.sum()) >= _FEWEST_FOR_A_KEY)

    def misfit(self, chances: Floats) -> float:
        """Return the deviance of some chances of being young, given these ages.

        The chances are kept off 0 and 1, as a few ages are always misread.
        """
        chances = np.clip(chances, 0.01, 0.99)
        return float(-2 * (self.young @ np.log(chances) + self.older @ np.log1p(-chances)))

    def contradict(self, chances: Floats) -> bool:
        """Say whether far more ages are on the wrong side than those chances would lead to."""
        wrong = self.young @ (chances < 0.1) + self.older @ (chances > 0.9)
        return bool(wrong >= max(2, 0.15 * (self.young + self.older).sum()))

    def young_counts(self, sample: Sample, chances: Floats) -> Floats:
        """Return the young at each length: those aged so, and the expected part of the unaged."""
        return self.young + np.maximum(sample.counts - self.young - self.older, 0) * chances

    def key(self, sample: Sample) -> Floats:
        """Return the chance of being young at each length, logistic in log length.

        The first row is the best fit, and the others are draws.
        """
        logs, n = np.log(sample.lengths), self.young + self.older
        terms = np.column_stack([np.ones(logs.size), logs - np.average(logs, weights=n)])
        best, precision = np.zeros(2), np.diag(_PRIOR_SDS**-2.0)
        for _ in range(50):
            chances = _inverse_logit(terms @ best)
            covariance = np.linalg.inv(terms.T * (n * chances * (1 - chances)) @ terms + precision)
            best += covariance @ (terms.T @ (self.young - n * chances) - precision @ best) / 2
        steps = np.random.default_rng(0).standard_normal((_DRAWS, 2))
        draws = best + steps @ np.linalg.cholesky(covariance).T
        # Where the two ages never overlap, the slope's error is skewed, and its sign is sure.
        draws = draws[draws[:, 1] < best[1] / 3] if best[1] < 0 else draws
        return _inverse_logit(np.vstack([best, draws]) @ terms.T)


def _inverse_logit(x: Floats) -> Floats:
    return np.asarray((1 + np.tanh(x / 2)) / 2)


def _age(text: str) -> float:
    if words.label_key(text) in ("yoy", "young of the year", "young of year"):
        return 0
    found = re.fullmatch(r"(?:age)?[ _]?(\d+)(?:[.,]\d+)?\+?", words.label_key(text))
    return float(found[1]) if found else np.nan
