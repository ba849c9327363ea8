"""report.html: one page that needs no other file."""

import base64
from pathlib import Path

import jinja2

from sizemort.arrays import columns_from_rows
from sizemort.findings import TitledTable
from sizemort.inference.result import Result
from sizemort.render.numbers import as_text
from sizemort.render.presentation import Presentation
from sizemort.version import __version__

_MOST_ROWS = 300
_DIAGNOSTICS = ("max_r_hat", "min_ess_bulk", "min_ess_tail", "divergences", "retried")


def report(
    presentation: Presentation, figures: list[tuple[bytes, str]], fits: list[Result]
) -> bytes:
    """`fits` holds the fit itself, or for a batch one group of each kind."""
    is_fit, tables = presentation.command == "fit", presentation.findings.tables
    if is_fit:
        diagnostics = TitledTable(
            "", columns_from_rows([fits[0].record.diagnostics.model_dump()]), shown=_DIAGNOSTICS
        )
    else:
        status = tables["status"].columns
        diagnostics = TitledTable(
            "",
            status,
            shown=tuple(n for n in status if n not in ("reason", "folder", "divergent_share")),
        )
    listed = [
        (name, table)
        for name, table in tables.items()
        if table.printed or name in ("longevity", "summary")
    ]
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string(
        Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    )
    page = template.render(
        presentation=presentation,
        is_fit=is_fit,
        figures=[(base64.b64encode(image).decode(), caption) for image, caption in figures],
        tables=[(table.title, as_text(table, _MOST_ROWS)) for _, table in listed],
        diagnostics=as_text(diagnostics, _MOST_ROWS) if not is_fit or fits[0].draws else None,
        methods=[_methods(fit) for fit in fits],
        citations=list(dict.fromkeys(fit.job.model.citation for fit in fits)),
        inputs=fits[0].record.inputs if is_fit else {},
        version=__version__,
    )
    return page.encode(errors="replace")


def _methods(result: Result) -> str:
    record, job = result.record, result.job
    text = f"{job.model.methods(job)} The analysis used sizemort {record.versions['sizemort']}"
    if record.sampler is None:
        return f"{text}."
    sampled = "prior alone" if job.options.prior_only else "posterior"
    return (
        f"{text}, which sampled the {sampled} with Stan's no-U-turn sampler "
        f"({record.versions['engine']}): "
        f"{record.sampler['chains']} chains of {record.sampler['draws']:,} draws after "
        f"{record.sampler['warmup']:,} of warm-up, with seed {record.seed}."
    )
