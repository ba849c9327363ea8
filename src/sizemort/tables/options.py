"""How to open a table, and which of its rows to use."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from sizemort.core.schema import Heading, Names, Schema, option
from sizemort.tables.grid import cell_text


def _conditions(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return [value] if isinstance(value, str) else value
    return [
        f"{column}={cell_text(one)}"
        for column, values in value.items()
        for one in (values if isinstance(values, list | tuple) else [values])
    ]


def pairs(value: Any) -> Any:
    """Turn a mapping, or one text, into a list of KEY=VALUE. A value may list several names."""
    if not isinstance(value, Mapping):
        return [value] if isinstance(value, str) else value
    return [
        f"{key}={','.join(map(str, own)) if isinstance(own, list | tuple) else own}"
        for key, own in value.items()
    ]


Conditions = Annotated[tuple[str, ...], BeforeValidator(_conditions)]


class TableOptions(Schema):
    """The options that say where a table is in its file, how to parse it, and what to keep."""

    where: Conditions = option(
        Heading.DATA,
        (),
        "Keep only these rows; also !=, <, <=, >, >=.",
        "COLUMN=VALUE",
        common=True,
        title="Rows to keep",
    )
    sheet: str | None = option(
        Heading.READING, None, "The workbook's sheet, or the file in a zip.", "NAME"
    )
    header_row: Annotated[int, Field(ge=0)] | None = option(
        Heading.READING, None, "The row of the table's header; 0 if it has none."
    )
    range: str | None = option(
        Heading.READING,
        None,
        "The cells of the table, with its header.",
        "A3:M60",
        title="Range of cells",
    )
    missing: Names = option(
        Heading.READING,
        (),
        "More codes for a missing value, each CODE or COLUMN=CODE.",
        "CODE,...|none",
        title="Codes for missing values",
    )
    decimal: Literal["point", "comma"] | None = option(
        Heading.READING, None, "The decimal mark, if numbers read two ways.", title="Decimal mark"
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = option(
        Heading.READING, None, "The order of day, month and year, if dates read two ways."
    )
    encoding: str | None = option(
        Heading.READING, None, "The code page of a text file, such as cp1250.", "NAME"
    )
