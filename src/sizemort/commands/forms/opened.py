"""A results folder, checked and read in full, for a page to show."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sizemort.commands.forms.saved import Saved
from sizemort.core.findings import Caution, Conclusion, Findings
from sizemort.render.presentation import Presentation, presentation_of
from sizemort.store import folder
from sizemort.store.checksums import altered_drawings
from sizemort.studies.batch_folder import SavedBatch


@dataclass
class Opened:
    """A result's answer, its report, and what can follow from it."""

    found: Presentation
    report: str  # blank if there is none, or if it was changed after it was drawn
    next_steps: list[tuple[str, str]]
    names: dict[str, list[str]] = field(default_factory=dict)  # that later options can take


def opened(place: Path, saved: Saved) -> Opened:
    """Read a folder. One whose numbers were changed after they were saved is refused."""
    names = {}
    if saved.is_fit:
        result = folder.load_intact(place)
        found, names = presentation_of(result), result.job.model.names_within(result.job)
    elif "conclusions" in saved.manifest:
        found = Presentation("", saved.title, _findings_in(saved.manifest))
    else:
        folder.require_intact(place, folder.BATCH_MANIFEST)
        found = SavedBatch.load(place).presentation()
    report = place / "report.html"
    is_sound = report.is_file() and report.name not in altered_drawings(place, saved.manifest)
    text = report.read_text(encoding="utf-8", errors="replace") if is_sound else ""
    return Opened(found, text, saved.next_steps(), names)


def _findings_in(manifest: dict[str, Any]) -> Findings:
    sentences = manifest["conclusions"]
    codes = manifest.get("conclusion_codes") or [""] * len(sentences)
    cautions = [Caution(one["code"], one["message"]) for one in manifest["warnings"]]
    findings = Findings(list(map(Conclusion, codes, sentences)), cautions, manifest["facts"])
    if findings.facts.get("verdict_withheld"):  # which of them withheld it is not saved
        findings.withheld_by = {caution.code for caution in cautions}
    return findings
