"""Step 4: the list of results, and the one that is open."""

from collections.abc import Callable

from sizemort.commands.forms.catalogue import Form, forms
from sizemort.commands.forms.opened import Opened
from sizemort.commands.forms.request import Request
from sizemort.core.findings import Caution
from sizemort.render.report import shown_table
from sizemort_app.reports import TABLES
from sizemort_app.views.fields import Button
from sizemort_app.views.language import changes_in_words
from sizemort_app.views.questions import list_for
from sizemort_app.visit import Visit

_FIGURES = (".png", ".svg", ".pdf", ".tiff")


def results(visit: Visit) -> dict[str, object] | None:
    """Return the values for choosing, naming and deleting a result."""
    name, saved = visit.choices.result, visit.workspace.results
    if not saved and not visit.passing.notices:
        return None
    return {
        "results": saved,
        "name": name if name in saved else "",
        "is_old": name in saved and bool(visit.choices.form) and not visit.is_current(name),
    }


def result(visit: Visit) -> dict[str, object] | None:
    """Return the values for the answer, its report, and what can be done next."""
    name = visit.choices.result
    if not (saved := visit.workspace.results.get(name)):
        return None
    opened, values = visit.readings.opened(name), {"name": name, "saved": saved}
    if not isinstance(opened, Opened):
        return values | {"refusal": opened and str(opened)}
    made = visit.made(name)
    is_drawing = name in visit.runner.drawing or visit.readings.is_opening(name)
    request = Request(forms()[made.question], made.given) if made else None
    figures, _, rest = opened.report.partition(TABLES)
    first, end, others = figures.partition("</figure>")
    printed = [] if rest else [one for one in opened.found.findings.tables.values() if one.printed]
    files = [] if is_drawing else [*map(str, saved.manifest.get("files", ()))]
    return values | {
        "found": opened.found,
        "request": request,
        "summary": request and _summary(request),
        "is_drawing": is_drawing,
        "about_figures": visit.runner.about_figures.get(saved.stamp, []),
        "first_figure": first + end,
        "other_figures": others,
        "rest": rest,
        "tables": [shown_table(table) for table in printed if table.columns],
        "downloads": [
            file for file in files if file.endswith((*_FIGURES, ".csv")) and "/" not in file
        ],
        "next_steps": [
            _next_step(name, forms()[key], option)
            for key, option in opened.next_steps
            if not forms()[key].argument or list_for(forms()[key], visit) != "other"
        ],
        "remedy": _remedy_button(name, request),
    }


def _summary(request: Request) -> str:
    implied = dict(request.form.question.implies)
    own = {name: value for name, value in request.given.items() if name not in implied}
    return changes_in_words(own, request.form.options)


def _next_step(name: str, form: Form, option: str) -> Button:
    return form.question.text, ["follow", name, form.key, option]


def _remedy_button(name: str, request: Request | None) -> Callable[[Caution], Button | None]:
    def button(caution: Caution) -> Button | None:
        if not request or not caution.remedy or caution.remedy.keys() - request.form.options.keys():
            return None
        named = [v for v in request.given.values() if f" {v}" in f" {caution.message}"]
        label = f"Fit again with {changes_in_words(caution.remedy, request.form.options)}"
        return label, [
            "remedy",
            name,
            caution.remedy,
            [one for one in named if isinstance(one, str)],
        ]

    return button
