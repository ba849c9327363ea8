"""Step 4: open, name and delete results, and go on from them."""

from collections.abc import Collection

from sizemort.commands.forms.catalogue import Form, forms
from sizemort.commands.forms.file_options import roles_of
from sizemort.errors import InputError
from sizemort_app.actions.fields import ask
from sizemort_app.choices import QUESTION, File, renamed
from sizemort_app.memory import Made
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
        raise InputError(f"The page has no question like that of {name}. Use the shell.")
    form = forms()[made.question]
    for role in made.given.keys() & set(roles_of(form)):
        if (file := made.given[role]) in visit.workspace.files:
            visit.choices.files.setdefault(file, File())
        elif file != "none":
            raise InputError(f"{name} was made from {file}. Add that file first.")
    visit.choices.take_up(form, made.given)
    visit.point_at("chosen")


def point(visit: Visit, option: str, about: Collection[str], result: str) -> None:
    """Go to the field that a message names. A result's message brings back its choices."""
    made = visit.made(result) if result else None
    if made and (made.question != visit.choices.question or not _has_files_of(visit, made)):
        again(visit, result)
    for place, name in visit.choices.places_of(option, about)[:1]:
        visit.choices.shown = place or visit.choices.shown
        visit.point_at(f"field-{name}")


def _has_files_of(visit: Visit, made: Made) -> bool:
    return all(file in made.given.values() for file in visit.choices.main_files())


def follow(visit: Visit, name: str, key: str, option: str) -> None:
    """Ask a question that follows from a result, with that result in its field."""
    saved, form = visit.workspace.results[_result(visit, name)], forms()[key]
    visit.choices.ask(key)
    if option:
        is_list = form.options[option].kind is list
        visit.choices.set(QUESTION, option, _with_partner(visit, name, form) if is_list else name)
    for own, parameter in form.question.starts_from:
        if parameter in saved.estimates:
            visit.choices.set(QUESTION, own, f"{saved.estimates[parameter]:.3g}")
    ask(visit, key, go_there=True)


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
        _follow_name(visit, name, visit.workspace.rename(name, wanted))


def ask_to_delete(visit: Visit, name: str) -> None:
    """Ask whether a result is really to be deleted."""
    visit.passing.deleting = _unless_busy(visit, name)
    visit.point_at("keep-result")


def delete(visit: Visit, name: str) -> None:
    """Delete a result."""
    visit.workspace.delete(_unless_busy(visit, name))
    _follow_name(visit, name, None)
    stamps = {saved.stamp for saved in visit.workspace.results.values()}
    visit.memory.made = {key: made for key, made in visit.memory.made.items() if key in stamps}
    visit.tell("results", f"{name} was deleted.")
    visit.point_at("notice-results")


def _unless_busy(visit: Visit, name: str) -> str:
    if _result(visit, name) in visit.runner.drawing:
        raise InputError(f"The figures of {name} are being drawn. Try again in a moment.")
    return name


def _follow_name(visit: Visit, name: str, new: str | None) -> None:
    visit.choices.rename(name, new)
    for made in visit.memory.made.values() if new else ():
        if made.question in forms():
            made.given = renamed(forms()[made.question], made.given, name, new)
