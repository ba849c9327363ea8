"""Check a maximum-likelihood fit from elsewhere, which has no draws to derive its findings from."""

from dataclasses import replace

from sizemort.inference.result import Result
from sizemort.models.protocol import PointModel
from sizemort.studies.audit import Audit
from sizemort.studies.reproduction.conclusions import check_conclusions
from sizemort.studies.reproduction.findings import check_findings, findings_of, qualify_as_saved

_SAME_PEAK = 1e-6


def check_point_fit(stored: Result, fresh: Result, audit: Audit) -> None:
    """Check a fit's conclusions against its stored estimates, and the rest against a new fit.

    The rest is compared only if the new search ended at the same point.
    """
    job, saved = stored.job, findings_of(stored)
    assert isinstance(job.model, PointModel)
    said = job.model.conclude(job, stored.summary, saved)
    qualify_as_saved(said, stored)
    audit.checked.append("the conclusions and facts against the stored estimates and tests")
    peak = replace(audit, tolerance=_SAME_PEAK, differences=[])
    peak.table("summary.csv", stored.summary, fresh.summary)
    if peak.differences:
        check_conclusions(saved, said, audit)
        audit.values("fact", stored.record.facts, said.facts)
        audit.unchecked.append(
            "the intervals, tests, curves and warnings, as the search ended at another point"
        )
        return
    new = replace(findings_of(fresh), conclusions=said.conclusions, facts=said.facts)
    check_findings(stored, job.model.agreed(job, saved, new), audit)
    audit.checked.append("the intervals, tests and curves against a new fit")
