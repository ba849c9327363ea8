"""`sizemort reproduce`: fit again from a folder alone, and compare with what it holds."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from sizemort.core.arrays import columns_from_rows, rows_from_columns
from sizemort.core.findings import Findings, TitledTable
from sizemort.core.progress import Progress
from sizemort.core.schema import Heading, Schema, option
from sizemort.errors import SizemortError
from sizemort.inference import fitting
from sizemort.inference.diagnostics import summarise
from sizemort.inference.result import Result
from sizemort.render.presentation import EXIT_FAILED, Presentation
from sizemort.store import checksums
from sizemort.store.disk import MANIFEST
from sizemort.store.folder import BATCH_MANIFEST, load_result, read_manifest
from sizemort.studies.audit import DERIVED_DIGITS, Audit
from sizemort.studies.batch_folder import SavedBatch
from sizemort.studies.reproduction import estimates, findings
from sizemort.studies.reproduction.batches import check_batch
from sizemort.studies.reproduction.point_fits import check_point_fit
from sizemort.version import __version__
from sizemort.workers.tasks import available_cores, run_tasks

_SETTINGS = {"model", "priors", "engine", "sampler", "data", "diagnostics"}


class ReproduceOptions(Schema):
    """The options of `sizemort reproduce`: which Stan to use, and how many cores."""

    engine: Literal["auto", "cmdstan", "embedded"] | None = option(
        Heading.SAMPLER, None, "Which Stan to use (auto)."
    )
    jobs: Annotated[int, Field(ge=1)] | None = option(
        Heading.SAMPLER, None, "Cores to use (all).", title="Cores"
    )


def reproduce(folder: Path, options: ReproduceOptions, progress: Progress) -> Presentation:
    """Fit a saved fit, or each fit of a batch, again, and say whether the results agree."""
    fits, whole = {folder.resolve().name: folder}, Audit(DERIVED_DIGITS)
    if (folder / BATCH_MANIFEST).exists():
        _check_files(folder, BATCH_MANIFEST, whole)
        fits = {}
        if not whole.differences:
            batch = SavedBatch.load(folder)
            fits = batch.fitted()
            with _failure_is_a_difference(whole):
                check_batch(batch, whole)
    else:
        read_manifest(folder)  # a wrong path is bad input, not a failure to reproduce
    cores = options.jobs or available_cores()
    workers = max(min(cores, len(fits)), 1)
    tasks = [
        (name, (path, options.engine, cores // workers, len(fits))) for name, path in fits.items()
    ]
    audits: dict[str, Audit] = {}
    progress("Fitting again", 0, len(fits))
    for name, audit in run_tasks(_rerun, tasks, workers):
        audits[name] = audit if isinstance(audit, Audit) else Audit()
        if isinstance(audit, SizemortError):
            audits[name].differ("the rerun", new=str(audit))
        progress("Fitting again", len(audits), len(fits))
    return _verdict(folder, whole, {name: audits[name] for name in fits})


def _verdict(folder: Path, whole: Audit, fits: dict[str, Audit]) -> Presentation:
    """Say whether all was reproduced, with the differences and what could not be checked."""
    audits = [("(batch)", whole), *fits.items()]
    differences = [{"fit": name} | row for name, audit in audits for row in audit.differences]
    exact = sum(audit.exact for audit in fits.values())
    said = Findings(
        facts={"reproduced": not differences, "fits": len(fits), "held_to_identity": exact}
    )
    if differences:
        said.tables["differences"] = TitledTable("Differences", columns_from_rows(differences))
        said.conclude(
            "not_reproduced", f"Not reproduced: {len(differences):,} differences from {folder}."
        )
    elif exact == len(fits):
        said.conclude("reproduced", f"Reproduced: {_fits(exact)} gave identical results.")
    else:
        others = f"; {exact:,} gave identical results" if exact else ""
        said.conclude(
            "reproduced",
            f"Reproduced: {_fits(len(fits) - exact)} agreed within Monte Carlo error, as the "
            f"engine, versions or machine differ{others}.",
        )
    scope = {
        key: list(dict.fromkeys(part for _, audit in audits for part in getattr(audit, key)))
        for key in ("checked", "unchecked")
    }
    for start, parts in zip(("Checked", "Could not check"), scope.values(), strict=True):
        if parts:
            said.conclude("scope", f"{start}: {'; '.join(parts)}.")
    code = EXIT_FAILED if differences else 0
    return Presentation("reproduce", "Reproduction", said, about=scope, exit_code=code)


def _rerun(task: tuple[Path, str | None, int, int]) -> Audit:
    """Fit one folder's job again, and return the audit of what the folder holds."""
    folder, engine, cores, fits = task
    audit = Audit()
    with _failure_is_a_difference(audit):
        _check_files(folder, MANIFEST, audit)
        stored = load_result(folder)
        _check_report(folder / "report.html", stored, audit)
        # A fit made with CmdStan can still be checked where there is none.
        engine = engine or ("embedded" if stored.record.engine == "embedded" else "auto")
        job = stored.job.with_options(engine=engine)
        fresh = fitting.run(job, cores=cores, earlier=stored.record.warnings)
        audit.values("run.json", {"seed": stored.record.seed}, {"seed": fresh.record.seed})
        estimates.check_parameters(stored, fresh, audit)
        if stored.record.versions == fresh.record.versions:
            _exactly(stored, fresh, audit)
        else:
            _roughly(stored, fresh, fits, audit)
    return audit


def _exactly(stored: Result, fresh: Result, audit: Audit) -> None:
    """Check a fit made with the same versions and kind of machine, which must be identical."""
    audit.exact = True
    estimates.check_draws(stored, fresh, audit)
    estimates.check_summary(stored, rows_from_columns(fresh.summary), audit)
    settings = [result.record.model_dump(include=_SETTINGS) for result in (stored, fresh)]
    audit.values("run.json", *settings)
    findings.check_findings(stored, findings.findings_of(fresh), audit)
    audit.checked.append(
        "the draws, summary, conclusions, warnings, facts, tables, curves, diagnostics and "
        "settings against a new fit"
    )


def _roughly(stored: Result, fresh: Result, fits: int, audit: Audit) -> None:
    """Check a fit whose engine, versions or machine differ, within Monte Carlo error."""
    audit.tolerance = DERIVED_DIGITS
    estimates.check_within_error(stored, fresh, fits, audit)
    audit.checked.append("the estimates against a new fit")
    if not fresh.draws:
        check_point_fit(stored, fresh, audit)
        return
    summary = summarise(stored.draws, stored.job.options.interval)
    estimates.check_summary(stored, rows_from_columns(summary), audit)
    findings.check_sampler(stored, fresh, summary, audit)
    findings.check_findings(stored, findings.derive_findings(stored, fresh, audit), audit)
    warnings = "" if audit.may_gain else "warnings, "
    audit.checked.append(
        f"the summary, diagnostics, conclusions, {warnings}facts, "
        "tables and curves against the stored draws"
    )


def _check_files(folder: Path, name: str, audit: Audit) -> None:
    """Check a folder's files against the checksums in the manifest `name`.

    It also notes in the audit whether another version of sizemort wrote them.
    """
    manifest = read_manifest(folder, name)
    audit.may_gain = manifest["versions"].get("sizemort") != __version__
    altered = checksums.altered_files(folder, manifest, name)
    for file in altered + checksums.altered_drawings(folder, manifest):
        audit.differ(file, "as written", "altered or missing")
    audit.checked.append("the files against their checksums")
    if any(not file.endswith(".csv") for file in checksums.unguarded_files(folder, manifest)):
        audit.unchecked.append(
            "the figures and the rest of report.html, which have no checksums (`sizemort report` "
            "draws them again)"
        )
    if name == MANIFEST:
        beyond = ", beyond run.json's checksum" if checksums.is_sealed(manifest, name) else ""
        audit.unchecked.append(f"the names of the input files, and what was said of them{beyond}")


def _check_report(path: Path, stored: Result, audit: Audit) -> None:
    """Check that report.html, if there is one, holds every stored conclusion and warning."""
    if path.is_file() and "report.html" in read_manifest(path.parent)["files"]:
        from html import unescape

        markup = re.sub("</?code>", "`", path.read_text(encoding="utf-8", errors="replace"))
        page = " ".join(unescape(re.sub("</?span[^>]*>", "", markup)).split())
        warnings = [caution.message for caution in stored.record.warnings]
        for sentence in (*stored.record.conclusions, *warnings):
            if " ".join(sentence.split()) not in page:
                audit.differ("a sentence in report.html", "missing", sentence)
        audit.checked.append("the conclusions and warnings in report.html against run.json")


@contextmanager
def _failure_is_a_difference(audit: Audit) -> Iterator[None]:
    try:
        yield
    except (SizemortError, OSError, ValueError, LookupError, ArithmeticError, TypeError) as error:
        audit.differ("the rerun", new=f"failed: {error}")


def _fits(count: int) -> str:
    return "the fit" if count == 1 else f"{count:,} fits"
