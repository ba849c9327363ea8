"""The works that a text cites, for a list of references and for BibTeX."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

import yaml

from sizemort.core.resources import CONFIGS

_WHERE = ("school", "series", "institution", "number", "publisher")


@dataclass(frozen=True)
class Reference:
    """One published work, which prints as an entry in a list of references."""

    cited_as: str  # such as "Munch et al. 2003"
    fields: dict[str, str]  # BibTeX's

    @property
    def year(self) -> str:
        """The year of publication, which ends the citation."""
        return self.cited_as[-4:]

    def __str__(self) -> str:
        fields = self.fields
        *others, last = fields["author"].split(" and ")
        authors = f"{', '.join(others)} and {last}" if others else last
        if "journal" in fields:
            where = f"{fields['journal']} {fields['volume']}, {fields['pages']}"
        else:
            thesis = ["MSc thesis"] if fields["type"] == "mastersthesis" else []
            where = ", ".join([*thesis, *(fields[name] for name in _WHERE if name in fields)])
        stop = "" if fields["title"].endswith("?") else "."
        doi = f" doi:{fields['doi']}" if "doi" in fields else ""
        return f"{authors} ({self.year}). {fields['title']}{stop} {where}.{doi}"

    def bibtex(self) -> str:
        """Return the work as a BibTeX entry, with a key made from its citation."""
        fields = self.fields | {"year": self.year}
        kind = fields.pop("type", "article")
        fields["title"] = f"{{{fields['title']}}}"  # or its capitals would be lost
        if "pages" in fields:
            fields["pages"] = fields["pages"].replace("-", "--")
        key = re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", self.cited_as).lower())
        lines = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items())
        return f"@{kind}{{{key},\n{lines}}}\n"


@cache
def library() -> list[Reference]:
    """Return every work in references.yaml, in order of author and year."""
    text = (CONFIGS / "references.yaml").read_text(encoding="utf-8")
    entries = [Reference(*entry) for entry in yaml.load(text, yaml.BaseLoader).items()]
    return sorted(entries, key=lambda one: (one.fields["author"].casefold(), one.year))


def cited_in(text: str) -> list[Reference]:
    """Return the works that a text cites, as either "Name 2003" or "Name (2003)"."""
    return [
        work
        for work in library()
        if work.cited_as in text or f"{work.cited_as[:-4]}({work.year})" in text
    ]
