"""What any command has to say, in one form for the terminal, JSON, the report and Python."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from sizemort.core.arrays import rows_from_columns, stack
from sizemort.core.findings import Caution, Findings, Reading, TitledTable
from sizemort.inference.diagnostics import MOST_DIVERGENT
from sizemort.inference.result import FORMAT_VERSION, Result
from sizemort.models.summaries import CURVE_COLUMNS, percent
from sizemort.store.csv_files import to_csv
from sizemort.store.disk import MANIFEST
from sizemort.store.folder import to_json
from sizemort.store.replacing import Files
from sizemort.version import __version__

EXIT_FAILED, EXIT_UNCONVERGED = 1, 3
_MOST_ELEMENTS_SHOWN = 8


@dataclass
class Presentation:
    """A command's findings, with all else that is needed to show and save them."""

    command: str
    title: str
    findings: Findings
    reading: Reading = field(default_factory=Reading)
    about: dict[str, Any] = field(default_factory=dict)  # more keys for the JSON document
    exit_code: int = 0
    saved: Path | None = None
    sampler: str = ""  # a sentence on how the sampler fared
    methods: str = ""  # for a command other than a fit, which then gets a report too
    command_line: str = ""  # that would give the same again
    # Drawing and saving, if they are still to do; the rest can be shown at once.
    finish: Callable[[], "Presentation"] | None = None

    @property
    def cautions(self) -> list[Caution]:
        """Every warning: those about the input, and then those about the findings."""
        return [*self.reading.cautions, *self.findings.cautions]

    @property
    def refusals(self) -> list[str]:
        """The sentences that say that there is no verdict.

        None are found in an old folder, whose conclusions have no codes.
        """
        codes = ("no_verdict", "unconverged")
        return [one.text for one in self.findings.conclusions if one.code in codes]

    def with_cautions(self, more: Sequence[Caution]) -> "Presentation":
        """Return a copy with more warnings put first, both before and after it is finished.

        They are those about the command as it was typed, which are no part of its result.
        """
        reading = replace(self.reading, cautions=[*more, *self.reading.cautions])
        finish = self.finish
        if finish is None:
            return replace(self, reading=reading)
        return replace(self, reading=reading, finish=lambda: finish().with_cautions(more))

    def document(self) -> dict[str, Any]:
        """Return the document that --json prints."""
        tables = {
            name: rows_from_columns(table.columns)
            for name, table in self.findings.tables.items()
            if table.in_json
        }
        return {"command": self.command, "out": self.saved} | self._findings() | tables | self.about

    def files(self, rendered: Files) -> dict[str, bytes]:
        """Return the files of the results folder of a command that is not a fit.

        They are its tables, curves and texts, the `rendered` figures, and a manifest.
        """
        files = {
            f"{name}.csv": to_csv(table.columns) for name, table in self.findings.tables.items()
        }
        if self.findings.curves:
            files["curves.csv"] = to_csv(stack(self.findings.curves, CURVE_COLUMNS))
        files |= {name: text.encode() for name, text in self.findings.texts.items()}
        files |= dict(rendered)
        manifest = {"format_version": FORMAT_VERSION, "command": self.command} | self.about
        manifest |= {"versions": {"sizemort": __version__}, "inputs": self.reading.sources}
        manifest |= self._findings() | {"files": {name: {} for name in files}}
        return files | {MANIFEST: to_json(manifest)}

    def _findings(self) -> dict[str, Any]:
        return {
            "notes": self.reading.notes,
            "plan": list(map(asdict, self.reading.plan)),
        } | self.said()

    def said(self) -> dict[str, Any]:
        """Return its conclusions, warnings and facts as a manifest holds them."""
        return {
            "conclusions": self.findings.sentences,
            "conclusion_codes": [conclusion.code for conclusion in self.findings.conclusions],
            "warnings": [caution.described() for caution in self.cautions],
            "facts": self.findings.facts,
        }


def presentation_of(
    result: Result, saved: Path | None = None, cautions: Sequence[Caution] = ()
) -> Presentation:
    """Return a fit as a presentation, whose first tables are of its data and its estimates.

    `cautions` are about the saving, and no part of the result.
    """
    record, job = result.record, result.job
    data = job.model.describe(job.data)
    tables = {"data": TitledTable("Data", data)} if data else {}
    tables["summary"] = _summary(result, job.options.interval)
    for name, entry in record.tables.items():
        tables[name] = TitledTable(
            entry.title,
            result.tables[name],
            entry.printed,
            entry.shown,
            entry.printed,
            note=job.model.table_notes.get(name, ""),
        )
    findings = Findings(
        record.coded_conclusions(), [*record.warnings, *cautions], record.facts, tables
    )
    blockers = {"unconverged"}
    if record.facts.get("verdict_withheld"):
        blockers.update(job.model.verdict_blockers)
    findings.withheld_by = blockers & {caution.code for caution in record.warnings}
    return Presentation(
        "fit",
        job.model.title_for(job),
        findings,
        Reading(list(record.notes), plan=list(record.plan)),
        record.model_dump(include={"model", "engine", "seed", "diagnostics"}),
        0 if record.diagnostics.converged else EXIT_UNCONVERGED,
        saved,
        sampler_sentence(result),
    )


def _summary(result: Result, interval: float) -> TitledTable:
    """Return the table of estimates, with each parameter's meaning.

    People are shown medians, as in the sentences, so that a quantity has one value.
    """
    names = result.summary["parameter"]
    columns = result.summary | {"meaning": [result.label(name.partition("[")[0]) for name in names]}
    if not result.draws:
        title = f"Estimates, with {percent(interval)} profile intervals"
        return TitledTable(title, columns, shown=("parameter", "meaning", "mean", "lower", "upper"))
    kind = "The priors' medians" if result.job.options.prior_only else "Estimates (medians)"
    elements = 0 if result.job.model.prints_every_group else sum("[" in name for name in names)
    leading = [name for name in names if "[" not in name or name.startswith("covariate[")]
    return TitledTable(
        f"{kind}, with {percent(interval)} intervals",
        columns,
        shown=("parameter", "meaning", "median", "lower", "upper"),
        most_rows=len(leading) if elements > _MOST_ELEMENTS_SHOWN else len(names),
    )


def sampler_sentence(result: Result) -> str:
    """Say how the sampler fared. A run with any divergence is never said simply to have passed."""
    if not result.draws:
        return ""
    found = result.record.diagnostics
    r_hat = f"R-hat up to {found.max_r_hat or math.nan:.3f}"
    draws = f"at least {found.min_ess_bulk or 0:,.0f} effective draws"
    if found.converged and found.divergences:
        return (
            f"The chains agree, with {r_hat} and {draws}. But {found.divergences:,} of their steps "
            f"diverged. That is within the {MOST_DIVERGENT:.1%} that is tolerated, though the "
            "intervals' ends may be a little off; to be sure, raise --adapt-delta."
        )
    return (
        f"The sampler {'passed' if found.converged else 'failed'} its checks: {r_hat}, {draws}, "
        f"and {found.divergences or 0:,} divergences."
    )
