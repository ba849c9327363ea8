"""The public functions. Keywords are the command line's flags, with underscores.

The examples use the simulated files that `sizemort example NAME --out NAME` writes.
"""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Unpack

from sizemort.api.fit_and_answer import Answer, Fit
from sizemort.api.keywords import (
    AllometryKeywords,
    CatchCurveKeywords,
    CheckKeywords,
    Data,
    EstimateKeywords,
    ExportKeywords,
    GrowthKeywords,
    IgKeywords,
    LengthAtAgeKeywords,
    PathLike,
    PredictKeywords,
    ReproduceKeywords,
    TagsKeywords,
    TaxonomyKeywords,
    YprKeywords,
)
from sizemort.api.notebooks import python_call
from sizemort.commands import batch as batch_command
from sizemort.commands import check as check_command
from sizemort.commands import compare as compare_command
from sizemort.commands import estimate as estimate_command
from sizemort.commands import export as export_command
from sizemort.commands import fit as fit_command
from sizemort.commands import power as power_command
from sizemort.commands import predict as predict_command
from sizemort.commands import reproduce as reproduce_command
from sizemort.commands import simulate as simulate_command
from sizemort.commands import ypr as ypr_command
from sizemort.commands.saving import and_save
from sizemort.errors import InputError, mention, suggestion
from sizemort.inference.result import Result
from sizemort.models import MODELS
from sizemort.options.raw import RawOptions
from sizemort.store.folder import load_intact, load_result


def fit_ig(pre: Data | None = None, post: Data | None = None, **options: Unpack[IgKeywords]) -> Fit:
    """Fit size-selective mortality to lengths before and after winter, assuming no growth.

    Args:
        pre, post: Lengths before and after winter: files, data frames, or lists of numbers.
        data, stages: In their place, one table and its two samples, as "2023-10,2024-03".
        mortality: "decreasing" with size, "two-sided" or "none".
        fixed_trait: The trait cannot grow, so growth is no rival to selection.
        youngest_cohort: Leave out the older animals of mixed samples.
        pool, by: How to fit many winters together, and the columns that name each.
        options: Any flag of `sizemort fit ig --help-all`, with underscores.

    Returns:
        A Fit, whose `summary` has `selection_intensity`. See its `ok` and `warnings`.

    Example:
        >>> fit = sizemort.fit_ig("ig/pre.csv", "ig/post.csv")
        >>> fit.summary.loc["selection_intensity"]

    Reference:
        Carlson et al. (2010), Ecology 91, 1016-1024.
    """
    return _fit("ig", {"pre": pre, "post": post, **options})


def fit_growth(
    pre: Data | None = None, post: Data | None = None, **options: Unpack[GrowthKeywords]
) -> Fit:
    """Fit growth and size-selective mortality to lengths before and after winter.

    Args:
        pre, post: Lengths before and after winter: files, data frames, or lists of numbers.
        data, stages: In their place, one table and its two samples, as "2023-10,2024-03".
        increments: Tagged animals' lengths before and after, or a log of their captures.
        growth: In place of those, known growth as (mean, standard error).
        overall_survival: The share of the cohort that survived, alone or with its standard error.
        options: Any flag of `sizemort fit growth --help-all`, with underscores.

    Returns:
        A Fit, whose `summary` has `growth` and `selection_intensity`. See its `ok` and `warnings`.

    Example:
        >>> fit = sizemort.fit_growth("growth/pre.csv", "growth/post.csv", growth=(5, 0.5))

    Reference:
        Munch et al. (2003), Ecology 84, 2168-2177.
    """
    return _fit("growth", {"pre": pre, "post": post, **options})


def fit_tags(data: Data | None = None, **options: Unpack[TagsKeywords]) -> Fit:
    """Estimate survival by size, from a log of captures or a table of tagged animals' fates.

    Args:
        data: A log of captures, or a row for each animal with its fate or history.
        stages: "all", for yearly survival over every occasion; or the two samples of one interval.
        group: With "all", a column such as sex, each of whose values gets its own survival.
        known_fates: Every survivor was found, as in a tank.
        pool, by: How to fit many winters together, and the columns that name each.
        options: Any flag of `sizemort fit tags --help-all`, with underscores.

    Returns:
        A Fit, whose `summary` has `selection_intensity`, and `yearly_survival` or `survival`. See
        its `ok` and `warnings`.

    Example:
        >>> fit = sizemort.fit_tags("tags/captures.csv", stages="2020-10,2021-04")
        >>> study = sizemort.fit_tags("tags/study.csv", stages="all", group="sex")

    Reference:
        Lebreton et al. (1992), Ecological Monographs 62, 67-118.
    """
    return _fit("tags", {"data": data, **options})


def fit_allometry(data: Data | None = None, **options: Unpack[AllometryKeywords]) -> Fit:
    """Fit the mortality rate M against body mass.

    Args:
        data: A table with M and a body size on each row.
        covariate: Columns of other predictors, such as temperature.
        cluster: Columns whose values share an error, as "family,species".
        priors: A named set such as "fishes", a YAML file, or a dict.
        options: Any flag of `sizemort fit allometry --help-all`, with underscores.

    Returns:
        A Fit, whose `summary` has `intercept` and `slope`. See its `ok` and `warnings`.

    Example:
        >>> fit = sizemort.fit_allometry("allometry/stocks.csv", cluster="species")
        >>> sizemort.predict(fit, wet_mass=1000)

    Reference:
        Curzon (2011), MSc thesis, University of California, Santa Cruz.
    """
    return _fit("allometry", {"data": data, **options})


def fit_taxonomy(data: Data | None = None, **options: Unpack[TaxonomyKeywords]) -> Fit:
    """Estimate survival at age across related species, from mixed data.

    Args:
        data: A table with the columns dataset, age, and survival or count.
        levels: The columns that have random effects, from the widest to the narrowest.
        hazard: "raw" (reduced additive Weibull) or "siler".
        options: Any flag of `sizemort fit taxonomy --help-all`, with underscores.

    Returns:
        A Fit, whose `curves` give survival at age. See its `ok` and `warnings`.

    Example:
        >>> fit = sizemort.fit_taxonomy("taxonomy/survival.csv", levels="species,dataset")

    Reference:
        Trukhanova et al. (2018), Ecology and Evolution 8, 10530-10541.
    """
    return _fit("taxonomy", {"data": data, **options})


def fit_catch_curve(data: Data | None = None, **options: Unpack[CatchCurveKeywords]) -> Fit:
    """Estimate total mortality Z from one sample of ages, or of lengths with `linf` and `k`.

    Args:
        data: Ages or lengths, as a tally or with an animal on each row.
        min_age: The first age that is fully caught.
        linf, k: For lengths, the growth curve, each as (mean, standard error).
        curve: In place of those, the folder of a fit of length-at-age.
        group: For ages, a column such as sex. It adds each group's Z, and `Z_ratio`.
        m: Natural mortality as (median, log sd), or a folder from `estimate`. It adds F.
        options: Any flag of `sizemort fit catch-curve --help-all`, with underscores.

    Returns:
        A Fit, whose `summary` has `Z` and `annual_survival`. See its `ok` and `warnings`.

    Example:
        >>> fit = sizemort.fit_catch_curve("catch-curve/ages.csv", m=(0.2, 0.3))

    Reference:
        Millar (2015), Canadian Journal of Fisheries and Aquatic Sciences 72, 364-375.
    """
    return _fit("catch-curve", {"data": data, **options})


def fit_length_at_age(data: Data | None = None, **options: Unpack[LengthAtAgeKeywords]) -> Fit:
    """Fit a von Bertalanffy growth curve to ages and lengths; with masses, also mass at length.

    Args:
        data: An age and a length on each row, or mean lengths at age with their numbers. Keep the
            rows of animals that were measured but not aged.
        group: A column such as sex, whose groups each get a curve.
        options: Any flag of `sizemort fit length-at-age --help-all`, with underscores.

    Returns:
        A Fit, whose `summary` has `Linf`, `K` and `t0`. Its folder can be given as `curve` to
        `fit_catch_curve`, `estimate` and `ypr`.

    Example:
        >>> fit = sizemort.fit_length_at_age("otoliths/trawl.csv", group="Sex")

    Reference:
        von Bertalanffy (1938), Human Biology 10, 181-213.
    """
    return _fit("length-at-age", {"data": data, **options})


def load(run: PathLike) -> Fit:
    """Open the results folder of one fit.

    Args:
        run: The folder, saved by this version or any earlier one.

    Returns:
        The Fit that was saved there.

    Example:
        >>> sizemort.fit_ig("ig/pre.csv", "ig/post.csv", out="saved", no_plots=True)
        >>> fit = sizemort.load("saved")
    """
    return Fit(load_result(Path(run)), Path(run))


def check(data: Data, **options: Unpack[CheckKeywords]) -> Answer:
    """Show how a table of any kind is read, with no fit.

    Args:
        data: A file or a table in memory.
        kind: What it holds, if its headers leave that open.
        where, stages: The rows to keep, and the two samples, as for a fit.

    Returns:
        An Answer, whose `tables["columns"]` gives the role of each column.

    Example:
        >>> sizemort.check("survey/seine.csv", stages="2023-10,2024-03").tables["samples"]
    """
    with python_call(options) as progress:
        return Answer(check_command.check(data, RawOptions(options), progress))


def compare(*runs: Fit | PathLike) -> Answer:
    """Rank fits to the same data by PSIS-LOO, and set any fits side by side.

    Args:
        runs: Two or more fits, or their folders.

    Returns:
        An Answer, with the ranking in `tables["loo"]` if the fits share their data.

    Example:
        >>> pair = "ig/pre.csv", "ig/post.csv"
        >>> sizemort.compare(sizemort.fit_ig(*pair), sizemort.fit_ig(*pair, mortality="none"))

    Reference:
        Vehtari et al. (2017), Statistics and Computing 27, 1413-1432.
    """
    paths = [Path(run) for run in runs if not isinstance(run, Fit)]
    with python_call():
        if len(paths) == len(runs):
            return Answer(compare_command.compare(compare_command.loaded(paths)))
        return Answer(
            compare_command.compare({f"fit {i}": _result(r) for i, r in enumerate(runs, 1)})
        )


def predict(run: Fit | PathLike | None = None, **options: Unpack[PredictKeywords]) -> Answer:
    """Predict M at given sizes, from allometry or `priors`; or survival at age, from taxonomy.

    Args:
        run: A fit of allometry or taxonomy, or its folder.
        priors: In place of a fit: "fishes", "invertebrates", "birds", "mammals" or "plants".
        wet_mass, length: The sizes at which to give M, in g or cm.
        group: A group of the fit that the new stock is in, as {level: name}.

    Returns:
        An Answer, with the values and their intervals in `tables["prediction"]`.

    Example:
        >>> sizemort.predict(priors="fishes", wet_mass=[100, 1000]).tables["prediction"]

    Reference:
        Curzon (2011), MSc thesis, University of California, Santa Cruz.
        Trukhanova et al. (2018), Ecology and Evolution 8, 10530-10541.
    """
    with python_call(options):
        work = partial(predict_command.predict, None if run is None else _result(run))
        return Answer(and_save(work, RawOptions(options), always=False))


def estimate(**options: Unpack[EstimateKeywords]) -> Answer:
    """Estimate M from life-history values by published formulas, and combine them in one prior.

    Args:
        tmax, tm: The greatest age and the age at maturity, in years.
        k, linf: The von Bertalanffy growth rate, and asymptotic length in cm.
        temp: The mean temperature, in Celsius.
        data: A table of stocks, with columns named like these.

    Returns:
        An Answer, with each estimator in `tables["estimates"]`, and `tables["combined"]`.

    Example:
        >>> sizemort.estimate(tmax=12, k=0.3, linf=55).tables["combined"]

    Reference:
        Then et al. (2015), ICES Journal of Marine Science 72, 82-92.
        Hamel and Cope (2022), Fisheries Research 256, 106477.
        The report cites every estimator used.
    """
    with python_call(options):
        return Answer(and_save(estimate_command.estimate, _with_folders(options), always=False))


def ypr(**options: Unpack[YprKeywords]) -> Answer:
    """Yield per recruit, with the best F and F0.1.

    Args:
        linf, k: The von Bertalanffy asymptotic length in cm, and growth rate.
        curve: In place of those, the folder of a fit of length-at-age.
        capture_age, capture_length: One or more ages, or size limits, at which fishing starts.
        recruit_age: The age at which recruits are counted. With no limit, fishing starts there.
        m: One or more values of natural mortality.
        run: In place of those, the folder of a fit of allometry or of a catch curve.

    Returns:
        An Answer, with the best F and F0.1 in `tables`, and the yield in `curves`.

    Example:
        >>> sizemort.ypr(m=[0.2, 0.3], linf=50, k=0.25, recruit_age=3, max_age=10)

    Reference:
        Curzon (2011), MSc thesis, University of California, Santa Cruz.
    """
    with python_call(options):
        return Answer(and_save(ypr_command.ypr, _with_folders(options), always=False))


def simulate(model: str, **options: object) -> Answer:
    """Simulate data from known parameters, in `.tables`. They are written only if `out` is given.

    Args:
        model: The model's name, as on the command line.
        options: The true values and sample sizes; see `sizemort simulate MODEL --help`.

    Returns:
        An Answer, with the data in `tables` and the true values in `facts`.

    Example:
        >>> study = sizemort.simulate("ig", intensity=0.4)
        >>> fit = sizemort.fit_ig(study.tables["pre"], study.tables["post"])
    """
    with python_call(options) as progress:
        _require_one_of(model, simulate_command.SUBCOMMANDS)
        return Answer(simulate_command.simulate(model, RawOptions(options), progress, always=False))


def power(model: str, **options: object) -> Answer:
    """Find how many animals must be measured, from simulated studies. It always writes a folder.

    Args:
        model: The model's name, as on the command line.
        sizes, replicates: The sample sizes to try, and the studies to simulate of each.
        options: Your guesses at the truth; see `sizemort power MODEL --help`.

    Returns:
        An Answer, with the chance of detection at each size in `tables["power"]`.

    Example:
        >>> sizemort.power("ig", intensity=0.3, sizes=[50, 200], replicates=5, no_plots=True)
    """
    with python_call(options) as progress:
        _require_one_of(model, power_command.SUBCOMMANDS)
        return Answer(power_command.power(model, RawOptions(options), progress))


def batch(model_or_study: PathLike, **options: object) -> Answer:
    """Fit each group of a table (give a model's name), or each fit of a study file.

    Args:
        model_or_study: A model's name, or a YAML file that lists fits.
        data, by: For a model, the table and the columns that name each group.
        out: The folder to write. The same call again resumes there.

    Returns:
        An Answer, with each group in `tables["status"]`. `ok` is false if any failed.

    Example:
        >>> sizemort.batch("ig", data="winters/winters.csv", by="site,year", no_plots=True)
    """
    with python_call(options) as progress:
        if model_or_study in MODELS:
            return Answer(batch_command.batch(str(model_or_study), RawOptions(options), progress))
        return Answer(batch_command.study(Path(model_or_study), RawOptions(options), progress))


def reproduce(run: PathLike, **options: Unpack[ReproduceKeywords]) -> Answer:
    """Fit again from a folder alone. `.ok` says whether the results agree.

    Args:
        run: The folder of a fit or a batch.

    Returns:
        An Answer, whose conclusions say what was checked.

    Example:
        >>> sizemort.fit_ig("ig/pre.csv", "ig/post.csv", out="kept", no_plots=True)
        >>> sizemort.reproduce("kept").ok
    """
    with python_call(options) as progress:
        return Answer(reproduce_command.run(Path(run), RawOptions(options), progress))


def export(run: Fit | PathLike, **options: Unpack[ExportKeywords]) -> Answer:
    """Write a fit as a Stan program with its data, or its draws for R or ArviZ.

    Args:
        run: A fit, or its folder.
        format: "stan", "posterior" (for R) or "arviz".
        out: The folder or file to write.

    Returns:
        An Answer, whose `folder` is what was written.

    Example:
        >>> fit = sizemort.fit_ig("ig/pre.csv", "ig/post.csv")
        >>> sizemort.export(fit, format="posterior", out="draws.csv")
    """
    with python_call(options) as progress:
        return Answer(export_command.export(_result(run), RawOptions(options), progress))


def _fit(model: str, keywords: Mapping[str, object]) -> Fit:
    with python_call(keywords) as progress:
        return Fit(*fit_command.fit(model, _with_folders(keywords), progress))


def _with_folders(keywords: Mapping[str, object]) -> RawOptions:
    """Let a saved result stand for its folder, as in `curve=fit`."""
    folders = {n: own.folder for n, own in keywords.items() if isinstance(own, Answer)}
    for name in (name for name, folder in folders.items() if folder is None):
        raise InputError(
            f"{mention(name)} takes a results folder. Call that result's `save` first."
        )
    return RawOptions({**keywords, **folders})


def _result(run: Fit | PathLike) -> Result:
    return run._result if isinstance(run, Fit) else load_intact(Path(run))


def _require_one_of(model: str, known: Mapping[str, str]) -> None:
    if model not in known:
        raise InputError(f"'{model}' cannot be simulated in this way. {suggestion(model, known)}")
