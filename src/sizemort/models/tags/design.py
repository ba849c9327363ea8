"""Tagged animals in size classes, as the Stan programs take them; and the same model in NumPy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sizemort.core.arrays import Floats, Ints, inverse_logit
from sizemort.data.lengths.hauls import haul_weights, tally_hauls
from sizemort.data.tags.fates import FEWEST_LATER, FITTED, Fate, Tagged
from sizemort.engines.protocol import StanData
from sizemort.models.tags.options import CHANCES, TERMS, FormOptions, TagsPriors
from sizemort.tables.grid import Cells

CLASS_WIDTH = 1 / 3  # sds
# Of the priors on the correlations within hauls. That of the level is mostly under 0.15, and that
# of the slope, a contrast within each haul too, under 0.03.
_CORRELATION_SHAPES = (8, 40)
FARTHEST = 4  # sds; so that one odd animal cannot steer a curve


@dataclass(frozen=True)
class Terms:
    """The number of terms (level, slope and bend with size) in each chance's logit."""

    survival: int
    capture: int  # and as many for `later`; 0 if capture is not fitted
    is_confounded: bool  # so that "survival" is the chance of being seen again

    @classmethod
    def of(cls, winters: Sequence[Tagged], options: FormOptions) -> Self:
        """Choose the terms that the options ask for and the data can support."""
        survival, first = {"none": 1, "linear": 2, "two-sided": 3}[options.mortality], winters[0]
        if first.are_known or sum(winter.later for winter in winters) < FEWEST_LATER:
            return cls(survival, 0, not first.are_known)
        # Capture has every term that survival has, or its shape would be taken for survival's.
        capture = max(survival, 2) if options.linear_capture else 3
        return cls(survival, capture if first.has_sizes else 1, False)

    def names(self, chance: str) -> list[str]:
        """Return the names of one chance's terms, such as survival_level and survival_slope."""
        count = self.survival if chance == "survival" else self.capture
        return [f"{chance}_{term}" for term in TERMS[:count]]

    @property
    def every(self) -> list[str]:
        """The names of all the terms: those of survival, of capture, and of later sighting."""
        return [name for chance in CHANCES for name in self.names(chance)]

    def reported(self, name: str) -> str:
        """Return the name to report. What is not known to be survival is never called so."""
        if not self.is_confounded:
            return name
        whole = {"survival": "seen_again", "selection_intensity": "seen_intensity"}
        return whole.get(name, name.replace("survival", "seen"))

    def split(self, values: Floats) -> list[Floats]:
        """Split values of every term, along the last axis, into those of each chance."""
        return np.split(values, [self.survival, self.survival + self.capture], axis=-1)

    def chances(self, values: Floats, powers: Floats) -> list[Floats]:
        """Return the chances of survival (s), capture (p) and a later sighting (r).

        Each has a last axis for the rows of `powers`. If capture is not fitted, p is 1 and r is 0.
        """
        s, p, r = (inverse_logit(b @ powers[:, : b.shape[-1]].T) for b in self.split(values))
        return [s, p, r] if self.capture else [s, 0 * s + 1, 0 * s]

    def probabilities(self, values: Floats, powers: Floats) -> Floats:
        """Return the probability of each fate, along a new last axis."""
        s, p, r = self.chances(values, powers)
        fates = [s * p * r, s * p * (1 - r), s * (1 - p) * r, 1 - s * (p + (1 - p) * r), s * p]
        return np.stack(fates, axis=-1) + 1e-300

    def for_stan(self, priors: TagsPriors) -> StanData:
        """Return the numbers of terms, and each chance's priors, as Stan's data."""
        counts: StanData = {"survival_terms": self.survival, "capture_terms": self.capture}
        return counts | {f"{chance}_prior": priors.of(self.names(chance)) for chance in CHANCES}


def powers_of(z: Floats) -> Floats:
    """Return columns 1, z and z^2 - 1, with standardised size z held within FARTHEST."""
    held = np.clip(z, -FARTHEST, FARTHEST)
    return np.column_stack([np.ones(z.size), held, held**2 - 1])


@dataclass(frozen=True)
class SizeClasses:
    """One winter's animals, counted by size class and fate."""

    z: Floats
    powers: Floats
    fates: Floats  # animals, by class and fate
    of_entry: tuple[Ints, Ints]  # the class and fate of each of the data's entries
    weight: float = 1  # of each animal
    haul_sd: float = 0

    @classmethod
    def of(cls, tagged: Tagged, terms: Terms) -> Self:
        """Count the animals in classes of a third of an sd, and weight them for any hauls."""
        z = tagged.standard(tagged.lengths)
        index = np.unique(np.floor(z / CLASS_WIDTH + 1e-9), return_inverse=True)[1]
        fates = tagged.fates
        if not terms.capture:
            fates = np.where(fates == Fate.NEVER_SEEN, Fate.NEVER_SEEN, Fate.CAUGHT_ONLY)
        counts = np.zeros((index.max() + 1, len(FITTED)))
        np.add.at(counts, (index, fates), tagged.counts)
        means = [
            np.bincount(index, tagged.counts * values) / counts.sum(axis=1)
            for values in (z, *powers_of(z).T)
        ]
        plain = cls(means[0], np.column_stack(means[1:]), counts, (index, fates))
        return plain._with_hauls(tagged, terms) if np.ptp(tagged.hauls) else plain

    @property
    def share(self) -> Floats:
        """Each class's share of the animals."""
        return np.asarray(self.fates.sum(axis=1) / self.fates.sum())

    def peak(self, terms: Terms, priors: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the likeliest terms, their covariance, and the score of each class and fate.

        They are found roughly, by Fisher's scoring.
        """
        values, precision = priors[:, 0].copy(), np.diag(priors[:, 1] ** -2.0)
        steps, n = 1e-5 * np.eye(values.size), self.weight * self.fates.sum(axis=1, keepdims=True)
        for _ in range(30):
            chances = terms.probabilities(np.vstack([values, values + steps]), self.powers)
            scores = np.log(chances[1:] / chances[0]) / 1e-5
            expected = (n * chances[0])[:, : Fate.CAUGHT_AND_REMOVED]
            released = scores[..., : Fate.CAUGHT_AND_REMOVED]
            information = np.einsum("ikf,jkf,kf->ij", released, released, expected)
            covariance = np.linalg.inv(information + precision)
            slope = np.einsum("ikf,kf->i", scores, self.weight * self.fates)
            move = covariance @ (slope - precision @ (values - priors[:, 0]))
            values += move / max(2 * np.abs(move).max(), 1)
            if np.abs(move).max() < 1e-3:
                break
        return values, covariance, scores

    def _with_hauls(self, tagged: Tagged, terms: Terms) -> Self:
        """Return a copy with the weight and `haul_sd` that allow for hauls.

        Each animal's sway on a term is correlated within hauls, as lengths are in other models.

        The slope's correlation sets the weight. The level's is often far greater, and what the
        weight leaves of it becomes `haul_sd`. Neither depends on the user's form or priors, so that
        fits can be compared.
        """
        count = 2 if tagged.has_sizes else 1
        plain = replace(terms, survival=count, capture=count if terms.capture else 0)
        _, covariance, scores = self.peak(plain, TagsPriors().of(plain.every))
        sways = np.einsum("ij,jkf->ikf", covariance[:count], scores)[:, *self.of_entry]
        hauls = Cells([""] * (tagged.hauls.max() + 1), tagged.hauls.astype(np.int32))
        weights = [
            haul_weights([tally_hauls(hauls, sway, tagged.counts)], prior_shape=shape)[0]
            for sway, shape in zip(sways, _CORRELATION_SHAPES, strict=False)
        ]
        rest = max(1 / weights[0] - 1 / weights[-1], 0) * covariance[0, 0]
        return replace(self, weight=round(weights[-1], 6), haul_sd=round(rest**0.5, 6))


def classes_for_stan(winters: Sequence[SizeClasses], prior_only: bool) -> StanData:
    """Join the winters' classes as Stan's data, with weighted fates, or none for the priors."""
    return {
        "classes": sum(one.z.size for one in winters),
        "z": np.concatenate([one.z for one in winters]),
        "powers": np.vstack([one.powers for one in winters]),
        "fates": np.vstack([one.weight * one.fates for one in winters]) * (0 if prior_only else 1),
    }
