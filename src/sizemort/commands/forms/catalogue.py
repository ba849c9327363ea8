"""Every question that can be asked, in plain words, with the options that bear on it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from sizemort.commands import check
from sizemort.commands.check.kinds import SCHEMAS
from sizemort.commands.check.outline import Traits
from sizemort.commands.usage import Command, Options, options_of
from sizemort.core.schema import Heading, Names, Schema, option
from sizemort.data.prior_files import presets_of
from sizemort.errors import flag
from sizemort.models import MODELS, model_for, package
from sizemort.models.questions import Question
from sizemort.options.declared import Declared
from sizemort.store.destination import FigureOptions
from sizemort.studies.plan import Grouping, GroupOverrides

Values = dict[str, Any]
_GIVES_M = (("m", ""), ("run", ""))
_WITHOUT_A_MODEL = (
    Question("What is M for each of these stocks?", "", "life-histories", command="estimate"),
    Question(
        "What is M, from life history?",
        "By published formulas.",
        command="estimate",
        gives=_GIVES_M,
    ),
    Question(
        "What is M, from body size alone?", "A rough figure.", command="predict", gives=_GIVES_M
    ),
    Question("What fishing gives the best yield?", "From M and growth.", command="ypr"),
    Question("How do these fits compare?", "Fits to the same data are ranked.", command="compare"),
    Question("Export a fit", "For R, ArviZ or Stan.", command="export"),
)
_OF_THE_MACHINE = ("config", "out", "force", "no_plots", "jobs", "scheduler")
_REWORDED = {
    "data": "",
    "by": "Fit each group of these columns: one by one, unless they are pooled.",
    "pool": "Pool the groups: as alike (exchangeable), or as a series of years (ar1).",
}


class Arguments(Schema):
    """What some commands take with no flag, declared as options so that each gets a field."""

    folder: Path | None = option(
        Heading.DATA, None, "The fit to start from.", "RUN", common=True, title="Earlier fit"
    )
    folders: Names = option(
        Heading.DATA, (), "Two or more.", "RUN", common=True, title="Fits to compare"
    )


@dataclass(frozen=True)
class Form:
    """One question. Its command is loaded only once it is chosen, so all are listed quickly."""

    key: str  # by which saved choices know it
    model: str  # blank if its command has none
    question: Question

    @property
    def command(self) -> str:
        """The first word of its command, such as fit or ypr."""
        return self.question.command

    @property
    def is_fit(self) -> bool:
        """Whether it fits a model, to one sample or in a batch."""
        return self.command == "fit"

    @property
    def needs_file(self) -> bool:
        """Whether it is about a table."""
        return self.is_fit or bool(self.question.kind)

    @property
    def argument(self) -> str | None:
        """The field that names the fit, or fits, from which its command starts."""
        if self.command == "compare":
            return "folders"
        is_from_a_fit = self.command == "export" or (self.command == "predict" and self.model)
        return "folder" if is_from_a_fit else None

    @cached_property
    def options(self) -> dict[str, Declared]:
        """All that its command can be given."""
        found = _declared(self._fields())
        for name, value in self.question.implies:  # a condition that always holds needs no mention
            start = f"With {flag(name, value)}: "
            for one in [one for one in found.values() if one.text.startswith(start)]:
                rest = one.text.removeprefix(start)
                found[one.name] = replace(one, text=rest[0].upper() + rest[1:])
        return found

    def _fields(self) -> Options:
        if self.is_fit:
            variants = self.question.variants or package(self.model).OPTIONS
            own = options_of(
                *variants, FigureOptions, without=package(self.model).OPTIONS[0].unused
            )
            return own | options_of(Grouping, GroupOverrides)
        argument = options_of(Arguments, only=[self.argument]) if self.argument else {}
        if self.command == "predict":
            from sizemort.commands.predict import WITHOUT_A_FIT

            wanted = model_for(self.model, {}).Prediction if self.model else None
            own = options_of(wanted) if wanted else WITHOUT_A_FIT
            return argument | own | options_of(FigureOptions)
        own = command_of(self.words({})).options
        if "data" in own and not self.needs_file:
            of_a_table = {"data", *reading_options("life-histories")}
            return {name: field for name, field in own.items() if name not in of_a_table}
        return argument | own

    @property
    def presets(self) -> list[str]:
        """The names of the priors that come with sizemort for this question."""
        if self.command == "predict" and not self.model:
            from sizemort.commands.predict import FROM_PRIORS

            return sorted(presets_of(FROM_PRIORS))
        return sorted(presets_of(self.model)) if self.model else []

    def words(self, given: Values) -> list[str]:
        """Return the command's name. Groups make a batch, unless the model takes them itself."""
        if not self.is_fit:
            return [self.command, self.model] if self.command == "power" else [self.command]
        is_batch = "by" in given and "by" not in model_for(self.model, given).Options.model_fields
        return ["batch" if is_batch else "fit", self.model]

    def suits(self, files: Sequence[Traits]) -> bool:
        """Say whether these tables could answer it."""
        kind = self.question.kind
        alike = [one for one in files if not kind or kind in one.kinds]
        alike = [one for one in alike if one.may_have_lengths or not self.question.needs_lengths]
        has_two = len(alike) > 1 or any(one.has_two_samples for one in alike)
        return bool(alike) and (has_two or not self.question.needs_two_samples)


@cache
def forms() -> dict[str, Form]:
    """Return every form, by its key. A second of one command and model has a 2 after those."""
    asked = [(model, question) for model in MODELS for question in package(model).QUESTIONS]
    found, counts = {}, Counter[str]()
    for model, question in (*asked, *(("", question) for question in _WITHOUT_A_MODEL)):
        name = f"{question.command}-{model}" if model else question.command
        counts[name] += 1
        key = name if counts[name] == 1 else f"{name}-{counts[name]}"
        found[key] = Form(key, model, question)
    return found


@cache
def reading_options(kind: str) -> dict[str, Declared]:
    """Return the options of `check` that apply to a kind of table, or to any if it is blank."""
    known = check.COMMAND.options
    own = next((options_of(schema) for name, schema in SCHEMAS.items() if name == kind), known)
    names = [name for name in own if name in known and name not in ("kind", "in_file")]
    declared = _declared({"kind": known["kind"]} | {name: own[name] for name in names})
    unwanted = (Heading.MODEL, Heading.OUTPUT)
    return {name: one for name, one in declared.items() if one.group not in unwanted}


def _declared(options: Options) -> dict[str, Declared]:
    together = ("by", "pool", "in_group")
    names = [name for name in options if name not in together]
    names += [name for name in together if name in options]
    listed = (Declared.of(name, options[name]) for name in names if options[name].description)
    return {
        one.name: replace(one, text=_REWORDED.get(one.name, one.text))
        for one in listed
        if one.name not in _OF_THE_MACHINE
    }


def command_of(words: Sequence[str]) -> Command:
    """Load the command that has these words, such as ["fit", "ig"]."""
    module = import_module(f"sizemort.commands.{words[0]}")
    command: Command = module.subcommand(words[1]) if words[1:] else module.COMMAND
    return command
