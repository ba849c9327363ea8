"""The options that say how to read a table of tagged animals."""

from typing import Annotated

from sizemort.core.schema import Commas, Heading, Names, Positive, Schema, option
from sizemort.data.identifiers import IdentifierOptions
from sizemort.data.lengths.hauls import HaulOptions
from sizemort.data.lengths.options import Unit
from sizemort.data.lengths.stages import StageOptions
from sizemort.data.tally import CountOptions
from sizemort.plans.options import PlanOptions
from sizemort.tables.reader import Conditions, Source


class StatusOptions(Schema):
    status_column: str | None = option(
        Heading.READING,
        None,
        "The column of a log that marks animals as dead or removed.",
        "COLUMN|none",
    )


class FateColumns(StatusOptions):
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
        Heading.DATA, (), "Drop all other rows before animals are followed.", "COLUMN=VALUE"
    )
    known_fates: bool = option(
        Heading.DATA, False, "Every survivor was found, as in a tank.", common=True
    )


class FateOptions(
    CountOptions, FateColumns, HaulOptions, StageOptions, IdentifierOptions, PlanOptions
):
    data: Source = option(
        Heading.DATA,
        None,
        "A log of captures, or a row for each animal with its fate or history.",
        "FILE",
        common=True,
    )
    stages: Annotated[tuple[str, str], Commas] | None = option(
        Heading.DATA,
        None,
        "The two samples: dates as 2020-10 or sep..nov, labels, or occasions.",
        "FIRST,SECOND",
        common=True,
    )
    length_column: str | None = option(
        Heading.READING, None, "The column of first lengths.", "COLUMN|none"
    )
    unit: Unit = option(
        Heading.READING, None, "The unit of the results, and of lengths whose header has none."
    )
    min_length: Positive | None = option(
        Heading.SURVEY, None, "Leave out animals that began below this length."
    )
    max_length: Positive | None = option(
        Heading.SURVEY, None, "Leave out those that began above it."
    )
    count_column: str | None = option(
        Heading.READING, None, "The number of animals on each row.", "COLUMN|none"
    )
    days: Positive | None = option(
        Heading.DATA, None, "Days between the samples, for yearly rates.", "N"
    )
