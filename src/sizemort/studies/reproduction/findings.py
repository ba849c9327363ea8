"""Check what a fit says: its conclusions, warnings, facts, tables, curves and diagnostics."""

import math

import numpy as np

from sizemort.core import releases
from sizemort.core.arrays import Columns, rows_from_columns, stack
from sizemort.core.findings import Caution, Findings, TitledTable
from sizemort.core.progress import no_progress
from sizemort.engines.choice import ready_engine
from sizemort.engines.protocol import Chains
from sizemort.engines.sampler import Sampler
from sizemort.inference import fitting, holdout, refits
from sizemort.inference.diagnostics import MOST_R_HAT, diagnose
from sizemort.inference.result import Result
from sizemort.inference.verdicts import qualify
from sizemort.models.protocol import StanModel
from sizemort.models.summaries import CURVE_COLUMNS
from sizemort.studies.audit import Audit
from sizemort.studies.reproduction.conclusions import check_conclusions
from sizemort.studies.reproduction.estimates import convergence_limits

_REFIT_NOISE = 0.5  # posterior sds
_HOLDOUT_NOISE = 0.25  # of the width of a prediction's interval


def findings_of(result: Result) -> Findings:
    """Return the conclusions, warnings, facts, tables and curves that a result holds."""
    record = result.record
    tables = {
        name: TitledTable(entry.title, result.tables[name], entry.printed, entry.shown)
        for name, entry in record.tables.items()
    }
    return Findings(
        record.coded_conclusions(), list(record.warnings), record.facts, tables, [result.curves]
    )


def derive_findings(stored: Result, fresh: Result, audit: Audit) -> Findings:
    """Return the findings that this version of sizemort derives from the stored draws.

    The tables of other priors and of data left out are checked against the new fit on the way.
    """
    job, record = stored.job, stored.record
    assert isinstance(job.model, StanModel)
    sampler = Sampler(
        ready_engine(fresh.record.engine or "auto", job.model.program, no_progress)[0],
        job.options.seed,
        1,
    )
    findings = job.model.reinterpret(job, stored.draws, sampler, findings_of(stored))
    audit.unchecked += [
        f"the numbers in {name}.csv, beyond its checksum"
        for name, table in findings.tables.items()
        if table.columns is stored.tables.get(name)
    ]
    fitting.speak_of_priors_only(job, stored.draws, findings)
    if job.options.sensitivity:
        rows = rows_from_columns(stored.tables["sensitivity"])
        refits.conclude_sensitivity(job, job.model.other_priors(job), rows, findings)
        _check_sensitivity(stored.tables["sensitivity"], fresh.tables["sensitivity"], audit)
    if job.options.all_subsets:
        refits.conclude_subsets(job, rows_from_columns(stored.tables["subsets"]), findings)
        audit.unchecked.append("the numbers in subsets.csv, beyond its checksum")
    if job.model.holdouts(job):
        holdout.conclude_holdout(job, rows_from_columns(stored.tables["holdout"]), findings)
        _check_holdout(stored.tables["holdout"], fresh.tables["holdout"], audit)
    fitting.flag_unconverged(record.diagnostics, record.sampler or {}, findings)
    qualify_as_saved(findings, stored)
    return findings


def qualify_as_saved(findings: Findings, stored: Result) -> None:
    """Withhold verdicts by the rules of the release that saved the fit."""
    if stored.record.format_version >= releases.FIRST_FORMAT_TO_WITHHOLD:
        release = stored.record.versions["sizemort"]
        cautions = [
            caution
            for caution in stored.record.warnings
            if releases.withheld_verdicts(caution.code, stored.record.model, release)
        ]
        if not releases.excused_groups(release):
            findings.excused.clear()
        qualify(findings, cautions, stored.job.model.verdict_blockers)


def check_findings(stored: Result, new: Findings, audit: Audit) -> None:
    """Compare a stored fit's conclusions, facts, curves, tables and warnings with new ones."""
    old = findings_of(stored)
    check_conclusions(old, new, audit)
    audit.values("fact", old.facts, new.facts)
    audit.table("curves.csv", stored.curves, _curves(stored, new, audit))
    for name in old.tables if audit.may_gain else old.tables | new.tables:
        if name not in old.tables or name not in new.tables:
            states = ["" if name in side.tables else "missing" for side in (old, new)]
            audit.differ(f"{name}.csv", *states)
            continue
        audit.table(f"{name}.csv", old.tables[name].columns, new.tables[name].columns)
        if not audit.may_gain:
            audit.values(name, _headings(old.tables[name]), _headings(new.tables[name]))
    if audit.may_gain:
        audit.unchecked.append(
            "the warnings and the tables' titles, or whether a sentence was removed, as another "
            "version of sizemort wrote them"
        )
    else:
        # Those about the input files come first, and only the files could give them again.
        theirs, ours = _about_the_fit(old.cautions), _about_the_fit(new.cautions)
        audit.sentences("a warning", theirs[max(len(theirs) - len(ours), 0) :], ours)


def check_sampler(stored: Result, fresh: Result, summary: Columns, audit: Audit) -> None:
    """Check the stored diagnostics and sampler's settings against the draws and a new fit.

    `summary` is of all the stored draws.
    """
    chains, draws = _shape(stored)
    old, settings = stored.record.diagnostics, stored.record.sampler or {}
    as_counted = (np.arange(chains * draws) < (old.divergences or 0)).astype(float)
    divergent = stored.statistics.get("diverging", as_counted)
    new = diagnose(summary, Chains({}, {"diverging": divergent}))
    limits = convergence_limits(stored, new.min_ess_bulk or 0, new.min_ess_tail or 0, audit)
    for name in ("max_r_hat", "min_ess_bulk", "min_ess_tail"):
        saved, derived = getattr(old, name), getattr(new, name)
        limit = limits[name.partition("_")[2]]
        rounding = 1 if name.startswith("min_ess") else 0  # an ESS is stored whole
        if abs((saved or 0) - (derived or 0)) > limit + rounding:
            audit.differ(f"diagnostics: {name}", saved, derived)
    is_borderline = abs((new.max_r_hat or 0) - MOST_R_HAT) < 2 / (chains * draws)
    if old.converged != (not old.problems and (new.converged or is_borderline)):
        audit.differ("diagnostics: converged", old.converged, not old.converged)
    expected = {"chains": chains, "draws": draws, "divergent_share": new.divergent_share}
    if not audit.may_gain and not (old.retried or fresh.record.diagnostics.retried):
        expected = (fresh.record.sampler or {}) | expected
    found = settings | {"divergent_share": old.divergent_share}
    audit.values("sampler", {name: found.get(name) for name in expected}, expected)
    audit.values("diagnostics", {"divergences": old.divergences}, {"divergences": divergent.sum()})
    audit.unchecked.append("which draws diverged, and the warm-up, which the draws do not show")


def _headings(table: TitledTable) -> dict[str, object]:
    return {"title": table.title, "printed": table.printed, "shown": table.shown}


def _shape(result: Result) -> tuple[int, ...]:
    """Return the number of chains, and of draws in each."""
    if not result.draws:
        raise ValueError("draws.csv holds no draws")
    return next(iter(result.draws.values())).shape


def _curves(stored: Result, new: Findings, audit: Audit) -> Columns:
    """Return the new curves as one table, less any that only another version draws."""
    curves = stack(new.curves, CURVE_COLUMNS)
    if not audit.may_gain:
        return curves
    known = np.isin(curves["curve"], stored.curves["curve"])
    return {name: np.asarray(column)[known] for name, column in curves.items()}


def _about_the_fit(cautions: list[Caution]) -> list[str]:
    """Return the warnings as text, less those about CmdStan, which depend on the machine."""
    return [
        f"{caution.code}: {caution.message}"
        for caution in cautions
        if not caution.code.startswith("cmdstan")
    ]


def _check_holdout(stored: Columns, fresh: Columns, audit: Audit) -> None:
    """Compare the stored predictions of data left out with new ones, allowing for noise."""
    for old, new in zip(rows_from_columns(stored), rows_from_columns(fresh), strict=True):
        what = f"holdout.csv, the {old['statistic']} of {old['dataset']}"
        ours = {
            "observed": new["observed"],
            "inside": old["lower"] <= old["observed"] <= old["upper"],
        }
        audit.values(what, {name: old[name] for name in ours}, ours)
        if not (old["converged"] and new["converged"]):
            continue
        for column in ("predicted", "lower", "upper"):
            if abs(old[column] - new[column]) > _HOLDOUT_NOISE * (new["upper"] - new["lower"]):
                audit.differ(f"{what}: {column}", old[column], new[column])


def _check_sensitivity(stored: Columns, fresh: Columns, audit: Audit) -> None:
    """Compare the stored refits under other priors with new ones, allowing for noise."""
    again = {(row["refit"], row["parameter"]): row for row in rows_from_columns(fresh)}
    rows = rows_from_columns(stored)
    fitted = {row["parameter"]: row for row in rows if row["refit"] == "as fitted"}
    for old in rows:
        what = f"sensitivity.csv, {old['parameter']} with '{old['refit']}'"
        base, new = fitted[old["parameter"]], again.get((old["refit"], old["parameter"]))
        moved = (old["mean"] - base["mean"]) / (base["sd"] or 1)
        if not math.isclose(old["moved_sd"], moved, abs_tol=1e-3):
            audit.differ(f"{what}: moved_sd", old["moved_sd"], moved)
        if new is None:
            audit.differ(what, new="missing")
        elif old["converged"] and new["converged"]:
            for column, sds in (("mean", 1), ("sd", 1), ("lower", 3), ("upper", 3)):
                if abs(old[column] - new[column]) > sds * _REFIT_NOISE * new["sd"] + 1e-9:
                    audit.differ(f"{what}: {column}", old[column], new[column])
