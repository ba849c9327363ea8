"""Keep the page's commands to the files and results in its own folder."""

import re
from collections.abc import Collection, Iterator, Mapping

from sizemort.errors import Doubt, InputError, mention
from sizemort.options.declared import Declared
from sizemort.options.overrides import override_of
from sizemort_app.workspace import Workspace

_NUMBERS = re.compile(r"\.?\d[\d.,eE +-]*")


def places_in(
    given: Mapping[str, object], options: Mapping[str, Declared], presets: Collection[str] = ()
) -> Iterator[tuple[str, str]]:
    """Yield each option that names a file or a folder, with that name."""
    for name, value in given.items():
        for one in map(str, value if isinstance(value, list) else [value]):
            if name == "in_group":
                _, inner, text = override_of(one, name)
                own = {inner: text} if text and inner in options and inner != name else {}
                yield from ((name, place) for _, place in places_in(own, options, presets))
            elif name in options and options[name].names_a_place:
                is_numbers = options[name].parts and _NUMBERS.fullmatch(one)
                is_preset = name == "priors" and one in presets
                if not (is_numbers or is_preset or one in options[name].keywords):
                    yield name, one


def refuse_other_places(places: Iterator[tuple[str, str]], workspace: Workspace) -> None:
    """Let nothing go to a worker that names a file or an address beyond the workspace."""
    for option, place in places:
        if place not in workspace.files and place not in workspace.results:
            raise InputError(
                f"{mention(option)} must be chosen from its list, and '{place}' is not in the "
                "folder of this page. To use a file or a result, add it first.",
                doubt=Doubt(option),
            )
        workspace.path(place)
