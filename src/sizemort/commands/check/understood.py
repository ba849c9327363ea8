"""What was understood of a table, and how `check` shows it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from sizemort.core.arrays import Floats, columns_from_rows
from sizemort.core.findings import Findings, Reading, TitledTable
from sizemort.data.lengths.sample import Sample
from sizemort.errors import listing
from sizemort.plans.configs import plan_table
from sizemort.plans.plan import PlannedTable
from sizemort.plans.roles import PASSIVE, Kind
from sizemort.render.presentation import Presentation
from sizemort.render.text_histograms import bar_edges
from sizemort.tables import words
from sizemort.tables.table import Table

_MOST_GROUPS = 60
_BARS = 50
_POOLED = "groups, pooled"
# How the table of columns words a role, where that is not the role's own name.
_WORDS = {
    "stage": "sample",
    "measured": "animals measured",
    "id": "tag",
    "number": "animal's number",
    "m": "M",
    "size": "body size",
    "after": "length after",
    "later": "seen later",
    "second_date": "date",
    "visit": "part of haul",
} | dict.fromkeys(("caught", "survived", "died"), "found in the second sample")
_IN_THE_BACKGROUND = (*PASSIVE, "year", "within", "species", "comment", "sample_name")


@dataclass(frozen=True)
class Understood:
    """A table as it was read, with a sentence and some tables that describe it."""

    table: PlannedTable
    reading: Reading
    conclusion: str
    tables: dict[str, TitledTable] = field(default_factory=dict)
    about: dict[str, Any] = field(default_factory=dict)
    samples: Sequence[Sample] = ()
    parts: Sequence[Table] = ()  # whose rows are put together
    uses: dict[str, str] = field(default_factory=dict)  # by column, where a role says too little
    other_kinds: Sequence[Kind] = ()  # that it could be

    @property
    def kind(self) -> Kind:
        """The kind of table that it was read as."""
        return self.table.plan.kind

    def with_samples_of(self, lengths: "Understood") -> Self:
        """Add what a log of captures gives when it is read as lengths, for programs to use."""
        samples = {"samples": replace(lengths.tables["samples"], printed=False)}
        return replace(self, tables=self.tables | samples, about=lengths.about | self.about)


class Histograms(NamedTuple):
    """The bars of each sample, on shared edges."""

    title: str
    edges: list[float]
    counts: dict[str, list[float]]  # of each sample

    @property
    def ticks(self) -> list[tuple[float, float]]:
        """Round values, and how far along the axis each lies."""
        low, span = self.edges[0], self.edges[-1] - self.edges[0]
        power = 10 ** np.floor(np.log10(span / 10))
        step = next(power * factor for factor in (1, 2, 5, 10) if span / (power * factor) <= 10)
        values = np.arange(np.ceil(low / step), np.floor((low + span) / step) + 1) * step
        return [(value + 0.0, (value - low) / span) for value in values.tolist()]


def histograms(found: Understood) -> Histograms | None:
    """Tally the samples for drawing, or else the column that a model would explain."""
    table = found.table
    column = next(iter(table.all_for("age" if found.kind == "ages" else "length", "m")), "")
    values = {sample.name: (sample.lengths, sample.counts) for sample in found.samples if sample.n}
    if not values and column:
        sizes, count = table.rough_numbers(column), table.one_for("count")
        counts = table.rough_numbers(count) if count else np.ones(len(table))
        if sizes.size == counts.size and (known := np.isfinite(sizes + counts)).any():
            values = {"all": (sizes[known], np.abs(counts[known]))}
    if not values:
        return None
    distinct = np.unique(np.concatenate([sizes for sizes, _ in values.values()]))
    width = float(np.median(np.diff(distinct))) if distinct.size > 1 else 1
    edges = bar_edges(distinct, max([width, *(s.width for s in found.samples if s.n)]), _BARS)
    tallies = {n: np.histogram(x, edges, weights=w)[0].tolist() for n, (x, w) in values.items()}
    return Histograms(column or "Length", edges.tolist(), tallies)


def presented(found: Understood) -> Presentation:
    """Lay out what was understood: the columns' roles, the rest of the plan, and the summary."""
    plan = found.reading.plan
    settings = [choice for choice in plan if choice.option not in ("column", "headers")]
    tables = {
        "columns": TitledTable("Columns", columns_from_rows(_columns(found)), most_rows=100),
        "settings": TitledTable(
            "The rest of the plan", plan_table(settings), bool(settings), in_json=False
        ),
        "plan": TitledTable("The plan", plan_table(plan), printed=False, in_json=False),
    }
    findings = Findings(tables=tables | found.tables)
    findings.conclude("contents", found.conclusion)
    for kind in found.other_kinds:
        findings.conclude(
            "other_kind", f"It was read as {found.kind}; to read it as {kind}, give --kind {kind}."
        )
    about = {"file": found.table.name, "kind": found.kind} | found.about
    title = f"What was read from {found.table.name}"
    return Presentation("check", title, findings, found.reading, about)


def _columns(found: Understood) -> list[dict[str, object]]:
    table, choices = found.table, [one for one in found.reading.plan if one.option == "column"]
    stated = {name for choice in choices if choice.is_stated for name in choice.values}
    uses = {name: use for name, use in table.plan.uses.items() if use != "filter"}
    roles = {
        column: "units" if role.endswith("_unit") else _WORDS.get(role, role)
        for role in reversed(list(table.plan.roles))
        if role not in _IN_THE_BACKGROUND
        for column in table.all_for(role)
    }
    rows = []
    for use in dict.fromkeys(use for name, use in uses.items() if name not in table.columns):
        names = [name for name in uses if uses[name] == use and name not in table.columns]
        rows.append((listing(names, 3), use, "", names[0] in stated))
    for name in table.columns:
        role = (uses | roles | found.uses).get(name)
        role = role or (_POOLED if _is_pooled(found, name) else "not used")
        rows.append((name, role, _some_values(table, name), name in stated))
    usual = "declared" if table.plan.is_declared else "guessed"
    return [
        {"column": name, "role": role, "values": values, "source": "stated" if is_stated else usual}
        for name, role, values, is_stated in rows
    ]


def _is_pooled(found: Understood, column: str) -> bool:
    return found.table.columns[column].variety() <= _MOST_GROUPS and any(
        column in part.columns and 1 < len(part.labels(column)[0]) <= len(part) / 2
        for part in found.parts
    )


def _some_values(table: Table, column: str) -> str:
    cells = table.columns[column]
    if cells.variety() <= _MOST_GROUPS:
        return listing(table.labels(column)[0], 4)[:70]
    texts = [text for text in cells.take(slice(50)).distinct() if not words.is_missing(text)]
    return f"{listing(texts[:3])} and others"[:70]


def summary_of(values: dict[str, Floats]) -> dict[str, TitledTable]:
    """Tabulate the number, mean and range of each quantity."""
    rows = [
        {"quantity": name, "n": own.size, "mean": own.mean(), "min": own.min(), "max": own.max()}
        for name, own in values.items()
        if own.size
    ]
    return {"values": TitledTable("Values", columns_from_rows(rows))} if rows else {}
