"""The parts of a saved report that the page shows. A report may have come from anyone."""

import re

import nh3

_TAGS = {
    *("h2", "h3", "p", "div", "span", "b", "code", "wbr", "details", "summary"),
    *("figure", "figcaption", "img", "table", "thead", "tbody", "tr", "th", "td"),
}
_ATTRIBUTES = {"*": {"class", "data-name", "tabindex"}, "img": {"src", "alt"}, "th": {"scope"}}
_FIGURE = re.compile(r"<figure.*?</figure>", re.DOTALL)
_END = re.compile("<h2>(?:About the warnings|Reproduce)</h2>")
TABLES = "<h2>Tables</h2>"


def inert_parts(report: str) -> str:
    """Return the figures, tables and methods, with nothing that could act on the page.

    The page words the answer and the warnings itself, and has its own way to repeat a result.
    """
    top, _, rest = report.partition("<body>")[2].partition(TABLES)
    if not (figures := "".join(_FIGURE.findall(top))) and not rest:
        return ""
    return nh3.clean(
        figures + TABLES + _END.split(rest)[0],
        tags=_TAGS,
        attributes=_ATTRIBUTES,
        url_schemes={"data"},
        url_relative="deny",
    )
