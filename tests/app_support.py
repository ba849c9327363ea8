"""A running `sizemort app`, and what a user does on its page."""

import os
import zipfile
from contextlib import contextmanager
from pathlib import Path

import psutil

from support import OWN_TERMINAL, press_ctrl_c, start


class Server:
    def __init__(self, scratch):
        self.scratch = scratch
        popen = {"env": os.environ | {"TMPDIR": str(scratch)}} | OWN_TERMINAL
        self.process = start("app", "--no-browser", popen=popen)
        self.link = self.process.stdout.readline().split()[-1]
        _, _, self.host, self.key, _ = self.link.split("/")

    def workers(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def interrupt(self):
        """As Ctrl-C does, to every process. Returns what was printed as errors."""
        press_ctrl_c(self.process)
        return self.process.communicate(timeout=30)[1]


@contextmanager
def running(scratch):
    server = Server(scratch)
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

    def add(self, *files):
        self.get_by_label("Or choose files").set_input_files(files)
        for file in files:
            self.locator("#added li", has_text=Path(file).stem).last.wait_for()
        self.wait_until_read()

    def wait_until_read(self):
        self.wait_for_timeout(300)
        self.locator("#added li").first.wait_for()
        self.locator("#added li", has_text="reading…").first.wait_for(state="detached")

    def ask(self, question):
        self.get_by_label(question).check()
        self.locator("#fit:enabled").wait_for()
        self.wait_for_timeout(300)

    def field(self, flag):
        return self.locator(f".field:has(> label .flag:text-is('{flag}')) > :is(input, select)")

    def fit(self, name, button="#fit"):
        """The answer of the run with this name, once its figures have come."""
        self.locator(button).click()
        self.locator(f"a[download='{name}.zip']").wait_for()
        return " ".join(self.locator("article :is(.answer, .withheld)").inner_text().split())

    def download(self, text):
        with self.expect_download() as coming:
            self.get_by_role("link", name=text).click()
        coming.value.save_as(coming.value.suggested_filename)
        return Path(coming.value.suggested_filename)

    def results(self):
        with zipfile.ZipFile(file := self.download("Download the results folder")) as archive:
            archive.extractall()
        return Path(file.stem)

    def act(self, *action):
        """As a page that had been tampered with might."""
        self.evaluate("act => Shiny.setInputValue('act', act, {priority: 'event'})", list(action))
