"""Step 4: open, name and delete results, and go on from them."""

from collections.abc import Collection

from sizemort.commands.forms.catalogue import Form, forms
from sizemort.errors import InputError
from sizemort_app.actions.fields import ask
from sizemort_app.choices import QUESTION
from sizemort_app.taking_up import paths_in, take_up
from sizemort_app.visit import Visit


def _result(visit: Visit, name: str) -> str:
    if name not in visit.workspace.results:
        raise InputError(f"{name} is no longer in the folder.")
    return name


def open_result(visit: Visit, name: str) -> None:
    """Show a result."""
    visit.choices.result = _result(visit, name)
    visit.point_at("answer")


def draw(visit: Visit, name: str) -> None:
    """Start drawing the figures of a fit or a batch."""
    if _result(visit, name) not in visit.runner.drawing:
        made = visit.made(name)
        visit.runner.drawing.add(name)
        drawing = visit.begin(visit.runner.draw(name, made.given if made else {}), "results")
        drawing.add_done_callback(lambda _: visit.changed())


def again(visit: Visit, name: str) -> None:
    """Put a result's choices back in the fields."""
    if not (made := visit.made(_result(visit, name))):
        raise InputError(f"{name} does not say how it was asked for. Use the shell.")
    form = forms()[made.question]
    for path in paths_in(form, made.given).values():
        if path not in visit.workspace.files:
            raise InputError(f"{name} was made from {path}. Add that file first.")
    take_up(visit.choices, form, made.given)
    visit.point_at("chosen")


def point(visit: Visit, option: str, about: Collection[str], result: str) -> None:
    """Go to the field that a message names. A result's message is about its question and files."""
    choices = visit.choices
    if made := visit.made(result):
        choices.ask(made.question)
        form, request = forms()[made.question], choices.request()
        if not request or paths_in(form, request.given) != paths_in(form, made.given):
            again(visit, result)
            visit.tell("fit", f"The fields now hold the choices that {result} was made with.")
    for place, name in choices.places_of(option, about)[:1]:
        choices.shown = place or choices.shown
        visit.point_at(f"field-{name}")


def follow(visit: Visit, name: str, key: str, option: str) -> None:
    """Ask a question that follows from a result, with that result in its field."""
    saved, form = visit.workspace.results[_result(visit, name)], forms()[key]
    visit.choices.ask(key)
    if not visit.choices.settings.answers.get(key):
        for own, other in _from_the_same_files(visit, name, form).items():
            visit.choices.set(QUESTION, own, other)
    if option:
        is_list = form.options[option].kind is list
        visit.choices.set(QUESTION, option, _with_partner(visit, name, form) if is_list else name)
    for own, parameter in form.question.starts_from:
        found = saved.estimates.get(parameter)
        visit.choices.set(QUESTION, own, None if found is None else f"{found:.3g}")
    ask(visit, key, go_there=True)


def _from_the_same_files(visit: Visit, name: str, form: Form) -> dict[str, str]:
    """Return, for each field of a form, the one result that suits it and has this one's data."""
    results, found = visit.workspace.results, {}
    files = set(results[name].inputs.values())
    akin = [other for other, saved in results.items() if files & set(saved.inputs.values())]
    for option in form.options.keys() - {form.argument}:
        if len(suited := [other for other in akin if results[other].suits(form, option)]) == 1:
            found[option] = suited[0]
    return found


def _with_partner(visit: Visit, name: str, form: Form) -> list[str]:
    """Return a result, with the newest other fit to the same files."""
    results, own = visit.workspace.results, visit.workspace.results[name]
    alike = [
        other
        for other, saved in results.items()
        if other != name and saved.suits(form, form.argument or "") and saved.inputs == own.inputs
    ]
    return [name, *alike[:1]]


def rename(visit: Visit, name: str, wanted: str) -> None:
    """Give a result another name."""
    if wanted != _unless_busy(visit, name):
        new = visit.workspace.rename(name, wanted)
        _follow_name(visit, name, new)
        visit.choices.result = new if visit.choices.result == name else visit.choices.result


def ask_to_delete(visit: Visit, name: str) -> None:
    """Ask whether a result is really to be deleted."""
    visit.passing.deleting = _unless_busy(visit, name)
    visit.point_at("keep-result")


def delete(visit: Visit, name: str) -> None:
    """Delete a result. What named it says so, and cannot pass to a new result of that name."""
    visit.workspace.delete(_unless_busy(visit, name))
    _follow_name(visit, name, f"{name} (deleted)")
    visit.choices.result = "" if visit.choices.result == name else visit.choices.result
    stamps = {saved.stamp for saved in visit.workspace.results.values()}
    visit.memory.made = {key: made for key, made in visit.memory.made.items() if key in stamps}
    visit.tell("results", f"{name} was deleted.")
    visit.point_at("notice-results")


def _unless_busy(visit: Visit, name: str) -> str:
    if _result(visit, name) in visit.runner.drawing:
        raise InputError(f"The figures of {name} are being drawn. Try again in a moment.")
    return name


def _follow_name(visit: Visit, name: str, new: str) -> None:
    """Put a result's new name in every field, and every record, that has its old one."""
    holders = [(made.question, made.given) for made in visit.memory.made.values()]
    holders += [one for own in visit.choices.by_example.values() for one in own.answers.items()]
    for question, values in holders:
        options = forms()[question].options if question in forms() else {}
        for option in [own for own in values if own in options and options[own].takes_results]:
            if isinstance(value := values[option], list):
                values[option] = [new if one == name else one for one in value]
            elif value == name:
                values[option] = new
