import os
import signal
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import wraps
from pathlib import Path

import numpy as np
import psutil
import pytest
import stanli
from threadpoolctl import threadpool_limits

import sizemort
from sizemort import jobs
from sizemort.core.progress import no_progress
from sizemort.core.resources import program_names, program_source
from sizemort.engines.choice import ready_engine
from sizemort.engines.peaks import Peak, missed_share
from sizemort.engines.protocol import Chains, Settings
from sizemort.engines.sampler import Sampler
from sizemort.render.methods_text import paragraphs
from support import CASES, EXAMPLES, GROWTH, codes, is_gone, start, wait_until, write


@pytest.mark.parametrize("case", CASES)
def test_no_program_falls_back_on_the_slow_interpreter(case):
    job = jobs.prepare(*CASES[case])
    problem = job.model.problem(job).tidied()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model = stanli.Model(stan_code=program_source(problem.program), data=problem.data)
    assert model.n_unconstrained == sum(map(np.size, problem.starts[0].values()))


@pytest.mark.parametrize("warmup", [20, 140, 2000])
def test_the_metric_is_kept_through_any_warm_up(engine, warmup, example_pair, monkeypatch):
    import cmdstanpy

    metrics, owner = [], stanli.Model if engine == "embedded" else cmdstanpy.CmdStanModel
    sample = owner.sample

    @wraps(sample)
    def spy(*arguments, **keywords):
        fit = sample(*arguments, **keywords)
        metrics.append(fit.inv_metric[0])  # while CmdStan's files are still there
        return fit

    monkeypatch.setattr(owner, "sample", spy)
    job = jobs.prepare("ig", example_pair)
    sampler = Sampler(ready_engine(engine, "ig", no_progress)[0], 1, 1)

    def is_kept(**changes):
        settings = Settings(chains=1, draws=20, warmup=warmup, **changes)
        given = sampler.run(job.model.problem(job), settings).inverse_metric
        return np.allclose(metrics[-1], given, rtol=1e-4, atol=0)

    assert is_kept()
    assert warmup < 150 or not is_kept(learns_metric=True)


def test_advice_and_methods_say_what_the_warm_up_does():
    fit = sizemort.fit_allometry(**CASES["allometry"][1], warmup=2000, draws=10)
    assert "--warmup" not in fit.warnings[0]["message"]
    assert "2,000 of warm-up, the first 140 of which tuned" in " ".join(paragraphs(fit._result))


@pytest.mark.parametrize("program", program_names())
def test_the_compiler_has_no_warning(stanc, program):
    assert stanc(program_source(program)) == ""


def test_the_compiler_can_warn(stanc):
    source = "transformed data { real half = 1 / 2; }"
    assert "integer division" in stanc(source)


def test_two_first_runs_share_one_compile(cmdstan, example_pair, monkeypatch, cli):
    cache = Path("new cache").resolve()
    monkeypatch.setenv("SIZEMORT_CACHE", str(cache))
    runs = [start("fit", "ig", **example_pair, engine="cmdstan", no_plots=True) for _ in range(2)]
    assert [(run.communicate()[1], run.returncode)[1] for run in runs] == [0, 0]
    (executable,) = cache.glob("ig-*")
    assert (
        Path("sizemort-out/ig-001/draws.csv").read_bytes()
        == Path("sizemort-out/ig-002/draws.csv").read_bytes()
    )
    built = executable.stat().st_mtime_ns
    assert cli.json("reproduce", "sizemort-out/ig-001")["facts"]["held_to_identity"] == 1
    assert cli.json("doctor")["engines"][0]["works"]
    assert executable.stat().st_mtime_ns == built


def test_a_broken_cmdstan(cli, example_pair, monkeypatch):
    monkeypatch.setenv("CMDSTAN", str(write("broken/makefile", "").parent.resolve()))
    fit = cli.json("fit", "ig", **example_pair, no_plots=True)
    assert (fit["engine"], "cmdstan_broken" in codes(fit)) == ("embedded", True)
    assert (
        "CmdStan is missing or incomplete"
        in cli.json("fit", "ig", **example_pair, engine="cmdstan", exits=1)["error"]
    )
    broken, embedded = cli.json("doctor")["engines"]
    assert (broken["works"], embedded["works"]) == (False, True)
    assert "install_cmdstan" in broken["remedy"]
    assert cli.json("compile")["programs"] == program_names()


def test_a_failure_to_sample_gives_stans_own_words_and_the_other_engine(cmdstan, example_pair):
    job = jobs.prepare("ig", example_pair)
    problem = job.model.problem(job)
    wrong = replace(problem, starts=(problem.starts[0] | {"mu": [1.0, 2.0]},))
    sampler = Sampler(ready_engine("cmdstan", "ig", no_progress)[0], 1, 1)
    with pytest.raises(sizemort.EngineError, match=r"mismatch.+variable name=mu.+embedded"):
        sampler.run(wrong, Settings())


@pytest.mark.parametrize("place", ["bin/cmdstan", "Library/bin/cmdstan"])
def test_a_cmdstan_in_the_active_conda_environment_is_found(cli, monkeypatch, place):
    write(f"conda/{place}/makefile", "CMDSTAN_VERSION := 2.20.0\n")
    write(f"conda/{place}/bin/stanc{'.exe' if os.name == 'nt' else ''}", "")
    monkeypatch.setenv("CMDSTAN", "")
    assert "not installed" in cli.json("doctor")["engines"][0]["detail"]
    monkeypatch.setenv("CONDA_PREFIX", str(Path("conda").resolve()))
    found = cli.json("doctor")["engines"][0]
    assert "CmdStan 2.20.0 is too old" in found["detail"]
    assert "conda install -c conda-forge cmdstan" in found["remedy"]


def is_a_busy_chain(child):
    try:
        return child.name().startswith("growth") and sum(child.cpu_times()[:2]) > 0.3
    except psutil.Error:
        return False


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_leaves_no_folder_and_no_process(cli, engine):
    cli("compile", engine=engine)
    run = start("fit", "growth", **GROWTH, draws=50_000, engine=engine, out="run")
    process = psutil.Process(run.pid)
    if engine == "cmdstan":
        wait_until(lambda: any(map(is_a_busy_chain, process.children())))
        children = process.children()
    else:
        children = wait_until(lambda: sum(process.cpu_times()[:2]) > 3 and [process])
    run.send_signal(signal.SIGINT)
    assert (run.communicate(timeout=60)[1].strip(), run.returncode) == ("Interrupted.", 130)
    wait_until(lambda: all(map(is_gone, children)), 10)
    assert list(Path().iterdir()) == []


def test_nan_from_generated_quantities_is_an_error(example_pair):
    class Faulty:
        def sample(self, *_):
            return Chains({"selection_intensity": np.array([[0.1, np.nan]])}, {})

    job = jobs.prepare("ig", example_pair)
    with pytest.raises(sizemort.EngineError, match="selection_intensity"):
        Sampler(Faulty(), 1, 1).run(job.model.problem(job), Settings())


def test_fits_in_threads_give_the_same_draws(ig_fit, example_pair):
    with ThreadPoolExecutor(2) as pool:
        fits = list(pool.map(lambda _: sizemort.fit_ig(**example_pair), range(3)))
    assert all(fit.draws.equals(ig_fit.draws) for fit in fits)


def test_the_draws_do_not_depend_on_the_number_of_blas_threads():
    def draws(threads):
        with threadpool_limits(threads, "blas"):
            data = EXAMPLES / "taxonomy/survival.csv"
            return sizemort.fit_taxonomy(data=data, chains=1, draws=10, warmup=20).draws

    assert draws(1).equals(draws(2))


def test_a_peak_counts_as_missed_only_if_no_draw_came_near():
    draws = {"x": np.random.default_rng(0).normal(size=(4, 100, 2))}
    main, near, far = (
        Peak({"x": np.array([0, place])}, np.eye(2), np.log(mass))
        for place, mass in [(0, 3), (1, 2), (9, 1)]
    )
    assert missed_share([main, near], draws) == 0
    assert missed_share([main, near, far], draws) == pytest.approx(1 / 4)


def test_a_cmdstan_too_old_for_cmdstanpy_is_passed_over(cli, example_pair, monkeypatch):
    monkeypatch.setattr("cmdstanpy.__version__", "2.0.0")
    home = write("old/makefile", "CMDSTAN_VERSION := 2.36.0\n").parent.resolve()
    monkeypatch.setattr("cmdstanpy.cmdstan_path", lambda: str(home))
    monkeypatch.setenv("CMDSTAN", str(home))
    fit = cli.json("fit", "ig", **example_pair, no_plots=True)
    assert (fit["engine"], "cmdstan_broken" in codes(fit)) == ("embedded", True)
    old = cli.json("doctor")["engines"][0]
    assert (old["works"], "2.37" in old["detail"], "cmdstanpy<2" in old["remedy"]) == (False, 1, 1)
