"""Check a maximum-likelihood fit from elsewhere, which has no draws to derive its findings from."""

from dataclasses import replace
from types import SimpleNamespace
from typing import TYPE_CHECKING, cast

import numpy as np

from sizemort.core.arrays import jsonable, rows_from_columns
from sizemort.core.findings import Findings
from sizemort.inference.result import Result
from sizemort.studies.reproduction.audit import Audit
from sizemort.studies.reproduction.findings import check_findings, findings_of

if TYPE_CHECKING:
    from sizemort.models.growth.search import Peaks

_SAME_PEAK = 1e-6
_STANDARD_ERRORS = 4.5


def check_point_fit(stored: Result, fresh: Result, audit: Audit) -> None:
    said = _conclusions(stored)
    audit.checked.append("the conclusions and facts against the stored estimates and tests")
    peak = replace(audit, tolerance=_SAME_PEAK, differences=[])
    peak.table("summary.csv", stored.summary, fresh.summary)
    if peak.differences:
        audit.sentences("a conclusion", stored.record.conclusions, said.conclusions)
        audit.values("fact", stored.record.facts, said.facts)
        audit.unchecked.append(
            "the intervals, tests, curves and warnings, as the search ended at another point"
        )
        return
    new = replace(findings_of(fresh), conclusions=said.conclusions, facts=said.facts)
    tests = new.tables["tests"]
    old, again = (
        np.array(t["p_bootstrap"], float) for t in (stored.tables["tests"], tests.columns)
    )
    if old.shape == again.shape:
        mean, replicates = (old + again) / 2, stored.job.options.bootstrap + 1
        noise = _STANDARD_ERRORS * np.sqrt(2 * mean * (1 - mean) / replicates)
        agreed = {"p_bootstrap": np.where(np.abs(old - again) <= noise, old, again)}
        new.tables["tests"] = replace(tests, columns=tests.columns | agreed)
    check_findings(stored, new, audit)
    audit.checked.append("the intervals, tests and curves against a new fit")


def _conclusions(stored: Result) -> Findings:
    from sizemort.models.growth.ml import _conclude

    rows = {row["parameter"]: row for row in rows_from_columns(stored.summary)}
    tests, findings = jsonable(rows_from_columns(stored.tables["tests"])), Findings()
    no_peak = cast("Peaks", SimpleNamespace(best=np.empty(0)))  # only a warning depends on it
    _conclude(stored.job, rows, tests, no_peak, findings)
    return findings
