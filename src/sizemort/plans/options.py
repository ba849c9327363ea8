"""The options that state a plan, or any part of one."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from sizemort.core.schema import Heading, Names, option
from sizemort.errors import InputError, mention
from sizemort.options.overrides import overridden, override_of
from sizemort.plans.roles import Kind
from sizemort.tables.options import Conditions, TableOptions, pairs

Pairs = Annotated[tuple[str, ...], BeforeValidator(pairs)]
Rows = Literal["animals", "captures", "classes", "means", "stocks", "parameters"]
FILES = ("pre", "post", "increments", "lengths")  # the options for files other than --data


class PlanOptions(TableOptions):
    """The options that state how to read a table: its roles, its units, and what a row is."""

    column: Pairs = option(
        Heading.READING,
        (),
        "The role of a column, such as length, count, pooled or ignored.",
        "ROLE=COLUMN",
        title="Roles of columns",
    )
    column_unit: Pairs = option(
        Heading.READING, (), "The unit of a column.", "COLUMN=UNIT", title="Units of columns"
    )
    rows: Rows | None = option(
        Heading.READING, None, "What each row of the table is.", title="What a row is"
    )
    headers: Names = option(
        Heading.READING,
        (),
        "The columns' names in order, if their headers say nothing.",
        "NAME,...",
    )
    mark_groups: Annotated[int, Field(ge=1)] | None = option(
        Heading.READING,
        None,
        "The number of groups in a MARK file.",
        title="Groups in the MARK file",
    )
    allow_repeats: bool = option(
        Heading.READING, False, "A run of rows that comes twice is no slip."
    )
    kind: Kind | None = None  # a saved plan says which kind of table it is for


# Those that --in-file can set. A role or a unit names its own file, as in --column pre.length=FL.
OF_EACH_FILE = {
    name: field
    for name, field in PlanOptions.model_fields.items()
    if name not in ("column", "column_unit", "kind")
}


class SeveralFiles(PlanOptions):
    """The options for reading, in a command that may read more than one table."""

    in_file: Conditions = option(
        Heading.READING,
        (),
        "An option for reading one file alone, such as pre:where=site=north.",
        "WHICH:OPTION=VALUE",
    )

    def for_file(self, file: str) -> Self:
        """Return these options as they apply to one of the files, which its flag names."""
        entries = [override_of(entry, "in_file") for entry in self.in_file]
        present = [name for name in FILES if getattr(self, name, None) is not None]
        if unknown := [entry.part for entry in entries if entry.part not in present]:
            raise InputError(
                f"{mention('in_file')} names '{unknown[0]}', which is no file of this command. "
                f"Name a file by its flag, which may be {' or '.join(FILES)}."
            )
        if not (own := [entry for entry in entries if entry.part == file]):
            return self
        shared = {name: getattr(self, name) for name in OF_EACH_FILE}
        parsed = PlanOptions.parse(overridden(shared, own, OF_EACH_FILE, "in_file"))
        return self.model_copy(update={one.option: getattr(parsed, one.option) for one in own})

    @model_validator(mode="after")
    def _names_its_files(self) -> Self:
        self.for_file("")
        return self
