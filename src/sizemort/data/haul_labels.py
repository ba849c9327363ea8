"""Which rows were caught together."""

from sizemort.core.findings import Reading
from sizemort.data import vocabulary
from sizemort.data.row_dates import dates_if_readable
from sizemort.errors import listing
from sizemort.tables import dates
from sizemort.tables.grid import Cells
from sizemort.tables.table import Table


def haul_columns(table: Table, chosen: str | None) -> list[str]:
    """None, if the table lacks one of those chosen."""
    if chosen is None:
        named = vocabulary.naming(table.columns, vocabulary.HAULS)
        return [name for name in named if table.labels(name)[0]][:1]
    names = [chosen] if table.find(chosen) else [name.strip() for name in chosen.split(",")]
    found = [column for name in names if (column := table.find(name))]
    return found if len(found) == len(names) else []


def haul_labels(table: Table, columns: list[str], reading: Reading) -> Cells:
    """A haul is in one place on one day, so a number that comes again elsewhere is another's."""
    keys, visits = list(columns), []
    if any(map(vocabulary.is_haul, columns)):
        visits = vocabulary.naming(table.columns, vocabulary.VISITS)
        if dated := dates_if_readable(table, None):
            days = Cells.of_numbers(dated.days)
            texts = [text and dates.written(float(text)) for text in days.texts]
            table, visits = table.with_column("day", days.with_texts(texts)), ["day", *visits]
    for name in visits:
        # A blank, as on all but a haul's first row, starts no new haul.
        filled = table.take(table.labels(name)[1] >= 0)
        if filled.combinations([*keys, name])[0].size > filled.combinations(keys)[0].size:
            keys.append(name)
    if keys != columns:
        reading.note(
            f"{table.name}: '{columns[0]}' starts afresh for each {listing(keys[len(columns) :])}, "
            "so those were taken as different hauls."
        )
    cells = table.joined(keys)
    return cells.with_texts([text.replace("?", "(blank)") for text in cells.texts])
