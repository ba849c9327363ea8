"""A literature's worth of mixed survival data, from the simulated lives of individuals."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from sizemort.core.arrays import Columns, Floats, columns_from_rows
from sizemort.core.schema import Heading, Positive, option
from sizemort.errors import mention
from sizemort.simulation.protocol import Simulator

Count = Annotated[int, Field(ge=1, le=2000)]
Spread = Annotated[float, Field(ge=0, le=3)]
_LIVES = 20_000
_COLUMNS = (
    "subfamily", "species", "study", "dataset", "harvest", "age", "age_to", "survival", "se",
    "lower", "upper", "n", "count",
)  # fmt: skip


@dataclass(frozen=True)
class Literature:
    """A simulated table of survival data from many studies, with the true parameters."""

    table: Columns
    truth: dict[str, float]

    def tables(self) -> dict[str, Columns]:
        """Return the one table, under the name `survival`."""
        return {"survival": self.table}


class Clade(Simulator):
    """A simulator of survival estimates and age structures for related species.

    The defaults are the size of Trukhanova et al.'s study, and their a, b and c.
    """

    summary = "Mixed survival data for related species."
    example = "--species 20"

    a: Positive = option(Heading.MODEL, 0.05402, "The hazard's scale.")
    b: Annotated[float, Field(gt=1)] = option(Heading.MODEL, 2.6067, "Its shape.")
    c: Annotated[float, Field(ge=0)] = option(Heading.MODEL, 0.0057, "Its constant part.")
    subfamilies: Count = option(Heading.MODEL, 2, "Subfamilies.")
    species: Count = option(Heading.MODEL, 11, "Species.", common=True)
    studies: Count = option(Heading.MODEL, 25, "Studies.")
    datasets: Count = option(Heading.MODEL, 39, "Datasets.", common=True)
    sd_subfamily: Spread = option(Heading.MODEL, 0.15, "The sd of subfamily effects.")
    sd_species: Spread = option(Heading.MODEL, 0.3, "Of species effects.")
    sd_study: Spread = option(Heading.MODEL, 0, "Of study effects.")
    sd_dataset: Spread = option(Heading.MODEL, 0.2, "Of dataset effects.")
    n: Annotated[int, Field(ge=20, le=5000)] = option(
        Heading.MODEL,
        200,
        "Animals behind a survival estimate; an age structure has three times as many.",
        common=True,
    )
    sd_year_class: Spread = option(Heading.MODEL, 0, "The sd of the log strength of year classes.")

    @model_validator(mode="after")
    def _nested(self) -> Self:
        if not self.subfamilies <= self.species <= self.studies <= self.datasets:
            raise ValueError(
                f"{mention('subfamilies')} ({self.subfamilies}), {mention('species')} "
                f"({self.species}), {mention('studies')} ({self.studies}) and "
                f"{mention('datasets')} ({self.datasets}) must not fall in that order. Raise the "
                "later ones."
            )
        return self

    def simulate(self) -> Literature:
        """Draw the effects, simulate each dataset's lives, and report them in mixed ways."""
        rng = np.random.default_rng(self.seed)
        sizes = {
            "subfamily": self.subfamilies,
            "species": self.species,
            "study": self.studies,
            "dataset": self.datasets,
        }
        truth, rows = self.model_dump(include={"a", "b", "c"}), []
        for level, size in sizes.items():
            truth[f"sd_{level}"] = getattr(self, f"sd_{level}")
            effects = rng.normal(0, truth[f"sd_{level}"], size)
            truth |= {
                f"{level}[{level} {i + 1}]": float(effect) for i, effect in enumerate(effects)
            }
        for dataset in range(self.datasets):
            labels, index = {}, dataset
            for level, size in reversed(sizes.items()):
                index %= size
                labels[level] = f"{level} {index + 1}"
            stated = float(rng.choice([0, 0, 0, 0.02, 0.05]))
            multiplier = np.exp(sum(truth[f"{level}[{name}]"] for level, name in labels.items()))
            lives = self._lifespans(multiplier, rng.uniform(0, 2 * stated), rng)
            observe = (self._age_structure, self._yearly, self._spans)[dataset % 3]
            rows += [
                labels | {"harvest": stated} | row for row in observe(lives, dataset // 3 % 4, rng)
            ]
        table = columns_from_rows([dict.fromkeys(_COLUMNS) | row for row in rows])
        return Literature(table, truth)

    def _lifespans(self, multiplier: float, harvest: float, rng: np.random.Generator) -> Floats:
        """Draw completed years of life, each ended by the first of four competing deaths."""
        luck = rng.exponential(size=(4, _LIVES))
        with np.errstate(divide="ignore"):
            ends = [
                (luck[0] / multiplier) ** (1 / self.b) / self.a,
                (luck[1] / multiplier) ** self.b / self.a,
                luck[2] / (multiplier * np.float64(self.c)),
                luck[3] / abs(np.log1p(-harvest)),
            ]
        return np.asarray(np.min(ends, axis=0).clip(max=400) // 1)

    def _age_structure(
        self, lives: Floats, style: int, rng: np.random.Generator
    ) -> list[dict[str, Any]]:
        """Return the rows of a sample of ages. An odd `style` ends it with a plus group."""
        alive = np.cumsum(np.bincount(lives.astype(int), minlength=3)[::-1], dtype=float)[::-1]
        if self.sd_year_class:
            alive = alive * rng.lognormal(0, self.sd_year_class, alive.size)
        counts = rng.multinomial(3 * self.n, alive / alive.sum())
        last = max(int(np.quantile(lives, 0.95)), 2) if style % 2 else counts.size
        rows: list[dict[str, Any]] = [
            {"age": str(age), "count": int(count)} for age, count in enumerate(counts[:last])
        ]
        if last < counts.size:
            rows.append({"age": f"{last}+", "count": int(counts[last:].sum())})
        return rows

    def _yearly(self, lives: Floats, style: int, rng: np.random.Generator) -> list[dict[str, Any]]:
        """Return the rows of survival estimates at every second age."""
        ages = range(0, int(np.quantile(lives, 0.95)) + 1, 2)
        return [{"age": str(age)} | self._estimate(lives, age, age, style, rng) for age in ages]

    def _spans(self, lives: Floats, style: int, rng: np.random.Generator) -> list[dict[str, Any]]:
        """Return the rows of survival estimates at age 0, at 1 to 4, and from 5 on."""
        spans = (({"age": "0"}, 0, 0), ({"age": "1", "age_to": 4}, 1, 4), ({"age": "5+"}, 5, 400))
        return [
            row | self._estimate(lives, first, last, style, rng)
            for row, first, last in spans
            if (lives >= first).any()
        ]

    def _estimate(
        self, lives: Floats, first: int, last: int, style: int, rng: np.random.Generator
    ) -> dict[str, Any]:
        """Follow n animal-years, and report them in one of the four ways that authors do."""
        years = np.clip(lives - first + 1, 0, last - first + 1).sum()
        deaths = ((lives >= first) & (lives <= last)).sum()
        survival = rng.binomial(self.n, 1 - deaths / years) / self.n
        if style == 0 or survival in (0, 1):
            return {"survival": survival, "n": self.n}
        variance = survival * (1 - survival) / self.n
        odds, stretch = survival / (1 - survival), np.exp(1.96 / (self.n * np.sqrt(variance)))
        ways: tuple[dict[str, float], ...] = (
            {"se": round(variance**0.5, 4)},
            {
                "lower": round(odds / (odds + stretch), 4),
                "upper": round(odds / (odds + 1 / stretch), 4),
            },
            {},
        )
        return {"survival": survival} | ways[style - 1]
