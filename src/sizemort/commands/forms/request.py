"""One command, made from all that a form's fields hold. What is shown and what is run both come
from it.
"""

import shlex
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from sizemort.commands.forms import file_options as files
from sizemort.commands.forms.catalogue import Form, Values, reading_options
from sizemort.commands.forms.fields import incomplete, value_of
from sizemort.commands.forms.file_options import KEY, MAIN, ONE, PAIR
from sizemort.errors import Doubt, InputError, mention
from sizemort.options.command_lines import typed_words
from sizemort.options.declared import Declared
from sizemort.plans.roles import ROLES, SHORT_FORMS


class TableFields(NamedTuple):
    """A file, as far as a request needs to know it."""

    path: str
    held: Values  # by its fields
    headers: Collection[str] = ()


@dataclass
class Request:
    """A command with its options, and how each of its files is then read."""

    form: Form
    given: Values = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)  # the name of the table in each
    readings: dict[str, Values] = field(default_factory=dict)  # by role: the options of `check`
    refusal: InputError | None = None  # if the fields make no command as they stand

    @property
    def words(self) -> list[str]:
        """The name of the command, such as ["batch", "ig"]."""
        return self.form.words(self.given)

    @property
    def identity(self) -> str:
        """What two requests have alike if they make the same command."""
        given = self.given | {"column": sorted(self.given.get("column", ()))}
        return repr((self.form.key, sorted(given.items())))

    @property
    def flags(self) -> Values:
        """The options, less the one that stands for the command's argument."""
        return {name: value for name, value in self.given.items() if name != self.form.argument}

    @property
    def folders(self) -> list[str]:
        """The fits from which the command starts."""
        named = self.given.get(self.form.argument or "", [])
        return named if isinstance(named, list) else [named]

    def arguments(self) -> list[object]:
        """Return what the command's function takes before its options."""
        if self.form.argument:
            paths = [Path(folder) for folder in self.folders]
            return [paths if self.form.argument == "folders" else paths[0]]
        return [None] if self.form.command == "predict" else []

    def shell_line(self) -> str:
        """Return the command that gives the same from a shell."""
        return shlex.join(["sizemort", *self.words, *self.folders, *typed_words(self.flags)])

    def python_lines(self) -> str:
        """Return the Python that gives the same."""
        command, *model = self.words
        function = f"fit_{model.pop()}".replace("-", "_") if command == "fit" else command
        keywords = (f"{name}={value!r}" for name, value in self.flags.items())
        call = f"sizemort.{function}({', '.join([*map(repr, model + self.folders), *keywords])})"
        return f"import sizemort\n\nresult = {call}\nprint(*result.conclusions, sep='\\n')"

    def places_of(self, option: str, about: Collection[str] = ()) -> list[tuple[str, str]]:
        """Find the fields for one of the command's options, each as a file and an option.

        The file is blank for the question's own. Of a pair, those in `about` are preferred.
        """
        if option in files.question_fields(self.form):
            return [("", option)]
        found = [
            (file, name)
            for role, file in self.roles.items()
            for name in files.fields_for(self.form, role)
            if option == files.own_flag(self.form, role, name)
            or (option == name and (role in MAIN or file in about))
        ]
        return [place for place in found if place[0] in about] or found


def request_of(form: Form, answers: Values, tables: Mapping[str, TableFields]) -> Request:
    """Make the command. `answers` is what the question's fields hold, its files among them."""
    request = Request(form)
    asked = _values(files.question_fields(form), answers, request)
    if form.words(asked)[0] != "batch":
        asked.pop("in_group", None)
    request.roles = {role: asked[role] for role in files.roles_of(form) if role in asked}
    if ONE in request.roles and KEY in form.options:
        key = tables.get(request.roles[ONE], TableFields("", {})).held.get(KEY, "")
        request.roles |= {KEY: key} if key in tables else {}
    request.roles = {role: file for role, file in request.roles.items() if file in tables}
    own = {
        role: _values(files.fields_for(form, role), tables[file].held, request)
        for role, file in request.roles.items()
    }
    paths = {role: tables[name].path for role, name in request.roles.items()}
    if KEY in paths:
        own[ONE][KEY] = paths[KEY]
    plain = _plain_options(own, request)
    given = asked | paths | plain | dict(form.question.implies)
    for role, file in request.roles.items():
        more = {} if role == ONE else files.options_for(form, role, own[role], plain)
        given = _joined(given, more)
        shared = {n: plain[n] for n in files.fields_for(form, role) if n in plain}
        shared = {n: value for n, value in shared.items() if not files.is_own(form, role, n)}
        reading = {"kind": files.kind_for(form, role)} | shared | own[role]
        if role == KEY:
            reading["where"] = files.conditions_on(tables[file].headers, plain.get("where", ()))
            request.readings[ONE] = _joined(request.readings[ONE], more)
        request.readings[role] = _joined(reading, _of_the_question(form, role, asked))
    order = sorted(given, key=lambda name: (not form.options[name].takes_file, name))
    request.given = {name: given[name] for name in order}
    request.refusal = request.refusal or next(_missing(request), None)
    return request


def _values(options: Mapping[str, Declared], held: Values, request: Request) -> Values:
    """Parse what fields hold. Half of a pair is left out, and stops the request."""
    values = {}
    for name, option in options.items():
        value = value_of(option, held.get(name))
        if refusal := incomplete(option, value):
            request.refusal = request.refusal or refusal
        elif value is not None:
            values[name] = value
    return values


def _plain_options(own: Mapping[str, Values], request: Request) -> Values:
    """Return the options of the main table, or those that are one for both files of a pair."""
    if ONE in own or not own.keys() & set(PAIR):
        return dict(own.get(ONE, {}))
    pre, post, plain = own.get(PAIR[0], {}), own.get(PAIR[1], {}), {}
    for name, value in (pre | post).items():
        is_own = files.is_own(request.form, PAIR[0], name)
        if pre.get(name) == post.get(name) or not (is_own or (name in pre and name in post)):
            plain[name] = value
        elif not is_own:
            first, second = (request.roles[role] for role in PAIR)
            request.refusal = request.refusal or InputError(
                f"{first} and {second} are read together, so {mention(name)} must be the same for "
                "both. Choose one.",
                doubt=Doubt(name, [pre[name], post[name]]),
            )
    return plain


def _of_the_question(form: Form, role: str, asked: Values) -> Values:
    """Return those of the question's own options that bear on how its main table is read."""
    if role != ONE:
        return {}
    kind = form.question.kind
    implied = {name: value for name, value in form.question.implies if name != "kind"}
    known = next((roles for name, roles in ROLES.items() if name == kind), ())
    columns = [
        f"{SHORT_FORMS[name]}={asked[name]}"
        for name in asked
        if SHORT_FORMS.get(name) in known and name not in reading_options(kind)
    ]
    return implied | ({"column": columns} if columns else {})


def _joined(first: Values, second: Values) -> Values:
    lists = {n: first[n] + v for n, v in second.items() if isinstance(first.get(n), list)}
    return first | second | lists


def _missing(request: Request) -> Iterator[InputError]:
    """Ask for the files or fits without which there is no command."""
    form, given = request.form, request.given
    wanted = [form.argument] if form.argument else []
    if given.keys() & set(PAIR):
        wanted += PAIR
    elif form.needs_file:
        wanted += [ONE]
    for name in wanted:
        if name not in given:
            has_pair = name == ONE and PAIR[0] in form.options
            other = f", or else {mention(PAIR[0])} and {mention(PAIR[1])}" if has_pair else ""
            advice = " Add a file first, if there is none." if name in MAIN else ""
            yield InputError(f"Choose {mention(name)}{other}.{advice}", doubt=Doubt(name))
