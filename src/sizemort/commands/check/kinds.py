"""Which kind of table a file holds."""

from collections.abc import Mapping
from typing import Annotated, Literal

from sizemort.core.findings import Reading
from sizemort.core.schema import Commas, Schema, option
from sizemort.data import counts
from sizemort.data.ages import age_layouts
from sizemort.data.ages.survival import SurvivalOptions
from sizemort.data.body_size import Conversions
from sizemort.data.lengths import layouts
from sizemort.data.lengths.increments import read_increment_table
from sizemort.data.lengths.pairs import PairOptions
from sizemort.data.lengths.survey import GearOptions
from sizemort.data.life_history import LifeHistory, StockOptions, meaning
from sizemort.data.mortality_rates import RateOptions
from sizemort.errors import InputError
from sizemort.tables import words
from sizemort.tables.options import TableOptions
from sizemort.tables.reader import Source, read_table
from sizemort.tables.table import Table

Kind = Literal["lengths", "tags", "rates", "ages", "life-histories"]
PLAIN_LAYOUTS = (layouts.ANIMALS, layouts.COUNTED)


class KindOption(Schema):
    kind: Kind | None = option(None, "What the table holds, if its headers leave that open.")


class TagOptions(TableOptions):
    data: Source = None
    increment_columns: Annotated[tuple[str, str], Commas] | None = option(
        None, "The columns of tagged animals' lengths.", "BEFORE,AFTER"
    )


SCHEMAS: dict[Kind, type[Schema]] = {
    "lengths": PairOptions,
    "tags": TagOptions,
    "ages": SurvivalOptions,
    "rates": RateOptions,
    "life-histories": StockOptions,
}
NOT_FOR_READING = (
    *("pre", "post", "data", "post_sheet", "post_range", "youngest_cohort", "round_to"),
    *("reported_interval", "default_sd"),
    *GearOptions.model_fields,
    *Conversions.model_fields,
    *LifeHistory.model_fields,
)


def from_options(given: Mapping[str, object]) -> Kind | None:
    """The one kind that takes all the options given."""
    known = [name for name in given if any(name in s.model_fields for s in SCHEMAS.values())]
    fitting = [k for k, schema in SCHEMAS.items() if set(known) <= set(schema.model_fields)]
    return fitting[0] if len(fitting) == 1 else None


def from_file(file: Source, options: TableOptions) -> list[Kind]:
    def is_key(header: str) -> bool:
        is_rate = words.words(header) == ("m",)
        return bool(
            is_rate or age_layouts.names_age(header) or meaning(header) or words.length_rank(header)
        )

    try:
        return from_table(read_table(file, "given", options, is_key, Reading()))
    except InputError:
        return []


def from_table(table: Table) -> list[Kind]:
    """The kinds that it could be, the likeliest first."""
    table = table.take(table.rows <= table.rows[:1_000].max(initial=0))
    headers = list(table.columns)
    meanings = set(map(meaning, headers))
    has_lengths = any(words.length_rank(name) and meaning(name) != "linf" for name in headers)
    has_ages = any(map(age_layouts.names_age, headers)) or age_layouts.ages_across(table, None)
    found: dict[Kind, object] = {
        "tags": _holds_tags(table),
        "ages": has_ages and (table.find("survival") or not has_lengths),
        "life-histories": meanings & {"tmax", "linf", "winf"},
        "rates": any(_holds_rates(table, name) for name in headers),
        "lengths": has_lengths,
    }
    likely = [kind for kind, fits in found.items() if fits]
    return likely + (["ages"] if has_ages and "ages" not in likely else [])


def _holds_tags(table: Table) -> bool:
    if sum(bool(words.length_rank(name)) for name in table.columns) == 1:
        return False
    try:
        read_increment_table(table, None, TableOptions(), Reading())
    except InputError:
        return False
    return True


def _holds_rates(table: Table, column: str) -> bool:
    """M may also count males, and `mortality` may mark the dead."""
    parts = words.words(column)
    is_named = parts[:1] == ("m",) or "mortality" in parts
    return is_named and bool((counts.rough_numbers(table, column) % 1 > 0).any())
