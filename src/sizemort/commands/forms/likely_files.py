"""Which tables a question is about, until the user says."""

from collections.abc import Mapping

from sizemort.commands.check.outline import Traits
from sizemort.commands.forms.catalogue import Form
from sizemort.commands.forms.file_options import ONE, PAIR
from sizemort.tables import words


def likely_files(form: Form, files: Mapping[str, Traits], shown: str) -> dict[str, str]:
    """Return a file for each of the form's options that plainly has one. `shown` is preferred."""
    others = {}
    for role, kind in form.question.other_files:
        if len(alike := [name for name, one in files.items() if one.kinds[:1] == [kind]]) == 1:
            others[role] = alike[0]
    rest = {name: one for name, one in files.items() if name not in others.values()}
    return _main_files(form, rest or files, shown) | others


def _main_files(form: Form, files: Mapping[str, Traits], shown: str) -> dict[str, str]:
    """Choose the one table, or the pair.

    Two files are put in order only if their dates or their names say which came first.
    """
    kind = form.question.kind
    alike = [name for name, one in files.items() if kind in one.kinds] or [*files]
    if not form.needs_file or not alike:
        return {}
    main = shown if shown in alike else alike[-1]
    singles = [name for name in alike if not files[name].has_two_samples]
    if PAIR[0] not in form.options or len(singles) < 2 or main not in singles:
        return {ONE: main}
    named = {name: words.words(name) for name in singles}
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
