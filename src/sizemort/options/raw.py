"""The edge: options as a user gave them, until a command parses them into typed objects."""

from collections.abc import Mapping
from pathlib import Path
from typing import Self, TypeVar

from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, Schema, option
from sizemort.errors import InputError
from sizemort.tables.files import as_file_content
from sizemort.tables.options import pairs

S = TypeVar("S", bound=Schema)


class Configurable(Schema):
    """The option of every command that can take a config file."""

    config: Path | None = option(
        Heading.OUTPUT, None, "Read options from a file; flags win.", "FILE.yaml"
    )


class RawOptions:
    """Flags or keywords, laid over the config file that they name."""

    def __init__(self, values: Mapping[str, object], place: str | None = None) -> None:
        """Hold some options. `place` names the part of a file that they all came from, if any."""
        self.values = {
            key: as_file_content(value, key) for key, value in values.items() if value is not None
        }
        self.given = dict(self.values)  # with the config's; nothing is ever taken from these
        self._place, self._file_of = place, dict[str, str]()

    def with_config(self, bundled: Path | None = None) -> Self:
        """Add the options of the file that --config names, beneath those that were given.

        `bundled` is a folder of configs that may be called by name.
        """
        if (file := self.take(Configurable).config) is None:
            return self
        from sizemort.tables.yaml_files import as_options, read_yaml

        if bundled and (named := bundled / f"{file}.yaml").is_file():
            file = named
        defaults, given = as_options(read_yaml(file, Reading()), file), self.values
        # Data named on the command line replace the file's, whichever way each gives them.
        replaced = {"pre", "post"} if "data" in given else {"data"} if "pre" in given else set()
        for name in sorted(defaults.keys() - replaced - given.keys()):
            self.values[name], self._file_of[name] = defaults[name], str(file)
            self.given[name] = defaults[name]
        # A flag for one column changes that line of a saved plan, and leaves the rest standing.
        for name in {"column", "column_unit"} & defaults.keys() - self._file_of.keys():
            self.values[name] = self.given[name] = [*pairs(defaults[name]), *pairs(given[name])]
        return self

    def for_model(self, model: str) -> Self:
        """Refuse a config that names another model than this one."""
        if (named := self.values.pop("model", model)) != model:
            file = self._file_of.get("model", "The config")
            raise InputError(f"{file} is for the model '{named}', not '{model}'. Change one.")
        return self

    def overridden(self, changes: Mapping[str, object]) -> "RawOptions":
        """Return a copy with some values changed."""
        other = RawOptions(self.values | dict(changes), self._place)
        other._file_of = self._file_of
        return other

    def take(self, schema: type[S]) -> S:
        """Parse and remove the values that a schema knows."""
        own = {key: self.values.pop(key) for key in schema.model_fields if key in self.values}
        return schema.parse(own, self._place, self._file_of)

    def rest(self, schema: type[S]) -> S:
        """Parse all that is left. A key that the schema does not know is an error."""
        return schema.parse(self.values, self._place, self._file_of)
