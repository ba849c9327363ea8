"""The manual can be followed, prints what it says, and its generated pages are current.

In a `console` block, a line that starts with `$` is run, and the lines after it must be in what it
prints. A `text` block is more of what the last command printed. A line of `...` skips some output.
"""

import re
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest
import yaml

import sizemort
from support import EXAMPLES, ROOT

README, DOCS = ROOT / "README.md", ROOT / "docs"
NAVIGATION = [
    DOCS / file
    for section in yaml.safe_load((ROOT / "mkdocs.yml").read_text(encoding="utf-8"))["nav"]
    for entries in section.values()
    for entry in entries
    for file in entry.values()
]
PAGES = [README, ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md", *NAVIGATION]
NUMBER = r"((?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?)"
ESTIMATES = (
    rf"{NUMBER}(?: \w+)?\s\(90%\sinterval\s{NUMBER}\sto\s{NUMBER}\)",
    rf"{NUMBER} +{NUMBER} +{NUMBER}$",
)


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", read(page), re.M | re.S)


def value(number):
    return float(number.replace(",", ""))


def allowances(shown):
    """Each number shown, and how far another run's may be from it."""
    noise = {}
    for pattern in ESTIMATES:
        for found in re.finditer(pattern, shown, re.M):
            middle, lower, upper = map(value, found.groups())
            if lower <= middle <= upper:
                # About four standard errors of the difference between two runs' interval ends.
                noise |= {found.start(i): (upper - lower) / 10 for i in (1, 2, 3)}
    for pattern, share in ((rf"{NUMBER}\seffective", 0.5), (rf"R-hat up to {NUMBER}", 0.01)):
        noise |= {f.start(1): share * value(f[1]) for f in re.finditer(pattern, shown)}
    for found in re.finditer(NUMBER, shown):
        last_digit = 10.0 ** -len(found[1].partition(".")[2])
        is_noisy = found.start() in noise
        yield value(found[1]), noise[found.start()] + last_digit if is_noisy else 0


def is_printed(shown, printed):
    """Whether the words are the same, however they are wrapped, and the numbers near enough."""
    shown, printed = (re.sub("─+", "", text) for text in (shown, printed))
    words = re.split(NUMBER, " ".join(shown.split()))[::2]
    pattern, expected = NUMBER.join(map(re.escape, words)), list(allowances(shown))
    return any(
        all(
            abs(value(got) - want) <= allowed
            for got, (want, allowed) in zip(found.groups(), expected, strict=True)
        )
        for found in re.finditer(pattern, " ".join(printed.split()))
    )


def follow(page, cli, rscript=None):
    """Do what a page says, and return how many steps that took."""
    steps, printed, names, r_code = 0, "", {}, ""
    for language, body in blocks(page):
        if language == "sh":
            body = "".join(f"$ {c}\n" for c in re.findall(r"bin/(sizemort [^&\n]+)", body))
        if language in ("sh", "console", "text"):
            for part in re.split(r"^(\$ .+|\.\.\.)\n", body, flags=re.M):
                if part.startswith("$ "):
                    result = cli(*shlex.split(part.removeprefix("$ sizemort ")))
                    assert result.exit_code == 0, (page.name, part, result.stderr)
                    steps, printed = steps + 1, result.stdout + result.stderr
                elif part != "...":
                    assert is_printed(part, printed), f"{page.name} shows\n{part}\nfor\n{printed}"
        elif language == "python" and "SLURMCluster" not in body:
            exec(body, names)
            steps += 1
        elif language == "r":
            r_code += body
    if r_code and rscript:
        rscript(r_code)
    return steps


@pytest.fixture(autouse=True)
def _wide_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")


def test_the_readme_prints_what_it_shows(cli):
    assert follow(README, cli) == 2
    assert Path("sizemort-out/ig-001/report.html").exists()


@pytest.mark.slow
def test_the_whole_manual_can_be_followed_in_one_folder(cli, r_if_installed):
    pages = [README, *(page for page in NAVIGATION if page.name != "cli.md")]
    steps = sum(follow(page, cli, r_if_installed) for page in pages)
    assert steps > sum(read(page).count("\n$ sizemort ") for page in pages)
    for named in ("report.html", "cohorts.png", "survival.pdf"):
        assert Path("first-winter", named).exists()


@pytest.mark.parametrize(
    ("printed", "is_same"),
    [
        ("Of 300 fish, it is 0.53 (90% interval 0.39 to 0.67), so strong.", True),
        ("Of 300 fish, it is 0.54 (90% interval 0.37 to 0.68), so strong.", True),
        ("Of 300 fish, it is 0.63 (90% interval 0.39 to 0.67), so strong.", False),
        ("Of 301 fish, it is 0.53 (90% interval 0.39 to 0.67), so strong.", False),
        ("Of 300 fish, it is 0.53 (90% interval 0.39 to 0.67), so weak.", False),
    ],
)
def test_only_monte_carlo_error_is_forgiven(printed, is_same):
    shown = "Of 300 fish, it is 0.53 (90% interval\n0.39 to 0.67), so strong.\n"
    assert is_printed(shown, printed) == is_same


@pytest.mark.parametrize(
    ("page", "years"), [("tutorial.md", {"2010"}), ("tutorial-ages.md", set())]
)
def test_a_tutorials_paragraph_has_only_numbers_that_were_printed(page, years):
    quoted = re.findall(NUMBER, " ".join(re.findall(r"^> (.+)", read(DOCS / page), re.M)))
    printed = re.findall(NUMBER, " ".join(body for _, body in blocks(DOCS / page)))
    assert len(quoted) > 10
    assert set(quoted) - set(printed) == years  # of the papers cited


@pytest.mark.parametrize(
    ("page", "file"),
    [("tutorial.md", "survey/seine.csv"), ("tutorial-ages.md", "otoliths/trawl.csv")],
)
def test_a_tutorials_sheet_is_what_its_script_makes(page, file):
    sheet = (EXAMPLES / file).read_bytes()
    assert sheet == runpy.run_path(str(EXAMPLES / "make.py"))[Path(file).parent.name]()
    assert dict(blocks(DOCS / page))["csv"].encode() in sheet
    assert b"Simulated" in sheet


@pytest.mark.slow
def test_the_r_page_ends_in_data_frames_that_agree_with_the_fit(rscript):
    checks = """
    for (frame in list(estimates, curves, draws_frame)) stopifnot(class(frame) == "data.frame")
    stopifnot(nchains(draws) == 4, niterations(draws) == 1000, nrow(draws_frame) == 4000)
    write.csv(lapply(summarise_draws(draws), unclass), "by-r.csv", row.names = FALSE)
    refusal <- tryCatch(sizemort("fit", "ig", "--data", "no such.csv"), error = conditionMessage)
    stopifnot(grepl("no such.csv", refusal))
    """
    rscript("".join(body for kind, body in blocks(DOCS / "r.md") if kind == "r") + checks)
    by_r, ours = pd.read_csv("by-r.csv"), pd.read_csv("r-fit/summary.csv")
    assert by_r["variable"].tolist() == ours["parameter"].tolist()
    for theirs, own in {"median": "median", "q5": "lower", "q95": "upper"}.items():
        assert by_r[theirs].tolist() == pytest.approx(ours[own].tolist())
    assert by_r["rhat"].tolist() == pytest.approx(ours["r_hat"].tolist(), abs=0.002)


def test_the_powershell_commands_are_those_for_sh():
    text = read(README)
    sh, powershell = (re.findall(rf"```{name}\n(.+)", text) for name in ("sh", "powershell"))
    assert len(sh) == 2
    assert powershell == [
        line.replace("python3", "py").replace(" &&", ";").replace("/bin/", "\\Scripts\\")
        for line in sh
    ]


def test_the_command_line_reference_is_current():
    made = runpy.run_path(str(ROOT / "tools/make_cli.py"))["reference"]()
    # Compared by word, as Typer's versions wrap lines differently.
    assert made.split() == read(DOCS / "cli.md").split()


def test_the_reference_of_warnings_is_current():
    made = runpy.run_path(str(ROOT / "tools/make_warnings.py"))["reference"]()
    assert made == read(DOCS / "warnings.md")


def test_the_reference_of_functions_has_every_public_name():
    listed = re.findall(r"^::: sizemort\.(\w+)", read(DOCS / "api.md"), re.M)
    assert sorted([*listed, "__version__"]) == sorted(sizemort.__all__)


def test_every_page_is_in_the_navigation_and_every_figure_has_a_maker():
    assert sorted(NAVIGATION) == sorted(DOCS.glob("*.md"))
    pages = runpy.run_path(str(ROOT / "tools/make_figures.py"))["PAGES"]
    made = {f"{page}-{name}.png" for page, (*_, names) in pages.items() for name in names}
    made.add("app-page.png")  # its screenshot
    shown = {name for page in PAGES for name in re.findall(r"figures/([^)]+\.png)", read(page))}
    assert made == shown == {path.name for path in (DOCS / "figures").iterdir()}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.+)", read(target), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
