"""Steps 2 and 3: fill in fields, and choose a question."""

from collections.abc import Mapping

from sizemort.commands.forms.fields import entries
from sizemort_app.visit import Visit


def type_in(visit: Visit, place: str, name: str, half: int | None, held: object) -> None:
    """Take the text of a box, or the state of a switch."""
    visit.choices.set(place, name, held, half)


def choose(visit: Visit, place: str, name: str, half: int | None, held: str) -> None:
    """Take the entry that was chosen from a list."""
    visit.passing.typing.discard((place, name, half))
    visit.choices.set(place, name, held, half)


def type_instead(visit: Visit, place: str, name: str, half: int | None, box: str) -> None:
    """Open a box beside a list, for a value that it lacks."""
    visit.passing.typing.add((place, name, half))
    visit.point_at(box)


def tick(visit: Visit, place: str, name: str, entry: str, is_ticked: bool) -> None:
    """Add an entry to a list of values, or take it out."""
    if option := visit.choices.fields(place).get(name):
        others = [e for e in entries(option, visit.choices.held(place).get(name)) if e != entry]
        visit.choices.set(place, name, [*others, entry] if is_ticked else others)


def set_fields(visit: Visit, place: str, changes: Mapping[str, object]) -> None:
    """Fill several fields of one file at once."""
    for name, held in changes.items():
        visit.choices.set(place, name, held)


def ask(visit: Visit, key: str, go_there: bool = False) -> None:
    """Choose a question."""
    visit.choices.ask(key)
    visit.begin(visit.runner.warm_up())
    if go_there:
        visit.point_at("chosen")


def clear(visit: Visit) -> None:
    """Empty the question's own fields."""
    visit.choices.settings.answers.pop(visit.choices.question, None)
    visit.point_at("fit")
