"""Each part of the page, as HTML. The templates escape all text."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from sizemort.commands import example, forms
from sizemort.core.findings import Caution, TitledTable
from sizemort.core.schema import Heading
from sizemort.errors import InputError, flag, worded
from sizemort.options.command_lines import as_typed
from sizemort.options.declared import Declared
from sizemort.render.report import shown_table, templates
from sizemort.tables.limits import FILE_BYTES
from sizemort_app.choices import FILE, QUESTION, Choices, File, Problem
from sizemort_app.visit import Visit

_EXAMPLES = {name: example.description(name) for name in example.NAMES}
_UNFILTERED = ("length", "count", "sample")
_PARTS_OF_A_PAIR = {"PRE": "Before", "POST": "After", "SE": "Its standard error"}
_FIGURES = (".png", ".svg", ".pdf", ".tiff")


def parts(visit: Visit, downloads: str) -> dict[str, str]:
    """`downloads` is the address of this visit's files."""
    environment = templates(Path(__file__).with_name("templates"))
    environment.globals["flag"] = flag
    shown, shared = {}, {"visit": visit, "choices": visit.choices, "downloads": downloads}
    for part, values_for in _PARTS.items():
        try:
            values = values_for(visit)
            shown[part] = (
                ""
                if values is None
                else environment.get_template(f"{part}.html").render(shared | values)
            )
        except Exception:  # the other parts must go on working
            logging.exception("A part of the page could not be shown")
            shown[part] = '<p class="problem">This part could not be shown.</p>'
    return shown


def _fields(
    choices: Choices, scope: str, problem: Problem | None
) -> dict[str, list[dict[str, Any]]]:
    """By heading. Those with none are shown at once."""
    groups: dict[str, list[dict[str, Any]]] = {"": []} | {heading: [] for heading in Heading}
    values = choices.values(scope)
    for one in sorted(choices.fields(scope).values(), key=lambda one: not one.takes_file):
        offers, value = choices.offers(scope, one), values.get(one.name)
        parts = (
            re.fullmatch(r"(?:all\|)?(\w+)\[?,(\w+)\]?", one.metavar) if one.kind is str else None
        )
        is_first = _is_first(one, choices, bool(value), bool(offers))
        is_at_fault = problem and (problem.scope, problem.option) == (scope, one.name)
        groups["" if is_first else one.group].append(
            {
                "option": one,
                "scope": scope,
                "value": value or [] if one.kind is list else _text(value),
                "offers": offers,
                "pair": parts and [_PARTS_OF_A_PAIR.get(p, p.capitalize()) for p in parts.groups()],
                "problem": problem if is_at_fault else None,
            }
        )
    return {heading: fields for heading, fields in groups.items() if fields}


def _is_first(option: Declared, choices: Choices, is_set: bool, has_offers: bool) -> bool:
    """A common option is folded away too, if these files give it no use."""
    if option.name in forms.PAIR:
        return is_set or (len(choices.files) > 1 and forms.ONE not in choices.used)
    if option.name == forms.ONE:
        return is_set or len(choices.files) < 2
    if option.name == "stages" and choices.shown:
        return is_set or choices.files[choices.shown].outline.has_two_samples
    if option.name == "sheet":
        return has_offers
    return option.is_common and option.name != "where"  # the table of columns sets that


def _text(value: object) -> str:
    return "" if value is None else as_typed(value)


def _understood(visit: Visit) -> dict[str, object] | None:
    choices = visit.choices
    if not (file := choices.files.get(choices.shown)):
        return None
    seen, problem = file.outline, visit.problem
    is_of_the_fit = bool(problem and problem.scope == FILE)
    if not is_of_the_fit:
        problem = Problem.of(seen.refusal, choices, FILE) if seen.refusal else None
    tables = seen.found.findings.tables if seen.found else {}
    tables = {n: _plain(one) for n, one in tables.items() if one.printed and n != "columns"}
    return {
        "file": file,
        "problem": problem,
        "is_of_the_fit": is_of_the_fit,
        "groups": _fields(choices, FILE, problem),
        "columns": list(_columns(file, choices.fields(FILE))),
        "tables": list(map(shown_table, tables.values())),
        "remedies": seen.found and _remedies(seen.found.cautions, choices.fields(FILE)),
    }


def _plain(table: TitledTable) -> TitledTable:
    """Without its histograms in text, as the page draws them."""
    columns = {name: values for name, values in table.columns.items() if name != "histogram"}
    return replace(table, title=table.title.partition(";")[0], columns=columns)


def _columns(file: File, options: dict[str, Declared]) -> Iterator[dict[str, object]]:
    """Each with the changes that would give it another role."""
    seen, where = file.outline, file.options.get("where", [])
    table = seen.found.findings.tables["columns"].columns if seen.found else {}
    read = {row[0]: row[1:] for row in zip(*table.values(), strict=True)}
    by_role = {
        name.removesuffix("_column").replace("_", " "): one
        for name, one in options.items()
        if name.endswith("_column")
    }
    for column in read or seen.columns:
        labels = seen.columns.get(column, [])
        role, values, source = read.get(column, ("not known", ", ".join(labels[:4]), ""))
        if role == "worked out":
            continue
        freed = {o.name: None for o in by_role.values() if file.options.get(o.name) == column}
        roles = {name: freed | {one.name: column} for name, one in by_role.items() if name != role}
        if role in by_role and "none" in by_role[role].keywords:
            roles["not used"] = {by_role[role].name: "none"}
        yield {
            "name": column,
            "role": role,
            "roles": ({"as sizemort finds it": freed} if freed else {}) | roles
            if column in seen.columns
            else {},
            "is_guessed": source == "guessed" and role != "not used",
            "examples": values,
            "kept": [one[len(column) + 1 :] for one in where if one.startswith(f"{column}=")],
            "labels": [] if role in _UNFILTERED else labels,
        }


def _questions(visit: Visit) -> dict[str, object]:
    choices, listed = visit.choices, dict[str, list[tuple[int, forms.Form]]]()
    outlines = [file.outline for file in choices.files.values()]
    for number, form in enumerate(forms.forms()):
        place = "no file" if not form.needs_file else "suited" if form.suits(outlines) else "other"
        listed.setdefault(place, []).append((number, form))
    return {"listed": listed, "groups": _fields(choices, QUESTION, visit.problem)}


def _unused(choices: Choices) -> list[str]:
    with suppress(InputError):
        return choices.combined().unused if choices.form else []
    return []


def _remedies(cautions: list[Caution], options: dict[str, Declared]) -> list[dict[str, object]]:
    """Each once, and only if the page has a field for all that it changes."""
    found: dict[str, dict[str, object]] = {}
    for number, caution in enumerate(cautions):
        if caution.remedy and caution.remedy.keys() <= options.keys():
            flags = forms.shell_line([], caution.remedy).removeprefix("sizemort ")
            found.setdefault(flags, {"flags": flags, "number": number, "caution": caution})
    return list(found.values())


def _result(visit: Visit) -> dict[str, object] | None:
    if not (run := visit.runs.get(visit.run_shown)):
        return None
    saved = [] if run.is_drawing else sorted((visit.folder / run.name).iterdir())
    values: dict[str, object] = {
        "run": run,
        "figures": [path for path in saved if path.suffix in _FIGURES],
    }
    if not run.form:
        return values
    words, options = run.form.words(run.given), run.form.options
    inputs = [value for name, value in run.given.items() if options[name].takes_file]
    return values | {
        "remedies": _remedies(run.found.cautions, options),
        "inputs": [name for name in dict.fromkeys(inputs) if (visit.folder / name).is_file()],
        "lines": {
            "command": forms.shell_line(words, run.given),
            "Python": forms.python_lines(words, run.given),
        },
    }


# What each part's template is given; None if the part is empty.
_PARTS: dict[str, Callable[[Visit], dict[str, object] | None]] = {
    "sources": lambda _: {"examples": _EXAMPLES, "most_bytes": FILE_BYTES},
    "added": lambda _: {},
    "understood": _understood,
    "questions": _questions,
    "buttons": lambda visit: {"unused": _unused(visit.choices)},
    "progress": lambda visit: {"task": visit.step and worded(visit.step[0])},
    "outdated": lambda visit: {"run": visit.runs.get(visit.run_shown)},
    "result": _result,
}
