"""Hazard, survival and longevity at age, for any group or for a new population."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats
from sizemort.models.summaries import band, bounds, flat
from sizemort.models.taxonomy.likelihood import cumulative_hazard
from sizemort.models.taxonomy.oldest_ages import age_scale
from sizemort.models.taxonomy.structure import Structure
from sizemort.tables import limits

_STEPS_A_YEAR = 4


def known_effects(draws: Draws, groups: dict[str, str]) -> Floats:
    """Sum the overall level and the named groups' effects on log hazard, by draw."""
    total = draws.get("level", 0 * draws["c"])
    return total + sum(draws[f"{level}[{group}]"] for level, group in groups.items())


def other_variance(structure: Structure, draws: Draws, groups: dict[str, str]) -> Floats:
    """Return the summed variance of the levels at which no group is named."""
    unnamed = [level.name for level in structure.levels if level.name not in groups]
    return 0 * draws["c"] + sum(draws[f"sd_{name}"] ** 2 for name in unnamed)


def mean_multiplier(structure: Structure, draws: Draws, groups: dict[str, str]) -> Floats:
    """Return the mean factor on the hazard within the named groups, by draw.

    It has the lognormal correction for the levels that are averaged over.
    """
    return np.exp(known_effects(draws, groups) + other_variance(structure, draws, groups) / 2)


def oldest_tabled(structure: Structure, draws: Draws) -> int:
    """Return the last age of the life tables.

    That is the end of the data; or, if later, --max-age or the age that 1% reach in any dataset.
    """
    data, options = structure.job.data, structure.job.options
    if options.max_age:
        return max(data.oldest(), options.max_age)
    draws = flat(draws, 200 if options.paper else 500)  # released tables end where 200 put them
    logs = structure.log_multipliers(draws)
    tables = LifeTables(draws, int(age_scale(data, None)), options.interval)
    longest = tables.values(np.exp(logs[:, logs.mean(axis=0).argmin()]))["age_1_percent"]
    return int(np.clip(np.ceil(np.median(longest)), max(data.oldest(), 3), limits.OLDEST_AGE))


def life_tables(structure: Structure, draws: Draws, interval: float) -> "LifeTables":
    """Return the maker of a fit's life tables, over the ages that suit its data."""
    youngest = int(structure.job.data.age.min())
    return LifeTables(draws, oldest_tabled(structure, draws), interval, youngest)


@dataclass(frozen=True)
class LifeTables:
    """A maker of life tables from draws of the hazard's curve, for any multiple of it."""

    draws: Draws
    oldest: int
    interval: float
    youngest: int = 0  # the first age that data cover

    @cached_property
    def _times(self) -> Floats:
        """The ages at which the hazard is worked out.

        They are fine at birth, where the hazard is infinite, and go far enough for all to have
        died.
        """
        early = np.geomspace(1e-4, 0.2, 10)
        within = np.arange(_STEPS_A_YEAR * (self.oldest + 1) + 1) / _STEPS_A_YEAR
        return np.unique(np.concatenate([early, within, within[-1] * np.geomspace(1, 50, 60)]))

    @cached_property
    def _hazard(self) -> Floats:
        return cumulative_hazard(self.draws, self._times)

    def values(self, multiplier: Floats, harvest: Floats | None = None) -> Draws:
        """Return each life-table column by draw and age; and the ages that 1% reach, by draw."""
        times = self._times
        total = multiplier[:, None] * self._hazard
        if harvest is not None:
            total = total - np.log1p(-harvest)[:, None] * times
        alive, rise = np.exp(-total), np.maximum(np.diff(total, axis=1), 1e-300)
        years_lived = alive[:, :-1] * -np.expm1(-rise) / rise * np.diff(times)
        years_left = np.cumsum(years_lived[:, ::-1], axis=1)[:, ::-1]
        birthdays = np.searchsorted(times, np.arange(self.oldest + 2))
        hazard, now = np.diff(total[:, birthdays], axis=1), birthdays[:-1]
        with np.errstate(invalid="ignore", divide="ignore"):
            expectancy = np.where(
                alive[:, now] > 1e-200, years_left[:, now] / alive[:, now], 1 / hazard
            )
        return {
            "hazard": hazard,
            "annual_survival": np.exp(-hazard),
            "survival": alive[:, now],
            "life_expectancy": expectancy,
            "age_1_percent": self._age_at(total, rise),
            "age_1_percent_of_youngest": self._age_at(total - total[:, [now[self.youngest]]], rise),
        }

    def _age_at(self, hazard: Floats, rise: Floats) -> Floats:
        """Return the age at which a cumulative hazard leaves 1%."""
        times = self._times
        before = np.minimum((hazard < np.log(100)).sum(axis=1), times.size - 1) - 1
        each = np.arange(before.size)
        part = np.minimum((np.log(100) - hazard[each, before]) / rise[each, before], 1)
        return np.asarray(times[before] + part * np.diff(times)[before])

    def by_age(self, values: Draws) -> Columns:
        """Summarise what `values` returned as a life table, with medians and intervals."""
        table: Columns = {"age": np.arange(self.oldest + 1)}
        for name in ("hazard", "annual_survival", "survival", "life_expectancy"):
            table |= self._with_interval(name, values[name])
        return table

    def longevity(self, values: Draws) -> dict[str, Any]:
        """Return life expectancy and the age that 1% reach, from birth and the youngest age."""
        at_birth = self._with_interval("life_expectancy", values["life_expectancy"][:, 0])
        row = at_birth | self._with_interval("age_1_percent", values["age_1_percent"])
        if self.youngest:
            later = values["life_expectancy"][:, self.youngest]
            row |= {"youngest": self.youngest}
            row |= self._with_interval("life_expectancy_of_youngest", later)
            name = "age_1_percent_of_youngest"
            row |= self._with_interval(name, values[name])
        return row

    def curves(self, values: Draws, group: str) -> list[Columns]:
        """Return a group's hazard and survival from birth as rows of curves.csv."""
        size = self.oldest + 1
        return [
            {"curve": [name] * size, "group": [group] * size, "x": np.arange(size)}
            | band(values[name], self.interval)
            for name in ("hazard", "survival")
        ]

    def _with_interval(self, name: str, values: Floats) -> Columns:
        lower, median, upper = bounds(values, self.interval)
        return {name: median, f"{name}_lower": lower, f"{name}_upper": upper}
