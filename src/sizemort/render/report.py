"""report.html, one page that needs no other file; and the same findings for a notebook."""

import base64
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from sizemort.core.findings import Choice, TitledTable
from sizemort.core.warning_codes import warning_codes
from sizemort.inference.result import Result
from sizemort.options.command_lines import IN_MEMORY, command_line
from sizemort.plans.configs import plan_table
from sizemort.render.drawing import Image
from sizemort.render.glossary import glossary
from sizemort.render.methods_text import paragraphs
from sizemort.render.presentation import Presentation
from sizemort.render.references import cited_in
from sizemort.render.table_text import as_text
from sizemort.version import __version__

_MOST_ROWS, _LONG = 300, 14
_DIAGNOSTICS = ("max_r_hat", "min_ess_bulk", "min_ess_tail", "divergences", "retried")
_CHOICES = {
    "where": "Only the rows where",
    "tag_where": "Only the tags where",
    "by": "Grouped by",
    "stages": "Samples",
    "sheet": "Sheet",
    "min_length": "Cut below a length of",
    "max_length": "Cut above a length of",
    "min_age": "From age",
    "max_age": "To age",
}
_HEADINGS = {
    "ess_bulk": "effective draws",
    "ess_tail": "in the tails",
    "r_hat": "R-hat",
    "max_r_hat": "greatest R-hat",
    "min_ess_bulk": "fewest effective draws",
    "min_ess_tail": "fewest in the tails",
    "bayes_factor": "Bayes factor",
}


def report_files(
    presentation: Presentation, images: Sequence[Image], fits: Sequence[Result]
) -> dict[str, bytes]:
    """Return the bytes of report.html and, if it cites anything, of references.bib.

    `fits` holds the fit itself, or for a batch one group of each kind.
    """
    is_fit, tables = presentation.command == "fit", presentation.findings.tables
    command, inputs = presentation.command_line, presentation.reading.sources
    choices: dict[str, Any] = {}
    sampler: list[TitledTable] = []
    if is_fit:
        fit = fits[0]
        command = command_line(["fit", fit.job.model.name], fit.job.options)
        inputs, choices = fit.record.inputs, fit.record.options
        if fit.draws:
            shown = ("parameter", "ess_bulk", "ess_tail", "r_hat")
            sampler = [TitledTable("Each parameter", fit.summary, shown=shown)]
    elif "status" in tables:
        status, choices = tables["status"].columns, _shared_choices(presentation, fits)
        by = list(status)[: list(status).index("status") + 1]
        sampler = [TitledTable("Each group", status, shown=(*by, *_DIAGNOSTICS))]
    unprinted = fits[0].job.model.report_tables if is_fit else ()
    listed = [table for name, table in tables.items() if table.printed or name in unprinted]
    derived = fits[0].job.model.leading_tables(fits[0].tables) if is_fit else []
    methods = [(paragraphs(fit, not is_fit), _priors(fit)) for fit in fits]
    if presentation.methods:
        methods = [([f"{presentation.methods} The analysis used sizemort {__version__}."], None)]
    references = cited_in(" ".join(text for texts, _ in methods for text in texts))
    leading = _showing_trouble(presentation, images) or images[:1]
    page = _template("report.html").render(
        presentation=presentation,
        files=[Path(name).name for name in inputs],
        choices=[
            f"{lead} {_words(choices[name])}"
            for name, lead in _CHOICES.items()
            if choices.get(name)
        ],
        leading=leading,
        others=[image for image in images if image not in leading],
        tables=[shown_table(table) for table in (*derived, *listed)],
        plan=_plan(fits[0].record.plan if fits else presentation.reading.plan),
        sampler=list(map(shown_table, sampler)),
        methods=methods,
        references=references,
        command="" if IN_MEMORY in command else command,
        inputs=inputs,
        version=__version__,
    )
    bibtex = "\n".join(reference.bibtex() for reference in references)
    files = {"report.html": page} | ({"references.bib": bibtex} if bibtex else {})
    return {name: text.encode(errors="replace") for name, text in files.items()}


def _showing_trouble(presentation: Presentation, images: Sequence[Image]) -> list[Image]:
    """Return, for each reason that a verdict was withheld, the figure in which to see it."""
    of_data = [image for image in images if image.shows_data]
    chosen = {}
    for code in sorted(presentation.findings.withheld_by):
        if suitable := [image for image in images if code in image.shows] or of_data:
            chosen[suitable[0].name] = suitable[0]
    return list(chosen.values())


def _plan(choices: Sequence[Choice]) -> dict[str, object] | None:
    table = TitledTable("The plan by which the data were read", plan_table(choices))
    return shown_table(table) if choices else None


def _priors(fit: Result) -> dict[str, object] | None:
    priors = fit.job.model.listed_priors(fit.job)
    columns = {"quantity": list(priors), "prior": list(map(str, priors.values()))}
    return shown_table(TitledTable("Priors", columns, most_rows=_MOST_ROWS)) if priors else None


def notebook_html(presentation: Presentation) -> str:
    """Return the findings and their printed tables as HTML for a notebook's cell."""
    tables = [
        shown_table(table)
        for table in presentation.findings.tables.values()
        if table.printed and table.columns
    ]
    return _template("notebook.html").render(presentation=presentation, tables=tables)


def _shared_choices(presentation: Presentation, fits: Sequence[Result]) -> dict[str, object]:
    """Return the options that a batch's groups share.

    They are a group's own, less the filters that made it a group. A study's fits share none.
    """
    by = presentation.about["identity"].get("by")
    if not (isinstance(by, list) and fits):
        return {}
    options = fits[0].record.options
    where = [condition for condition in options["where"] if condition.split("=")[0] not in by]
    choices = options | {"by": by, "where": where}
    return {name: choices[name] for name in choices if name not in presentation.about["unshared"]}


def _words(value: object) -> str:
    """Write an option's value as it would stand in a sentence."""
    if isinstance(value, list):
        return " and ".join(map(str, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def shown_table(table: TitledTable) -> dict[str, object]:
    """Return a table as text for the templates, with the later rows of a long one folded away."""
    names, rows, numeric, more = as_text(table, _MOST_ROWS)
    cut = min(table.most_rows, _LONG) if len(rows) > min(table.most_rows, _LONG + 6) else len(rows)
    return {
        "title": table.title,
        "names": [_HEADINGS.get(name, name.replace("_", " ")) for name in names],
        "rows": rows[:cut],
        "folded": rows[cut:],
        "numeric": numeric,
        "more": more,
        "notes": re.sub("(?<=[a-z])_", " ", glossary(table, names)),
    }


def _with_code(text: str) -> Markup:
    """Escape a message for HTML, and mark up its flags and what it has between backticks.

    Messages put commands between backticks. A browser would break a flag at its hyphens.
    """
    coded = re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text)))
    return Markup(re.sub(r"(?<![\w-])--[a-z][\w-]*", r'<span class="whole">\g<0></span>', coded))


def _unbroken(command: str) -> Markup:
    """Mark up a command so that a line can end only before a flag.

    Each flag then stays whole and beside its value.
    """
    return Markup(" ").join(
        Markup('<span class="whole">{}</span>').format(part)
        for part in re.split(" (?=--)", command)
    )


def _template(name: str) -> jinja2.Template:
    return templates().get_template(name)


@cache
def templates(*more: Path) -> jinja2.Environment:
    """Return the Jinja environment that holds the report's templates and filters.

    `more` are the folders of a front end's own templates, which may use the report's parts.
    """
    loader = jinja2.FileSystemLoader([*more, Path(__file__).with_name("templates")])
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"code": _with_code, "unbroken": _unbroken, "base64": _base64}
    environment.globals["warning_codes"] = warning_codes
    return environment


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
