"""Histograms small enough for a cell of a table."""

import sys
from collections.abc import Sequence

import numpy as np

from sizemort.core.arrays import Floats, columns_from_rows
from sizemort.core.findings import TitledTable
from sizemort.data.lengths.sample import Sample

_BINS = 20


def samples_table(samples: Sequence[Sample]) -> TitledTable:
    """Return a table that describes each sample, with histograms that share one scale of size."""
    lengths = np.unique(np.concatenate([sample.lengths for sample in samples]))
    edges = bar_edges(lengths, max((s.width for s in samples if s.n), default=0), _BINS)
    rows = [sample.describe() | {"histogram": _bars(sample, edges)} for sample in samples]
    title = f"Samples; each histogram runs from {lengths[0]:g} to {lengths[-1]:g}"
    return TitledTable(title, columns_from_rows(rows), in_json=False, most_rows=200)


def bar_edges(values: Floats, unit: float, most: int) -> Floats:
    """Return the edges of about `most` even bars, or fewer, that cover the values.

    Each bar spans whole classes of width `unit`, or the bars would show the rounding and not the
    animals.
    """
    step = np.ptp(values) / (most - 1) or 1
    step = np.ceil(step / unit) * unit if unit else step
    return np.arange(values.min() - (unit or step) / 2, values.max() + step, step)


def _bars(sample: Sample, edges: Floats) -> str:
    """Draw a sample's histogram as text, with a character for each bar."""
    blocks = "_▁▂▃▄▅▆▇█" if "utf" in (sys.stdout.encoding or "").lower() else "_.:-=+*#@"
    counts = sample.histogram(edges)
    return "".join(blocks[int(level)] for level in np.ceil(8 * (counts / (counts.max() or 1))))
