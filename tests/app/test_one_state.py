"""Random actions on a visit, after which the page must agree with itself and with the fit.

All that is judged is taken from the page's HTML, and from the real command line.
"""

import asyncio
import json
import random
import shlex
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest

pytest.importorskip("nh3")

from sizemort.commands import batch
from sizemort.errors import InputError, flag
from sizemort.inference import fitting
from sizemort.inference.result import fingerprint
from sizemort.render.table_text import cell
from sizemort_app import readings, views
from sizemort_app.actions import act
from sizemort_app.actions.files import receive
from sizemort_app.visit import Visit
from sizemort_app.worker import Worker
from support import EXAMPLES

FITS = 12  # that a visit must reach, among many more choices that are refused
QUESTIONS = ["fit-ig", "fit-growth", "fit-tags", "fit-catch-curve", "fit-catch-curve-2"]
TYPED = {"min_length": "40", "max_length": "60", "min_age": "2", "linf": "150", "k": "0.3"}
TYPED |= {"missing": "45", "seed": "7", "days": "150", "growth": "4", "class_width": "2"}
LISTED = {"stages", "pre", "post", "data", "unit", "mortality", "class_label", "increments"}


class Page(HTMLParser):
    """The controls, each with its action and what it holds; and the text under each id."""

    def __init__(self, visit):
        super().__init__()
        self.controls, self.options, self.texts, self.open = [], [], {}, []
        self.feed("".join(views.parts(visit).values()))

    def handle_starttag(self, tag, attributes):
        own = dict(attributes)
        action = json.loads(own.get("data-act", "null"))
        if tag not in ("input", "img", "wbr", "rect"):
            self.open.append(own.get("id"))
        if tag == "select":
            self.options = []
            self.controls.append({"id": own["id"], "act": action, "options": self.options})
        elif tag == "option":
            self.options.append({"value": own.get("value"), "act": action})
            if "selected" in own:
                self.controls[-1]["held"] = own.get("value")
        elif action:
            held = "checked" in own if own.get("type") == "checkbox" else own.get("value")
            self.controls.append({"id": own.get("id", ""), "act": action, "held": held})

    def handle_startendtag(self, tag, attributes):
        pass

    def handle_endtag(self, tag):
        self.open.pop()

    def handle_data(self, data):
        for name in filter(None, self.open):
            self.texts[name] = self.texts.get(name, "") + data + " "

    def fields(self):
        return [one for one in self.controls if (one["act"] or [""])[0] in ("type", "choose")]


@pytest.fixture
def fitted(monkeypatch):
    """The jobs that would have been sampled. Workers' tasks run in this process."""
    found = []

    def stop_before_sampling(job, *_):
        found.append([job])
        raise InputError("Reached the sampler.")

    def stop_before_the_batch(plan_as_of, *_):
        found.append([group.job for group in plan_as_of("99").groups])
        raise InputError("Reached the sampler.")

    async def call(self, task, *arguments, progress=lambda *_: None):
        return task(*arguments, progress)

    monkeypatch.setattr(fitting, "run", stop_before_sampling)
    monkeypatch.setattr(batch, "run_batch", stop_before_the_batch)
    monkeypatch.setattr(Worker, "call", call)
    monkeypatch.setattr(Worker, "start", lambda self: asyncio.sleep(0))
    monkeypatch.setattr(readings, "_TYPING_PAUSE", 0)
    return found


def tables(rng):
    """Files with sites to filter by. Each call gives other contents under the same names."""
    names = ("ig/pre.csv", "ig/post.csv", "growth/increments.csv", "catch-curve/ages.csv")
    found = {Path(name).name: pd.read_csv(EXAMPLES / name) for name in names}
    found["log.csv"] = pd.read_csv(EXAMPLES / "tags/captures.csv").iloc[:, :3]
    for name in ("pre.csv", "post.csv", "increments.csv"):
        own = found[name].sample(frac=0.9, random_state=rng.randrange(1000))
        found[name] = own.assign(site=[rng.choice("ab") for _ in range(len(own))])
    return {name: table.to_csv(index=False).encode() for name, table in found.items()}


def do_something(visit, rng):
    page, roll = Page(visit), rng.random()
    lists = [one for one in page.fields() if "options" in one and one["act"][2] in LISTED]
    boxes = [one for one in page.fields() if "options" not in one and one["act"][2] in TYPED]
    filters = [one for one in page.controls if one["id"].startswith("keep-")]
    buttons = [one for one in page.controls if (one["act"] or [""])[0] in ("show", "advise")]
    if roll < 0.07 or not visit.choices.files:
        receive(visit, dict(rng.sample(sorted(tables(rng).items()), 4)))
    elif roll < 0.09:
        act(visit, "remove", rng.choice(sorted(visit.choices.files)))
    elif roll < 0.22 or not visit.choices.form:
        act(visit, "ask", rng.choice(QUESTIONS))
    elif roll < 0.45 and "cannot be fitted yet" in page.texts.get("to-fit", ""):  # start afresh
        act(visit, "clear")
        act(visit, "ask", rng.choice(QUESTIONS[:2]))
        for name in sorted({"pre.csv", "post.csv"} & visit.choices.files.keys()):
            act(visit, "set", name, {"where": None})
            act(visit, "choose", "", name.removesuffix(".csv"), None, name)
    elif roll < 0.5 and lists:
        field = rng.choice(lists)
        values = [one["value"] for one in field["options"] if one["value"] is not None]
        act(visit, *field["act"], rng.choice(values))
    elif roll < 0.7 and boxes:
        field = rng.choice(boxes)
        act(visit, *field["act"], rng.choice([TYPED[field["act"][2]]] * 3 + [""]))
    elif roll < 0.85 and filters:
        act(
            visit, *rng.choice([one for one in rng.choice(filters)["options"] if one["act"]])["act"]
        )
    elif buttons:
        act(visit, *rng.choice(buttons)["act"])


async def check_agreement(visit, fitted, cli):
    """Return whether the page had something to fit."""
    page = Page(visit)
    assert "our fault" not in " ".join(page.texts.values())
    fitted.clear()
    act(visit, "fit")
    await visit.fitting
    if "command" not in page.texts:
        assert not fitted
        return False
    words = shlex.split(page.texts["command"])[1:]
    by_page = list(fitted)
    refusal = cli.refuses(*words)
    if not by_page:
        assert (fitted, str(visit.refusal()) in refusal) == ([], True)
        assert "What this question will fit" not in page.texts["to-fit"]
        return False
    ((job,), (by_shell,)) = fitted
    assert fingerprint(job) == fingerprint(by_shell)
    assert type(job.options) in (visit.choices.form.question.variants or [type(job.options)])

    # Step 2 has the fit's own figures, and the histogram of the file in view has its animals.
    shown = page.texts["to-fit"].split()
    assert all(cell(value) in shown for value in job.model.describe(job.data).get("n", ()))
    (role, *_) = visit.choices.roles_of(visit.choices.shown) or [""]
    if role in ("pre", "post") and not job.options.youngest_cohort:
        sample = getattr(getattr(job.data, "pair", job.data), role)
        assert f"({sample.n:,.0f})" in page.texts["histograms"]

    # Each field holds what the fit was given, unless the file in view is not used.
    for field in page.fields():
        _, place, name, half = field["act"]
        if name in TYPED.keys() | LISTED and name != "missing" and role in ("data", "pre", "post"):
            given = getattr(job.options, name)
            given = (*(given or ()), None, None)[half] if half is not None else given
            if field.get("held"):
                assert cell(given) == field["held"], (place, name)
            elif not half:
                assert flag(name) not in words, (place, name)
    return True


@pytest.mark.parametrize(
    "seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 7))]
)
def test_the_fields_step_2_the_command_and_the_fit_always_agree(seed, fitted, cli):
    async def visit_at_random():
        visit, rng, fits = Visit(Path.cwd(), is_kept=True), random.Random(seed), 0
        for _ in range(300):
            do_something(visit, rng)
            await visit.readings.settled()
            if visit.choices.form:
                fits += await check_agreement(visit, fitted, cli)
            if fits == FITS:
                break
        visit.close()
        again = Visit(Path.cwd(), is_kept=True)
        again.close()
        assert again.choices == visit.choices
        return fits

    assert asyncio.run(visit_at_random()) == FITS
