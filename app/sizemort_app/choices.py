"""All that the user has chosen. What the page shows, and what it fits, follow from this alone."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from sizemort.commands.check.outline import Traits
from sizemort.commands.forms import file_options
from sizemort.commands.forms.catalogue import Form, Values, forms, reading_options
from sizemort.commands.forms.fields import entries, halves, held_for, incomplete, value_of
from sizemort.commands.forms.file_options import MAIN, ONE, PAIR
from sizemort.commands.forms.likely_files import likely_files
from sizemort.commands.forms.request import Request, Table, request_of
from sizemort.errors import InputError, SizemortError, mentioned
from sizemort.options.declared import Declared

QUESTION = ""  # stands in the place of a file's name, for a field of the question itself


@dataclass
class File:
    """A table on the page. Options for another question are kept, in case the user goes back."""

    held: Values = field(default_factory=dict)  # by its fields
    example: str = ""  # the one that it came with, whose files are never mixed with others
    traits: Traits = field(default_factory=Traits)
    traits_from: str = ""  # the reading that gave them

    @property
    def kind(self) -> str:
        return str(self.held.get("kind") or next(iter(self.traits.kinds), ""))

    def reading(self) -> Values:
        """Return the options of `check` for this table, where no question is about it."""
        options = reading_options(self.kind)
        values = {name: value_of(one, self.held.get(name)) for name, one in options.items()}
        whole = {n: v for n, v in values.items() if v is not None and not incomplete(options[n], v)}
        return whole | ({"kind": self.kind} if self.kind else {})


@dataclass
class Choices:
    """The files, the question, and the text in every field."""

    files: dict[str, File] = field(default_factory=dict)
    shown: str = ""  # the file in step 2
    question: str = ""  # the key of its form
    roles: dict[str, str] = field(default_factory=dict)  # files that the user chose, or unchose
    answers: dict[str, Values] = field(default_factory=dict)  # by question
    answered_for: dict[str, list[str]] = field(default_factory=dict)  # the tables in use then
    result: str = ""  # that is shown

    @property
    def form(self) -> Form | None:
        return forms().get(self.question)

    def request(self) -> Request | None:
        """Return the command that these choices make, once there is a question."""
        if not self.form:
            return None
        tables = {name: Table(one.held, one.traits.headers) for name, one in self.files.items()}
        return request_of(self.form, self.held(QUESTION), tables)

    def _used(self, form: Form) -> dict[str, str]:
        """Return the file for each role. They are the likely ones, until the user chooses."""
        example = self.files[self.shown].example if self.shown else ""
        akin = {name: one.traits for name, one in self.files.items() if one.example == example}
        own = {role: name for role, name in self.roles.items() if role in form.options}
        likely = likely_files(form, akin, self.shown)
        if own.keys() & MAIN:
            likely = {role: name for role, name in likely.items() if role not in MAIN}
        return {role: name for role, name in (likely | own).items() if name}

    def main_files(self) -> list[str]:
        """List the one table, or the pair, that the question is about."""
        used = self._used(self.form) if self.form else {}
        return [name for role, name in used.items() if role in MAIN]

    def roles_of(self, file: str) -> list[str]:
        """List the ways in which the question uses a file."""
        request = self.request()
        return [role for role, name in request.roles.items() if name == file] if request else []

    def reading(self, file: str) -> Values:
        """Return the options of `check` that read a file as the question does."""
        request, roles = self.request(), self.roles_of(file)
        return request.readings[roles[0]] if request and roles else self.files[file].reading()

    def fields(self, place: str) -> dict[str, Declared]:
        """Return the fields of a file, or of the question."""
        if place == QUESTION:
            return dict(file_options.question_fields(self.form)) if self.form else {}
        if not self.form or not (roles := self.roles_of(place)):
            return reading_options(self.files[place].kind) if place in self.files else {}
        of_roles = [file_options.fields_for(self.form, role) for role in reversed(roles)]
        return {name: option for own in of_roles for name, option in own.items()}

    def held(self, place: str) -> Values:
        """Return what the fields of a file, or of the question, hold."""
        if place == QUESTION:
            return self._used(self.form) | self.answers.get(self.question, {}) if self.form else {}
        held = dict(self.files[place].held)
        for name in self.fields(place):
            if len(sharing := self._sharing(place, name)) > 1 or sharing != [place]:
                values = (self.files[file].held.get(name) for file in sharing)
                held[name] = next(filter(None, values), None)
        return held

    def _sharing(self, file: str, name: str) -> list[str]:
        """List the files whose fields show one value of an option. The first that has one wins."""
        request, roles = self.request(), self.roles_of(file)
        if not request or not roles or file_options.is_own(request.form, roles[0], name):
            return [file]
        return list(dict.fromkeys([file] * (roles[0] in MAIN) + self.main_files()))

    def set(self, place: str, name: str, held: object, half: int | None = None) -> None:
        """Put a value in a field, or in one half of it. An option with no field cannot be set."""
        if name not in (fields := self.fields(place)):
            raise InputError(f"There is no field '{name}' here. The page may be out of date.")
        if half is not None:
            both = halves(self.held(place).get(name))
            both[half] = str(held).replace(",", ".")  # a comma would part one box in two
            held = ",".join(both) if any(both) else None
        if place == QUESTION and self.form and name in file_options.roles_of(self.form):
            self._use(name, str(held or ""))
            return
        if place == QUESTION:
            holders = [self.answers.setdefault(self.question, {})]
            self.answered_for[self.question] = self.main_files()
        else:
            holders = [self.files[file].held for file in self._sharing(place, name)]
        for values in holders:
            if name == "sheet":  # another table, of which nothing is known
                values.clear()
            values[name] = held is True if fields[name].kind is bool else held
            if not values[name]:
                del values[name]

    def _use(self, role: str, file: str) -> None:
        if file and file not in self.files:
            raise InputError(f"'{file}' is not on the page. Add it first.")
        if role in MAIN:  # one table, or a pair
            used = self.held(QUESTION)
            pair = {own: used.get(own, "") for own in PAIR if role != ONE}
            self.roles = {own: name for own, name in self.roles.items() if own not in MAIN} | pair
        self.roles[role] = file
        self.shown = file if file and role in MAIN else self.shown

    def show(self, file: str) -> None:
        """Put a file in step 2. A question about one table is then about this one, if it suits."""
        if self.shown and self.files[file].example != self.files[self.shown].example:
            self.roles.clear()
        if file not in self.roles.values() and not self.roles_of(file):
            self.roles.pop(ONE, None)
        self.shown = file

    def ask(self, key: str) -> None:
        """Choose a question, and show a table that it is about."""
        self.question = key
        if self.shown and not self.roles_of(self.shown):
            self.shown = next(iter(self.main_files()), self.shown)

    def rename(self, name: str, new: str | None) -> None:
        """Follow a result to its new name; or with None, forget a file or a result."""
        if new is None and name in self.files:
            del self.files[name]
            self.shown = self.shown if self.shown in self.files else next(iter(self.files), "")
            self.roles = {role: file for role, file in self.roles.items() if file != name}
            for file in self.files.values():
                file.held = {
                    n: v for n, v in file.held.items() if (n, v) != (file_options.KEY, name)
                }
        for key, answers in self.answers.items():
            if key in forms():
                self.answers[key] = renamed(forms()[key], answers, name, new)
        self.result = (new or "") if self.result == name else self.result

    def places_of(self, option: str, about: Collection[str] = ()) -> list[tuple[str, str]]:
        """Find the fields for an option that a message names. It is `about` these files."""
        request = self.request()
        own = [(file, option) for file in about if option in self.fields(file)]
        return own or (request.places_of(option, about) if request else [])

    def place_at_fault(
        self, error: SizemortError, about: Collection[str]
    ) -> tuple[str, str] | None:
        """Find the field beside which a refusal belongs."""
        doubted = error.option if isinstance(error, InputError) else None
        options = [doubted] if doubted else mentioned(error.unworded)
        return next((place for name in options for place in self.places_of(name, about)), None)

    def question_for(self, changes: Mapping[str, object]) -> str | None:
        """Find the question that these options amount to, as `--stages all` does to one."""
        for key, form in forms().items():
            implies = form.question.implies
            if any(name != "kind" and changes.get(name) == value for name, value in implies):
                return key
        return None

    def advise(self, changes: Mapping[str, object], about: Collection[str]) -> None:
        """Make the changes that a message advises. A list grows."""
        if key := self.question_for(changes):
            self.ask(key)
            return
        for place, name, value in list(self._routed(changes, about)):
            option = self.fields(place)[name]
            held = held_for(option, value)
            if isinstance(held, list):
                held = [*dict.fromkeys(entries(option, self.held(place).get(name)) + held)]
            self.set(place, name, held)

    def can_advise(self, changes: Mapping[str, object], about: Collection[str]) -> bool:
        """Say whether the page has a field for all that a message advises."""
        has_fields = all(self.places_of(name, about) for name in changes)
        return has_fields or bool(self.question_for(changes))

    def _routed(
        self, changes: Mapping[str, object], about: Collection[str]
    ) -> Iterator[tuple[str, str, object]]:
        request = self.request()
        for option, value in changes.items():
            for one in value if isinstance(value, list) else [value]:
                role, rest = file_options.split_prefix(str(one))
                if option in ("column", "column_unit") and request and role in request.roles:
                    yield request.roles[role], option, rest
                else:
                    yield from ((*place, one) for place in self.places_of(option, about))

    def take_up(self, form: Form, given: Values) -> None:
        """Fill every field from a command's options, so that it can be run again with a change."""
        roles = {role: given[role] for role in file_options.roles_of(form) if role in given}
        roles = {role: file for role, file in roles.items() if file in self.files}
        for role, file in reversed(roles.items()):
            table, fields = self.files[file], file_options.fields_for(form, role)
            own = file_options.options_from(form, role, given, table.traits.headers)
            table.held = {name: held for name, held in table.held.items() if name not in fields}
            table.held |= {name: held_for(fields[name], value) for name, value in own.items()}
        fields = dict(file_options.question_fields(form))
        asked = [role for role in file_options.roles_of(form) if role in fields]
        if form.needs_file:
            self.shown = next(iter(roles.values()), self.shown)
            self.roles = {r: roles.get(r, "") for r in asked if r in given or r not in MAIN}
        names = given.keys() & fields.keys() - set(asked)
        self.question = form.key
        self.answers[form.key] = {name: held_for(fields[name], given[name]) for name in names}
        self.answered_for[form.key] = self.main_files()


def renamed(form: Form, values: Values, name: str, new: str | None) -> Values:
    """Return a form's values with a file or a result under its new name, or left out."""
    found = dict(values)
    for option, value in values.items():
        is_named = value == name or (isinstance(value, list) and name in value)
        if is_named and option in form.options and form.options[option].names_a_place:
            others = [new if one == name else one for one in value] if value != name else []
            found[option] = new if value == name else [one for one in others if one]
    return {option: value for option, value in found.items() if value not in (None, [])}
