"""Each function's keywords. Written by tools/make_keywords.py: do not edit."""

import os
from collections.abc import Mapping, Sequence
from typing import IO, Any, Literal, TypedDict

import pandas as pd
from numpy.typing import ArrayLike

PathLike = str | os.PathLike[str]
Data = PathLike | bytes | IO[Any] | pd.DataFrame | Mapping[str, Any] | ArrayLike
Names = str | Sequence[str]
Numbers = str | float | Sequence[float]


class FitKeywords(TypedDict, total=False):
    """The keywords that every fit takes."""

    where: Names | Mapping[str, Any]
    sheet: str
    header_row: int
    range: str
    missing: Names
    decimal: Literal["point", "comma"]
    date_order: Literal["dmy", "mdy", "ymd"]
    encoding: str
    column: Names | Mapping[str, Any]
    column_unit: Names
    rows: Literal["animals", "captures", "classes", "means", "stocks", "parameters"]
    headers: Names
    mark_groups: int
    allow_repeats: bool
    kind: Literal["lengths", "tags", "rates", "ages", "life-histories"]
    priors: PathLike | Mapping[str, Any]
    prior_only: bool
    sensitivity: bool
    all_subsets: bool
    engine: Literal["auto", "cmdstan", "embedded"]
    seed: int
    chains: int
    draws: int
    warmup: int
    adapt_delta: float
    interval: float
    config: PathLike
    plot_format: Literal["png", "svg", "pdf", "tiff"]
    width: float
    height: float
    dpi: int
    all_figures: bool
    out: PathLike
    force: bool
    no_plots: bool


class IgKeywords(FitKeywords, total=False):
    """The keywords that are for Ig."""

    in_file: Names | Mapping[str, Any]
    id_column: str
    exact_counts: bool
    count_column: str
    measured: str
    length_column: str
    unit: Literal["mm", "cm", "m", "um", "in"]
    class_label: Literal["mid", "lower", "upper"]
    class_width: float
    min_length: float
    max_length: float
    data: Data
    pre_sheet: str
    post_sheet: str
    pre_range: str
    post_range: str
    pre_length_column: str
    post_length_column: str
    pre_count_column: str
    post_count_column: str
    stage_column: str
    date_column: str
    stages: Names
    haul_column: str
    gear_pre: Numbers
    gear_post: Numbers
    youngest_cohort: bool
    age_column: str
    round_to: float
    fixed_trait: bool
    mortality: Literal["decreasing", "two-sided", "none"]
    overall_survival: float
    pool: Literal["exchangeable", "ar1"]
    by: Names
    covariate: Names
    pool_sizes: bool


class GrowthKeywords(FitKeywords, total=False):
    """The keywords that are for Growth."""

    in_file: Names | Mapping[str, Any]
    id_column: str
    exact_counts: bool
    count_column: str
    measured: str
    length_column: str
    unit: Literal["mm", "cm", "m", "um", "in"]
    class_label: Literal["mid", "lower", "upper"]
    class_width: float
    min_length: float
    max_length: float
    data: Data
    pre_sheet: str
    post_sheet: str
    pre_range: str
    post_range: str
    pre_length_column: str
    post_length_column: str
    pre_count_column: str
    post_count_column: str
    stage_column: str
    date_column: str
    stages: Names
    haul_column: str
    gear_pre: Numbers
    gear_post: Numbers
    youngest_cohort: bool
    age_column: str
    round_to: float
    status_column: str
    days: float
    increments: Data
    increments_sheet: str
    increments_range: str
    increment_columns: Names
    tag_stages: Names
    tag_where: Names | Mapping[str, Any]
    all_tags: bool
    liberty_column: Names
    seen_column: Names
    mortality: Literal["allometric", "exponential", "none"]
    no_growth: bool
    growth: Numbers
    overall_survival: Numbers
    sampling_bias: float
    tag_linear_capture: bool
    effective_n: float
    method: Literal["bayes", "ml"]
    starts: int
    bootstrap: int


class TagsKeywords(FitKeywords, total=False):
    """The keywords that are for Tags."""

    id_column: str
    stage_column: str
    date_column: str
    haul_column: str
    status_column: str
    caught_column: Names
    later_column: Names
    history_column: str
    log_where: Names | Mapping[str, Any]
    known_fates: bool
    exact_counts: bool
    length_column: str
    unit: Literal["mm", "cm", "m", "um", "in"]
    min_length: float
    max_length: float
    count_column: str
    days: float
    stages: Names
    mortality: Literal["linear", "two-sided", "none"]
    linear_capture: bool
    times_of_death: bool
    pool: Literal["exchangeable", "ar1"]
    by: Names
    covariate: Names
    occasions: Names
    trip_gap: float
    days_between: Numbers
    group: str
    always_sampled: bool
    fixed_trait: bool
    no_transients: bool
    no_trap_response: bool


class CatchCurveKeywords(FitKeywords, total=False):
    """The keywords that are for CatchCurve."""

    m: PathLike | Numbers
    m_at_mass: float
    drift: float
    in_file: Names | Mapping[str, Any]
    id_column: str
    exact_counts: bool
    count_column: str
    measured: str
    lengths: Data
    lengths_include_aged: bool
    class_width: float
    age_column: str
    survival_column: str
    dataset_column: str
    age_unit: Literal["days", "weeks", "months", "years"]
    plus_group: bool
    exact_ages: bool
    haul_column: str
    effective_n: float
    min_age: int
    max_age: int
    none_older: bool
    years: str
    group: str
    stocks: Literal["one", "separate"]
    length_column: str
    unit: Literal["mm", "cm", "m", "um", "in"]
    class_label: Literal["mid", "lower", "upper"]
    min_length: float
    max_length: float
    curve: PathLike
    curve_group: str
    linf: Numbers
    k: Numbers
    length_cv: float
    growth_correlation: float
    fit_gear: bool
    full_length: float
    last_length: float


class LengthAtAgeKeywords(FitKeywords, total=False):
    """The keywords that are for LengthAtAge."""

    in_file: Names | Mapping[str, Any]
    id_column: str
    exact_counts: bool
    count_column: str
    measured: str
    lengths: Data
    lengths_include_aged: bool
    class_width: float
    age_column: str
    survival_column: str
    dataset_column: str
    age_unit: Literal["days", "weeks", "months", "years"]
    plus_group: bool
    exact_ages: bool
    haul_column: str
    effective_n: float
    group: str
    length_column: str
    unit: Literal["mm", "cm", "m", "um", "in"]
    class_label: Literal["mid", "lower", "upper"]
    birthday: str
    min_age: float
    max_age: float


class AllometryKeywords(FitKeywords, total=False):
    """The keywords that are for Allometry."""

    dry_ratio: float
    weight_a: float
    weight_b: float
    m_column: str
    size_column: str
    size: Literal["dry", "wet", "length"]
    unit: Literal["g", "kg", "mg", "ug", "cm", "mm", "m"]
    covariate: Names
    cluster: Names
    group: str


class TaxonomyKeywords(FitKeywords, total=False):
    """The keywords that are for Taxonomy."""

    in_file: Names | Mapping[str, Any]
    id_column: str
    exact_counts: bool
    count_column: str
    measured: str
    lengths: Data
    lengths_include_aged: bool
    class_width: float
    age_column: str
    survival_column: str
    dataset_column: str
    age_unit: Literal["days", "weeks", "months", "years"]
    plus_group: bool
    exact_ages: bool
    levels: Names
    min_age: int
    reported_interval: float
    default_sd: float
    survivorship: bool
    hazard: Literal["raw", "siler"]
    paper: bool
    free_level: bool
    all_ages: bool
    holdout: str
    max_age: int


class CheckKeywords(TypedDict, total=False):
    """The keywords that are for Check."""

    kind: Literal["lengths", "tags", "rates", "ages", "life-histories"]
    where: Names | Mapping[str, Any]
    sheet: str
    header_row: int
    range: str
    missing: Names
    decimal: Literal["point", "comma"]
    date_order: Literal["dmy", "mdy", "ymd"]
    encoding: str
    column: Names | Mapping[str, Any]
    column_unit: Names
    rows: Literal["animals", "captures", "classes", "means", "stocks", "parameters"]
    headers: Names
    mark_groups: int
    allow_repeats: bool
    in_file: Names | Mapping[str, Any]
    id_column: str
    exact_counts: bool
    count_column: str
    measured: str
    length_column: str
    unit: Literal["mm", "cm", "m", "um", "in"]
    class_label: Literal["mid", "lower", "upper"]
    class_width: float
    min_length: float
    max_length: float
    stage_column: str
    date_column: str
    stages: Names
    haul_column: str
    age_column: str
    status_column: str
    caught_column: Names
    later_column: Names
    history_column: str
    log_where: Names | Mapping[str, Any]
    known_fates: bool
    occasions: Names
    trip_gap: float
    days_between: Numbers
    increment_columns: Names
    lengths: Data
    lengths_include_aged: bool
    survival_column: str
    dataset_column: str
    age_unit: Literal["days", "weeks", "months", "years"]
    plus_group: bool
    exact_ages: bool
    levels: Names
    min_age: int
    survivorship: bool
    m_column: str
    size_column: str
    size: Literal["dry", "wet", "length"]
    covariate: Names
    cluster: Names
    group: str
    stock_column: str
    config: PathLike
    save_config: PathLike
    force: bool


class PredictKeywords(TypedDict, total=False):
    """The keywords that are for Predict."""

    interval: float
    seed: int
    dry_mass: Numbers
    wet_mass: Numbers
    length: Numbers
    age: Numbers
    linf: float
    k: float
    t0: float
    at: Names | Mapping[str, Any]
    group: Names | Mapping[str, Any]
    harvest: float
    priors: PathLike | Mapping[str, Any]
    config: PathLike
    plot_format: Literal["png", "svg", "pdf", "tiff"]
    width: float
    height: float
    dpi: int
    all_figures: bool
    out: PathLike
    force: bool
    no_plots: bool


class EstimateKeywords(TypedDict, total=False):
    """The keywords that are for Estimate."""

    where: Names | Mapping[str, Any]
    sheet: str
    header_row: int
    range: str
    missing: Names
    decimal: Literal["point", "comma"]
    date_order: Literal["dmy", "mdy", "ymd"]
    encoding: str
    column: Names | Mapping[str, Any]
    column_unit: Names
    rows: Literal["animals", "captures", "classes", "means", "stocks", "parameters"]
    headers: Names
    mark_groups: int
    allow_repeats: bool
    kind: Literal["lengths", "tags", "rates", "ages", "life-histories"]
    tmax: float
    k: float
    linf: float
    t0: float
    winf: float
    tm: float
    temp: float
    length: float
    gsi: float
    dry_mass: float
    wet_mass: float
    data: Data
    stock_column: str
    curve: PathLike
    curve_group: str
    value: Numbers | Sequence[Numbers]
    age: float
    pelagic: bool
    larval: bool
    combine: Literal["weighted", "press"]
    interval: float
    config: PathLike
    plot_format: Literal["png", "svg", "pdf", "tiff"]
    width: float
    height: float
    dpi: int
    all_figures: bool
    out: PathLike
    force: bool
    no_plots: bool


class YprKeywords(TypedDict, total=False):
    """The keywords that are for Ypr."""

    interval: float
    seed: int
    curve: PathLike
    curve_group: str
    weight_a: float
    weight_b: float
    at: Names | Mapping[str, Any]
    group: Names | Mapping[str, Any]
    mean_line: bool
    linf: float
    k: float
    capture_age: Numbers
    capture_length: Numbers
    recruit_age: float
    max_age: int
    l0: float
    t0: float
    m: Numbers
    m0: float
    m1: Numbers
    run: PathLike
    config: PathLike
    plot_format: Literal["png", "svg", "pdf", "tiff"]
    width: float
    height: float
    dpi: int
    all_figures: bool
    out: PathLike
    force: bool
    no_plots: bool


class ReproduceKeywords(TypedDict, total=False):
    """The keywords that are for Reproduce."""

    engine: Literal["auto", "cmdstan", "embedded"]
    jobs: int


class ExportKeywords(TypedDict, total=False):
    """The keywords that are for Export."""

    out: PathLike
    force: bool
    format: Literal["stan", "posterior", "arviz"]
