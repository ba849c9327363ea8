"""The options that say how to read a table of lengths."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from sizemort.core.schema import Positive, option
from sizemort.tables import words
from sizemort.tables.options import TableOptions


def _unit(value: Any) -> Any:
    return words.unit_named(value) or value if isinstance(value, str) else value


def _with_commas(value: Any) -> Any:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else value


Unit = Annotated[Literal["mm", "cm", "m", "um", "in"] | None, BeforeValidator(_unit)]
Columns = Annotated[str | None, BeforeValidator(_with_commas)]


class LengthOptions(TableOptions):
    length_column: Columns = option(
        None, "The column of lengths; A,B if each is a sample.", "COLUMN|across"
    )
    count_column: Columns = option(
        None, "The column of counts; A,B if each is a sample.", "COLUMN|none"
    )
    measured: str | None = option(
        None, "How many animals were measured, if counts are shares or were raised.", "COLUMN|N"
    )
    unit: Unit = option(None, "The unit of the results, and of lengths whose header has none.")
    class_label: Literal["mid", "lower"] = option(
        "mid", "Whether a length is its class's midpoint or lower limit."
    )
    class_width: Positive | None = option(None, "The width of a class (the step between lengths).")
    min_length: Positive | None = option(None, "Cut both samples below this length.")
    max_length: Positive | None = option(None, "Cut both samples above this length.")
