"""Options and priors are checked against schemas, with errors put in the user's terms."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from sizemort.core.findings import Findings, Reading
from sizemort.errors import InputError, flag, mention, suggestion


def is_none(value: object) -> bool:
    """Say whether an option's value is the word `none`, in any case, which switches it off."""
    return isinstance(value, str) and value.strip().casefold() == "none"


def name_and_value(entry: str) -> tuple[str, str]:
    """Split an option's NAME=VALUE at the first equals sign, and trim both parts."""
    name, _, value = entry.partition("=")
    return name.strip(), value.strip()


def split_commas(value: Any) -> Any:
    """Let 'a,b' stand for a list."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return [value] if isinstance(value, int | float) else value


def _split_numbers(value: Any) -> Any:
    """Split 'a,b' into numbers. A blank part is refused, as the next would take its place."""
    parts = value.split(",") if isinstance(value, str) else value
    if isinstance(parts, list | tuple) and len(parts) > 1 and "" in map(str.strip, map(str, parts)):
        raise ValueError(f"'{_with_commas(parts)}' has a part missing. Give every number.")
    return split_commas(value)


def _with_commas(value: Any) -> Any:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else value


def _of_a_real_size(value: float) -> float:
    if not 1e-30 < value < 1e30:
        raise ValueError(f"{value:g} is too {'small' if value < 1 else 'large'} to be real.")
    return value


Commas = BeforeValidator(split_commas)
NumberCommas = BeforeValidator(_split_numbers)
ColumnNames = Annotated[str | None, BeforeValidator(_with_commas)]
Names = Annotated[tuple[str, ...], Commas]
Positive = Annotated[float, Field(gt=0), AfterValidator(_of_a_real_size)]
Share = Annotated[float, Field(gt=0, lt=1)]


class Heading(StrEnum):
    """The groups in which options are listed, in their order."""

    DATA = "Data"
    MODEL = "Model"
    SURVEY = "Real surveys"
    READING = "Reading files"
    SAMPLER = "Sampler"
    OUTPUT = "Output"


PER_YEAR, AS_LENGTHS = "per year", "in the lengths' unit"  # units that many options have


def option(
    group: Heading,
    default: object,
    text: str,
    metavar: str = "",
    *,
    common: bool = False,
    title: str | None = None,
    unit: str = "",
) -> Any:
    """Declare a field as a flag too. A metavar with ',...' lets it take a list with commas.

    A common option is shown before the user has asked for them all. The page calls it by its
    `title`, or else by its name, and shows its `unit`, which a metavar such as CM also gives.
    """
    extra: dict[str, Any] = {"metavar": metavar, "group": group, "common": common, "unit": unit}
    return Field(default, title=title, description=text, json_schema_extra=extra)


class Schema(BaseModel):
    """A set of options or priors, which is checked when it is made and never changes."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
    )

    @classmethod
    def parse(
        cls, values: object, file: str | None = None, file_of: Mapping[str, str] | None = None
    ) -> Self:
        """Validate what came from a file; or from flags, among which `file_of` names a config's."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            problems = sorted(error.errors(), key=lambda p: p["type"] != "extra_forbidden")
            if file_of and problems[0]["loc"]:
                file = file or file_of.get(str(problems[0]["loc"][0]))
            text = _explain(problems[0], cls, as_flag=file is None)
            raise InputError(f"{file}: {text}" if file else text) from None

    def warn_if_given(self, names: Iterable[str], needs: str, reading: Reading | Findings) -> None:
        """Warn that these options were ignored, if they were set.

        That is no error, since a config may serve several fits.
        """
        for name in names:
            if getattr(self, name) != type(self).model_fields[name].default:
                reading.warn("unused_option", f"{flag(name)} was ignored: it needs {needs}.")


def _explain(problem: Mapping[str, Any], schema: type[BaseModel], as_flag: bool) -> str:
    path = [str(part) for part in problem["loc"]]
    if problem["type"] == "extra_forbidden":
        known = _keys_at(schema, path[:-1])
        return f"'{'.'.join(path)}' is not a known key. {suggestion(path[-1], known)}"
    name = mention(path[0]) if as_flag and path else ".".join(path)
    if problem["type"] == "value_error":
        reason = str(problem["ctx"]["error"])
        return f"{name}: {reason}" if name else reason
    if problem["type"] == "missing":
        return f"{name} has too few values." if path[-1].isdigit() else f"{name} is needed."
    if problem["type"] in ("int_parsing", "int_from_float"):
        return f"{name} should be a whole number; got {problem['input']!r:.60}."
    if problem["type"] == "float_parsing":
        return f"{name} should be a number, such as 2.5; got {problem['input']!r:.60}."
    if problem["type"] == "model_type":
        return f"{name or 'the file'} should hold 'key: value' pairs; got {problem['input']!r:.60}."
    reason = problem["msg"].removeprefix("Input ").removeprefix("Tuple ")
    return f"{name} {reason}; got {problem['input']!r:.60}."


def _keys_at(schema: Any, path: list[str]) -> list[str]:
    for part in path:
        if part in schema.model_fields:
            pending = [schema.model_fields[part].annotation]
            while pending:
                kind = pending.pop()
                if hasattr(kind, "model_fields"):
                    schema = kind
                    break
                pending += getattr(kind, "__args__", ())
    return list(schema.model_fields)
