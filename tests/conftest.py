import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

import sizemort
from sizemort.core.findings import Caution
from sizemort.core.warning_codes import warning_codes
from support import EXAMPLES, Command

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# Hide any CmdStan, so that `auto` means the same everywhere. The `cmdstan` fixture brings it back.
os.environ.setdefault("SIZEMORT_TEST_CMDSTAN", os.environ.pop("CMDSTAN", ""))
os.environ.pop("CONDA_PREFIX", None)
os.environ.setdefault("MPLCONFIGDIR", matplotlib.get_cachedir())
os.environ["OPENBLAS_NUM_THREADS"] = "1"
_HOME = tempfile.TemporaryDirectory()
os.environ["HOME"] = os.environ["USERPROFILE"] = _HOME.name


def pytest_collection_modifyitems(items):
    for item in items:
        if "slow" in item.keywords and not os.environ.get("SIZEMORT_SLOW"):
            item.add_marker(pytest.mark.skip(reason="set SIZEMORT_SLOW=1 to run"))


def _missing(name):
    if name in os.environ.get("SIZEMORT_REQUIRE", ""):
        pytest.fail(f"{name} is required, but missing")
    pytest.skip(f"no {name}")


def _needed(variable, name):
    if not os.environ.get(variable):
        _missing(name)
    return Path(os.environ[variable]).resolve()


@pytest.fixture(scope="session")
def r_if_installed():
    """A function that runs R code with this sizemort on the PATH; or None."""

    def run(code):
        Path("script.R").write_text(code, encoding="utf-8")
        path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
        done = subprocess.run(
            ["Rscript", "script.R"], capture_output=True, text=True, env=os.environ | {"PATH": path}
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    probe = ["Rscript", "-e", "library(posterior); library(jsonlite)"]
    found = shutil.which("Rscript") and subprocess.run(probe, capture_output=True).returncode == 0
    return run if found else None


@pytest.fixture
def rscript(r_if_installed):
    return r_if_installed or _missing("rscript")


@pytest.fixture(scope="session")
def chromium():
    return shutil.which("chromium") or _missing("chromium")


@pytest.fixture
def stanc():
    """A function that gives what CmdStan's compiler says of a program: errors and warnings."""
    compiler = _needed("SIZEMORT_TEST_CMDSTAN", "cmdstan") / "bin/stanc"

    def complaints(source):
        Path("model.stan").write_text(source, encoding="utf-8")
        return subprocess.run([compiler, "model.stan"], capture_output=True, text=True).stderr

    return complaints


@pytest.fixture(scope="session")
def real_data():
    return _needed("SIZEMORT_DATA", "data")


@pytest.fixture(scope="session")
def salmon(real_data):
    return {name: real_data / f"lengths/salmon_1998_{name}.csv" for name in ("pre", "post")}


@pytest.fixture
def cmdstan(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("CMDSTAN", str(_needed("SIZEMORT_TEST_CMDSTAN", "cmdstan")))
    shared_by_workers = tmp_path_factory.getbasetemp().parent / "stan cache"
    monkeypatch.setenv("SIZEMORT_CACHE", os.environ.get("SIZEMORT_CACHE", str(shared_by_workers)))


@pytest.fixture(params=["embedded", "cmdstan"])
def engine(request):
    if request.param == "cmdstan":
        request.getfixturevalue("cmdstan")
    return request.param


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _only_declared_warnings(monkeypatch):
    """Fail any test that leads to a warning whose code is not in configs/warnings.toml."""
    made, plain = set(), Caution.__init__

    def recording(self, code, *rest, **named):
        made.add(code)
        plain(self, code, *rest, **named)

    monkeypatch.setattr(Caution, "__init__", recording)
    yield
    assert made <= warning_codes().keys()


@pytest.fixture
def cli():
    return Command()


@pytest.fixture(scope="session")
def example_pair():
    return {name: EXAMPLES / f"ig/{name}.csv" for name in ("pre", "post")}


@pytest.fixture(scope="session")
def ig_fit(example_pair):
    return sizemort.fit_ig(**example_pair)


@pytest.fixture
def ig_run(ig_fit, tmp_path):
    return ig_fit.save(tmp_path / "run", no_plots=True)
