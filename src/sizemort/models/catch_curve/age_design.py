"""The data block of catch_at_age.stan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.data.ages.age_catch import AgeCatch
from sizemort.engines.protocol import Problem, StanData
from sizemort.models.catch_curve.options import AgeCurveOptions, AgeCurvePriors

_YEARS_PAST_THE_OLDEST = 6  # that have year classes of their own


@dataclass(frozen=True)
class FittedAges:
    """The classes of age that are fitted."""

    starts: Ints
    count: Floats  # of animals aged, as weighted
    sampled: Floats  # the share of each that was aged, which is under 1 only with a key
    ages: Ints
    is_open: bool

    @classmethod
    def of(cls, catch: AgeCatch, options: AgeCurveOptions) -> Self:
        """Take the classes from the first age used on.

        Unless the catch was cut or has a plus group, an empty class follows the oldest.
        """
        is_cut, used = catch.is_cut or options.max_age is not None, catch.age >= catch.first_used
        starts, count, raised = catch.age[used], catch.examined[used], catch.count[used]
        seen = raised > 0
        known = (starts[seen], count[seen] / raised[seen]) if seen.any() else ([0], [1])
        if not is_cut and np.isfinite(catch.last_age):  # that none was older is evidence too
            starts, count = np.append(starts, int(catch.last_age) + 1), np.append(count, 0)
        last = int(catch.last_age) if is_cut else starts[-1] + _YEARS_PAST_THE_OLDEST - 1
        ages = np.arange(starts[0], last + 1)
        return cls(starts, catch.weight * count, np.interp(starts, *known), ages, not is_cut)

    @property
    def members(self) -> Floats:
        """A matrix by class and age, with 1 where the age is in the class."""
        of_age = np.searchsorted(self.starts, self.ages, "right") - 1
        return np.asarray(1.0 * (of_age == np.arange(self.starts.size)[:, None]))

    @property
    def is_single(self) -> Flags:
        """Whether each class holds just one age."""
        return np.asarray(self.members.sum(axis=1) == 1)

    def line(self, slope: float) -> Floats:
        """Return the relative catch of each class, were year classes even."""
        ends = np.append(self.starts[1:], np.inf if self.is_open else self.ages[-1] + 1)
        first, last = (np.exp(-slope * (ages - self.starts[0])) for ages in (self.starts, ends))
        return np.asarray(first - last)


def age_problem(
    catches: Sequence[AgeCatch], options: AgeCurveOptions, priors: AgeCurvePriors
) -> Problem:
    """Make the problem for one catch, or for groups in the same classes that share all drift."""
    groups = [FittedAges.of(catch, options) for catch in catches]
    classes, has_groups = groups[0], len(groups) > 1
    count = np.array([group.count for group in groups])
    sampled = np.array([group.sampled for group in groups])
    raised = count / sampled
    single, rough = ((own * classes.is_single) @ classes.members for own in (count, raised))
    is_known = (single > 0) & (not options.prior_only)
    data: StanData = {
        "G": len(groups),
        "D": has_groups,
        "A": classes.ages.size,
        "K": classes.starts.size,
        "in_class": classes.members,
        "is_open": classes.is_open,
        "count": count,
        "aged_share": sampled,
        "drift": options.drift or 0.0,
        "group_drift": 0.0,
        "use_data": not options.prior_only,
        "Z_prior": priors.Z.pair(),
        "first_prior": [priors.first.times(catch.weight).pair() for catch in catches],
        "recruitment_prior": priors.recruitment_sd,
        "departure_prior": 1.0,
        "rough": np.log(rough + 1e-9) * is_known,
        "noise": np.where(is_known, 1 / (single + 1e-9), 1e4),
    }
    # The 1 stands in for the animals that a small group may lack at these ages.
    total, years = 1 + raised.sum(axis=1), 1 + raised @ (classes.starts - classes.starts[0])
    slope = np.log1p(total / years)
    start: StanData = {
        "slope": slope,
        "log_first": np.log(total * -np.expm1(-slope)),
        "recruitment_sd": 0.4,
        "strength_raw": np.zeros(classes.ages.size),
        "departure_sd": np.full(1 if has_groups else 0, 0.1),
        "departure_raw": np.zeros(len(groups) * classes.ages.size if has_groups else 0),
    }
    return Problem("catch_at_age", data, (start,))
