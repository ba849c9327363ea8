"""All that the user has chosen. What the page shows, and what it fits, follow from this alone."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from sizemort.commands.check.outline import Traits
from sizemort.commands.forms import file_options
from sizemort.commands.forms.catalogue import Form, Values, forms, reading_options
from sizemort.commands.forms.fields import entries, halves, held_for, incomplete, value_of
from sizemort.commands.forms.file_options import KEY, MAIN, ONE, PAIR
from sizemort.commands.forms.likely_files import likely_files
from sizemort.commands.forms.request import Request, TableFields, request_of
from sizemort.errors import InputError, SizemortError, mentioned
from sizemort.options.declared import Declared
from sizemort.plans.options import FILES

QUESTION = ""  # stands in the place of a file's name, for a field of the question itself


def name_of_sheet(path: str, sheet: str) -> str:
    """Name one sheet of a workbook, as the readers' messages do."""
    return f"{path} (sheet '{sheet}')"


@dataclass
class File:
    """A table on the page. Options for another question are kept, in case the user goes back."""

    path: str  # which is also its name, unless it is one sheet of a workbook
    held: Values = field(default_factory=dict)  # by its fields
    example: str = ""  # the one that it came with
    traits: Traits = field(default_factory=Traits)
    traits_from: str = ""  # the reading that gave them

    @property
    def kind(self) -> str:
        """The kind of table that the user said it is, or else the likeliest."""
        return str(self.held.get("kind") or next(iter(self.traits.kinds), ""))


@dataclass
class Settings:
    """What was set in step 3. Each example has its own, which never reach the user's files."""

    roles: dict[str, str] = field(default_factory=dict)  # files that the user chose, or unchose
    answers: dict[str, Values] = field(default_factory=dict)  # by question
    answered_for: dict[str, list[str]] = field(default_factory=dict)  # the tables in use then


@dataclass
class Choices:
    """The files, the question, and the text in every field."""

    files: dict[str, File] = field(default_factory=dict)
    shown: str = ""  # the file in step 2
    question: str = ""  # the key of its form
    by_example: dict[str, Settings] = field(default_factory=lambda: {"": Settings()})
    result: str = ""  # that is shown

    @property
    def form(self) -> Form | None:
        """The question that is chosen, if any."""
        return forms().get(self.question)

    @property
    def example(self) -> str:
        """The example that is in view; blank for the user's own files."""
        return self.files[self.shown].example if self.shown else ""

    @property
    def settings(self) -> Settings:
        """What was set for the files in view. Questions with no file have just one lot."""
        is_of_files = not self.form or self.form.needs_file
        return self.by_example[self.example if is_of_files else ""]

    @property
    def akin(self) -> dict[str, Traits]:
        """The tables that may be used with the one in view."""
        return {n: one.traits for n, one in self.files.items() if one.example == self.example}

    def add(self, name: str, file: File) -> None:
        """Put a table on the page, unless it is there."""
        self.files.setdefault(name, file)
        self.by_example.setdefault(file.example, Settings())

    def remove(self, name: str) -> None:
        """Take a table off the page, and out of every field."""
        self.files.pop(name, None)
        self.shown = self.shown if self.shown in self.files else next(iter(self.files), "")
        holders = [one.roles for one in self.by_example.values()]
        for held in holders + [file.held for file in self.files.values()]:
            for role in [role for role in (ONE, *FILES) if held.get(role) == name]:
                del held[role]

    def request(self) -> Request | None:
        """Return the command that these choices make, once there is a question."""
        if not self.form:
            return None
        tables = {
            n: TableFields(one.path, one.held, one.traits.headers) for n, one in self.files.items()
        }
        return request_of(self.form, self.held(QUESTION), tables)

    def _used(self, form: Form) -> dict[str, str]:
        """Return the file for each role. They are the likely ones, until the user chooses."""
        own = {role: name for role, name in self.settings.roles.items() if role in form.options}
        likely = likely_files(form, self.akin, self.shown)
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
        return request.readings[roles[0]] if request and roles else self.plain_reading(file)

    def plain_reading(self, name: str) -> Values:
        """Return the options of `check` for a table, where no question is about it."""
        file, options = self.files[name], reading_options(self.files[name].kind)
        values = {own: value_of(one, file.held.get(own)) for own, one in options.items()}
        whole = {n: v for n, v in values.items() if v is not None and not incomplete(options[n], v)}
        if other := self.files.get(str(whole.get(KEY))):
            whole[KEY] = other.path
            whole |= {
                "in_file": [f"{KEY}:sheet={v}" for n, v in other.held.items() if n == "sheet"]
            }
        return whole | ({"kind": file.kind} if file.kind else {})

    def fields(self, place: str) -> dict[str, Declared]:
        """Return the fields of a file, or of the question."""
        if place == QUESTION:
            return dict(file_options.question_fields(self.form)) if self.form else {}
        if place not in self.files:
            return {}
        found = reading_options(self.files[place].kind)
        if self.form and (roles := self.roles_of(place)):
            of_roles = [file_options.fields_for(self.form, role) for role in reversed(roles)]
            found = {name: option for own in of_roles for name, option in own.items()}
        is_one_sheet = place != self.files[place].path
        return {name: one for name, one in found.items() if not (name == "sheet" and is_one_sheet)}

    def held(self, place: str) -> Values:
        """Return what the fields of a file, or of the question, hold."""
        if place == QUESTION:
            answers = self.settings.answers.get(self.question, {})
            return self._used(self.form) | answers if self.form else {}
        held = dict(self.files[place].held)
        for name, sharing in self._shared(place).items():
            values = (self.files[file].held.get(name) for file in sharing)
            held[name] = next(filter(None, values), None)
        return held

    def _shared(self, file: str) -> dict[str, list[str]]:
        """Return the options that are one for both files of a pair, each with those files."""
        roles, form = self.roles_of(file), self.form
        if not form or not roles or roles[0] not in PAIR:
            return {}
        names = file_options.fields_for(form, roles[0])
        both = [file, *self.main_files()]
        return {name: both for name in names if not file_options.is_own(form, roles[0], name)}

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
            holders = [self.settings.answers.setdefault(self.question, {})]
            self.settings.answered_for[self.question] = self.main_files()
        else:
            holders = [self.files[file].held for file in self._shared(place).get(name, [place])]
        if name == "sheet":  # another table, which may be of another kind
            self.files[place].traits = Traits()
        for values in holders:
            values[name] = held is True if fields[name].kind is bool else held
            if not values[name]:
                del values[name]

    def _use(self, role: str, file: str) -> None:
        if file and file not in self.akin:
            raise InputError(f"'{file}' is not on the page. Add it first.")
        settings = self.settings
        if role in MAIN:  # one table, or a pair
            used = self.held(QUESTION)
            pair = {own: used.get(own, "") for own in PAIR if role != ONE}
            settings.roles = {r: name for r, name in settings.roles.items() if r not in MAIN} | pair
        settings.roles[role] = file
        self.shown = file if file and role in MAIN else self.shown

    def show(self, file: str) -> None:
        """Put a file in step 2. A question about one table is then about this one, if it suits."""
        is_used = self.files[file].example != self.example or self.roles_of(file)
        self.shown = file
        if not is_used and file not in self.settings.roles.values():
            self.settings.roles.pop(ONE, None)

    def ask(self, key: str) -> None:
        """Choose a question, and show a table that it is about."""
        self.question = key
        if self.shown and not self.roles_of(self.shown):
            self.shown = next(iter(self.main_files()), self.shown)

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
