"""A running `sizemort app`, and what a user does on its page."""

import os
import zipfile
from contextlib import contextmanager
from pathlib import Path

import psutil

from support import OWN_TERMINAL, press_ctrl_c, start


class Server:
    def __init__(self, scratch, *arguments):
        self.scratch = scratch
        popen = {"env": os.environ | {"TMPDIR": str(scratch)}} | OWN_TERMINAL
        self.process = start("app", *arguments, "--no-browser", popen=popen)
        self.link = self.process.stdout.readline().split()[-1]
        _, _, self.host, self.key, _ = self.link.split("/")

    def workers(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def interrupt(self):
        """As Ctrl-C does, to every process. Returns what was printed as errors."""
        press_ctrl_c(self.process)
        return self.process.communicate(timeout=30)[1]


@contextmanager
def running(scratch, *arguments):
    """`scratch` takes its temporary files."""
    server = Server(scratch, *arguments)
    try:
        yield server
    finally:
        if server.process.poll() is None:
            said = server.interrupt()
            assert said == "Interrupted.\n", said


class Tab:
    def __init__(self, page):
        self.page = page

    def __getattr__(self, name):
        return getattr(self.page, name)

    def settle(self):
        """Wait until the page has had its answer, and nothing is being read or drawn."""
        self.wait_for_function(
            """() => !document.querySelector('[data-waiting], [aria-busy], #uploading:not(:empty)')
                && !document.getElementById('added').innerText.includes('reading…')"""
        )

    def add(self, *files):
        before = self.inner_text("#added")
        self.get_by_label("Or choose files").set_input_files(files)
        self.wait_for_function("text => byId('added').innerText !== text", arg=before)
        self.settle()

    def ask(self, question):
        radio = self.locator("label.question", has_text=question).locator("input")
        radio.evaluate("one => one.closest('details')?.setAttribute('open', '')")
        radio.check()
        self.settle()

    def field(self, name):
        """The control of an option, with any fold around it opened."""
        found = self.locator(f"#field-{name}")
        found.evaluate("one => one.closest('details[id]')?.setAttribute('open', '')")
        return found

    def enter(self, **values):
        """Fill in fields. A tuple is for the boxes of a pair, and a list for entries to tick."""
        for name, value in values.items():
            if isinstance(value, tuple):
                self.enter(**{name: value[0], f"{name}-2": value[1]})
            elif isinstance(value, list):
                self.field(name).evaluate("one => one.parentElement.open = true")
                for entry in value:
                    self.locator(f"#around-{name} label.tick", has_text=entry).first.click()
                    self.settle()
            elif value is True:
                self.field(name).check()
            elif self.field(name).evaluate("one => one.matches('select')"):
                self.field(name).select_option(str(value))
            else:
                self.field(name).fill(str(value))
            self.settle()

    def press(self, label):
        self.get_by_role("button", name=label).first.click()
        self.settle()

    def text(self, selector):
        return " ".join(self.inner_text(selector).split())

    def fit(self, name, button="#fit"):
        """The answer of the result with this name, once its figures have come."""
        self.locator(button).first.click()
        return self.answer(name)

    def answer(self, name):
        self.locator(f"article[data-result='{name}'] #downloads, #problem").first.wait_for()
        assert not self.locator("#problem").count(), self.text("#problem")
        self.settle()
        return self.text("#said")

    def refused(self):
        """Press Fit, and return the name of the field at fault with what is said beside it."""
        self.click("#fit")
        problem = self.locator("#problem")
        return problem.evaluate("one => one.closest('.field')?.dataset.name"), self.text("#problem")

    def command(self):
        return self.locator("#command").text_content()

    def download(self, text):
        with self.expect_download() as coming:
            self.get_by_role("link", name=text, include_hidden=True).first.dispatch_event("click")
        coming.value.save_as(coming.value.suggested_filename)
        return Path(coming.value.suggested_filename)

    def results(self):
        with zipfile.ZipFile(file := self.download("Download the results folder")) as archive:
            archive.extractall()
        return Path(file.stem)

    def act(self, *action):
        """As a page that had been tampered with might."""
        self.evaluate("action => act(...action)", list(action))
        self.settle()
