"""Things about a sample that do not stop a fit, but could mislead it."""

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data.lengths.cohorts import older_animals_start_at
from sizemort.data.lengths.sample import Sample

FEW_ANIMALS = 20


def screen(sample: Sample, reading: Reading, is_mixed: bool = False) -> None:
    """Warn if a sample is small, is heaped on round numbers, or holds more than one cohort.

    `is_mixed` says that several cohorts are expected.
    """
    if sample.n == 0:
        return
    if sample.n < FEW_ANIMALS:
        reading.warn(
            "few_animals",
            f"Sample '{sample.name}' has only {sample.n:g} animals (under {FEW_ANIMALS}), so the "
            "answer will lean on the priors. Measure more, or pool winters.",
        )
        return
    if step := _heaping_step(sample):
        reading.warn(
            "heaping",
            f"Lengths in '{sample.name}' are heaped on multiples of {step:g}, as when some are "
            f"rounded by eye, which distorts the sample's shape. Give --round-to {step:g}.",
            round_to=float(step),
        )
    if is_mixed:
        return
    if edge := older_animals_start_at(sample) or trough(sample, step):
        reading.warn(
            "second_mode",
            f"Sample '{sample.name}' seems to hold more than one cohort, with older animals from "
            f"a length of about {edge:.3g}. If so, give --youngest-cohort, or cut them off with "
            "--max-length.",
            youngest_cohort=True,
        )


def _heaping_step(sample: Sample) -> float:
    """Return 10 or 5 times the rounding step, if heaps on it distort the shape; or else 0."""
    for multiple in (10, 5):
        step = multiple * sample.width
        if not sample.sd / 5 < step < 2 * sample.sd:
            continue
        counts = np.bincount((_places(sample) % multiple).astype(int), sample.counts, multiple)
        usual = counts[multiple // 2] if multiple == 10 else counts[1:].mean()
        excess = counts[0] - max(usual, counts[1:].mean())
        if excess > max(0.12 * sample.n, 4 * np.sqrt(counts[0])) and _stand_out(sample, multiple):
            return step
    return 0


def _places(sample: Sample) -> Floats:
    """Return each length as a whole number of rounding steps.

    Plain rounding would put the midpoints 19.5 and 20.5 both on 20.
    """
    return np.floor(sample.lengths / sample.width + 0.25)


def _stand_out(sample: Sample, multiple: int) -> bool:
    """Say whether heaps rise above their neighbours in several places, unlike a sharp mode."""
    counts = dict(zip(_places(sample).tolist(), sample.counts.tolist(), strict=True))
    rises = sorted(
        count - max(counts.get(place - 1, 0), counts.get(place + 1, 0))
        for place, count in counts.items()
        if place % multiple == 0
    )
    return sum(rises) > 0.08 * sample.n and sum(rises[:-1]) > 0.02 * sample.n


def trough(sample: Sample, heaping_step: float = 0) -> float | None:
    """Return the length at a dip between two peaks that is too deep for chance; or None."""
    logs = np.log(sample.lengths)
    middle = sample.quantile(0.5)
    spread = np.log(sample.quantile(0.75) / sample.quantile(0.25)) / 1.35
    # The second term smooths over heaping on round numbers; the cap keeps two modes apart.
    bandwidth = max(min(0.4 * spread, 0.06), max(sample.width, heaping_step) / middle, 0.02)
    edges = np.arange(logs[0] - 4 * bandwidth, logs[-1] + 4 * bandwidth, bandwidth / 3)
    kernel = np.exp(-0.5 * (np.arange(-9, 10) / 3) ** 2)
    near = np.convolve(np.histogram(logs, edges, weights=sample.counts)[0], kernel, "same")
    lower_peak = np.minimum(np.maximum.accumulate(near), np.maximum.accumulate(near[::-1])[::-1])
    dips = (
        (near < 0.5 * lower_peak)
        & (lower_peak - near > 2.5 * np.sqrt(lower_peak + near))
        & (lower_peak > 0.02 * near.max())
    )
    if not dips.any():
        return None
    return float(np.exp(edges[np.flatnonzero(dips)[near[dips].argmin()]]))
