"""Hold a fit's conclusions to what its checks allow."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from sizemort.core.findings import Caution, Conclusion, Findings


def qualify(findings: Findings, cautions: Iterable[Caution], blockers: Mapping[str, str]) -> None:
    """Where a check has failed, leave each verdict's figures and withdraw its claim."""
    conclusions, codes = findings.conclusions, {caution.code for caution in cautions}
    verdicts = {i: one.figures_alone for i, one in enumerate(conclusions) if one.figures_alone}
    if not verdicts:
        return
    reasons = [reason for code, reason in blockers.items() if code in codes - findings.excused]
    is_withheld = bool(reasons) or "unconverged" in codes
    findings.facts["verdict_withheld"] = is_withheld
    if is_withheld:
        findings.withheld_by = (codes - findings.excused) & {"unconverged", *blockers}
        for index, figures in verdicts.items():
            conclusions[index] = Conclusion(conclusions[index].code, figures)
    if findings.proviso:
        first = conclusions[min(verdicts)]
        conclusions[min(verdicts)] = replace(first, text=f"{first.text} {findings.proviso}")
    if reasons:
        text = (
            f"No verdict is given, because {', and '.join(dict.fromkeys(reasons))}. The figures "
            "that follow may be biased; the warnings say what to do."
        )
        conclusions.insert(1 if "unconverged" in codes else 0, Conclusion("no_verdict", text))
