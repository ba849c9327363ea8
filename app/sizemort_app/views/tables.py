"""Steps 1 and 2: the files, and what was understood of the one that is shown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sizemort.commands import example
from sizemort.commands.check.outline import Outline
from sizemort.commands.forms.catalogue import Values, reading_options
from sizemort.commands.forms.fields import entries, incomplete, value_of
from sizemort.commands.forms.preview import Preview
from sizemort.core.findings import TitledTable
from sizemort.options.declared import Declared
from sizemort.plans.roles import SHORT_FORMS
from sizemort.render.report import shown_table
from sizemort.tables.limits import FILE_BYTES
from sizemort.tables.units import GRAMS_PER, MILLIMETRES_PER
from sizemort_app.views.fields import fit_problem, grouped_fields, problem_of, remedy_button
from sizemort_app.views.language import changes_in_words
from sizemort_app.visit import Visit
from sizemort_app.workspace import TABLES

EXAMPLES = {name: example.description(name) for name in example.NAMES}
_TITLES = {"The rest of the plan": "What else was understood"}
_UNFILTERED = ("length", "count")
# Roles that have no flag of their own, but that a user may well need to state.
_MORE_ROLES = {
    "lengths": ("year", "population"),
    "ages": ("length", "mass", "year", "species", "population", "haul"),
    "tags": ("after", "died", "survived", "removed", "days", "population"),
}


@dataclass
class Column:
    """A row of the table of columns."""

    name: str
    role: str
    is_guessed: bool
    examples: str
    roles: dict[str, Values]  # each other role, with the changes that would give it
    units: dict[str, Values]  # the same for the units that it could be in
    unit: str
    filters: dict[str, Values]  # the same for the rows to keep
    kept: str


def sources(visit: Visit) -> dict[str, object]:
    """Return the values for the ways to add a table."""
    used = {file.path for file in visit.choices.files.values()}
    names = [name for name in visit.workspace.files if name not in used]
    others = [name for name in names if name.casefold().endswith((*TABLES, ".zip", ".gz"))]
    return {"examples": EXAMPLES, "most_bytes": FILE_BYTES, "others": others}


def understood(visit: Visit) -> dict[str, object] | None:
    """Return the values for step 2. It has figures only if they are for the present choices."""
    choices, readings = visit.choices, visit.readings
    if not (file := choices.shown):
        return None
    request, roles = choices.request(), choices.roles_of(file)
    seen, latest = readings.outline(file), readings.latest_outline(file)
    fields, held = choices.fields(file), choices.held(file)
    halved = (incomplete(one, value_of(one, held.get(name))) for name, one in fields.items())
    refusal = next(filter(None, halved), None) or (seen.refusal if seen else None)
    problem = fit_problem(visit)
    if not (problem and problem.place and problem.place[0] == file):
        problem = problem_of(refusal, visit, [file], False) if refusal else None
    is_fit = request and request.form.is_fit
    preview = readings.preview(request) if request and is_fit else None
    found = seen.found if seen and not refusal else None
    tables = found.findings.tables if found else {}
    every = reading_options(choices.files[file].kind)
    unused = {n: v for n, v in held.items() if n in every and n not in (*fields, "kind", "sheet")}
    return {
        "file": file,
        "is_busy": not seen or (is_fit and not preview),
        "is_read": bool(seen),
        "found": found,
        "bars": seen.histograms if seen and found else None,
        "problem": problem,
        "groups": grouped_fields(visit, file, problem),
        "columns": list(_columns(latest, choices.reading(file).get("kind", ""), fields, held)),
        "tables": [
            _shown(own) for name, own in tables.items() if own.printed and name != "columns"
        ],
        "uses": [request.form.options[role].title for role in roles] if request else [],
        "shares_filter": "where" not in fields and choices.reading(file).get("where"),
        "can_split": "sheet" in fields and len(latest.sheets) > 1,
        "is_ignored": request and request.form.needs_file and not roles,
        "unused": changes_in_words(unused, every),
        "is_fit": is_fit,
        "preview": preview if isinstance(preview, Preview) else None,
        "fitted": isinstance(preview, Preview)
        and preview.table.columns
        and shown_table(preview.table),
        "lacking": "" if isinstance(preview, Preview | None) else str(preview),
        "remedy": remedy_button(visit, [file]),
        "remedy_for_the_fit": remedy_button(visit, []),
    }


def _shown(table: TitledTable) -> dict[str, object]:
    """Prepare a table for the page, less its histograms in text, which the page draws."""
    columns = {name: values for name, values in table.columns.items() if name != "histogram"}
    title = table.title.partition(";")[0]
    return shown_table(replace(table, title=_TITLES.get(title, title), columns=columns))


def _columns(
    seen: Outline, kind: str, fields: dict[str, Declared], held: Values
) -> Iterator[Column]:
    table = seen.found.findings.tables["columns"].columns if seen.found else {}
    read = {row[0]: row[1:] for row in zip(*table.values(), strict=True)}
    plan = seen.found.reading.plan if seen.found else []
    units = {one.key: one.values[0] for one in plan if one.option == "column_unit"}
    lists = {
        n: entries(reading_options("")[n], held.get(n)) for n in ("where", "column", "column_unit")
    }
    for name in read or seen.columns:
        labels, is_own = seen.columns.get(name, []), name in seen.traits.headers
        role, examples, source = read.get(name, ("not known", ", ".join(labels[:4]), ""))
        if role == "worked out":
            continue
        kept = [one[len(name) + 1 :] for one in lists["where"] if one.startswith(f"{name}=")]
        others = [one for one in lists["where"] if not one.startswith(f"{name}=")]
        filters = {label: {"where": [*others, f"{name}={label}"]} for label in labels}
        is_of_groups = len(labels) > 1 and role not in _UNFILTERED
        can_filter = kept or (is_of_groups and (is_own or role != "sample"))
        yield Column(
            name,
            role,
            source == "guessed" and role != "not used",
            examples,
            _roles(name, role, kind, fields, held) if is_own else {},
            _units(name, role, lists["column_unit"]) if is_own else {},
            units.get(name, ""),
            {"all rows": {"where": others}} | filters if can_filter and "where" in fields else {},
            ", ".join(kept),
        )


def _roles(
    column: str, role: str, kind: str, fields: dict[str, Declared], held: Values
) -> dict[str, Values]:
    """Return each other role that a column could have, with the changes that would give it."""
    flags = {name: own for name, own in SHORT_FORMS.items() if name in fields}
    stated = entries(fields["column"], held.get("column"))
    others = [entry for entry in stated if entry.partition("=")[2] != column]
    freed: Values = {name: None for name in flags if held.get(name) in (column, [column])}
    found = (
        {"as sizemort finds it": freed | {"column": others}} if freed or others != stated else {}
    )
    for name, own in flags.items():
        label = fields[name].title.removesuffix(" column").lower()
        rest = [entry for entry in others if entry.partition("=")[0] != own]
        found[label] = freed | {"column": rest, name: column}
    for own in _MORE_ROLES.get(kind, ()):
        if own not in flags.values():
            rest = [one for one in others if own == "population" or one.partition("=")[0] != own]
            found[own] = freed | {"column": [*rest, f"{own}={column}"]}
    found["not used"] = freed | {"column": [*others, f"ignored={column}"]}
    return {label: changes for label, changes in found.items() if label != role}


def _units(column: str, role: str, stated: list[str]) -> dict[str, Values]:
    others = [entry for entry in stated if entry.rpartition("=")[0] != column]
    units = MILLIMETRES_PER if "length" in role else GRAMS_PER if role == "mass" else {}
    return {unit: {"column_unit": [*others, f"{column}={unit}"]} for unit in units}
