"""Put the page's fields and questions where a message names a flag or a command.

Saved warnings are plain sentences, so this goes by the marks that the report's `code` filter puts
around each flag and command. A user's own text is escaped, and can never bear those marks.
"""

import json
import re
from collections.abc import Mapping
from itertools import chain

from markupsafe import Markup

from sizemort.commands.forms.catalogue import Form, forms, reading_options
from sizemort.options.command_lines import as_typed
from sizemort.options.declared import Declared
from sizemort.options.overrides import override_of
from sizemort_app.visit import Visit

# A flag, with any "give" before it; and the word after it, which may be its value.
_FLAG = re.compile(
    r'([Gg]ive )?<span class="whole">--([\w-]+)</span>(?: (&#34;.*?&#34;|[^\s<]*[\w\]]))?'
)
_COMMAND = re.compile(r"<code>(?:sizemort )?([a-z]+)(?: ([a-z][a-z-]*))?(.*?)</code>")
_FILE = re.compile(r'\((?:<span class="whole">)?--(pre|post|increments|lengths)(?:</span>)?\)')
_PLACEHOLDER = re.compile(r"[A-Z][A-Z_0-9\[\],|.-]*")


def in_own_words(html: str, visit: Visit, result: str) -> str:
    """Reword a part of the page. `result` is the one that the part is about, if any."""
    made = visit.made(result) if result else None
    form, choices = forms()[made.question] if made else visit.choices.form, visit.choices
    about = (
        [choices.shown] if choices.shown and (not form or choices.roles_of(choices.shown)) else []
    )
    known = reading_options("") | (form.options if form else {})

    def field(name: str, value: str = "") -> str:
        has_field = name in form.options if made and form else choices.places_of(name, about)
        title = _title(name, known)
        named = _link(title, ["point", name, about, result]) if has_field else _quoted(title)
        return f"{named}{value}"

    def flag(found: re.Match[str]) -> str:
        give, name, word = found[1] or "", found[2].replace("-", "_"), found[3] or ""
        if key := choices.question_for({name: word}):
            return _verb("ask", give) + _question(forms()[key])
        verb = "tick" if name in known and known[name].kind is bool else "set"
        return _verb(verb, give) + field(name, _after_a_flag(word, known.get(name)))

    def command(found: re.Match[str]) -> str:
        if found[1] == "batch":
            return field("by")
        wanted = (found[1], found[2] or "")
        alike = [own for own in forms().values() if (own.command, own.model) == wanted]
        plain = [own for own in alike if own.is_fit or not own.needs_file]
        gives = {name for name, _ in form.question.gives} if form else set()
        takers = [own for own in plain if gives and gives & own.options.keys()]
        return _question((takers or plain)[0]) if plain else found[0]

    html = _FILE.sub(lambda found: f"({_title(found[1], known).lower()})", html)
    return _FLAG.sub(flag, _COMMAND.sub(command, html))


def _title(name: str, known: Mapping[str, Declared]) -> str:
    """Return an option's title here, or else in the first fit that has it."""
    everywhere = chain([known], (form.options for form in forms().values() if form.is_fit))
    titles = (options[name].title for options in everywhere if name in options)
    return next(titles, name.replace("_", " ").capitalize())


def _verb(verb: str, give: str) -> str:
    """Return the verb that takes the place of "give", if the message has that."""
    return give and f"{verb.capitalize() if give.istitle() else verb} "


def _after_a_flag(word: str, option: Declared | None) -> str:
    """Word what follows a flag: its value, a placeholder for one, or the rest of the sentence."""
    if not word or (_PLACEHOLDER.fullmatch(word) and option and word in option.metavar):
        return ""
    is_value = re.search(r"\d|[=,&_]", word) or (option and word in option.keywords)
    return f": {word}" if is_value and not (option and option.kind is bool) else f" {word}"


def _question(form: Form) -> str:
    return _link(f"“{form.question.text}”", ["ask", form.key, True])


def _link(text: str, action: list[object]) -> str:
    return str(Markup('<a href="#" data-act="{}">{}</a>').format(json.dumps(action), text))


def _quoted(text: str) -> str:
    return str(Markup("“{}”").format(text))


def changes_in_words(changes: Mapping[str, object], options: Mapping[str, Declared]) -> str:
    """Say what some options are set to, by their fields' names."""
    said = []
    for name, value in changes.items():
        title = options[name].title if name in options else name.replace("_", " ").capitalize()
        if name == "in_group" and isinstance(value, list):
            for group, inner, text in (override_of(entry, name) for entry in value):
                own = changes_in_words({inner: True if text is None else text or None}, options)
                said.append(f"{own} for {group} alone")
        elif value is None:
            said.append(f"{title}: not set")
        else:
            text = ", ".join(map(as_typed, value)) if isinstance(value, list) else as_typed(value)
            said.append(title if value is True else f"{title}: {text}")
    return "; ".join(said)
