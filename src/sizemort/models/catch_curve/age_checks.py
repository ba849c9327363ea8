"""Signs that one Z does not hold at all ages."""

from collections.abc import Sequence

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Findings
from sizemort.data.ages.age_catch import AgeCatch
from sizemort.data.ages.catch_limits import expected_older
from sizemort.models.catch_curve.age_design import FittedAges

_FEWEST_AGES, _FEWEST_ANIMALS = 5, 3
_LEVEL = 0.015
_NOTABLE_CHANGE = 0.5  # in slope from one end to the other, over the mean slope
_NOTABLE_MISS = 0.3  # of the catch
_NOTABLE_LIFT = 1.3
_ADVICE = "`sizemort fit taxonomy` lets mortality change with age."


def check_shape(classes: FittedAges, slope: float, findings: Findings) -> None:
    """Warn if the catch bends away from a line, or if the fitted line misses it."""
    single, count, sampled = classes.is_single, classes.count, classes.sampled
    check_bend(classes.starts[single], count[single], sampled[single], findings)
    check_line(count, sampled, classes.line(slope), findings)


def check_bend(age: Ints, count: Floats, sampled: Floats, findings: Findings) -> None:
    """Warn if a parabola through the log catch shows a clear and notable bend.

    The fit's own residuals would hide a bend, as year classes absorb it.
    """
    plenty = np.flatnonzero(count >= _FEWEST_ANIMALS)
    # Only while animals are plentiful: in the tail, rare catches would level the curve off.
    end = plenty[-1] + 2 if plenty.size else 0
    age, count = age[:end], count[:end] + 0.5
    logs = np.log(count / sampled[:end])
    if age.size < _FEWEST_AGES:
        return
    from scipy.special import stdtr

    x = np.vander((age - age.mean()) / np.ptp(age), 3)
    spread, freedom = 0.1, age.size - 3
    for _ in range(10):  # the variance between year classes, by moments
        weights = 1 / (1 / count + spread)
        covariance = np.linalg.inv(x.T * weights @ x)
        coefficients = covariance @ (x.T * weights) @ logs
        dispersion = weights @ (logs - x @ coefficients) ** 2 / freedom
        spread *= dispersion
    bend, slope, _ = coefficients
    p = 2 * stdtr(freedom, -abs(bend) / np.sqrt(covariance[0, 0] * max(dispersion, 0.5)))
    if p < _LEVEL and 2 * abs(bend) > _NOTABLE_CHANGE * abs(slope):
        cause = (
            "steepens with age, as from senescence, a gear that misses the old, or a first age "
            "that is not yet fully caught (--min-age)"
            if bend < 0
            else "flattens with age, as from a dome-shaped gear, or mortality that falls with age"
        )
        findings.warn("curve_bends", f"The catch curve {cause}. One Z does not fit it; {_ADVICE}")


def check_cut(catch: AgeCatch, name: str, readings: Sequence[float], findings: Findings) -> None:
    """Say that a catch was taken as cut off, and warn if its last age looks like a plus group.

    `readings` are the estimates of `name` if none was older, if it was cut, and with a plus group.
    """
    last, (with_zeros, _, with_plus) = int(catch.last_age), readings
    choices = (
        f"If so, give --max-age {last}. If that age holds all older animals, give --plus-group "
        f"({name} is then {with_plus:.2f}); if none was older, --none-older ({with_zeros:.2f})."
    )
    (before, own), (aged_before, aged) = catch.count[-2:], catch.weight * catch.examined[-2:]
    chance = np.sqrt(1 / (aged_before + 0.5) + 1 / (aged + 0.5))  # in the log of their ratio
    if own > before * np.exp(chance):
        findings.warn(
            "old_animals_missing",
            f"The last age, {last}, has more animals than the one before, as a plus group would. "
            f"It was fitted as if older animals were left out. {choices}",
            plus_group=True,
        )
    else:
        findings.excuse("old_animals_missing")  # the fit has allowed for it
        findings.warn(
            "old_animals_missing",
            f"The table stops at age {last} with many animals still in it, so it was fitted as if "
            f"older ones were left out. {choices}",
            max_age=last,
        )


def check_the_oldest(catch: AgeCatch, chance_of_none_older: float, findings: Findings) -> bool:
    """Warn if zeros follow an age with many animals, and say whether they do."""
    is_used = catch.age >= catch.first_used
    used, raised = catch.weight * catch.examined[is_used], catch.count[is_used]
    if used.size < 3 or not used[-3:].all():
        return False
    is_abrupt = bool(expected_older(raised, used[-3:].min()) > 8 or chance_of_none_older < 0.02)
    if is_abrupt:
        findings.warn(
            "old_animals_missing",
            f"The catch ends abruptly at age {catch.last_age:g}, and that none was older raises "
            f"Z. If the sample was cut there, give --max-age {catch.last_age:g}; if the last age "
            "holds all older animals, give --plus-group. If they die out, "
            f"{_ADVICE}",
            max_age=int(catch.last_age),
        )
    return is_abrupt


def check_line(count: Floats, sampled: Floats, line: Floats, findings: Findings) -> None:
    """Warn if the fitted line puts much of the catch at the wrong ages.

    Year classes can absorb any misfit, so the line is judged without them, class by class.
    """
    raised = count / sampled
    gap = np.abs(np.cumsum(raised) / raised.sum() - np.cumsum(line) / line.sum()).max()
    if gap > _NOTABLE_MISS + 1 / np.sqrt(count.sum()):
        findings.warn(
            "line_misses",
            f"The fitted line puts {gap:.0%} of the catch at the wrong ages. Look at the figure "
            "for a stray old age, a last age that should be a plus group (--plus-group), or one "
            "year class that outweighs the rest. --min-age and --max-age leave ages out.",
        )


def check_zeros(with_zeros: float, without: float, oldest: float, findings: Findings) -> None:
    """Warn if Z is much higher when the ages past the oldest count as zeros."""
    if with_zeros > _NOTABLE_LIFT * without:
        findings.warn(
            "zeros_matter",
            f"That no animal was older than {oldest:g} lifts Z from {without:.2f} to "
            f"{with_zeros:.2f}. If older ones could have been missed, or aged too young, give "
            f"--max-age {oldest:g}.",
            max_age=int(oldest),
        )
