"""report.html, one page that needs no other file; and the same findings for a notebook."""

import base64
import re
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from sizemort.core.arrays import columns_from_rows
from sizemort.core.findings import TitledTable
from sizemort.engines.protocol import SHORT_WARMUP
from sizemort.inference.result import Result
from sizemort.options.command_lines import IN_MEMORY, command_line
from sizemort.render.drawing import Image
from sizemort.render.labels import glossary
from sizemort.render.numbers import as_text
from sizemort.render.presentation import Presentation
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


def report(presentation: Presentation, images: list[Image], fits: list[Result]) -> bytes:
    """`fits` holds the fit itself, or for a batch one group of each kind."""
    is_fit, tables = presentation.command == "fit", presentation.findings.tables
    if is_fit:
        fit = fits[0]
        command = command_line(["fit", fit.job.model.name], fit.job.options)
        unprinted = fit.job.model.report_tables
        inputs, choices = fit.record.inputs, fit.record.options
        row = columns_from_rows([fit.record.diagnostics.model_dump()])
        sampler = (
            [
                TitledTable("Overall", row, shown=_DIAGNOSTICS),
                TitledTable(
                    "Each parameter",
                    fit.summary,
                    shown=("parameter", "ess_bulk", "ess_tail", "r_hat"),
                ),
            ]
            if fit.draws
            else []
        )
    else:
        unprinted = ()
        about, status = presentation.about, tables["status"].columns
        command, inputs = about["command_line"] or "", about["inputs"] or {}
        choices = _shared_choices(about["identity"], fits)
        by = list(status)[: list(status).index("status") + 1]
        sampler = [TitledTable("Each group", status, shown=(*by, *_DIAGNOSTICS))]
    page = _template("report.html").render(
        presentation=presentation,
        is_fit=is_fit,
        files=[Path(name).name for name in inputs],
        choices=[f"{_CHOICES[n]} {_words(choices[n])}" for n in _CHOICES if choices.get(n)],
        figures=[(i.name, base64.b64encode(i.content["png"]).decode(), i.caption) for i in images],
        tables=[
            _shown(table) for name, table in tables.items() if table.printed or name in unprinted
        ],
        sampler=list(map(_shown, sampler)),
        methods=[_methods(fit) for fit in fits],
        citations=list(dict.fromkeys(fit.job.model.citation for fit in fits)),
        command="" if IN_MEMORY in command else command,
        inputs=inputs,
        version=__version__,
    )
    return page.encode(errors="replace")


def notebook_html(presentation: Presentation) -> str:
    tables = [_shown(t) for t in presentation.findings.tables.values() if t.printed and t.columns]
    return _template("notebook.html").render(presentation=presentation, tables=tables)


def _shared_choices(identity: dict[str, object], fits: list[Result]) -> dict[str, object]:
    """A group's own options, less the filters that made it a group. A study's fits share none."""
    by = identity.get("by")
    if not (isinstance(by, list) and fits):
        return {}
    options = fits[0].record.options
    return options | {"by": by, "where": [c for c in options["where"] if c.split("=")[0] not in by]}


def _words(value: object) -> str:
    if isinstance(value, list):
        return " and ".join(map(str, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def _shown(table: TitledTable) -> dict[str, object]:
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
    """Messages put commands between backticks."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


@cache
def _template(name: str) -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["code"] = _with_code
    return environment.get_template(name)


def _methods(result: Result) -> str:
    record, job = result.record, result.job
    text = f"{job.model.methods(job)} The analysis used sizemort {record.versions['sizemort']}"
    if record.sampler is None:
        return f"{text}."
    sampled = "prior alone" if job.options.prior_only else "posterior"
    warmup, tuning = record.sampler["warmup"], ""
    if record.sampler.get("learns_metric") is False:
        part = f"the first {SHORT_WARMUP} of which" if warmup > SHORT_WARMUP else "which"
        tuning = f" ({part} tuned the step size; the metric was fixed beforehand)"
    return (
        f"{text}, which sampled the {sampled} with Stan's no-U-turn sampler "
        f"({record.versions['engine']}): "
        f"{record.sampler['chains']} chains of {record.sampler['draws']:,} draws after "
        f"{warmup:,} of warm-up{tuning}, with seed {record.seed}."
    )
