"""Hold a fit's conclusions to what its checks allow."""

from collections.abc import Iterable, Mapping

from sizemort.core.findings import Caution, Findings


def qualify(
    findings: Findings, cautions: Iterable[Caution], verdict_blockers: Mapping[str, str]
) -> None:
    """Where a check has failed, leave each verdict's figures and withdraw its claim."""
    codes = {caution.code for caution in cautions}
    reasons = [reason for code, reason in verdict_blockers.items() if code in codes]
    is_withheld = bool(reasons) or "unconverged" in codes
    claims = [i for i, sentence in enumerate(findings.conclusions) if sentence in findings.verdicts]
    if not claims:
        return
    findings.facts["verdict_withheld"] = is_withheld
    for index in claims if is_withheld else ():
        findings.conclusions[index] = findings.verdicts[findings.conclusions[index]]
    findings.conclusions[claims[0]] += f" {findings.proviso}".rstrip()
    if reasons:
        findings.conclusions.insert(
            "unconverged" in codes,
            f"No verdict is given, because {', and '.join(dict.fromkeys(reasons))}. The figures "
            "that follow may be biased; the warnings say what to do.",
        )
