"""The options that say how to read a table of tagged animals."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from sizemort.core.schema import (
    AS_LENGTHS,
    Commas,
    Heading,
    Names,
    NumberCommas,
    Positive,
    Schema,
    option,
    split_commas,
)
from sizemort.data.identifiers import IdentifierOptions
from sizemort.data.lengths.hauls import HaulOptions
from sizemort.data.lengths.options import Unit
from sizemort.data.lengths.stages import TimeColumns
from sizemort.data.row_counts import CountOptions
from sizemort.plans.options import PlanOptions
from sizemort.tables.reader import Conditions, Source


class StatusOptions(Schema):
    """The option that names a log's column of deaths and removals."""

    status_column: str | None = option(
        Heading.READING,
        None,
        "The column of a log that marks animals as dead or removed.",
        "COLUMN|none",
    )


class FateColumns(StatusOptions):
    """The options that say what in a table shows the animals' fates."""

    caught_column: Names = option(
        Heading.READING,
        (),
        "The columns that mark animals caught in the second sample.",
        "COLUMN,...",
    )
    later_column: Names = option(
        Heading.READING, (), "The columns that mark animals seen after it, or none.", "COLUMN,..."
    )
    history_column: str | None = option(
        Heading.READING,
        None,
        "The capture histories, as 0110; or a column for each occasion.",
        "COLUMN|A,B,C",
    )
    log_where: Conditions = option(
        Heading.DATA,
        (),
        "Drop all other rows before animals are followed.",
        "COLUMN=VALUE",
        title="Rows of the log to keep",
    )
    known_fates: bool = option(
        Heading.DATA, False, "Every survivor was found, as in a tank.", common=True
    )


class TagTableOptions(
    CountOptions, FateColumns, HaulOptions, TimeColumns, IdentifierOptions, PlanOptions
):
    """The options for reading tagged animals, whether for one interval or a whole study."""

    data: Source = option(
        Heading.DATA,
        None,
        "A log of captures, or a row for each animal with its fate or history.",
        "FILE",
        common=True,
        title="Table",
    )
    length_column: str | None = option(
        Heading.READING, None, "The column of first lengths.", "COLUMN|none"
    )
    unit: Unit = option(
        Heading.READING, None, "The unit of the results, and of lengths whose header has none."
    )
    min_length: Positive | None = option(
        Heading.SURVEY,
        None,
        "Leave out animals that began below this length.",
        title="Least length",
        unit=AS_LENGTHS,
    )
    max_length: Positive | None = option(
        Heading.SURVEY,
        None,
        "Leave out those that began above it.",
        title="Greatest length",
        unit=AS_LENGTHS,
    )
    count_column: str | None = option(
        Heading.READING, None, "The number of animals on each row.", "COLUMN|none"
    )
    days: Positive | None = option(
        Heading.DATA,
        None,
        "Days between the samples, for yearly rates.",
        "N",
        title="Days between samples",
    )


class FateOptions(TagTableOptions):
    """The options for reading tagged animals over one interval."""

    stages: Annotated[tuple[str, str], Commas] | None = option(
        Heading.DATA,
        None,
        "Every occasion; or two samples, as 2020-10, sep..nov, labels or numbers.",
        "all|FIRST,SECOND",
        common=True,
        title="Samples",
    )


class CalendarOptions(Schema):
    """The options that say when a study's occasions were."""

    occasions: Names = option(
        Heading.DATA,
        (),
        "With --stages all: each occasion's label or dates, as 2020-10 or sep..nov.",
        "WHEN,...",
    )
    trip_gap: Annotated[float, Field(ge=0)] | None = option(
        Heading.DATA, None, "Or join capture days at most this far apart (14, if it suits).", "DAYS"
    )
    days_between: Annotated[tuple[Positive, ...], NumberCommas] = option(
        Heading.DATA,
        (),
        "Days from each occasion to the next, if they are unequal.",
        "N,N,...",
        title="Days between occasions",
    )


def _as_all(stages: object) -> object:
    parts = split_commas(stages)
    is_all = isinstance(parts, list | tuple) and [str(part).casefold() for part in parts] == ["all"]
    return "all" if is_all else stages


def is_whole_study(given: Mapping[str, object]) -> bool:
    """Say whether unparsed options ask for every occasion."""
    return str(_as_all(given.get("stages"))) == "all"


class StudyTableOptions(CalendarOptions, TagTableOptions):
    """The options for reading tagged animals over every occasion of a study."""

    stages: Annotated[Literal["all"], BeforeValidator(_as_all)] = option(
        Heading.DATA, ..., "Fit every occasion of the study.", title="Samples"
    )
    group: str | None = option(
        Heading.MODEL,
        None,
        "With --stages all: give each sex or site its own survival.",
        "COLUMN",
        common=True,
    )
    always_sampled: bool = option(
        Heading.DATA, False, "With --group: each was sampled on every occasion, even if not caught."
    )
    fixed_trait: bool = option(
        Heading.MODEL, False, "With --stages all: the trait does not change as animals grow."
    )
