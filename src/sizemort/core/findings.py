"""What sizemort has to tell its user: notes on the input, conclusions, warnings and tables."""

from dataclasses import dataclass, field
from typing import Any

from sizemort.core.arrays import Columns
from sizemort.errors import worded


@dataclass(frozen=True)
class Caution:
    """A warning to the user. Scripts may rely on the code; the message may be reworded."""

    code: str
    message: str
    # The options that the message advises, for a front end to offer. None takes one away.
    remedy: dict[str, Any] = field(default_factory=dict, compare=False)

    def described(self) -> dict[str, str]:
        """Return its code and its message, as JSON and Python give them."""
        return {"code": self.code, "message": self.message}


@dataclass(frozen=True)
class Conclusion:
    """A sentence of the answer. Its code says what it is about, and outlasts any rewording."""

    code: str
    text: str
    figures_alone: str | None = None  # for a verdict: what is left of it if a check fails


@dataclass(frozen=True)
class Choice:
    """One line of the plan by which a file was read, as the option that would state it."""

    file: str
    option: str
    key: str  # the role, for the option `column`; the column, for `column_unit`
    values: tuple[str, ...]
    is_stated: bool


@dataclass
class Reading:
    """How the input was understood, kept so that no choice is silent."""

    notes: list[str] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)  # name -> SHA-256
    size_columns: list[str] = field(default_factory=list)  # their headers, for the figures' axes
    sheets: list[str] = field(default_factory=list)  # that --sheet could have named

    plan: list[Choice] = field(default_factory=list)
    # Columns and options that a warning asks about, which a saved plan must not settle.
    unsettled: set[str] = field(default_factory=set)

    def note(self, text: str) -> None:
        """Add a sentence on how the data were read, unless it is there already."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, code: str, message: str, /, **remedy: object) -> None:
        """Add a warning about the data, once. The keywords are the options that it advises."""
        if (caution := Caution(code, worded(message), remedy)) not in self.cautions:
            self.cautions.append(caution)


@dataclass(frozen=True)
class TitledTable:
    """A table of results beyond the summary, saved as a CSV file of its own."""

    title: str
    columns: Columns
    printed: bool = True
    shown: tuple[str, ...] | None = None  # the columns to print, if not all
    in_json: bool = True
    most_rows: int = 40  # to print
    note: str = ""  # how to read it


@dataclass(frozen=True)
class Curve:
    """A curve's name in curves.csv, and its axes. If by size, x has only the words after "Size"."""

    name: str
    x: str
    y: str
    is_log: bool = False
    is_by_size: bool = False
    is_size: bool = False  # so that y is titled as the sizes are, and is on a plain scale


@dataclass
class Findings:
    """What a model makes of its estimates."""

    conclusions: list[Conclusion] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, TitledTable] = field(default_factory=dict)
    curves: list[Columns] = field(default_factory=list)
    axes: dict[str, Curve] = field(default_factory=dict)  # of curves from several models
    labels: dict[str, str] = field(default_factory=dict)  # for figures, of what the tables name
    texts: dict[str, str] = field(default_factory=dict)  # file name -> lines to copy elsewhere
    proviso: str = ""  # a sentence that must go with the first verdict
    # Codes of warnings that are about a few groups, and leave the verdict on the whole standing.
    excused: set[str] = field(default_factory=set)
    withheld_by: set[str] = field(default_factory=set)  # the codes of those that leave no verdict

    @property
    def sentences(self) -> list[str]:
        """The text of each conclusion."""
        return [conclusion.text for conclusion in self.conclusions]

    def conclude(self, code: str, text: str) -> None:
        """Add a sentence to the answer."""
        self.conclusions.append(Conclusion(code, text))

    def claim(self, code: str, verdict: str, figures_alone: str) -> None:
        """Add a verdict. If a warning withholds it, `figures_alone` takes its place."""
        self.conclusions.append(Conclusion(code, verdict, figures_alone))

    def warn(self, code: str, message: str, /, **remedy: object) -> None:
        """Add a warning about the fit. The keywords are the options that it advises."""
        self.cautions.append(Caution(code, worded(message), remedy))

    def excuse(self, code: str) -> None:
        """Let the verdict stand despite a warning, here and in whatever is computed from this."""
        self.excused.add(code)
        self.facts["excused"] = [*self.facts.get("excused", ()), code]

    def warn_of_group(self, label: str, cautions: list[Caution]) -> None:
        """Add the warnings about one group, naming it if it has a label."""
        for one in cautions:
            self.warn(
                one.code, f"In '{label}': {one.message}" if label else one.message, **one.remedy
            )
