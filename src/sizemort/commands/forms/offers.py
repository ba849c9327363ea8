"""The values that a field can offer, from what its tables hold."""

from collections.abc import Iterable

from sizemort.commands.check.outline import Outline
from sizemort.options.declared import Declared
from sizemort.plans.plan import WINTER

_MOST_CONDITIONS = 40  # for one column; more are quicker to type
_ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Western European (cp1252)",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp932": "Japanese (cp932)",
    "gbk": "Chinese (gbk)",
}


def offers(option: Declared, tables: Iterable[Outline]) -> dict[str, str]:
    """Return each value that these tables suggest for an option, with a name to show it by."""
    found: dict[str, str] = {}
    for table in tables:
        found |= _offers(option, table)
    return found


def _offers(option: Declared, table: Outline) -> dict[str, str]:
    if option.name in ("stages", "occasions"):
        return table.samples
    if option.name == "sheet":
        return {name: name for name in table.sheets if len(table.sheets) > 1}
    if option.name == "encoding":
        return _ENCODINGS
    if option.name == "years" and len(years := table.years) > 1:
        sums = {str(n): f"the last {n} years" for n in range(2, min(len(years), 10) + 1)}
        return sums | {f"{year}-{year}": f"{year} alone" for year in reversed(years)}
    if option.name == "log_where":
        conditions = [
            f"{column}{sign}{label}"
            for column, labels in table.columns.items()
            for sign in ("=", "!=")
            for label in (labels if 1 < len(labels) <= _MOST_CONDITIONS else ())
        ]
        return {condition: condition for condition in conditions}
    if option.takes_columns:
        made = {WINTER: f"{WINTER} (each interval)"} if WINTER not in table.traits.headers else {}
        return {name: made.get(name, name) for name in table.columns}
    return {}
