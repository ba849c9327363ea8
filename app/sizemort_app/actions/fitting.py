"""Fit what the page shows, at once or after a change that a message advises."""

from collections.abc import Collection

from sizemort.commands.forms.catalogue import Values
from sizemort.commands.forms.request import Request
from sizemort.errors import SizemortError
from sizemort_app.actions.results import again, draw, open_result
from sizemort_app.memory import Made
from sizemort_app.places import refuse_other_places
from sizemort_app.running import Step
from sizemort_app.visit import Notice, Visit


def fit(visit: Visit) -> None:
    """Start the command that the page shows, unless one is running."""
    if visit.choices.form and not visit.is_fitting:
        visit.passing.refusal, visit.runner.step = None, Step()
        visit.fitting = visit.begin(_run(visit))
        visit.fitting.add_done_callback(lambda _: visit.changed())
        visit.point_at("stop")


async def _run(visit: Visit) -> None:
    visit.workspace.refresh()
    visit.changed()
    await visit.readings.knowing_the_files()
    if not (request := visit.choices.request()):
        return
    made = Made(request.form.key, request.given, visit.readings.stamps(request))
    try:
        if request.refusal:
            raise request.refusal
        refuse_other_places(iter(visit.readings.places(request)), visit.workspace)
        name, sentences = await visit.runner.run(request)
    except SizemortError as error:
        _refuse(visit, error, request)
        return
    if name not in visit.workspace.results:  # files for another program, and no result
        visit.tell("fit", f"In the folder {name}: {' '.join(sentences)}", download=name)
        visit.point_at("notice-fit")
        return
    visit.memory.made[visit.workspace.stamp(name)] = made
    open_result(visit, name)
    if request.form.is_fit:
        draw(visit, name)


def _refuse(visit: Visit, error: SizemortError, request: Request) -> None:
    visit.passing.refusal = (error, visit.state_of(request))
    if not visit.refusal():  # the user has gone on, so no field is at fault
        visit.passing.notices.append(Notice("fit", str(error), is_problem=True))
    elif found := visit.choices.place_at_fault(error, visit.files_named_in(str(error))):
        visit.choices.shown = found[0] or visit.choices.shown
    visit.point_at("problem")


def stop(visit: Visit) -> None:
    """End the command that is running."""
    if visit.fitting and visit.fitting.cancel():
        visit.tell("fit", "Stopped.")
        visit.point_at("fit")


def advise(visit: Visit, changes: Values, about: Collection[str], and_fit: bool) -> None:
    """Make the changes that a message about these files advises."""
    visit.choices.advise(changes, about)
    if and_fit:
        fit(visit)


def remedy(visit: Visit, name: str, changes: Values, about: Collection[str]) -> None:
    """Make a result again, with the changes that one of its warnings advises."""
    again(visit, name)
    advise(visit, changes, about, True)
