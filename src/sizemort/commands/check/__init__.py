"""What the reader makes of a table of any kind, with no fit."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import partial

from sizemort.commands.check import kinds, others, saving
from sizemort.commands.check.understood import Understood, presented
from sizemort.commands.usage import Argument, Command, options_of
from sizemort.core.findings import Reading
from sizemort.core.progress import Progress
from sizemort.errors import Doubt, InputError, flag, mention
from sizemort.options.raw import Configurable, RawOptions
from sizemort.plans.roles import Kind
from sizemort.reading.sources import open_file
from sizemort.reading.tested_retries import read_or_offer
from sizemort.render.presentation import Presentation


def check(file: object, raw: RawOptions, progress: Progress) -> Presentation:
    """Show how a table is read, and save its plan if that is asked for."""
    target = raw.take(saving.SavingOptions)
    found = understand(file, raw)
    if target.save_config:
        saving.save_config(found, file, raw.given, target)
    return presented(found)


def understand(file: object, raw: RawOptions) -> Understood:
    """Read a file as the kind of table that was stated, or else as the likeliest kind."""
    typed = set(raw.values)
    raw = raw.with_config().overridden({"data": file})
    for name in raw.values.keys() - typed - {"data", *_OPTIONS}:  # a fit's config has its own too
        del raw.values[name]
    return read_or_offer(_understand, raw, Reading())


def _understand(raw: RawOptions, reading: Reading) -> Understood:
    options = raw.overridden({}).take(kinds.OpeningOptions)
    possible = [options.kind] if options.kind else kinds.from_options(raw.values, options)
    if len(possible) == 1:
        return _read(possible[0], raw, reading)
    opened = open_file(raw.values["data"], None, options, reading)
    raw, likely = raw.overridden({"data": opened}), list[Kind]()
    with suppress(InputError):  # it is refused again below, by a reader that knows what it seeks
        likely = [kind for kind in opened.kinds(options) if kind in possible]
    read = partial(_read_afresh, raw=raw, opening=reading)
    try:
        found = read(next(iter(likely + possible)))
    except InputError as error:
        if not likely and error.option == "length_column" and "ages" in possible:
            raise _unclear(error, raw) from None
        if likely[:1] != ["tags"] or "lengths" not in likely or error.option == "count_column":
            raise
        try:
            found = read("lengths")
        except InputError:
            raise error from None
        found.reading.warn(
            "likely_tags",
            f"{found.table.name} seems to hold tagged animals, but was read as plain lengths. "
            f"{error.unworded}",
            **error.retry,
        )
    if found.kind == "tags" and "lengths" in likely:
        with suppress(InputError):
            found = found.with_samples_of(read("lengths"))
    return replace(found, other_kinds=[kind for kind in likely if kind != found.kind])


def _unclear(as_lengths: InputError, raw: RawOptions) -> InputError:
    """Return a refusal that asks for the kind of table first, as the column depends on that."""
    try:
        _read("ages", raw, Reading())
    except InputError as as_ages:
        if as_ages.option != "age_column" or not as_ages.candidates:
            return InputError(
                f"{as_lengths.unworded} No header names ages, tags, rates of mortality or life "
                f"histories either. If it holds one of those, say which with {mention('kind')}; "
                "sizemort can use no other kind of table.",
                doubt=Doubt("length_column", as_lengths.candidates, as_lengths.supported),
            )
        if not as_lengths.candidates:
            return as_ages
    return InputError(
        f"{as_lengths.unworded} But first say what the table holds, with "
        f"{mention('kind', 'lengths')} or {mention('kind', 'ages')}.",
        doubt=Doubt("kind", ["lengths", "ages"], supported=()),
    )


def _read_afresh(kind: Kind, raw: RawOptions, opening: Reading) -> Understood:
    return _read(kind, raw, deepcopy(opening))


def _read(kind: Kind, raw: RawOptions, reading: Reading) -> Understood:
    raw = raw.overridden({})
    # The options of the other kinds are known to the command, so they are no misspelling.
    own = kinds.schema_for(kind, raw.values).model_fields
    unused = [name for name in raw.values if name in _OPTIONS and name not in own]
    for name in unused:
        del raw.values[name]
        reading.warn("unused_option", f"{flag(name)} was ignored: it is not for {kind}.")
    return others.CHECKS[kind](raw, reading)


_OPTIONS = options_of(kinds.KindOption, *kinds.SCHEMAS.values(), without=kinds.NOT_FOR_READING)
_OPTIONS |= options_of(kinds.SCHEMAS["ages"], only=["age_column"])
_OPTIONS |= options_of(Configurable, saving.SavingOptions)
COMMAND = Command(
    check,
    [
        "lengths.xlsx --where species=trout",
        "log.csv --stages 2023-10,2024-03",
        "log.csv --stages all",
        "lengths.csv --column length=FL --save-config plan.yaml",
    ],
    _OPTIONS,
    [Argument("file", "A table of any kind; - for standard input.", str)],
)
