"""The file of --increments, as a table with a row for each tagged animal."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.core.findings import Reading
from sizemort.core.schema import Commas, Heading, Names, Positive, option
from sizemort.data.identifiers import IdentifierOptions
from sizemort.data.lengths.stages import StageOptions
from sizemort.data.tags import usable_animals
from sizemort.data.tags.capture_log import SECOND_ROW, CaptureLog
from sizemort.data.tags.occasions import Stages
from sizemort.data.tags.options import StatusOptions
from sizemort.data.units import in_one_unit
from sizemort.errors import Doubt, InputError, mention
from sizemort.plans.options import SeveralFiles
from sizemort.plans.plan import PlannedTable
from sizemort.tables.conditions import selected
from sizemort.tables.reader import Conditions, Source
from sizemort.tables.units import LENGTH


class TagOptions(StatusOptions, StageOptions, IdentifierOptions, SeveralFiles):
    """The options that say how to read the tagged animals of --increments."""

    days: Positive | None = option(
        Heading.DATA,
        None,
        "Days between the samples, to scale tags and give rates per day.",
        "N",
        title="Days between samples",
    )
    increments: Source = option(
        Heading.DATA,
        None,
        "Tagged animals' lengths before and after, or a log of their captures.",
        "FILE",
        common=True,
        title="File of tagged animals",
    )
    increments_sheet: str | None = option(Heading.READING, None, "The sheet of that file.", "NAME")
    increments_range: str | None = option(
        Heading.READING, None, "The cells of its table.", "A3:M60"
    )
    increment_columns: Annotated[tuple[str, str], Commas] | None = option(
        Heading.READING,
        None,
        "The two columns of that file.",
        "BEFORE,AFTER",
        title="Columns of the two lengths",
    )
    tag_stages: Annotated[tuple[str, str], Commas] | None = option(
        Heading.DATA, None, "As --stages, for a log of captures.", "PRE,POST"
    )
    tag_where: Conditions = option(
        Heading.DATA, (), "Keep only these rows of that file.", "COLUMN=VALUE"
    )
    all_tags: bool = option(
        Heading.SURVEY,
        False,
        "Also use tagged animals that began outside the cohort's sizes.",
        title="Use all tags",
    )
    liberty_column: Annotated[tuple[str, ...], Commas, Field(max_length=2)] = option(
        Heading.READING,
        (),
        "Its column of days at liberty, or its two of dates, or none.",
        "COLUMN,...",
        title="Days at liberty column",
    )
    seen_column: Names = option(
        Heading.READING,
        (),
        "Its columns that mark animals seen after winter, or none.",
        "COLUMN,...",
    )


def by_animal(
    table: PlannedTable, filters: Sequence[Sequence[str]], stages: Stages | None, reading: Reading
) -> PlannedTable:
    """Return a row for each animal that passes the filters, with a `length` and an `after`."""
    for role in ("length", "after"):
        table = in_one_unit(table, role, LENGTH, reading)
    whole, length, after = table, table.one_for("length"), table.one_for("after")
    is_log = table.plan.rows == "captures"
    if not length or not (after or is_log):
        raise table.plan.questions.get("length" if is_log else "after") or InputError(
            f"{table.name} has lengths for more than two occasions. Name the two that are before "
            f"and after winter with {mention('increment_columns', 'BEFORE,AFTER')}.",
            doubt=Doubt("increment_columns"),
        )
    if is_log:
        table = _followed(CaptureLog.of(table), stages, reading)
    for conditions in filters:
        table = selected(table, conditions, reading)
    if not is_log:
        reading.note(f"{table.name}: tagged animals' lengths from '{length}' to '{after}'.")
        return table
    table = usable_animals.usable(table, reading)
    again, second = table.numbers(SECOND_ROW).astype(int), np.full(len(table), np.nan)
    second[again >= 0] = whole.take(again[again >= 0]).numbers(length)
    table = table.renamed({length: f"{length} before"}).with_values(f"{length} after", second)
    unit = table.plan.units.get("length")
    units = {"length": unit, "after": unit} if unit else {}
    table = replace(table, plan=replace(table.plan, units={**table.plan.units, **units}))
    return table.without(SECOND_ROW).with_roles(after=(f"{length} after",))


def _followed(log: CaptureLog, stages: Stages | None, reading: Reading) -> PlannedTable:
    """Follow the animals between two samples. A log of just two seasons needs no `stages`."""
    try:
        return log.followed(stages, reading)
    except InputError as error:
        if stages or error.option != "stages" or not error.retry or log.table.all_for("stage"):
            raise
        first, second = str(error.retry["stages"]).split(",")
        return log.followed((first, second), reading)
