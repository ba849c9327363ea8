"""The top of a batch's folder: batch.json, status.csv and summary.csv, and what they say."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from sizemort.core.arrays import Columns, columns_from_rows, rows_from_columns
from sizemort.core.findings import Caution, Findings, Reading, TitledTable
from sizemort.core.gathering import Remedy, gathered_cautions, shared_remedy, which
from sizemort.errors import InputError, SizemortError, TooFewDataError, flag, listing
from sizemort.inference.diagnostics import SUMMARY_COLUMNS
from sizemort.inference.result import FORMAT_VERSION
from sizemort.models import model_for
from sizemort.models.protocol import AnyModel
from sizemort.options.overrides import Override, entries_for, override_of
from sizemort.render.presentation import EXIT_FAILED, EXIT_UNCONVERGED, Presentation
from sizemort.store import disk
from sizemort.store.checksums import sealed
from sizemort.store.csv_files import to_csv
from sizemort.store.folder import (
    BATCH_MANIFEST,
    file_entry,
    read_manifest,
    read_table,
    to_json,
    within,
)
from sizemort.studies.batch_findings import WITHHELD, conclude_batch, condition_of, headline_row
from sizemort.studies.plan import EVIDENCE_COLUMN, STATUS_COLUMNS, BatchPlan, group_name
from sizemort.tables import words
from sizemort.version import __version__

FITTED = ("ok", "unconverged")
_MOST_YEARS = 200  # to print
_NO_STATUS: dict[str, str | None] = {
    column: "" if column in ("reason", "warnings", "folder") else None
    for column in STATUS_COLUMNS
    if column not in ("converged", "problems")
}


def begin(folder: Path, plan: BatchPlan) -> None:
    """Mark the folder as an unfinished batch, with no summary left that could pass for its own."""
    earlier = (
        read_manifest(folder, BATCH_MANIFEST)["files"] if (folder / BATCH_MANIFEST).exists() else {}
    )
    # The names are claimed before they are written, so that a kill in between spoils nothing.
    tables: dict[str, Any] = {name: {} for name in ("status.csv", "summary.csv")}
    disk.refuse_foreign(folder, tables, earlier)
    manifest = _manifest(plan, earlier | tables, False)
    stale = disk.files_among(folder, earlier) - {BATCH_MANIFEST}
    disk.replace_files({BATCH_MANIFEST: manifest}, folder, stale)


def finish(folder: Path, plan: BatchPlan, errors: Mapping[str, SizemortError]) -> None:
    """Write status.csv and summary.csv from the groups' folders, and mark the batch as finished."""
    by = list(dict.fromkeys(column for group in plan.groups for column in group.labels))
    status, summary = [], []
    for group in plan.groups:
        labels = {column: group.labels.get(column, "") for column in by}
        if error := errors.get(group.folder):
            kind = "skipped" if isinstance(error, TooFewDataError) else "failed"
            status.append(labels | _NO_STATUS | {"status": kind, "reason": str(error)})
        else:
            row, estimates = fitted_rows(folder, group.folder, labels)
            status.append(row)
            summary += estimates
    tables = {
        "status.csv": columns_from_rows(status),
        "summary.csv": columns_from_rows(summary) or {name: [] for name in (*by, *SUMMARY_COLUMNS)},
    }
    files = {name: to_csv(table) for name, table in tables.items()}
    entries = {name: file_entry(files[name], table) for name, table in tables.items()}
    disk.write_files(files | {BATCH_MANIFEST: _manifest(plan, entries, True)}, folder, force=True)


def fitted_rows(
    batch: Path, group: str, labels: dict[str, str]
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Read a fitted group's row of status.csv and its rows of summary.csv from its own folder."""
    manifest = read_manifest(batch / group)
    diagnostics = manifest["diagnostics"]
    status = {column: diagnostics.get(column) for column in _NO_STATUS} | {
        "status": "ok" if diagnostics["converged"] else "unconverged",
        "reason": "; ".join(diagnostics["problems"]),
        "warnings": " ".join(dict.fromkeys(w["code"] for w in manifest["warnings"])),
        "folder": group,
    }
    estimates = rows_from_columns(read_table(batch / group, "summary.csv", manifest))
    evidence = _evidence(manifest)
    return labels | status | evidence, [labels | row | evidence for row in estimates]


def _assumption(model: AnyModel, manifest: dict[str, Any]) -> dict[str, str]:
    assumed = model.assumes(manifest["options"])
    return {"assuming": assumed} if assumed else {}


def _evidence(manifest: dict[str, Any]) -> dict[str, float]:
    log10 = manifest["facts"].get("log10_bayes_factor")
    return {} if log10 is None else {EVIDENCE_COLUMN: 10.0 ** min(max(log10, -300), 300)}


def _manifest(plan: BatchPlan, files: Mapping[str, Any], finished: bool) -> bytes:
    manifest = {
        "format_version": FORMAT_VERSION,
        "versions": {"sizemort": __version__},
        "begun_by": plan.release,
        "identity": plan.identity,
        "command_line": plan.command,
        "in_group": plan.in_group,
        "inputs": plan.reading.sources,
        "finished": finished,
        "files": files,
    }
    return to_json(sealed(manifest, BATCH_MANIFEST))


@dataclass(frozen=True)
class SavedBatch:
    """A finished batch, as its folder holds it."""

    folder: Path
    manifest: dict[str, Any]
    status: Columns
    summary: Columns

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read a batch's folder. Refuse one that did not finish."""
        manifest = read_manifest(folder, BATCH_MANIFEST)
        if not manifest.get("finished"):
            raise InputError(
                f"The batch in {folder} did not finish. Run its command again to resume it."
            )
        return cls(
            folder,
            manifest,
            *(read_table(folder, n, manifest) for n in ("status.csv", "summary.csv")),
        )

    @property
    def by(self) -> list[str]:
        """The columns that name each group."""
        return list(self.status)[: list(self.status).index("status")]

    def name(self, row: Mapping[str, Any]) -> str:
        """Name the group of a row: by its labels alone, unless two would then be taken for one."""
        if self._short_names[short := self._short_name(row)] <= 1:
            return short
        return ", ".join(f"{column}={row[column]!r}" for column in self.by)

    def _short_name(self, row: Mapping[str, Any]) -> str:
        return ", ".join(row[column] for column in self.by if row[column]) or "(blank)"

    @cached_property
    def _short_names(self) -> Counter[str]:
        return Counter(map(self._short_name, rows_from_columns(self.status)))

    def fitted(self, statuses: tuple[str, ...] = FITTED) -> dict[str, Path]:
        """Return the folder of each group with one of these statuses, by the group's name."""
        rows = rows_from_columns(self.status)
        return {
            self.name(row): within(self.folder, row["folder"])
            for row in rows
            if row["status"] in statuses
        }

    def presentation(
        self, allow_skipped: bool = False, reading: Reading | None = None
    ) -> Presentation:
        """Sum up the groups: their estimates, verdicts and warnings, and the exit code."""
        rows, findings = rows_from_columns(self.status), Findings()
        counts = Counter(row["status"] for row in rows)
        tally = ", ".join(f"{counts[s]:,} {s}" for s in (*FITTED, "skipped", "failed") if counts[s])
        findings.facts["counts"] = dict(counts)
        if headline := self._headline(rows):
            findings.labels = {
                name: name.replace("_", " ").capitalize() for name in headline["parameter"]
            }
            findings.labels["group"] = ", ".join(self.by)
            series = self._series()
            conclude_batch(rows_from_columns(headline), findings, with_range=not series)
            if series:
                findings.labels["year"] = series[0]
                findings.conclude("no_trend", series[1])
            condition = condition_of(rows_from_columns(headline))
            varied = [name for name in ("parameter", "status") if len(set(headline[name])) > 1]
            shown = (
                *self.by,
                *varied,
                "estimate",
                "lower",
                "upper",
                EVIDENCE_COLUMN,
                "verdict",
                *(() if condition else ("assuming",)),
            )
            what = (
                "" if "parameter" in varied else f": {headline['parameter'][0].replace('_', ' ')}"
            )
            assuming = f", {condition}" if condition else ""
            findings.tables["headline"] = TitledTable(
                f"Each {'year' if series else 'group'}{what}{assuming}",
                headline,
                shown=shown,
                in_json=bool(series),
                most_rows=_MOST_YEARS if series else TitledTable.most_rows,
            )
            if key_figures := self._key_figures(headline):
                findings.tables["key_figures"] = key_figures
        if self.overrides:
            own = (f"'{one.part}' has {flag(one.option, one.value)}" for one in self.overrides)
            findings.conclude("in_group", f"Unlike the other groups, {listing(own, 30, '; ')}.")
        findings.conclude("statuses", f"Of {len(rows):,} groups: {tally}.")
        findings.tables["status"] = TitledTable("Status", self.status, printed=False)
        findings.tables["summary"] = TitledTable("Summary", self.summary, printed=False)
        troubled = [row for row in rows if row["status"] != "ok"]
        for row in troubled[:20]:
            findings.warn(row["status"], f"'{self.name(row)}' ({row['status']}): {row['reason']}")
        if len(troubled) > 20:
            findings.warn(
                "more", f"status.csv names {len(troubled) - 20:,} more groups that are not ok."
            )
        self._gather_warnings(findings)
        current = {row["folder"] for row in rows}
        if stale := sorted(
            p.name
            for p in disk.visible(self.folder / "groups")
            if f"groups/{p.name}" not in current
        ):
            findings.warn(
                "stale",
                f"Folders from an earlier run are not part of these results: {listing(stale)}.",
            )
        is_short = counts["failed"] or (counts["skipped"] and not (allow_skipped and self.fitted()))
        code = EXIT_FAILED if is_short else EXIT_UNCONVERGED if counts["unconverged"] else 0
        return Presentation(
            "batch", "A batch of fits", findings, reading or Reading(), {}, code, self.folder
        )

    @cached_property
    def _fits(self) -> dict[str, tuple[AnyModel, dict[str, Any]]]:
        """Each fitted group's model and run.json."""
        manifests = {name: read_manifest(path) for name, path in self.fitted().items()}
        return {name: (model_for(m["model"], m["options"]), m) for name, m in manifests.items()}

    def _headline(self, rows: list[dict[str, Any]]) -> Columns:
        """Tabulate the first of its model's headline parameters for each group."""
        statuses = {self.name(row): row["status"] for row in rows}
        estimates: dict[str, dict[str, Any]] = {}
        for row in rows_from_columns(self.summary):
            estimates.setdefault(self.name(row), {})[row["parameter"]] = row
        found = []
        for group, (model, manifest) in self._fits.items():
            chief = model.headline_among(estimates[group])[0].partition("[")[0]
            names = [
                n for n in model.headline_among(estimates[group]) if n.partition("[")[0] == chief
            ]
            about = {"group": group, "status": statuses[group]} | _assumption(model, manifest)
            found += [
                headline_row(estimates[group][n] | about | _evidence(manifest), manifest["facts"])
                for n in names
            ]
        return columns_from_rows(found)

    def _series(self) -> tuple[str, str] | None:
        """Return the column of years and how to read them, if these fits make such a series."""
        advice = {model.through_time for model, _ in self._fits.values()}
        for column in self.by if len(advice) == 1 and all(advice) else ():
            years = {row[column] for row in rows_from_columns(self.summary)}
            if len(years) > 1 and all(map(words.is_year, years)):
                return column, advice.pop()
        return None

    def _gather_warnings(self, findings: Findings) -> None:
        warned = [
            (group, Caution(**warning))
            for group, (_, manifest) in self._fits.items()
            for warning in manifest["warnings"]
            if warning["code"] != "unconverged"
        ]
        for group, caution in warned:
            concerned = findings.facts.setdefault("warned_groups", {}).setdefault(caution.code, [])
            concerned += [] if group in concerned else [group]
        findings.cautions += gathered_cautions(
            sorted(warned, key=lambda one: one[1].code),
            lambda groups: which(groups, len(self._fits), "groups"),
            self._remedy_for,
        )

    def _remedy_for(self, remedies: dict[str, Remedy]) -> Remedy:
        """Join the remedies of some groups into one that changes no other group."""
        rows = {self.name(row): row for row in rows_from_columns(self.status)}
        if len(remedies) == len(rows) and not self.overrides and (same := shared_remedy(remedies)):
            return same
        entries = [
            entry
            for group, remedy in remedies.items()
            for entry in entries_for(group_name(rows[group][name] for name in self.by), remedy)
        ]
        return {"in_group": entries} if entries else {}

    @property
    def overrides(self) -> list[Override]:
        """The options that some groups had for themselves."""
        return [override_of(entry, "in_group") for entry in self.manifest.get("in_group", ())]

    def _key_figures(self, headline: Columns) -> TitledTable | None:
        """Stack what each group's model shows beside its headline, such as survival."""
        withheld = {
            row["group"] for row in rows_from_columns(headline) if row.get("verdict") == WITHHELD
        }
        labels = {self.name(row): row for row in rows_from_columns(self.status)}
        folders, rows, titles = self.fitted(), [], []
        for group, (model, manifest) in self._fits.items():
            tables = {
                name: read_table(folders[group], f"{name}.csv", manifest)
                for name in model.key_tables
            }
            if own := model.key_figures(tables):
                titles.append(own.title)
                named = {column: labels[group][column] for column in self.by}
                verdict = {"verdict": WITHHELD if group in withheld else ""} if withheld else {}
                rows += [named | row | verdict for row in rows_from_columns(own.columns)]
        if not rows:
            return None
        title = f"Each group: {' or '.join(dict.fromkeys(titles))}"
        return TitledTable(title, columns_from_rows(rows), most_rows=_MOST_YEARS)
