"""The fields of a file or of the question, and the refusals that stand beside them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from sizemort.commands.check.outline import Outline
from sizemort.commands.forms import file_options
from sizemort.commands.forms.catalogue import forms, reading_options
from sizemort.commands.forms.fields import entries, halves, part_names
from sizemort.commands.forms.offers import offers
from sizemort.commands.forms.opened import Opened
from sizemort.core.findings import Caution
from sizemort.core.schema import Heading
from sizemort.errors import InputError, SizemortError
from sizemort.options.declared import Declared
from sizemort_app.choices import QUESTION
from sizemort_app.views.language import changes_in_words
from sizemort_app.visit import Visit

Button = tuple[str, list[object]]  # its label, and its action


@dataclass
class Problem:
    """A refusal, with the field at fault if there is one, and the values that might settle it."""

    message: str
    is_of_the_fit: bool
    place: tuple[str, str] | None = None
    candidates: list[Button] = field(default_factory=list)


@dataclass
class Box:
    """A list or a text box. A pair has two."""

    id: str
    label: str
    half: int | None
    text: str
    is_typed: bool  # though there is a list


@dataclass
class Field:
    """One option as it is shown."""

    option: Declared
    place: str
    held: object
    offers: dict[str, str]  # each value, with its name
    boxes: list[Box]
    problem: Problem | None

    @property
    def entries(self) -> list[str]:
        """The values of a field that takes a list."""
        return entries(self.option, self.held)

    @property
    def is_closed(self) -> bool:
        """Whether it takes nothing but what it offers."""
        return bool(self.option.choices) or self.option.names_a_place


def problem_of(error: SizemortError, visit: Visit, about: Collection[str], of_fit: bool) -> Problem:
    """Find where a refusal belongs. It is `about` these files."""
    choices = visit.choices
    problem = Problem(str(error), of_fit, choices.place_at_fault(error, about))
    if not isinstance(error, InputError) or not error.option:
        return problem
    options = reading_options("") | (choices.form.options if choices.form else {})
    for value in error.candidates:
        if choices.can_advise(changes := {error.option: value}, about):
            key = choices.question_for(changes)
            label = (
                f"Ask “{forms()[key].question.text}”" if key else changes_in_words(changes, options)
            )
            problem.candidates.append((label, ["advise", changes, list(about), of_fit]))
    return problem


def fit_problem(visit: Visit) -> Problem | None:
    """Return why the present choices could not be fitted, once that has been tried."""
    error = visit.refusal()
    return problem_of(error, visit, visit.files_named_in(str(error)), True) if error else None


def remedy_button(visit: Visit, about: Collection[str]) -> Callable[[Caution], Button | None]:
    """Return a function that gives the button for a warning about the data, if it has one."""

    def button(caution: Caution) -> Button | None:
        choices, named = visit.choices, about or visit.files_named_in(caution.message)
        if not caution.remedy or not choices.can_advise(caution.remedy, named):
            return None
        options = choices.fields(choices.shown) | (choices.form.options if choices.form else {})
        label = f"Use {changes_in_words(caution.remedy, options)}"
        return label, ["advise", caution.remedy, list(named), False]

    return button


def grouped_fields(visit: Visit, place: str, problem: Problem | None) -> dict[str, list[Field]]:
    """Return the fields of a file or of the question, by heading. Those with none are in view."""
    groups: dict[str, list[Field]] = {"": []} | {heading: [] for heading in Heading}
    choices = visit.choices
    held, request = choices.held(place), choices.request()
    used = choices.main_files() if place == QUESTION else [place]
    tables, names = [visit.readings.latest_outline(file) for file in used], _names_in_results(visit)
    for option in sorted(choices.fields(place).values(), key=_order):
        if option.name == "in_group" and not (request and request.words[0] == "batch"):
            continue
        own, listed = held.get(option.name), _offers(visit, option, tables, names)
        at_fault = problem if problem and problem.place == (place, option.name) else None
        boxes = _boxes(visit, place, option, own, listed)
        is_first = at_fault or _is_first(visit, option, bool(own), bool(listed))
        groups["" if is_first else option.group].append(
            Field(option, place, own, listed, boxes, at_fault)
        )
    return {heading: fields for heading, fields in groups.items() if fields or not heading}


def _order(option: Declared) -> int:
    """Put tables first, and then earlier results."""
    return 0 if option.metavar == "FILE" else 1 if option.metavar == "RUN" else 2


def _boxes(
    visit: Visit, place: str, option: Declared, held: object, listed: Collection[str]
) -> list[Box]:
    def box(half: int | None, label: str, text: str) -> Box:
        is_typed = (place, option.name, half) in visit.passing.typing
        id_ = f"field-{option.name}" + ("-2" if half else "")
        return Box(id_, label, half, text, is_typed or bool(text and text not in listed))

    if not option.parts:
        between = "," if option.has_commas else "\n"
        return [box(None, "", between.join(held) if isinstance(held, list) else str(held or ""))]
    if option.takes_results and held and "," not in str(held):  # in place of the pair
        return []
    return list(map(box, (0, 1), part_names(option), halves(held)))


def _is_first(visit: Visit, option: Declared, is_set: bool, has_offers: bool) -> bool:
    """Say whether a field is in view at once. A common one is not, if it is of no use here."""
    choices = visit.choices
    if option.name in file_options.PAIR:
        is_open = len(choices.akin) > 1 and file_options.ONE not in choices.held(QUESTION)
        return is_set or is_open
    if option.name == file_options.ONE:
        return is_set or len(choices.akin) < 2
    if option.name == "in_group":
        return is_set
    if option.name in ("sheet", "stages", "years", "curve_group") or option.metavar == "LEVEL=NAME":
        return has_offers or is_set
    return option.is_common and option.name != "where"  # the table of columns sets that


def _names_in_results(visit: Visit) -> dict[str, list[str]]:
    """Return, by option, the groups and species of the results that the question starts from."""
    request, names = visit.choices.request(), dict[str, list[str]]()
    for _, name in visit.readings.places(request) if request else ():
        opened = visit.readings.opened(name) if name in visit.workspace.results else None
        names |= opened.names if isinstance(opened, Opened) else {}
    return names


def _offers(
    visit: Visit, option: Declared, tables: list[Outline], names: dict[str, list[str]]
) -> dict[str, str]:
    if option.names_a_place:
        found = _places(visit, option)
    elif option.takes_columns or option.name not in names:
        found = offers(option, tables)
    else:
        found = {name: name.replace("=", ": ", 1) for name in names[option.name]}
    is_list = found or option.choices or option.names_a_place
    words = [word for word in option.keywords if word != option.default and not option.parts]
    return found | {word: word for word in words if is_list}


def _places(visit: Visit, option: Declared) -> dict[str, str]:
    form, workspace = visit.choices.form, visit.workspace
    if option.takes_results and form:
        suited = (one for one in workspace.results.items() if one[1].suits(form, option.name))
        return {name: f"{name}: {saved.description}" for name, saved in suited}
    if "yaml" in option.metavar:
        own = [name for name in workspace.files if name.casefold().endswith((".yaml", ".yml"))]
        return {name: name for name in (*(form.presets if form else ()), *own)}
    return {name: name for name in visit.choices.akin}
