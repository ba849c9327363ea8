"""An option's declaration, in the terms from which a front end makes a flag or a field."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic.fields import FieldInfo

from sizemort.core.schema import Heading
from sizemort.options.command_lines import as_typed

_PAIR = re.compile(r"(?:all\|)?(\w+)\[?,(\w+)\]?(?:\|RUN)?")
_UNITS = {"CM": "cm", "MM": "mm", "G": "g", "YEARS": "years", "DAYS": "days", "C": "°C"}


@dataclass(frozen=True)
class Declared:
    """All that is declared of one option."""

    name: str
    title: str  # a few words, by which a page names it
    unit: str
    text: str
    group: Heading
    is_common: bool
    kind: type  # bool, int, float, str; or list, of texts
    metavar: str
    choices: tuple[str, ...]
    default: str  # as it would be typed; blank if there is none
    names_a_place: bool  # a file, a folder or an address
    takes_numbers: bool  # in a list

    @classmethod
    def of(cls, name: str, field: FieldInfo) -> Self:
        """Read an option's declaration from its field of a schema."""
        extra, own = field.json_schema_extra, next(_alternatives(field.annotation))
        assert isinstance(extra, dict)
        choices = get_args(own) if get_origin(own) is Literal else ()
        if choices and extra["metavar"]:  # which lists those that are of use here
            choices = tuple(str(extra["metavar"]).split("|"))
        metavar = "|".join(choices) or str(extra["metavar"])
        kind = next((plain for plain in (bool, int, float) if own is plain), str)
        is_list = get_origin(own) is tuple and get_args(own)[-1] is ... and "[," not in metavar
        has_default = not field.is_required() and field.default is not None and kind is not bool
        return cls(
            name,
            field.title or name.replace("_", " ").capitalize(),
            str(extra["unit"]) or _UNITS.get(metavar.partition(",")[0], ""),
            field.description or "",
            Heading(str(extra["group"])),
            bool(extra["common"]),
            list if is_list else kind,
            metavar or ("N" if kind is int else "X" if kind is float else ""),
            choices,
            as_typed(field.default) if has_default else "",
            own in (Any, Path) or bool(re.search("FILE|RUN|DIR|ADDRESS", metavar)),
            is_list and next(_alternatives(get_args(own)[0])) in (int, float),
        )

    def after(self, earlier: object, text: str | None) -> object:
        """Return its unparsed value once it has been given `text`. None is a bare switch."""
        if self.kind is not list or text is None:
            return True if text is None else text
        listed = earlier if isinstance(earlier, list | tuple) else [earlier] if earlier else []
        return [*listed, *(text.split(",") if self.has_commas else [text])]

    @property
    def has_commas(self) -> bool:
        """Whether its values may be given together, with commas between."""
        return ",..." in self.metavar

    @property
    def takes_file(self) -> bool:
        """Whether it can name a file."""
        return "FILE" in self.metavar

    @property
    def takes_results(self) -> bool:
        """Whether it can name a results folder."""
        return "RUN" in self.metavar

    @property
    def takes_columns(self) -> bool:
        """Whether its values are columns of the table."""
        forms = self.metavar.split("|")[0]
        return forms in ("COLUMN", "COLUMN,...", "A,B,...", "LEVEL") or self.name.endswith(
            "_columns"
        )

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of its two halves, if it takes a pair such as MEAN[,SE]."""
        found = _PAIR.fullmatch(self.metavar) if self.kind is str else None
        return found.groups() if found else ()

    @property
    def keywords(self) -> list[str]:
        """The words that it takes as they stand, such as `none`."""
        return list(self.choices) or [word for word in self.metavar.split("|") if word.islower()]


def _alternatives(annotation: object) -> Iterator[object]:
    """Yield the plain types within unions and annotations."""
    if get_origin(annotation) in (None, Literal, tuple, dict):
        yield annotation
    else:
        for part in get_args(annotation)[: 1 if get_origin(annotation) is Annotated else None]:
            yield from _alternatives(part)
