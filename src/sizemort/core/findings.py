"""What sizemort has to tell its user: notes on the input, conclusions, warnings and tables."""

from dataclasses import dataclass, field
from typing import Any

from sizemort.core.arrays import Columns


@dataclass(frozen=True)
class Caution:
    """A warning to the user. Scripts may rely on the code; the message may be reworded."""

    code: str
    message: str


@dataclass
class Reading:
    """How the input was understood, kept so that no choice is silent."""

    notes: list[str] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)  # name -> SHA-256

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, code: str, message: str) -> None:
        if Caution(code, message) not in self.cautions:
            self.cautions.append(Caution(code, message))


@dataclass(frozen=True)
class TitledTable:
    """A table of results beyond the summary, saved as a CSV file of its own."""

    title: str
    columns: Columns
    printed: bool = True
    shown: tuple[str, ...] | None = None  # the columns to print, if not all
    in_json: bool = True
    most_rows: int = 40  # to print


@dataclass
class Findings:
    """What a model makes of its estimates."""

    conclusions: list[str] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, TitledTable] = field(default_factory=dict)
    curves: list[Columns] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)  # file name -> lines to copy elsewhere
    verdicts: dict[str, str] = field(default_factory=dict)  # a conclusion -> its figures alone
    proviso: str = ""  # a sentence that must go with the first verdict

    def claim(self, verdict: str, figures_alone: str) -> None:
        """A conclusion that stands only if no warning undercuts it."""
        self.conclusions.append(verdict)
        self.verdicts[verdict] = figures_alone

    def warn(self, code: str, message: str) -> None:
        self.cautions.append(Caution(code, message))
