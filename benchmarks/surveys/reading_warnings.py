"""How often the reader's checks of values fire on real data, each read as a careful user would."""

from collections import Counter

import pandas as pd

from benchmarks.surveys.real_warnings import surveys
from sizemort import InputError, jobs

CHECKS = {"split_by_column", "confounded_samples", "not_animals", "repeated_rows", "raised_lengths"}


def samples(data):
    def each(file, by, **options):
        return [{"data": rows} | options for _, rows in pd.read_csv(data / file).groupby(by)]

    for label, cases in surveys(data):
        yield label, "ig", cases
    yield "bass, tallied", "ig", each("lengths/sfbay_striped_bass_yoy.csv", "cohort")
    aged = "catch-curves/aged_and_measured.csv"
    yield "ages of measured fish", "catch-curve", each(aged, "population", age_column="age")
    yield "lengths of aged fish", "catch-curve", each(aged, "population", linf=2000, k=0.1)
    yield "whales' ages", "taxonomy", each("mortality/toothed_whale_ages.csv", "dataset")
    yield "seals' ages", "taxonomy", each("mortality/seal_ages.csv", "dataset")
    yield "rates", "allometry", each("mortality/mccoy_gillooly_2008.csv", "group")
    log = each("tags/westbrook_captures.csv", "species")
    winters = [{"stages": f"{y}-09..{y}-10,{y + 1}-03..{y + 1}-04"} for y in range(1997, 2015)]
    yield "captures", "tags", [case | winter for case in log for winter in winters]


def measure(data, cores):
    for label, model, cases in samples(data):
        fired, read = Counter(), 0
        for case in cases:
            try:
                cautions = jobs.prepare(model, case).reading.cautions
            except InputError:  # too few animals
                continue
            read += 1
            fired.update({caution.code for caution in cautions} & CHECKS)
        for code, times in fired.most_common() or [("any of them", 0)]:
            yield f"{label}, of {read}: {code}", times, "", 0
