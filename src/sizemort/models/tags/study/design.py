"""Releases counted in cells, as tags_study.stan takes them; and the same model in NumPy."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Draws, Flags, Floats, Ints, inverse_logit, kinds_of
from sizemort.data.tags.releases import CLASS_WIDTH, Releases
from sizemort.engines.protocol import StanData
from sizemort.models.summaries import elements
from sizemort.models.tags.design import FARTHEST
from sizemort.models.tags.options import StudyOptions

# A long study follows each release only until nearly all recaptures are made, which is far faster.
_RECAPTURES_KEPT, _STEPS_AFFORDED = 0.98, 5000


def fitted_terms(releases: Releases, options: StudyOptions) -> dict[str, bool]:
    """Say whether each term that may be dropped is fitted."""
    has_sizes = releases.has_sizes
    is_selective = has_sizes and options.mortality != "none"
    is_bent = has_sizes and options.mortality == "two-sided"
    return {
        "mortality_slope": is_selective,
        "mortality_bend": is_bent,
        "transience": not options.no_transients,
        "transience_slope": has_sizes and not options.no_transients,
        "capture_slope": has_sizes,
        "capture_bend": is_bent or (has_sizes and not options.linear_capture),
        "trap_response": not options.no_trap_response,
    }


@dataclass(frozen=True)
class ReleaseGroups:
    """Releases of one occasion, group and size class, of animals that are all new or all not."""

    occasion: Ints
    group: Ints
    is_new: Flags
    z: Floats  # by lag, from 0, and cell
    interval: Ints  # by lag, from 1, and cell
    is_sought: Flags  # likewise
    outcomes: Floats  # by cell and the lag of the next capture; the last column is for none
    years: Floats  # of each interval

    @classmethod
    def of(cls, releases: Releases) -> Self:
        """Count the releases in cells, by how many occasions later they were next caught."""
        size_class = np.floor(np.clip(releases.z, -FARTHEST, FARTHEST) / CLASS_WIDTH + 1e-9)
        first, cell = kinds_of(
            releases.occasion, releases.group, releases.schedule, releases.is_new, size_class
        )
        occasion, last = releases.occasion[first], releases.calendar.size - 1
        lag = np.where(releases.is_recaught, releases.next_occasion - releases.occasion, last + 1)
        lags = _lags(lag[releases.is_recaught], releases.counts[releases.is_recaught], first.size)
        lags = min(lags, last)
        outcomes = np.zeros((first.size, lags + 1))
        np.add.at(outcomes, (cell, np.minimum(lag, lags + 1) - 1), releases.counts)
        z = np.bincount(cell, releases.counts * releases.z) / outcomes.sum(axis=1)
        ahead = occasion + np.arange(lags + 1)[:, None]
        reached = np.minimum(ahead, last)
        return cls(
            occasion,
            releases.group[first],
            releases.is_new[first],
            np.clip(releases.z_at(z + 0 * ahead, occasion, reached), -FARTHEST, FARTHEST),
            reached[1:] - 1,
            releases.schedules[releases.schedule[first], reached[1:]] & (ahead[1:] <= last),
            outcomes,
            releases.calendar.steps,
        )

    @property
    def lags(self) -> int:
        """The number of occasions for which each release is followed."""
        return len(self.interval)

    @property
    def released(self) -> Floats:
        """The number of releases in each cell."""
        return np.asarray(self.outcomes.sum(axis=1))

    def for_stan(self, groups: int, prior_only: bool) -> StanData:
        """Return the cells as Stan's data, with no outcomes if only the priors are sampled."""
        outcomes = self.outcomes.T * (0 if prior_only else 1)
        # The animals that are known to have lived through an interval tell most of its effects.
        lived = outcomes[-2::-1].cumsum(axis=0)[::-1]
        known = np.bincount(self.interval.ravel(), lived.ravel(), self.years.size) + 0.1
        return {
            "intervals": self.years.size,
            "years": self.years,
            "groups": groups,
            "cells": self.occasion.size,
            "lags": self.lags,
            "group": self.group + 1,
            "is_new": 1.0 * self.is_new,
            "z": self.z,
            "interval": self.interval + 1,
            "is_sought": 1.0 * self.is_sought,
            "recaught": outcomes[:-1],
            "never": outcomes[-1],
            "mortality_noise": 12 / known,
            "capture_noise": 8 / known,
        }

    def chances(self, draws: Draws) -> Floats:
        """Return the chance of each outcome, by draw, cell and lag."""

        def term(name: str) -> Floats:
            return draws[name][:, None] if name in draws else np.zeros((1, 1))

        groups, intervals = range(1, self.group.max() + 2), range(1, self.years.size + 1)
        mortality, capture = (
            elements(draws, f"{name}_level", groups)[:, self.group]
            for name in ("mortality", "capture")
        )
        by_interval, by_occasion = (
            elements(draws, f"{name}_effect", intervals) for name in ("mortality", "capture")
        )
        at_large, caught = np.ones(mortality.shape), []
        for lag, interval in enumerate(self.interval):
            before, after = self.z[lag], self.z[lag + 1]
            log_rate = mortality + by_interval[:, interval]
            log_rate += term("mortality_slope") * before + term("mortality_bend") * before**2
            logit_p = capture + by_occasion[:, interval]
            logit_p += term("capture_slope") * after + term("capture_bend") * after**2
            if lag == 0:
                log_rate += self.is_new * (term("transience") + term("transience_slope") * before)
                logit_p += term("trap_response")
            alive = at_large * np.exp(-self.years[interval] * np.exp(log_rate))
            caught.append(alive * self.is_sought[lag] * inverse_logit(logit_p))
            at_large = alive - caught[-1]
        return np.stack([*caught, np.maximum(1 - sum(caught), 0)], axis=-1)


def _lags(lags: Ints, counts: Floats, cells: int) -> int:
    """Return the number of occasions for which each release is followed."""
    reached = np.bincount(lags, counts).cumsum() / counts.sum()
    return max(int(np.searchsorted(reached, _RECAPTURES_KEPT)), _STEPS_AFFORDED // cells, 4)
