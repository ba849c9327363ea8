"""How a job's rows fall into datasets, levels and age structures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sizemort.core.arrays import Draws, Floats, Ints
from sizemort.data.ages.levels import depth
from sizemort.data.ages.survival import chosen_levels
from sizemort.models.summaries import elements
from sizemort.models.taxonomy.oldest_ages import last_ages
from sizemort.models.taxonomy.options import TaxonomyJob
from sizemort.tables.words import natural_order


@dataclass(frozen=True)
class Level:
    """One way of grouping the datasets, such as by species, with each dataset's group."""

    name: str
    groups: list[str]
    of_dataset: Ints

    def is_within(self, other: "Level") -> bool:
        """Say whether each group of this level lies wholly in one group of the other."""
        return len(set(zip(self.of_dataset, other.of_dataset, strict=True))) == len(self.groups)


@dataclass(frozen=True)
class Populations:
    """What sets datasets apart, each by draw and dataset."""

    log_psi: Floats
    harvest: Floats
    growth: Floats
    excess_young: Floats


@dataclass(frozen=True)
class Structure:
    """A job's rows, indexed by dataset, level and age structure."""

    job: TaxonomyJob

    @cached_property
    def datasets(self) -> list[str]:
        """The datasets' names, in natural order."""
        return sorted(set(self.job.data.labels["dataset"]), key=natural_order)

    @cached_property
    def dataset_of_row(self) -> Ints:
        """The index of each row's dataset."""
        return _indexes(self.job.data.labels["dataset"], self.datasets)

    @cached_property
    def first_rows(self) -> Ints:
        """The first row of each dataset."""
        return np.unique(self.dataset_of_row, return_index=True)[1]

    @cached_property
    def levels(self) -> list[Level]:
        """The levels that are fitted: coarsest first, whatever the user's order."""
        labels, levels = self.job.data.labels, []
        for name in chosen_levels(self.job.options, list(labels)):
            groups = sorted(set(labels[name]), key=natural_order)
            levels.append(Level(name, groups, _indexes(labels[name], groups)[self.first_rows]))
        return sorted(levels, key=lambda level: (len(level.groups), depth(level.name), level.name))

    @cached_property
    def harvest(self) -> Floats:
        """Each dataset's stated yearly harvest rate."""
        return self.job.data.harvest[self.first_rows]

    @cached_property
    def harvested(self) -> list[str]:
        """The names of the datasets that have a harvest."""
        return [self.datasets[index] for index in np.flatnonzero(self.harvest)]

    @cached_property
    def growth(self) -> Floats:
        """Each dataset's stated yearly rate of population growth."""
        return self.job.data.growth[self.first_rows]

    @cached_property
    def growth_se(self) -> Floats:
        """The standard error of each dataset's rate of population growth."""
        return self.job.data.growth_se[self.first_rows]

    @cached_property
    def unsure(self) -> Ints:
        """The datasets whose age structures depend on a rate of growth that has an error."""
        return self.sampled[self.growth_se[self.sampled] > 0]

    @cached_property
    def sampled(self) -> Ints:
        """The datasets that have an age structure."""
        return np.unique(self.dataset_of_row[~np.isnan(self.job.data.count)])

    @cached_property
    def youngest(self) -> Ints:
        """The first age of each dataset's age structures."""
        data, ages = self.job.data, np.full(len(self.datasets), self.last_age.max())
        counted = ~np.isnan(data.count)
        np.minimum.at(ages, self.dataset_of_row[counted], data.age[counted])
        return ages

    @property
    def is_uneven(self) -> bool:
        """Whether there are age structures, with noise between their year classes."""
        return self.sampled.size > 0 and not self.job.options.paper

    def youth(self, dataset: int | Ints, ages: Floats | Ints) -> Floats:
        """Return how much of a dataset's excess of young is left at some ages."""
        years = np.maximum(ages - self.youngest[dataset], 0)
        return np.asarray(np.exp(-years / self.job.priors.young_fade))

    def names(self, datasets: Ints) -> list[str]:
        """Return the names of the datasets with these indexes."""
        return [self.datasets[index] for index in datasets]

    @cached_property
    def last_age(self) -> Ints:
        """The last age of each row, with plus groups given an end."""
        return last_ages(self.job.data, self.job.options.max_age)

    @cached_property
    def rates(self) -> Ints:
        """The rows of survival estimates, single ages first."""
        rows = np.flatnonzero(~np.isnan(self.job.data.survival))
        return rows[np.argsort(self.last_age[rows] > self.job.data.age[rows], kind="stable")]

    @cached_property
    def age_structures(self) -> list[Ints]:
        """The rows of each age structure, in order of age."""
        data = self.job.data
        rows: dict[tuple[int, str], list[int]] = {}
        for row in np.argsort(data.age, kind="stable"):
            if np.isnan(data.survival[row]):
                rows.setdefault((self.dataset_of_row[row], data.cohort[row]), []).append(row)
        return [np.array(rows[key]) for key in sorted(rows)]

    def ancestry(self, level: Level, group: int) -> dict[str, str]:
        """Return a group's own label, and those of the coarser groups that hold it."""
        dataset = int(np.argmax(level.of_dataset == group))
        return {
            other.name: other.groups[other.of_dataset[dataset]]
            for other in self._holders[level.name]
        }

    @cached_property
    def _holders(self) -> dict[str, list[Level]]:
        """For each level, the levels whose groups hold its own, itself included."""
        return {
            level.name: [other for other in self.levels[: i + 1] if level.is_within(other)]
            for i, level in enumerate(self.levels)
        }

    def log_multipliers(self, draws: Draws) -> Floats:
        """Return the sum of effects, by draw and dataset."""
        total = (
            np.zeros((draws["c"].size, len(self.datasets)))
            + draws.get("level", np.zeros(1))[:, None]
        )
        for level in self.levels:
            total += elements(draws, level.name, level.groups)[:, level.of_dataset]
        return total

    def populations(self, draws: Draws) -> Populations:
        """Gather each dataset's effects, harvest, growth and excess of young from flat draws."""
        harvest, growth, excess = np.zeros((3, draws["c"].size, len(self.datasets)))
        growth += self.growth
        for values, name, datasets in (
            (harvest, "harvest", np.flatnonzero(self.harvest)),
            (growth, "population_growth", self.unsure),
            (excess, "excess_young", self.sampled if self.is_uneven else self.sampled[:0]),
        ):
            if datasets.size:
                values[:, datasets] = elements(draws, name, self.names(datasets))
        return Populations(self.log_multipliers(draws), harvest, growth, excess)


def _indexes(labels: list[str], order: list[str]) -> Ints:
    place = {label: index for index, label in enumerate(order)}
    return np.array([place[label] for label in labels])
