"""Fill every field from a command's options, so that a result can be made again with a change."""

from sizemort.commands import example
from sizemort.commands.forms import file_options
from sizemort.commands.forms.catalogue import Form, Values
from sizemort.commands.forms.fields import held_for
from sizemort.commands.forms.file_options import KEY, MAIN, ONE
from sizemort.core.schema import is_none
from sizemort_app.choices import Choices, File, name_of_sheet


def take_up(choices: Choices, form: Form, given: Values) -> None:
    """Make the choices those that give this command. Its files are put on the page."""
    paths = paths_in(form, given)
    tables = {role: _table_for(choices, form, given, role) for role in paths}
    for role, name in reversed(tables.items()):
        file, fields = choices.files[name], file_options.fields_for(form, role)
        own = file_options.options_from(form, role, given, file.traits.headers)
        own |= {KEY: tables[KEY]} if role == ONE and KEY in tables else {}
        file.held = {option: held for option, held in file.held.items() if option not in fields}
        file.held |= {
            option: held_for(fields[option], own[option]) for option in own.keys() & fields
        }
    fields = dict(file_options.question_fields(form))
    roles = [role for role in file_options.roles_of(form) if role in fields]
    choices.question, choices.shown = form.key, next(iter(tables.values()), choices.shown)
    settings = choices.settings
    if form.needs_file:
        settings.roles = {r: tables.get(r, "") for r in roles if r in tables or r not in MAIN}
    names = given.keys() & fields.keys() - set(roles)
    settings.answers[form.key] = {name: held_for(fields[name], given[name]) for name in names}
    settings.answered_for[form.key] = choices.main_files()


def paths_in(form: Form, given: Values) -> dict[str, str]:
    """Return the files that a command reads, by their roles."""
    roles = file_options.roles_of(form)
    return {role: given[role] for role in roles if role in given and not is_none(given[role])}


def _table_for(choices: Choices, form: Form, given: Values, role: str) -> str:
    """Return the name on the page of the table in a role, adding it if it is not there."""
    path = given[role]
    sheets = {
        own: file_options.options_from(form, own, given, ()).get("sheet")
        for own, other in paths_in(form, given).items()
        if other == path
    }
    name = name_of_sheet(path, str(sheets[role]))
    if not sheets[role] or (name not in choices.files and len(set(sheets.values())) == 1):
        name = path
    choices.add(name, File(path, example=example_of(path)))
    return name


def example_of(path: str) -> str:
    """Return the example that a file is from, which its name says; or else a blank."""
    return next((name for name in example.NAMES if path.startswith(f"example-{name}-")), "")
