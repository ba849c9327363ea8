"""Animals caught together are alike, so a sample in a few hauls tells less than its size suggests.

Each sample is weighted by its effective size over its real one. The weight comes from the
correlation of lengths within hauls, and is smaller where few hauls leave that in doubt.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import erf
from typing import Self

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, Schema, option
from sizemort.data.haul_labels import haul_labels
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.sample import Hauls, Sample
from sizemort.errors import listing, plural
from sizemort.plans.plan import PlannedTable
from sizemort.tables.grid import Cells

_FEW_HAULS = 5  # in the two samples together
_NOTABLE_WEIGHT = 2 / 3
_CORRELATIONS = np.linspace(0, 1, 401)[:-1] ** 2 + 1e-9
_Z = 1.6449  # the weights are chosen to give the right 90% interval


class HaulOptions(Schema):
    """The option that names the column of hauls."""

    haul_column: str | None = option(
        Heading.SURVEY,
        None,
        "The column that says which animals were caught together.",
        "COLUMN|none",
        title="Haul column",
    )


@dataclass(frozen=True)
class Catch:
    """A sample, with the rows that it came from."""

    sample: Sample
    source: LengthTable
    measured: Sample  # before any rounding or split by age
    factor: float  # from the file's unit to the sample's

    @classmethod
    def of(cls, source: LengthTable, measured: Sample, sample: Sample, unit: str | None) -> Self:
        """Join a sample to its table, with the factor from the table's unit to `unit`."""
        return cls(sample, source, measured, source.factor_to(unit))

    def hauls(self, cells: Cells) -> tuple[Hauls, float]:
        """Tally the fitted animals by haul. Also return the sum of squares within hauls."""
        lengths, counts = self.source.by_row
        lengths = lengths * self.factor
        is_fitted = np.isin(lengths, self.measured.lengths)
        lengths, counts = np.where(is_fitted, lengths, 0), counts * is_fitted
        if whole := self.sample.all_ages:
            young = np.interp(whole.lengths, self.sample.lengths, self.sample.counts, right=0)
            counts = counts * np.interp(lengths, whole.lengths, young / whole.counts)
        return tally_hauls(cells, lengths, counts)


def tally_hauls(hauls: Cells, values: Floats, counts: Floats) -> tuple[Hauls, float]:
    """Return each haul's number and mean value, and the sum of squares within hauls.

    Each row has a haul, a value such as a length, and a number of animals.
    """
    n = np.bincount(hauls.codes, counts).astype(float)
    means = np.bincount(hauls.codes, counts * values) / np.maximum(n, 1e-300)
    labels = [hauls.texts[code] for code in np.flatnonzero(n > 0.5)]
    squares = float(counts @ (values - means[hauls.codes]) ** 2)
    return Hauls(labels, n[n > 0.5], means[n > 0.5]), squares


def weighted(catches: Sequence[Catch], reading: Reading) -> list[Sample]:
    """Return the samples, each weighted by how alike the animals of a haul are."""
    tables = [catch.source.table for catch in catches]
    if not any(table.all_for("haul") for table in tables):
        _name_candidates(catches, reading)
        return [catch.sample for catch in catches]
    for table in tables:
        if (column := table.one_for("haul")) and "haul" not in table.plan.stated:
            reading.note(
                f"{table.name}: '{column}' says which animals were caught together (see "
                "--haul-column)."
            )
    return _weigh(catches, reading)


def weight_of_one(
    table: PlannedTable, values: Floats, counts: Floats, reading: Reading
) -> tuple[float, int]:
    """Return a lone sample's weight, and its number of hauls (0 if they are unknown)."""
    if not (columns := table.all_for("haul")):
        return 1, 0
    hauls, squares = tally_hauls(haul_labels(table, reading), values, counts)
    reading.note(f"{table.name}: {hauls.n.size:,} hauls, by '{columns[0]}' (see --haul-column).")
    if hauls.n.size < _FEW_HAULS:
        reading.warn(
            "too_few_hauls",
            f"The animals came in only {hauls.n.size} haul{plural(hauls.n.size)}, so it is "
            "hardly known how well they stand for the stock. If the column does not name hauls, "
            "give --haul-column none.",
            haul_column="none",
        )
    return (haul_weights([(hauls, squares)])[0] if hauls.n.size > 1 else 1), hauls.n.size


def _weigh(catches: Sequence[Catch], reading: Reading) -> list[Sample]:
    found = {
        catch.sample.name: catch.hauls(haul_labels(catch.source.table, reading))
        for catch in catches
        if catch.source.table.all_for("haul")
    }
    counts = [hauls.n.size for hauls, _ in found.values()]
    weights = dict.fromkeys(found, 1.0)
    if max(counts) == 1:
        reading.warn(
            "too_few_hauls",
            "Each sample is a single haul, so a change over the winter cannot be told from a "
            "chance difference between two hauls. The intervals take the animals as independent, "
            "and are likely too narrow. If the column does not name hauls, give --haul-column "
            "none.",
            haul_column="none",
        )
    else:
        weights = dict(zip(found, haul_weights(list(found.values())), strict=True))
        if sum(counts) < _FEW_HAULS:
            reading.warn(
                "too_few_hauls",
                f"With only {sum(counts)} hauls, how much hauls differ is hardly known. The "
                "intervals allow for that, but lean on a prior. More hauls are the only remedy.",
            )
    samples = []
    for catch in catches:
        name, table = catch.sample.name, catch.source.table
        hauls = found[name][0] if name in found else None
        weight = weights.get(name, min(weights.values()))
        if hauls is None:
            reading.warn(
                "hauls_unknown",
                f"{table.name} has no column of hauls, so its animals were taken to be as alike "
                "as those of the other sample. Add the column, or give --haul-column none.",
                haul_column="none",
            )
        elif any("(blank)" in label for label in hauls.labels):
            reading.note(f"{table.name}: rows with no haul were taken as one haul in '{name}'.")
        samples.append(replace(catch.sample, hauls=hauls, weight=catch.sample.weight * weight))
    return samples


def _name_candidates(catches: Sequence[Catch], reading: Reading) -> None:
    """Name the columns of places that may be hauls, and warn if lengths differ much by one."""
    first, second = (catch.source.table.all_for("place") for catch in catches)
    weights, tallies = {}, {}
    for column in (name for name in first if name in second):
        found = tallies[column] = [c.hauls(c.source.table.joined([column])) for c in catches]
        if max(hauls.n.size for hauls, _ in found) > 1:
            weights[column] = min(haul_weights(found, with_doubt=False))
    if not weights:
        return
    least = min(weights, key=lambda column: weights[column])
    advice = f"If animals were caught together by it, give --haul-column {least}"
    if weights[least] < _NOTABLE_WEIGHT and _is_beyond_chance(tallies[least]):
        reading.unsettled.add(least)
        reading.warn(
            "possible_hauls",
            f"Lengths differ by '{least}', so intervals that ignore it may be "
            f"{weights[least] ** -0.5:.1f} times too narrow. {advice}; if not, --haul-column none.",
            haul_column=least,
        )
    else:
        reading.note(f"{listing(map(repr, weights))} might name hauls. {advice}.")


def haul_weights(
    samples: Sequence[tuple[Hauls, float]], with_doubt: bool = True, prior_shape: float = 2
) -> list[float]:
    """Return each sample's effective size over its real one."""
    log_lik = _correlation_likelihood(samples)
    rho = _CORRELATIONS[:, None]
    n = np.array([hauls.n.sum() for hauls, _ in samples])
    lumped = np.array([(hauls.n**2).sum() for hauls, _ in samples]) / n**2
    # Of each sample's mean, over what independent animals with the spread seen would give.
    variance = rho * lumped + (1 - rho) / n
    effect = n * variance / (1 - rho + rho * (1 - lumped) * n / np.maximum(n - 1, 1))
    if not with_doubt:
        return list(np.minimum(1 / effect[log_lik.argmax()], 1))
    # Even steps in the root of rho, and this factor, make the prior beta(1/2, prior_shape).
    shares = np.exp(log_lik - log_lik.max()) * (1 - _CORRELATIONS) ** (prior_shape - 1)
    shares /= shares.sum()
    typical = np.exp(shares @ np.log(effect))
    sds = np.sqrt((effect / n).sum(axis=1) / (typical / n).sum())
    return list(np.minimum(1 / (typical * _matching_sd(sds, shares) ** 2), 1))


def _correlation_likelihood(samples: Sequence[tuple[Hauls, float]]) -> Floats:
    """Return the log likelihood of each correlation within hauls, on a grid.

    It is for normal haul effects, with each sample's mean and spread integrated out.
    """
    ratio = _CORRELATIONS / (1 - _CORRELATIONS)
    log_lik = np.zeros(ratio.size)
    for hauls, within in samples:
        precision = 1 / (ratio[:, None] + 1 / hauls.n)
        centre = precision @ hauls.means / precision.sum(axis=1)
        squares = within + (precision * (hauls.means - centre[:, None]) ** 2).sum(axis=1)
        log_lik += 0.5 * (np.log(precision).sum(axis=1) - np.log(precision.sum(axis=1)))
        log_lik -= 0.5 * (hauls.n.sum() - 1) * np.log(squares + 1e-300)
    return log_lik


def _is_beyond_chance(samples: Sequence[tuple[Hauls, float]]) -> bool:
    log_lik = _correlation_likelihood(samples)
    return bool(log_lik.max() - log_lik[0] > 2)


def _matching_sd(sds: Floats, shares: Floats) -> float:
    """Return the sd of a normal whose 90% interval is that of a mixture of normals."""
    reaches = _Z * np.geomspace(sds.min(), sds.max() * 1.001, 60)
    held = np.vectorize(erf)(reaches[:, None] / sds / 2**0.5) @ shares
    return float(np.interp(0.9, held, reaches)) / _Z
