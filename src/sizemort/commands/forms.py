"""The commands as forms: a question in plain words, and the options that bear on it.

A form's files are each read with options of their own, which `combined` turns into one command's.
"""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib import import_module
from pathlib import PurePath
from typing import Any

from sizemort.commands import check
from sizemort.commands.check.kinds import SCHEMAS
from sizemort.commands.check.outline import Outline
from sizemort.commands.usage import Command, Options, options_of
from sizemort.core.schema import Heading
from sizemort.data.prior_files import presets_of
from sizemort.data.tags.increment_table import TagOptions
from sizemort.errors import Doubt, InputError, flag, mention
from sizemort.models import MODELS, model_for, package
from sizemort.models.questions import Question
from sizemort.options.command_lines import typed_words
from sizemort.options.declared import Declared
from sizemort.store.destination import FigureOptions
from sizemort.tables import words
from sizemort.tables.options import pairs

Values = dict[str, Any]
PAIR, ONE = ("pre", "post"), "data"  # the options for a question's own files
_WITHOUT_A_MODEL = (
    ("estimate", Question("What is M for each of these stocks?", "", "life-histories")),
    ("estimate", Question("What is M, from life history?", "By published formulas.")),
    ("predict", Question("What is M, from body size alone?", "A rough figure.")),
    ("ypr", Question("What fishing gives the best yield?", "From M and growth.")),
)
_OF_THE_MACHINE = ("config", "out", "force", "no_plots")
_REWORDED = {
    ONE: "The table.",
    "by": "Fit each group of these columns: one by one, unless they are pooled.",
    "pool": "Pool the groups: as alike (exchangeable), or as a series of years (ar1).",
}


@dataclass(frozen=True)
class Form:
    """Its command is loaded only once it is chosen, so that a page can list them all quickly."""

    name: str  # of its model, or of its command
    question: Question

    @cached_property
    def options(self) -> dict[str, Declared]:
        if self.is_fit:
            variants = self.question.variants or package(self.name).OPTIONS
            unused = command_of(["fit", self.name]).unused
            by = {"by": command_of(["batch", self.name]).options["by"]}
            return _declared(by | options_of(*variants, FigureOptions, without=[*unused, "by"]))
        if self.name == "predict":
            from sizemort.commands.predict import WITHOUT_A_FIT

            return _declared(WITHOUT_A_FIT | options_of(FigureOptions))
        options = command_of([self.name]).options
        of_a_table = {ONE, *reading_options("life-histories")} if ONE in options else set()
        return _declared(
            {n: o for n, o in options.items() if self.needs_file or n not in of_a_table}
        )

    @property
    def presets(self) -> list[str]:
        if self.name == "predict":
            from sizemort.commands.predict import FROM_PRIORS

            return sorted(presets_of(FROM_PRIORS))
        return sorted(presets_of(self.name))

    @property
    def is_fit(self) -> bool:
        return self.name in MODELS

    @property
    def needs_file(self) -> bool:
        return self.is_fit or bool(self.question.kind)

    @property
    def own(self) -> dict[str, Declared]:
        """Less those that are chosen for each file."""
        reading = reading_options(self.question.kind) if self.question.kind else {}
        return {name: one for name, one in self.options.items() if name not in reading}

    def words(self, given: Values) -> list[str]:
        """Groups make a batch, unless the model takes them itself."""
        if not self.is_fit:
            return [self.name]
        is_batch = "by" in given and "by" not in model_for(self.name, given).Options.model_fields
        return ["batch" if is_batch else "fit", self.name]

    def suits(self, files: Sequence[Outline]) -> bool:
        kind = self.question.kind
        alike = [one for one in files if not kind or kind in one.kinds]
        alike = [one for one in alike if one.may_have_lengths or not self.question.needs_lengths]
        has_two = len(alike) > 1 or any(one.has_two_samples for one in alike)
        return bool(alike) and (has_two or not self.question.needs_two_samples)


@cache
def forms() -> list[Form]:
    asked = [
        (model, question)
        for model, summary in MODELS.items()
        for question in getattr(package(model), "QUESTIONS", [Question(summary, "")])
    ]
    return [Form(*one) for one in (*asked, *_WITHOUT_A_MODEL)]


@cache
def reading_options(kind: str) -> dict[str, Declared]:
    """Those of `check` that apply to a kind of table, or to any if it is blank."""
    known = check.COMMAND.options
    own = next((options_of(schema) for name, schema in SCHEMAS.items() if name == kind), known)
    declared = _declared(
        {"kind": known["kind"]} | {n: own[n] for n in own if n in known.keys() - {"kind"}}
    )
    return {name: one for name, one in declared.items() if one.group is not Heading.MODEL}


def _declared(options: Options) -> dict[str, Declared]:
    names = sorted(options, key=lambda name: name in ("by", "pool"))  # so that they are together
    listed = (Declared.of(name, options[name]) for name in names if options[name].description)
    return {
        one.name: replace(one, text=_REWORDED.get(one.name, one.text))
        for one in listed
        if one.name not in _OF_THE_MACHINE
    }


def command_of(words: Sequence[str]) -> Command:
    module = import_module(f"sizemort.commands.{words[0]}")
    command: Command = module.subcommand(words[1]) if words[1:] else module.COMMAND
    return command


def likely_files(form: Form, files: Mapping[str, Outline], shown: str) -> dict[str, str]:
    others = {}
    for role, kind in form.question.other_files:
        if len(alike := [name for name, one in files.items() if one.kinds[:1] == [kind]]) == 1:
            others[role] = alike[0]
    rest = {name: one for name, one in files.items() if name not in others.values()}
    return _main_files(form, rest or files, shown) | others


def _main_files(form: Form, files: Mapping[str, Outline], shown: str) -> dict[str, str]:
    """Two files are put in order only if their dates or their names say which came first."""
    kind = form.question.kind
    alike = [name for name, one in files.items() if kind in one.kinds] or [*files]
    if not form.needs_file or not alike:
        return {}
    main = shown if shown in alike else alike[-1]
    singles = [name for name in alike if not files[name].has_two_samples]
    if PAIR[0] not in form.options or len(singles) < 2 or main not in singles:
        return {ONE: main}
    named = {name: words.words(PurePath(name).stem) for name in singles}
    orders = [
        (first, second)
        for before, after in words.STAGE_PAIRS
        for first in singles
        for second in singles
        if first != second and before in named[first] and after in named[second]
    ]
    days = {files[name].first_day: name for name in singles}
    if len(days) == len(singles) == 2 and None not in days:
        orders = [(days[min(filter(None, days))], days[max(filter(None, days))])]
    return dict(zip(PAIR, orders[0], strict=True)) if len(orders) == 1 else {}


_BY_FILE = ("column", "column_unit")  # each of whose entries can name its file
_OF_INCREMENTS = TagOptions.model_fields.keys() - {"rows", "headers"}


@dataclass
class Combined:
    given: Values = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)  # flags and files that the question ignores


def combined(form: Form, chosen: Values, files: Mapping[str, Values]) -> Combined:
    """`files` holds the options with which each is read."""
    found, first = Combined(), dict[str, tuple[str, object]]()
    for role, file in chosen.items():
        if not form.options[role].takes_file or file not in files:
            continue
        kind = files[file].get("kind", "")
        for name in reading_options(kind).keys() - {"kind"}:
            prefixes = [f"{role}_", *["tag_"] * (kind == "tags" and role != ONE), ""]
            target = next((p + name for p in prefixes if p + name in form.options), None)
            value = files[file].get(name)
            if role != ONE and name in _BY_FILE:
                own = [f"{role}.{entry}" for entry in pairs(value or ())]
                found.given |= {name: [*pairs(found.given.get(name, ())), *own]} if own else {}
            elif target is None or (kind == "tags" and role != ONE and name not in _OF_INCREMENTS):
                found.unused += [flag(name)] * (value is not None)
            elif (other := first.setdefault(target, (file, value)))[1] != value and kind:
                both = [one for one in (other[1], value) if one is not None]
                raise InputError(
                    f"{other[0]} and {file} are read together, so {mention(name)} must be the "
                    "same for both. Change it, or take the other rows or columns out of the file.",
                    doubt=Doubt(
                        name, [v for one in both for v in (one if isinstance(one, list) else [one])]
                    ),
                )
            elif value is not None:
                found.given[target] = value
    found.given |= dict(form.question.implies)
    order = sorted(chosen | found.given, key=lambda n: (not form.options[n].takes_file, n))
    found.given = {name: (found.given | chosen)[name] for name in order}
    found.unused += [file for file in files if file not in found.given.values()] * form.needs_file
    return found


def offers(option: Declared, files: Iterable[Outline]) -> dict[str, str]:
    """Values that the files suggest, each with its name."""
    found: dict[str, str] = {}
    for one in files:
        if option.name.endswith("stages"):
            found |= one.samples
        elif option.name.endswith("sheet") and len(one.sheets) > 1:
            found |= {name: name for name in one.sheets}
        elif option.takes_columns:
            found |= {name: name for name in one.columns}
    return found


def shell_line(words: Sequence[str], given: Values) -> str:
    return shlex.join(["sizemort", *words, *typed_words(given)])


def python_lines(words: Sequence[str], given: Values) -> str:
    is_fit = words[0] == "fit"
    function = "_".join(words).replace("-", "_") if is_fit else words[0]
    parts = [*map(repr, [] if is_fit else words[1:]), *(f"{n}={v!r}" for n, v in given.items())]
    call = f"sizemort.{function}({', '.join(parts)})"
    return f"import sizemort\n\nresult = {call}\nprint(*result.conclusions, sep='\\n')"
