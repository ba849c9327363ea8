"""The plans for tables with a stock on each row: mortality rates, and life histories."""

from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.guessing import values
from sizemort.guessing import vocabulary as known
from sizemort.guessing.draft import Draft
from sizemort.plans import wide
from sizemort.plans.plan import PlannedTable
from sizemort.plans.roles import LIFE_HISTORY
from sizemort.tables import words
from sizemort.tables.units import LENGTH, MASS, TIME

_DIMENSIONS = {"linf": LENGTH, "length": LENGTH, "winf": MASS, "dry_mass": MASS, "wet_mass": MASS}


def guess_rates(draft: Draft) -> PlannedTable:
    """Finish the plan for a table of mortality rates: find M, the body size, and its kind."""
    table = draft.table
    free = [name for name in draft.free() if values.numbers_in(table, name).size] or draft.free()
    rates = [name for name in free if words.words(name) == ("m",)] or list(
        filter(known.is_rate, free)
    )
    (rate,) = draft.require("m", rates, "the mortality rate M")
    kinds = {name: kind for name in free if name != rate and (kind := _size_kind(name))}
    fitting = [name for name, kind in kinds.items() if kind == draft.option("size")]
    (size,) = draft.require("size", fitting or list(kinds), "the body size")
    if known.has(rate, "per day"):
        raise InputError(
            f"{table.name}, column '{rate}': M must be per year. Convert it, and rename the column."
        )
    for column in (size, rate):
        if known.has(column, "logarithm"):
            raise InputError(
                f"{table.name}, column '{column}': sizemort takes the logs itself. Give the plain "
                "values, and rename the column."
            )
    named = _size_kind(size)
    kind = draft.setting("size", named if named != "mass" else None)
    if kind is None:
        raise InputError(
            f"{table.name}, column '{size}': the header does not say if this is wet or dry mass, "
            f"and they differ fivefold. Give {mention('size', 'wet')}, {mention('size', 'dry')} or "
            f"{mention('size', 'length')}.",
            doubt=Doubt("size", ["wet", "dry"], supported=()),
        )
    if named not in (None, kind) and not (named == "mass" and kind != "length"):
        raise InputError(
            f"{table.name}, column '{size}': it cannot be '{kind}', going by its header. Correct "
            f"{mention('size')} or the header."
        )
    draft.unit("size", LENGTH if kind == "length" else MASS)
    for option in ("covariate", "cluster", "group"):
        names = draft.option(option) or ()
        columns = map(table.meant, [names] if isinstance(names, str) else names)
        draft.uses |= {column: option for column in columns if column}
    if len(draft.option("cluster") or ()) > 1:
        draft.assign("genus", filter(None, [table.find("genus")]))
    draft.update(size=kind, rows=draft.setting("rows", "stocks"))
    return draft.finish()


def _size_kind(header: str) -> str | None:
    """Return 'dry', 'wet', 'length', 'mass' if it does not say which, or None if it is no size."""
    if known.has(header, "mass") or MASS.within(header):
        return next((kind for kind in ("dry", "wet") if known.has(header, kind)), "mass")
    is_length = known.length_rank(header) == 2 or LENGTH.within(header)
    return "length" if is_length or known.life_history_role(header) == "linf" else None


def parameter_columns(draft: Draft) -> list[str]:
    """Return the columns whose cells, and not whose headers, name life-history values."""

    def roles_in(name: str) -> set[str | None]:
        return set(map(known.life_history_role, draft.table.head(200).columns[name].distinct()))

    found = {name: roles_in(name) - {None} for name in draft.free()}
    return [name for name, own in found.items() if len(own) > 1 and own & {"tmax", "linf", "k"}][:1]


def guess_life_history_layout(draft: Draft) -> None:
    """Bring a table with a row for each parameter to one with a row for each stock."""
    is_by_stock = draft.options.rows == "stocks"
    found = draft.assign("parameter", [] if is_by_stock else parameter_columns(draft))
    if draft.setting("rows", "parameters" if found else "stocks") != "parameters":
        return
    table, (parameter,) = draft.table, draft.require("parameter", found, "the parameters' names")
    unit = draft.assign("unit", filter(known.names_units, draft.free()))
    used = table.take(table.columns[parameter].where(known.life_history_role))
    used = used if len(used) else table
    numeric = [
        name
        for name in draft.free()
        if values.numbers_in(used, name).size and not values.holds_times(used, name)
    ]
    numeric = [name for name in numeric if not known.has(name, "spread", "from", "to", "count")]
    named = [name for name in numeric if known.has(name, "value")]
    held = draft.assign("value", named if len(named) == 1 else numeric)
    if not held:
        raise InputError(
            f"{table.name} has parameters in '{parameter}', but no column of their values. Name "
            f"it with {mention('column', 'value=COLUMN')}."
        )
    # Where a parameter comes again, the labels that tell its rows apart name the stocks.
    parts: list[str] = []
    for name in draft.free():
        if used.count_of([parameter, *parts, name]) > used.count_of([parameter, *parts]):
            parts.append(name)
    parts = draft.assign("stock", parts)
    draft.uses |= dict.fromkeys([parameter, *unit, *held, *parts], "rearranged by stock")
    by_stock = wide.by_parameter(table, parameter, held, parts, next(iter(unit), None))
    draft.reshape(by_stock, {"parameter": [], "value": [], "unit": [], "stock": ["stock"]})
    draft.update(rows="parameters")


def guess_life_histories(draft: Draft) -> PlannedTable:
    """Finish the plan for a table of life histories: find each value, its unit, and the stock."""
    table = draft.table
    for role in LIFE_HISTORY:
        found = [name for name in draft.free() if known.life_history_role(name) == role]
        if not (draft.require(role, found, role) if found else draft.assign(role)):
            continue
        (column, *_) = draft.roles[role]
        if role in _DIMENSIONS:
            draft.unit(role, _DIMENSIONS[role])
            continue
        said = [column]
        for name in draft.unit_columns(column, TIME):
            said += table.columns[name].distinct()
        is_short = any(TIME.within(f"in {text}") not in (None, "years") for text in said)
        if role in ("tmax", "tm"):
            draft.unit(role, TIME)
        is_stated = any(c.is_stated and c.key == column for c in draft.choices)
        is_fahrenheit = known.has(" ".join(words.words(column)[1:]), "fahrenheit")
        has_wrong_unit = is_fahrenheit if role == "temp" else (is_short and not is_stated)
        if has_wrong_unit:
            raise InputError(
                f"{table.name}, column '{column}': ages and rates must be in years, and "
                "temperatures in Celsius. Convert it, and rename the column; or for an age, give "
                f"{mention('column_unit', 'COLUMN=UNIT')}."
            )
    if not any(draft.roles.get(role) for role in LIFE_HISTORY) or not len(table):
        raise InputError(
            f"{table.name} has no life-history values. Name a column with "
            f"{mention('column', 'ROLE=COLUMN')}, for one of {listing(LIFE_HISTORY)}."
        )
    if draft.plan.rows != "parameters":
        label = table.without(*table.columns.keys() - draft.free()).find(
            "stock", "name", "common name", "species"
        )
        draft.assign("stock", [label] if label else [])
        draft.update(rows="stocks")
    return draft.finish()
