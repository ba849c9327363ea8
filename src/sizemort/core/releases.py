"""What earlier releases did otherwise, so that their folders still open, resume and reproduce.

Nothing else in sizemort knows of a release. Add to this whenever a default changes.
"""

import re
from collections.abc import Collection, Mapping
from typing import Any

UNSEALED = "0.1.0"  # its manifests have no checksum of their own
OTHER_TAIL_ESS = "0.1.0"  # its tail ESS can be far from ours, on short chains
FIRST_FORMAT_TO_WITHHOLD = 2  # before it, verdicts stood whatever the warnings

_Changes = Mapping[str, Mapping[str, Mapping[str, Any]]]
# By the last release that had them, oldest first, and then by model.
_FORMER_DEFAULTS: _Changes = {
    "0.1.0": {
        "ig": {"haul_column": "none"},
        "growth": {"haul_column": "none", "sampling_bias": 0, "liberty_column": "none"},
        "taxonomy": {"paper": True, "free_level": False, "exact_ages": True},
    },
    "0.2.0": {
        "ig": {"age_column": "none"},
        "growth": {"age_column": "none", "all_tags": True},
        "taxonomy": {"lengths": "none", "all_ages": True},
        "catch-curve of ages": {"drift": 0, "lengths": "none"}
        | {"exact_ages": True, "exact_counts": True},
        "catch-curve of lengths": {"drift": 0, "fit_gear": True, "effective_n": 2000}
        | {"growth_correlation": 0, "length_cv": 0.1},
    },
    "0.3.0": {
        "growth": {"tag_linear_capture": True},
        "tags": {"linear_capture": True, "times_of_death": False},
        "catch-curve of ages": {"drift": 0.3, "none_older": True},
    },
}
_FORMER_PRIORS: _Changes = {
    "0.1.0": {"allometry": {"tail_df": None, "slope_widening": 1}},
    "0.2.0": {"growth": {"most_mortality": None}},
    "0.3.0": {"growth": {"most_mortality": 7, "least_survival": None}},
}
# Priors that no preset sets, so that a value for one is the user's own.
_OWN_PRIORS = {"most_mortality"}
# Options that apply only with another, or only without it.
_NEEDS = {
    "liberty_column": "increments",
    "all_tags": "increments",
    "tag_linear_capture": "increments",
    "age_column": "youngest_cohort",
}
_NEEDS_NO = {"times_of_death": "pool"}
# By the code of a warning, or by that and the one model in which it changed.
_LAST_NOT_TO_WITHHOLD = {
    "age_length_key": "0.2.0",
    "mortality_limit": "0.3.0",
    "near_asymptote": "0.3.0",
    "unlike_lengths in catch-curve": "0.3.0",
}

# Folders before format 3 know their conclusions by the sentence alone. For each sentence that has
# since been reworded: the conclusion, or the table, that now gives its figures.
_FORMER_SENTENCES = {
    r"Mean size (rose|fell) from ([\d.]+) to \2(?!\d|\.\d).+": "shift",
    r"Mortality varies most by .+: the sd of log hazard is .+": "spread",
    r"The sd of log hazard is .+ [Mm]ortality varies most.*": "spread",
    r"Without harvest, the age at which 1% remain .+": "longevity.csv",
    r"Of [\d,]+ tagged animals, .+ whatever the growth\.": "tag_fates",
}


def with_former_defaults(
    model: str, options: Mapping[str, Any], release: str = "0"
) -> dict[str, Any]:
    """Complete options as a release would have; by default, as the first to lack each did."""
    return former_defaults(model, options, release) | dict(options)


def former_defaults(model: str, options: Mapping[str, Any], release: str) -> dict[str, Any]:
    """Return the defaults of a release that differ from today's, and apply with these options."""
    if model == "catch-curve":
        model += " of lengths" if options.get("linf") else " of ages"
    return {
        name: value
        for name, value in _as_of(release, _FORMER_DEFAULTS, model).items()
        if (name not in _NEEDS or options.get(_NEEDS[name]))
        and not (name in _NEEDS_NO and options.get(_NEEDS_NO[name]))
    }


def withheld_verdicts(code: str, model: str, release: str) -> bool:
    """Say whether a warning that now withholds a model's verdict did so in a release."""
    last = _LAST_NOT_TO_WITHHOLD.get(f"{code} in {model}") or _LAST_NOT_TO_WITHHOLD.get(code, "0")
    return number(release) > number(last)


def excused_groups(release: str) -> bool:
    """Say whether a release let the verdict on the whole stand despite a warning on one group."""
    return number(release) > number("0.2.0")


def former_priors(model: str, release: str, given: Collection[str] = ()) -> dict[str, Any]:
    """Return the priors that a release had in place of today's, less the user's own."""
    own = _OWN_PRIORS.intersection(given)
    return {k: v for k, v in _as_of(release, _FORMER_PRIORS, model).items() if k not in own}


def successor_of(sentence: str) -> str | None:
    """Return the conclusion or table that now gives the figures of an old sentence, if any."""
    return next(
        (now for was, now in _FORMER_SENTENCES.items() if re.fullmatch(was, sentence)), None
    )


def number(release: str) -> tuple[int, ...]:
    """Turn a version such as 0.3.0 into numbers that can be compared."""
    return tuple(map(int, re.findall(r"\d+", release)))


def _as_of(release: str, changes: _Changes, model: str) -> dict[str, Any]:
    later = [own for last, own in changes.items() if number(release) <= number(last)]
    return {key: value for own in reversed(later) for key, value in own.get(model, {}).items()}
