"""The options that state a plan, or any part of one."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from sizemort.core.schema import Heading, Names, option
from sizemort.plans.roles import Kind
from sizemort.tables.options import TableOptions, pairs

Pairs = Annotated[tuple[str, ...], BeforeValidator(pairs)]
Rows = Literal["animals", "captures", "classes", "means", "stocks", "parameters"]


class PlanOptions(TableOptions):
    column: Pairs = option(
        Heading.READING,
        (),
        "The role of a column, such as length, count, pooled or ignored.",
        "ROLE=COLUMN",
    )
    column_unit: Pairs = option(Heading.READING, (), "The unit of a column.", "COLUMN=UNIT")
    rows: Rows | None = option(Heading.READING, None, "What each row of the table is.")
    headers: Names = option(
        Heading.READING,
        (),
        "The columns' names in order, if their headers say nothing.",
        "NAME,...",
    )
    mark_groups: Annotated[int, Field(ge=1)] | None = option(
        Heading.READING, None, "The number of groups in a MARK file."
    )
    allow_repeats: bool = option(
        Heading.READING, False, "A run of rows that comes twice is no slip."
    )
    kind: Kind | None = None  # a saved plan says which kind of table it is for
