"""The manual's commands run, and its generated pages are current."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^\$ sizemort (.+)", text, re.M) + re.findall(
        r"bin/sizemort ([^&\n]+)", text
    )


@pytest.mark.parametrize("page", [*filter(commands, PAGES)], ids=lambda page: page.name)
def test_the_commands_shown_run(cli, page):
    for command in commands(page):
        result = cli(*shlex.split(command))
        assert result.exit_code == 0, (command, result.stderr)


def test_the_powershell_commands_are_those_for_sh():
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    sh, powershell = (re.findall(rf"```{name}\n(.+)", text) for name in ("sh", "powershell"))
    assert len(sh) == 2
    assert powershell == [
        line.replace("python3", "py").replace(" &&", ";").replace("/bin/", "\\Scripts\\")
        for line in sh
    ]


def test_the_python_example_runs():
    exec(
        re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S)[1], {}
    )
    assert Path("my-fit/run.json").exists()


def test_the_command_line_reference_is_current():
    made = runpy.run_path(str(ROOT / "tools/make_cli.py"))["reference"]()
    # Compared by word, as Typer's versions wrap lines differently.
    assert made.split() == (ROOT / "docs/cli.md").read_text(encoding="utf-8").split()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
