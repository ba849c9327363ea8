"""The options of each kind of table, and which kinds a command line leaves open."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import model_validator

from sizemort.core.schema import Commas, Heading, Schema, option
from sizemort.data.ages.survival import SurvivalOptions
from sizemort.data.body_size import Conversions
from sizemort.data.lengths.options import OF_ONE_FILE
from sizemort.data.lengths.pairs import PairOptions
from sizemort.data.lengths.survey import GearOptions
from sizemort.data.life_history import LifeHistory, StockOptions
from sizemort.data.mortality_rates import RateOptions
from sizemort.data.tags.options import (
    CalendarOptions,
    FateOptions,
    StudyTableOptions,
    is_whole_study,
)
from sizemort.errors import InputError
from sizemort.plans.options import PlanOptions
from sizemort.plans.roles import Kind
from sizemort.plans.statements import statements_of
from sizemort.tables.reader import Source


class KindOption(Schema):
    """The option that says what a table holds."""

    kind: Kind | None = option(
        Heading.DATA,
        None,
        "What the table holds, if its headers leave that open.",
        common=True,
        title="Kind of table",
    )


class TagFileOptions(CalendarOptions, FateOptions):
    """The options for reading any table of tagged animals."""

    increment_columns: Annotated[tuple[str, str], Commas] | None = option(
        Heading.READING,
        None,
        "The columns of tagged animals' two lengths.",
        "BEFORE,AFTER",
        title="Columns of the two lengths",
    )


class OpeningOptions(PlanOptions):
    """The options that bear on which kind of table a file holds."""

    lengths: Source = None
    id_column: str | None = None
    date_column: str | None = None
    stage_column: str | None = None
    stages: Annotated[tuple[str, str], Commas] | None = None

    @model_validator(mode="before")
    @classmethod
    def _every_occasion_is_of_tags(cls, values: Any) -> Any:
        return values | {"stages": None, "kind": "tags"} if is_whole_study(values) else values


SCHEMAS: dict[Kind, type[Schema]] = {
    "lengths": PairOptions,
    "tags": TagFileOptions,
    "ages": SurvivalOptions,
    "rates": RateOptions,
    "life-histories": StockOptions,
}
NOT_FOR_READING = (
    *("pre", "post", "data", "youngest_cohort", "round_to", "days", *OF_ONE_FILE),
    *("reported_interval", "default_sd"),
    *GearOptions.model_fields,
    *Conversions.model_fields,
    *LifeHistory.model_fields,
)


def schema_for(kind: Kind, given: Mapping[str, object]) -> type[Schema]:
    """Return the class of options by which a kind of table is read."""
    return StudyTableOptions if is_whole_study(given) else SCHEMAS[kind]


def from_options(given: Mapping[str, object], options: PlanOptions) -> list[Kind]:
    """Return the kinds that take all the options and roles given; or all kinds, if none does."""
    known = {name for name in given if any(name in s.model_fields for s in SCHEMAS.values())}
    fitting = [
        k
        for k, own in SCHEMAS.items()
        if known <= own.model_fields.keys() and _has_roles(k, options)
    ]
    if "age_column" in given and "ages" in fitting:  # lengths take it only to split cohorts
        return ["ages"]
    return fitting or list(SCHEMAS)


def _has_roles(kind: Kind, options: PlanOptions) -> bool:
    try:
        statements_of(options, kind)
    except InputError:
        return False
    return True
