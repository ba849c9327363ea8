"""What a fit says of the survey behind its samples, and the checks that withhold its verdict."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sizemort.core.findings import Findings
from sizemort.data.lengths.pairs import Pair
from sizemort.data.lengths.sample import Sample
from sizemort.engines.protocol import Settings
from sizemort.errors import plural
from sizemort.models.lengths.options import LengthFitOptions
from sizemort.models.lengths.pair_tables import is_weighted
from sizemort.models.lengths.size_classes import even_edges
from sizemort.models.summaries import suffix

CLEAR_FALL = 3  # standard errors


def shift_sentence(pair: Pair) -> str:
    """Say how mean size changed over the winter, with no full stop."""
    unit = suffix(pair.unit)
    verb = "rose" if pair.shift >= 0 else "fell"
    if f"{pair.pre.mean:.4g}" == f"{pair.post.mean:.4g}":
        return f"Mean size stayed at {pair.pre.mean:.4g}{unit}"
    return f"Mean size {verb} from {pair.pre.mean:.4g} to {pair.post.mean:.4g}{unit}"


def scale_sentence(scale: float, unit: str | None) -> str:
    """Say that Stan's lengths are divided by `scale`, the mean before winter."""
    return f"Every length is divided by {scale:.10g}{suffix(unit)}, the mean before winter."


def shift_in_errors(pair: Pair) -> float:
    """Return the change in mean size, in standard errors."""
    return pair.shift / float(np.sqrt(sum(s.sd**2 / s.effective_n for s in pair.samples)))


def speak_of_survey(pairs: Sequence[Pair], options: LengthFitOptions, findings: Findings) -> None:
    """Say how hauls, ages and gears were allowed for, and warn of a cut through a mode."""
    samples = [sample for pair in pairs for sample in pair.samples]
    if not any(sample.hauls for sample in samples):
        findings.proviso = (
            "This assumes that animals were caught independently, not in a few hauls "
            "(see --haul-column)."
        )
    if any(map(is_weighted, pairs)):
        stages = {name: [s for s in samples if s.name == name] for name in ("pre", "post")}
        findings.conclude("effective_n", _effective_sizes(stages))
        findings.facts["effective_n"] = {
            name: sum(sample.effective_n for sample in own) for name, own in stages.items()
        }
    if any(options.gears):
        findings.conclude(
            "gear",
            "The estimates are corrected for the gear's retention, which is taken as exact; the "
            "mean sizes are those of the catch.",
        )
    if cuts := sliced_at(pairs, options):
        findings.warn(
            "cut_in_mode",
            f"The cut at {cuts[0]:g}{suffix(pairs[0].unit)} slices through a mode, so the answer "
            "rests on sizes that the fit cannot see. Cut in a dip between cohorts, or give "
            "--youngest-cohort in place of the cut.",
            youngest_cohort=True,
            min_length=None,
            max_length=None,
        )


def warn_if_swapped(pair: Pair, options: LengthFitOptions, findings: Findings) -> None:
    """Warn if mean size fell clearly with the same gear, as it would if samples were swapped."""
    if options.gear_pre == options.gear_post and shift_in_errors(pair) < -CLEAR_FALL:
        findings.warn(
            "mean_fell",
            f"Mean size fell clearly, from {pair.pre.mean:.4g} to {pair.post.mean:.4g}"
            f"{suffix(pair.unit)}, which is rare over a winter. Check that the samples before and "
            "after are not swapped, and are of one cohort.",
        )


def methods(pairs: Sequence[Pair], options: LengthFitOptions) -> str:
    """Return any sentences on cohorts, hauls and gears, each with a space before it."""
    parts = [""]
    if options.youngest_cohort:
        parts.append(
            "The youngest cohort was separated by a mixture of lognormals, or by the ages of aged "
            "animals if there were enough, and each sample was down-weighted for the doubt about "
            "that split."
        )
    if any(sample.hauls for pair in pairs for sample in pair.samples):
        parts.append(
            "Each sample's likelihood was weighted to its effective size (Kish 1965), from the "
            "correlation of lengths within hauls."
        )
    parts += [
        f"Retention {when} winter was logistic, with L50 {gear.l50:g} and L95 {gear.l95:g}."
        for when, gear in zip(("before", "after"), options.gears, strict=True)
        if gear
    ]
    return " ".join(parts)


def without_waste(settings: Settings, pairs: Sequence[Pair], options: LengthFitOptions) -> Settings:
    """Return cheaper settings, with no second run, if a cut slices through a mode.

    Such a cut makes a long, thin posterior, and no verdict will come of it.
    """
    return replace(settings, max_depth=6, retries=False) if sliced_at(pairs, options) else settings


def sliced_at(pairs: Sequence[Pair], options: LengthFitOptions) -> list[float]:
    """Return the cuts on length that slice through a mode in over a quarter of the pairs.

    Among many winters, a few may look sliced by chance.
    """
    cuts = []
    for cut, direction in ((options.max_length, -1), (options.min_length, 1)):
        if not cut:
            continue
        sliced = [any(_is_sliced(one, cut, direction) for one in pair.samples) for pair in pairs]
        if sum(sliced) > len(pairs) / 4:
            cuts.append(cut)
    return cuts


def _is_sliced(sample: Sample, cut: float, direction: int) -> bool:
    """Say whether animals at the cut are about as common as anywhere, or commoner toward it."""
    edges = even_edges(sample, 8)
    widths = np.diff(edges)
    counts = (sample.histogram(edges) * widths.max() / widths)[::direction]
    if abs(edges[::direction][0] - cut) > widths.max() / 2:
        return False
    at_cut, dip = counts[0], counts[: counts.argmax() + 1].min()
    is_high = at_cut - np.sqrt(at_cut) > 0.6 * counts.max()
    return bool(is_high or at_cut - 1.5 * dip > 3 * np.sqrt(at_cut + dip))


def _effective_sizes(stages: dict[str, list[Sample]]) -> str:
    """Say how many independent animals the samples before and after winter count as."""

    def size(samples: list[Sample], when: str) -> str:
        hauls = sum(sample.hauls.n.size for sample in samples if sample.hauls)
        where = f", in {hauls:,} haul{plural(hauls)}," if hauls else ""
        effective = sum(sample.effective_n for sample in samples)
        decimals = 1 if effective < 10 else 0
        return (
            f"the {sum(sample.n for sample in samples):,.0f} animals {when} winter{where} count as "
            f"{effective:,.{decimals}f}"
        )

    causes = ["hauls"] if any(s.hauls for own in stages.values() for s in own) else []
    if stages["pre"][0].all_ages:
        causes.append("the split by age")
    return (
        f"Allowing for {' and '.join(causes)}, {size(stages['pre'], 'before')}, and "
        f"{size(stages['post'], 'after')}."
    )
