"""What each warning's code means, as configs/warnings.toml declares it."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from sizemort.core.resources import CONFIGS


@dataclass(frozen=True)
class WarningCode:
    """One kind of warning."""

    topic: str
    means: str
    remedy: str
    # From models, with commas between, to the clause that says why they give no verdict.
    withholds: Mapping[str, str] = field(default_factory=dict)

    @property
    def clauses(self) -> dict[str, str]:
        """The clause for each model whose verdict it withholds."""
        return {
            model: clause
            for models, clause in self.withholds.items()
            for model in models.split(", ")
        }


@cache
def warning_codes() -> dict[str, WarningCode]:
    """Return every kind of warning, by its code."""
    topics = tomllib.loads((CONFIGS / "warnings.toml").read_text(encoding="utf-8"))
    return {
        code: WarningCode(topic, **entry)
        for topic, entries in topics.items()
        for code, entry in entries.items()
    }


def verdict_blockers(model: str, variant: str = "") -> dict[str, str]:
    """Return the codes that withhold a model's verdict, each with a clause that says why.

    A variant is named by its flags, such as "--stages all". Its own clause wins over the model's.
    """
    blockers = {}
    for code, kind in warning_codes().items():
        if clause := kind.clauses.get(f"{model} {variant}") or kind.clauses.get(model):
            blockers[code] = clause
    return blockers
