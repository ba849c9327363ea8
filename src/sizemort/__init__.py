"""Estimate natural mortality from sizes and ages. Only the names in __all__ are public."""

from typing import TYPE_CHECKING, Any

from sizemort.errors import EngineError, InputError, OutputError, SizemortError
from sizemort.version import __version__

if TYPE_CHECKING:
    from sizemort.api.fit_and_answer import Answer, Fit
    from sizemort.api.functions import (
        batch,
        check,
        compare,
        estimate,
        export,
        fit_allometry,
        fit_catch_curve,
        fit_growth,
        fit_ig,
        fit_length_at_age,
        fit_tags,
        fit_taxonomy,
        load,
        power,
        predict,
        reproduce,
        simulate,
        ypr,
    )

__all__ = [
    "Answer",
    "EngineError",
    "Fit",
    "InputError",
    "OutputError",
    "SizemortError",
    "__version__",
    "batch",
    "check",
    "compare",
    "estimate",
    "export",
    "fit_allometry",
    "fit_catch_curve",
    "fit_growth",
    "fit_ig",
    "fit_length_at_age",
    "fit_tags",
    "fit_taxonomy",
    "load",
    "power",
    "predict",
    "reproduce",
    "simulate",
    "ypr",
]


def __getattr__(name: str) -> Any:
    """The API loads pandas, which the command line mostly does without; so load it on first use."""
    if name not in __all__:
        raise AttributeError(f"module 'sizemort' has no attribute '{name}'")
    from sizemort.api import functions

    return getattr(functions, name)


def __dir__() -> list[str]:
    return __all__
