"""Size classes that never split a recorded class, and quadrature over them."""

from functools import cache

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.data.lengths.sample import Sample

_legendre_rule = cache(np.polynomial.legendre.leggauss)


def gauss_legendre(low: Floats, high: Floats, order: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights that integrate from low to high, a row for each interval."""
    nodes, weights = _legendre_rule(order)
    half = (high - low)[:, None] / 2
    return low[:, None] + half * (nodes + 1), half * weights


def snap(sample: Sample, edges: Floats) -> Floats:
    """Move edges to the nearest boundary between recorded classes, so rounding cannot alias."""
    index = np.clip(np.searchsorted(sample.lengths, edges), 0, sample.lengths.size - 1)
    width = sample.widths[index]
    anchor = sample.lengths[index] - width / 2
    # The nudge settles ties the same way in every unit.
    steps = np.floor((edges - anchor) / np.where(width > 0, width, 1) + 0.5 + 1e-7)
    moved = np.where(width > 0, anchor + steps * width, edges)
    moved = np.sort(moved[moved > 0])
    return moved[np.diff(moved, prepend=0) > 1e-9 * sample.mean]


def outer_edges(sample: Sample) -> tuple[float, float]:
    """Return the bottom of the lowest class and the top of the highest."""
    pad = np.maximum(sample.widths[[0, -1]] / 2, 1e-6 * sample.mean)
    low, high = sample.lengths[[0, -1]]
    return float(max(low - pad[0], low / 100)), float(high + pad[1])


def window(
    sample: Sample, low: float | None, high: float | None, reach: float
) -> tuple[float, float]:
    """Return the ends of the true sizes that could have entered a sample.

    They reach to its cuts, or `reach` sds past it.
    """
    bottom, top = outer_edges(sample)
    stretch = np.exp(reach * sample.log_moments()[1])
    far_bottom, far_top = bottom / stretch, top * stretch
    below, above = sample.widths[[0, -1]]
    if low is not None:
        spare = _whole_classes(sample.lengths[0] - low, below)
        far_bottom = max(far_bottom, bottom - spare)
    if high is not None:
        far_top = min(far_top, top + _whole_classes(high - sample.lengths[-1], above))
    return float(far_bottom), float(far_top)


def _whole_classes(distance: float, width: float) -> float:
    return float(np.floor(distance / width + 1e-7) * width) if width > 0 else distance


def even_edges(sample: Sample, count: int) -> Floats:
    """Return the edges of at most `count` classes of about equal width that cover the sample."""
    bottom, top = outer_edges(sample)
    step = (top - bottom) / count
    if sample.width > 0:
        step = np.ceil(step / sample.width - 1e-7) * sample.width
    inner = snap(sample, np.arange(bottom + step, top, step))
    return np.concatenate(
        [[bottom], inner[(inner > sample.lengths[0]) & (inner < sample.lengths[-1])], [top]]
    )
