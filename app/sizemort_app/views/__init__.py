"""Each part of the page, as HTML. The templates escape all text."""

from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from sizemort.commands.forms.catalogue import forms
from sizemort.render.report import templates
from sizemort_app.faults import logged_fault
from sizemort_app.views import answers, questions, tables
from sizemort_app.views.language import in_own_words
from sizemort_app.visit import Visit

# What each part's template is given; None if the part is empty.
_PARTS: dict[str, Callable[[Visit], dict[str, object] | None]] = {
    "keeping": lambda _: {},
    "sources": tables.sources,
    "added": lambda _: {"examples": tables.EXAMPLES},
    "understood": tables.understood,
    "questions": questions.questions,
    "buttons": questions.buttons,
    "progress": questions.progress,
    "results": answers.results,
    "result": answers.result,
}


_TEMPLATES = templates(Path(__file__).parents[1] / "templates")


def get_ready() -> None:
    """Load the questions and the templates, which would otherwise delay the first page."""
    forms()
    for name in ("controls", *_PARTS):
        _TEMPLATES.get_template(f"{name}.html")


def parts(visit: Visit) -> dict[str, str]:
    """Return the HTML of each part, by its id."""
    shared = {
        "visit": visit,
        "choices": visit.choices,
        "address": lambda name: f"files/{visit.id}?name={quote(name)}",
    }
    shown = {}
    for part, values_for in _PARTS.items():
        try:
            values, template = values_for(visit), _TEMPLATES.get_template(f"{part}.html")
            html = "" if values is None else template.render(shared | values)
            shown[part] = in_own_words(
                html, visit, visit.choices.result if part == "result" else ""
            )
        except Exception:  # the other parts must go on working
            shown[part] = f'<p class="problem" role="alert">{logged_fault()}</p>'
    return shown
