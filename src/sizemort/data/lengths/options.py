"""The options that say how to read a table of lengths."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from sizemort.core.schema import AS_LENGTHS, ColumnNames, Heading, Positive, option
from sizemort.data.row_counts import TallyOptions
from sizemort.plans.options import SeveralFiles
from sizemort.tables.reader import Source
from sizemort.tables.units import LENGTH

OWN_OPTIONS = ("sheet", "range", "length_column", "count_column")  # which each of two files has
OF_ONE_FILE = [f"{file}_{name}" for file in ("pre", "post") for name in OWN_OPTIONS]


def _unit(value: Any) -> Any:
    return (LENGTH.named(value) or value) if isinstance(value, str) else value


Unit = Annotated[Literal["mm", "cm", "m", "um", "in"] | None, BeforeValidator(_unit)]


class LengthOptions(TallyOptions):
    """The options that say how to read a column of lengths, and where to cut it."""

    length_column: ColumnNames = option(
        Heading.READING, None, "The column of lengths; A,B if each is a sample.", "COLUMN|across"
    )
    unit: Unit = option(
        Heading.READING, None, "The unit of the results, and of lengths whose header has none."
    )
    class_label: Literal["mid", "lower", "upper"] = option(
        Heading.READING,
        "mid",
        "Whether a length is its class's midpoint, or its lower or upper limit.",
    )
    class_width: Positive | None = option(
        Heading.READING, None, "The width of a class (the step between lengths).", unit=AS_LENGTHS
    )
    min_length: Positive | None = option(
        Heading.SURVEY,
        None,
        "Cut both samples below this length.",
        title="Least length",
        unit=AS_LENGTHS,
    )
    max_length: Positive | None = option(
        Heading.SURVEY,
        None,
        "Cut both samples above this length.",
        title="Greatest length",
        unit=AS_LENGTHS,
    )

    @property
    def drops_older(self) -> bool:
        """Whether older cohorts will be split off, so that a great length is no slip."""
        return False


class FileOptions(LengthOptions, SeveralFiles):
    """The options that give the two samples: one table of both, or a file for each."""

    pre: Source = option(
        Heading.DATA,
        None,
        "Lengths before winter.",
        "FILE",
        common=True,
        title="File before winter",
    )
    post: Source = option(
        Heading.DATA, None, "Lengths after winter.", "FILE", common=True, title="File after winter"
    )
    data: Source = option(
        Heading.DATA,
        None,
        "A table: CSV, TSV, xlsx, xls or ods; - for standard input.",
        "FILE",
        common=True,
        title="Table",
    )
    pre_sheet: str | None = option(Heading.READING, None, "As --sheet, for --pre alone.", "NAME")
    post_sheet: str | None = option(Heading.READING, None, "As --sheet, for --post alone.", "NAME")
    pre_range: str | None = option(Heading.READING, None, "As --range, for --pre alone.", "A3:M60")
    post_range: str | None = option(
        Heading.READING, None, "As --range, for --post alone.", "A3:M60"
    )
    pre_length_column: ColumnNames = option(
        Heading.READING, None, "As --length-column, for --pre alone.", "COLUMN"
    )
    post_length_column: ColumnNames = option(
        Heading.READING, None, "The same for --post.", "COLUMN"
    )
    pre_count_column: ColumnNames = option(
        Heading.READING, None, "As --count-column, for --pre alone.", "COLUMN"
    )
    post_count_column: ColumnNames = option(Heading.READING, None, "The same for --post.", "COLUMN")
