"""The registry of models. Each is a package here, imported only when it is used."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Protocol

from sizemort.errors import InputError, suggestion

if TYPE_CHECKING:
    from sizemort.models.options import FitOptions
    from sizemort.models.protocol import AnyModel
    from sizemort.models.questions import Question

MODELS = {
    "ig": "Size-selective mortality, assuming no growth.",
    "growth": "Tell growth from size-selective mortality.",
    "tags": "Survival by size, from the fates of tagged animals.",
    "catch-curve": "Total mortality Z from one sample of ages or lengths.",
    "length-at-age": "The growth curve, from ages and lengths.",
    "allometry": "The mortality rate M against body mass.",
    "taxonomy": "Survival at age across related species.",
}


class Package(Protocol):
    """What each model's package offers. Its docstring is the help of its `fit` command."""

    EXAMPLES: tuple[str, ...]  # flags
    OPTIONS: tuple[type["FitOptions"], ...]  # of each variant
    QUESTIONS: tuple["Question", ...]

    def select(self, given: Mapping[str, object]) -> "AnyModel":
        """Return the variant of the model that these options ask for."""


def package(name: str) -> Package:
    """Import the package of the model with this name, and refuse an unknown name."""
    if name not in MODELS:
        raise InputError(f"'{name}' is not a model. {suggestion(name, MODELS)}")
    return import_module(f"{__name__}.{name.replace('-', '_')}")


def model_for(name: str, given: Mapping[str, object]) -> "AnyModel":
    """Return the variant of the named model that the given options ask for."""
    return package(name).select(given)
