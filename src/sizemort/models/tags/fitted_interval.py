"""What the draws of one winter's terms imply: its results, curves and checks."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, Tables, columns_from_rows
from sizemort.core.findings import Curve
from sizemort.data.tags.fates import FITTED, Fate, Tagged, Timing
from sizemort.models.protocol import Pointwise
from sizemort.models.summaries import curve, predictive_check
from sizemort.models.tags.design import SizeClasses, Terms, powers_of

SURVIVAL = Curve("survival_by_size", "at first capture", "Survival", is_by_size=True)
YEAR = 365.25
POOR_FIT = 0.01
_GROUPS, _FEWEST_IN_A_GROUP = 6, 20


def tables_of(tagged: Tagged) -> Tables:
    """Return the tables `animals` and `timing`, as a results folder stores them."""
    fates = np.array([fate.label for fate in FITTED])[tagged.fates].tolist()
    animals = {"length": tagged.lengths, "fate": fates, "haul": tagged.hauls + 1}
    if tagged.timing:
        animals["days_followed"] = tagged.timing.days
    timing = {"days": [tagged.days or np.nan], "lag": [tagged.lag]}
    return {"animals": animals | {"count": tagged.counts}, "timing": timing}


def about(tagged: Tagged) -> dict[str, object]:
    """Return the facts stored beside the tables: the units, and whether fates are known."""
    timing = tagged.timing
    timed = {"time_step": timing.step, "time_unit": timing.unit} if timing else {}
    return {"unit": tagged.unit, "known_fates": tagged.are_known} | timed


def tagged_from(tables: Tables, stored: Columns) -> Tagged:
    """Rebuild the tagged animals from what `tables_of` and `about` returned."""
    animals, days = tables["animals"], float(tables["timing"]["days"][0])
    timing = None
    if "days_followed" in animals:
        followed = np.asarray(animals["days_followed"], float)
        timing = Timing(followed, stored["time_step"], stored["time_unit"])
    return Tagged(
        np.asarray(animals["length"], float),
        np.array([Fate[label.upper()] for label in animals["fate"]]),
        np.asarray(animals["count"], float),
        np.asarray(animals["haul"], int) - 1,
        stored["known_fates"],
        None if np.isnan(days) else days,
        float(tables["timing"]["lag"][0]),
        stored["unit"],
        timing,
    )


def described(tagged: Tagged) -> dict[str, object]:
    """Return a row with the number of animals of each fate, and their mean size and sd."""
    if tagged.are_known:
        counts = {"survived": tagged.seen, "died": tagged.n - tagged.seen}
    else:
        counts = {fate.label: tagged.number(fate) for fate in FITTED}
    if counts.get(Fate.CAUGHT_AND_REMOVED.label) == 0:
        del counts[Fate.CAUGHT_AND_REMOVED.label]
    row: dict[str, object] = {"animals": round(tagged.n)}
    row |= {name: round(count) for name, count in counts.items()}
    return row | ({"mean": tagged.mean, "sd": tagged.sd} if tagged.has_sizes else {})


def misfit_check(name: str, seen: Floats, again: Floats, interval: float) -> Columns:
    """Compare the misfit of the data with that of data simulated anew, draw by draw."""
    check = predictive_check(name, float(np.median(seen)), again, interval)
    return check | {"p": float(np.mean(again >= seen))}


@dataclass(frozen=True)
class FittedInterval:
    """One interval's tagged animals, with the fitted draws of its terms."""

    tagged: Tagged
    terms: Terms
    classes: SizeClasses
    values: Floats  # by draw and term
    haul_error: Floats  # by draw; added to the level, it takes the hauls' chance out of it
    draws: Draws

    @classmethod
    def of(cls, tagged: Tagged, terms: Terms, draws: Draws, label: str | None = None) -> Self:
        """Gather an interval's terms from the draws. In a pooled fit, `label` names the winter."""
        end = "" if label is None else f"[{label}]"
        values = np.stack([draws[terms.reported(name) + end] for name in terms.every], axis=-1)
        error = draws.get(f"haul_error{end}", 0 * values[..., 0])
        return cls(tagged, terms, SizeClasses.of(tagged, terms), values, error, draws)

    def sightings(self) -> Draws:
        """Return the survivors' mean chances of capture and of a later sighting, by draw."""
        s, p, r = self.terms.chances(self.values, self.classes.powers)
        share = self.classes.share
        return {name: (s * x) @ share / (s @ share) for name, x in (("capture", p), ("later", r))}

    def curves(self, interval: float, group: str = "") -> list[Columns]:
        """Return the curves of survival, capture and being seen again, where they are fitted."""
        if not self.tagged.has_sizes:
            return []
        sizes = np.linspace(self.tagged.lengths.min(), self.tagged.lengths.max(), 50)
        powers = powers_of(self.tagged.standard(sizes))
        shifted = self.values + self.haul_error[:, None] * np.eye(self.values.shape[1])[0]
        s, p, r = self.terms.chances(shifted, powers)
        curves = {"seen_again" if self.terms.is_confounded else SURVIVAL.name: s}
        if self.terms.capture:
            curves |= {"capture": p, "seen_again": s * (p + (1 - p) * r)}
        return [curve(name, sizes, values, interval, group) for name, values in curves.items()]

    def size_groups(self) -> Columns:
        """Tabulate the data in a few groups of about equal numbers, with what each shows alone."""
        groups = self.groups()
        fates, n = groups @ self.classes.fates, groups @ self.classes.fates.sum(axis=1)
        z = groups @ (self.classes.z * self.classes.fates.sum(axis=1)) / n
        both, only, missed, never, removed = fates.T
        table = {
            "mean_size": self.tagged.mean + self.tagged.sd * z,
            "animals": n.round().astype(int),
        }
        if not self.terms.capture:
            return table | {"seen_again" if self.terms.is_confounded else "survival": 1 - never / n}
        with np.errstate(all="ignore"):
            capture = both / (both + missed)
            survival = np.where(both > 0, (both + only + removed) / n / capture, np.nan)
        return table | {"seen_again": 1 - never / n, "capture": capture, "survival": survival}

    def checks(self, interval: float, rng: np.random.Generator) -> Columns:
        """Check each group's share seen again; and last, the misfit of all fates in all groups."""
        groups, classes = self.groups(), self.classes
        n, counts = groups @ classes.fates.sum(axis=1), groups @ classes.fates
        chances = self.terms.probabilities(self.values, classes.powers)[..., :-1]
        chances = (groups * classes.fates.sum(axis=1)) @ chances / n[:, None]
        # The removed are shared between the two fates that they might have had.
        mean = chances.mean(axis=0)
        counts[:, :2] += counts[:, -1:] * mean[:, :2] / mean[:, :2].sum(axis=1, keepdims=True)
        effective = np.maximum(classes.weight * n, 1).round().astype(int)
        again = rng.multinomial(effective, chances) / effective[:, None]
        seen, sizes = counts[:, :-1] / n[:, None], self.size_groups()["mean_size"]
        rows = [
            predictive_check(
                f"{'survived' if self.tagged.are_known else 'seen again'}, near {size:.3g}",
                1 - seen[i, -1],
                1 - again[:, i, -1],
                interval,
            )
            for i, size in enumerate(sizes)
        ]

        def misfit(shares: Floats) -> Floats:  # Freeman and Tukey's, from each draw's own chances
            return np.asarray(4 * ((shares**0.5 - chances**0.5) ** 2).sum(axis=-1) @ effective)

        overall = misfit_check("misfit", misfit(seen), misfit(again), interval)
        return columns_from_rows([*rows, overall])

    def pointwise(self) -> Pointwise:
        """Return the log probability of each fate that was seen in each size class."""
        classes, chances = self.classes, self.terms.probabilities(self.values, self.classes.powers)
        index, fates = np.nonzero(classes.fates)
        sizes = self.tagged.mean + self.tagged.sd * classes.z[index]
        labels = {"length": sizes} if self.tagged.has_sizes else {}
        return Pointwise(
            np.log(chances[:, index, fates]),
            classes.weight * classes.fates[index, fates],
            fates.astype(float),
            labels | {"fate": [FITTED[fate].label for fate in fates]},
        )

    def timing_bias(self) -> float:
        """Return the intensity that comes of larger animals being tagged later, or sooner."""
        survival = self.terms.chances(self.values, self.classes.powers)[0] @ self.classes.share
        return float(-np.log(np.median(survival)) * self.tagged.lag)

    def groups(self) -> Floats:
        """Put the size classes into a few groups of about equal numbers of animals.

        The result is by group and class, with 1 if the class is in the group.
        """
        share = self.classes.share
        count = np.clip(self.tagged.n // _FEWEST_IN_A_GROUP, 3, _GROUPS)
        group = np.floor((share.cumsum() - share / 2) * count)
        return np.asarray(np.unique(group)[:, None] == group, float)
