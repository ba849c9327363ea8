"""A results folder as a list shows it: which question it answers, and what can follow from it."""

import hashlib
import json
import shlex
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from sizemort.commands.forms.catalogue import Form, Values, forms
from sizemort.commands.forms.fields import held_for, value_of
from sizemort.core import releases
from sizemort.errors import flag
from sizemort.models import package
from sizemort.store.csv_files import from_csv
from sizemort.store.disk import MANIFEST
from sizemort.store.folder import BATCH_MANIFEST

MANIFESTS = (MANIFEST, BATCH_MANIFEST)


@dataclass(frozen=True)
class Saved:
    """What a folder's manifest says, which is quick to read. Nothing in it has been checked."""

    manifest: dict[str, Any]
    form: Form | None  # none for a study, or for a command that is no question
    estimates: dict[str, float]  # of a fit

    @property
    def stamp(self) -> str:
        """A checksum that stays the same when figures are added, or the folder is moved."""
        said = {key: value for key, value in self.manifest.items() if key != "files"}
        return hashlib.sha256(json.dumps(said, sort_keys=True).encode()).hexdigest()[:16]

    @property
    def is_fit(self) -> bool:
        """Whether it is one fit."""
        return "model" in self.manifest and "command" not in self.manifest

    @property
    def is_batch(self) -> bool:
        """Whether it is a batch of fits to the user's data."""
        return "identity" in self.manifest and "power" not in self.manifest["identity"]

    @property
    def has_its_options(self) -> bool:
        """Whether the folder says all that was given to its command."""
        if not self.form or self.form.argument or self.form.command == "power":
            return False
        return bool(self.manifest.get("command_line" if self.is_batch else "options"))

    @property
    def title(self) -> str:
        """The question that it answers."""
        return self.form.question.text if self.form else "Results made in the shell"

    @property
    def inputs(self) -> dict[str, str]:
        """The checksum of each file that was read, by its name."""
        return {str(name): str(own) for name, own in dict(self.manifest.get("inputs", {})).items()}

    @property
    def description(self) -> str:
        """Its question, and the files that it came from."""
        files = ", ".join(PurePath(name).name for name in self.inputs)
        return f"{self.title} ({files})" if files else self.title

    def suits(self, form: Form, option: str) -> bool:
        """Say whether this result can be the value of a form's option."""
        if option == form.argument:
            return self.is_fit and form.model in ("", self.manifest["model"])
        gives = dict(self.form.question.gives) if self.form and not self.is_batch else {}
        is_taken = option in gives and form.options[option].takes_results
        return is_taken and (not gives[option] or gives[option] in self.estimates)

    def next_steps(self) -> list[tuple[str, str]]:
        """List the forms that can follow, each with the option that takes this result, if any."""
        steps = []
        for form in forms().values():
            if (
                form.command == "power"
                and self.form
                and self.form.is_fit
                and form.model == self.form.model
            ):
                steps.append((form.key, ""))
            elif form.command != "power" and not (form.command == "estimate" and form.needs_file):
                steps += [(form.key, name) for name in form.options if self.suits(form, name)]
        return steps

    def given(self) -> Values:
        """Return the options that would make it again, less those at their defaults."""
        assert self.form
        options, found = self.form.options, {}
        stated = self.manifest.get("options", {})
        if self.is_fit:
            stated = releases.with_former_defaults(self.form.model, stated)
        elif self.is_batch:
            stated = _typed_options(str(self.manifest.get("command_line") or ""), self.form)
        elif self.form.needs_file:  # `estimate` keeps its table's name apart
            stated = stated | {"data": next(iter(self.inputs), None)}
        for name in options.keys() & stated.keys():
            held = held_for(options[name], stated[name])
            text = ",".join(held) if isinstance(held, list) else held
            if held is not None and text != options[name].default:
                found[name] = value_of(options[name], held)
        found |= self.form.question.implies
        return dict(sorted(found.items(), key=lambda one: (not options[one[0]].takes_file, one[0])))


def read_saved(manifest_file: Path) -> Saved | None:
    """Read a folder's manifest, and the summary of a fit. Return None if it is not one of ours."""
    try:
        manifest = json.loads(manifest_file.read_bytes())
        if not manifest["versions"]["sizemort"]:
            return None
        saved = Saved(manifest, _form_of(manifest), {})
        summary = manifest_file.with_name("summary.csv")
        if saved.is_fit and summary.is_file() and not summary.is_symlink():
            table = from_csv(summary.read_bytes(), ("parameter",))
            saved.estimates.update(zip(table["parameter"], table["median"], strict=True))
        return saved if saved.description else None
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


def _form_of(manifest: dict[str, Any]) -> Form | None:
    identity, options = manifest.get("identity", {}), manifest.get("options", {})
    command = manifest.get("command", "power" if "power" in identity else "fit")
    model = manifest.get("model") or identity.get("model") or identity.get("power")
    alike = [form for form in forms().values() if form.command == command]
    if command in ("fit", "power"):
        alike = [form for form in alike if form.model == model]
    if command == "estimate":
        return next(form for form in alike if form.needs_file == bool(manifest.get("inputs")))
    if command == "predict":
        model = "" if "priors" in options else manifest.get("fit_of")
        alike = [form for form in alike if form.model == model]
    if command == "fit" and len(alike) > 1:
        words = shlex.split(str(manifest.get("command_line") or ""))
        names = set(options) or {word[2:].replace("-", "_") for word in words if word[:2] == "--"}
        line = " ".join([*words, *(flag(name, str(value)) for name, value in options.items())])
        alike.sort(key=lambda form: _misfit(form, names, line))
    return next(iter(alike), None)


def _misfit(form: Form, names: set[str], line: str) -> tuple[int, int]:
    """Count the options that a question lacks; and then those that it sets, and that were not."""
    variants = form.question.variants or package(form.model).OPTIONS
    known = {name for variant in variants for name in variant.model_fields}
    unmet = [flag(*one) not in line for one in form.question.implies]
    return len(names - known - {"by", "in_group"}), sum(1 if one else -1 for one in unmet)


def _typed_options(line: str, form: Form) -> Values:
    """Read back a command line that sizemort wrote."""
    found: Values = {}
    words = iter(shlex.split(line)[3:])
    for word in words:
        name, equals, text = word.removeprefix("--").partition("=")
        if option := form.options.get(name.replace("-", "_")):
            value = None if option.kind is bool else text if equals else next(words, "")
            found[option.name] = option.after(found.get(option.name), value)
    return found
