"""Pairs of samples as the tables of a results folder, and back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Columns, Tables, columns_from_rows, joined, part, stack
from sizemort.data.lengths.pairs import Pair
from sizemort.data.lengths.sample import Hauls, Sample


def tables_of(pair: Pair) -> Tables:
    """Return the table `lengths`; and if the survey needs them, `weights`, `hauls`, `all_ages`."""
    parts: dict[str, Tables] = {}
    for sample in pair.samples:
        own = parts[sample.name] = {"lengths": _tally(sample)}
        if is_weighted(pair):
            own["weights"] = {"weight": [sample.weight]}
        if hauls := sample.hauls:
            own["hauls"] = {"haul": hauls.labels, "n": hauls.n, "mean_length": hauls.means}
        if sample.all_ages:
            own["all_ages"] = _tally(sample.all_ages)
    return joined("sample", parts)


def pair_from(tables: Tables, unit: str | None) -> Pair:
    """Rebuild a pair of samples from the tables that `tables_of` made."""
    samples = []
    for name in ("pre", "post"):
        own = part(tables, "sample", name)
        hauls = own.get("hauls")
        samples.append(
            replace(
                _sample(name, own["lengths"]),
                weight=float(own["weights"]["weight"][0]) if "weights" in own else 1,
                hauls=Hauls(list(hauls["haul"]), hauls["n"], hauls["mean_length"])
                if hauls
                else None,
                all_ages=_sample(name, own["all_ages"]) if "all_ages" in own else None,
            )
        )
    return Pair(samples[0], samples[1], unit)


def observations(pairs: Sequence[Pair]) -> Columns:
    """Return the tallies of all the samples, with their counts weighted.

    Fits that weight animals differently cannot be ranked.
    """
    samples = [sample for pair in pairs for sample in pair.samples]
    return stack([_tally(s) | {"count": s.weight * s.counts} for s in samples])


def is_weighted(pair: Pair) -> bool:
    """Say whether either sample is weighted, for hauls or for a split by age."""
    return any(sample.hauls or sample.all_ages for sample in pair.samples)


def described(sample: Sample, with_weight: bool) -> dict[str, object]:
    """Return a sample's summary as a row, with any hauls, and its effective size if wanted."""
    row = sample.describe()
    if sample.all_ages:
        row["n"] = round(sample.n)
    if sample.hauls:
        row["hauls"] = sample.hauls.n.size
    if with_weight:
        row["effective_n"] = sample.effective_n
    return row


def describe(pair: Pair) -> Columns:
    """Summarise a pair in a table, with a row for each sample."""
    rows = [
        described(s, is_weighted(pair)) | {"unit": pair.unit or "not given"} for s in pair.samples
    ]
    return columns_from_rows([{"sample": row.pop("name")} | row for row in rows])


def _tally(sample: Sample) -> Columns:
    return {"length": sample.lengths, "count": sample.counts, "width": sample.widths}


def _sample(name: str, table: Columns) -> Sample:
    lengths, counts, widths = (np.asarray(table[c], float) for c in ("length", "count", "width"))
    return Sample(name, lengths, counts, widths)
