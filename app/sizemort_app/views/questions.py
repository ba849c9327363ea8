"""Step 3: the questions, the fields of the one that is chosen, and what Fit will do."""

from sizemort.commands.forms import file_options
from sizemort.commands.forms.catalogue import Form, forms
from sizemort.errors import worded
from sizemort_app.choices import QUESTION
from sizemort_app.views.fields import fit_problem, grouped_fields
from sizemort_app.views.language import changes_in_words
from sizemort_app.visit import Visit


def questions(visit: Visit) -> dict[str, object]:
    """Return the values for the lists of questions, and for the fields."""
    listed: dict[str, list[Form]] = {}
    for form in forms().values():
        listed.setdefault(list_for(form, visit), []).append(form)
    return {"listed": listed, "groups": grouped_fields(visit, QUESTION, fit_problem(visit))}


def list_for(form: Form, visit: Visit) -> str:
    """Return the list in which a question stands; "other" if nothing here can answer it."""
    if form.argument:
        results = visit.workspace.results.values()
        suited = sum(one.suits(form, form.argument) for one in results)
        return "results" if suited >= (2 if form.argument == "folders" else 1) else "other"
    if not form.needs_file:
        return "planning" if form.command == "power" else "no file"
    return "suited" if form.suits(list(visit.choices.akin.values())) else "other"


def buttons(visit: Visit) -> dict[str, object]:
    """Return the values for Fit and Stop, and for the summary of what will be run."""
    choices, problem = visit.choices, fit_problem(visit)
    is_beside_a_field = problem and problem.place and problem.place[0] in (QUESTION, choices.shown)
    values: dict[str, object] = {"problem": problem, "is_beside_a_field": is_beside_a_field}
    if not (request := choices.request()):
        return values
    form = request.form
    roles = file_options.roles_of(form)
    own = {n: v for n, v in request.given.items() if n in choices.fields(QUESTION)}
    typed = {name: value for name, value in own.items() if name not in roles}
    earlier, now = choices.settings.answered_for.get(form.key, []), choices.main_files()
    is_for_others = typed and earlier and now and not set(earlier) & set(now)
    return values | {
        "request": request,
        "summary": changes_in_words(typed if is_for_others else own | request.roles, form.options),
        "has_answers": bool(choices.settings.answers.get(form.key)),
        "earlier": earlier if is_for_others else [],
    }


def progress(visit: Visit) -> dict[str, object] | None:
    """Return the values for the bar of a fit that is under way."""
    step = visit.runner.step
    return {"step": step, "task": worded(step.task)} if visit.is_fitting else None
