"""Simulate the bundled examples: python configs/examples/make.py"""

from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from sizemort.commands.simulate import marked
from sizemort.core.arrays import stack
from sizemort.simulation.clade import Clade
from sizemort.simulation.stock import Stock
from sizemort.simulation.survey import haul_numbers
from sizemort.simulation.tag_winter import TaggedCohort
from sizemort.simulation.winter import GrowthPopulation, IgPopulation

SEED = 2010


def winters():
    rng, tables = np.random.default_rng(SEED), []
    for site in ("north", "south"):
        for year in (2011, 2012, 2013, 2015, 2016, 2017):
            ice_days = 100 + (year * 37) % 60
            alpha = 200 * np.exp(0.02 * (ice_days - 130) + rng.normal(0, 0.2))
            winter = IgPopulation(alpha=alpha, n=120, seed=int(rng.integers(2**30))).simulate()
            for sample, lengths in (("autumn", winter.pre), ("spring", winter.post)):
                distinct, counts = np.unique(lengths, return_counts=True)
                labels = {"site": site, "year": year, "ice_days": ice_days, "season": sample}
                columns = {name: [value] * counts.size for name, value in labels.items()}
                tables.append(columns | {"length_mm": distinct, "count": counts})
    return {"winters": stack(tables)}


def stocks():
    rng = np.random.default_rng(SEED)
    species = rng.integers(25, size=60)
    log_mass = rng.normal(4, 2, 25)[species] + rng.normal(0, 0.5, 60)
    temperature = rng.uniform(4, 26, 60).round(1)
    log_rate = 0.6 - 0.3 * log_mass + 0.04 * (temperature - 15)
    log_rate += rng.normal(0, 0.4, 25)[species] + rng.normal(0, 0.4, 60)
    table = {
        "species": [f"species {index + 1}" for index in species],
        "habitat": rng.choice(["lake", "river", "sea"], 60).tolist(),
        "temp_c": temperature,
        "wet_mass_g": (5 * np.exp(log_mass)).round(1),
        "M": np.exp(log_rate).round(3),
    }
    return {"stocks": table}


def survey():
    """A field sheet as people keep one: titles, dates, hauls, older fish, gaps and a footnote."""
    population = IgPopulation(
        seed=SEED, alpha=350, n=600, hauls=20, haul_correlation=0.1, older=0.15
    )
    winter, rng = population.simulate(), np.random.default_rng(SEED)
    lines = [
        "Beach seine survey of juvenile fish,,,",
        "Simulated data: no real fish were measured,,,",
        ",,,",
        "Date,Haul,Fork length (mm),Notes",
    ]
    trips = [(date(2023, 10, 23), winter.pre), (date(2024, 3, 18), winter.post)]
    for trip, (start, lengths) in enumerate(trips):
        for haul, length in zip(haul_numbers(lengths.size, 20).tolist(), lengths, strict=True):
            day = start + timedelta(days=haul // 5)
            cells = "NA,escaped" if rng.random() < 0.004 else f"{length:g},"
            lines.append(f"{day:%d/%m/%Y},{20 * trip + haul + 1},{cells}")
    return "\n".join([*lines, ",,,", "All fish were released.,,,", ""]).encode()


def otoliths():
    """A field sheet on which every fish has a length. Thirty in each 2 cm class were cut open.

    Males die faster than females, and grow less.
    """
    rng, ages = np.random.default_rng(SEED), np.arange(1, 40)
    sexes = {"F": (0.45, 64, 0.18), "M": (0.7, 54, 0.24)}  # Z, Linf and K
    year_classes, caught = rng.lognormal(0, 0.3, ages.size), np.minimum((ages / 2) ** 2, 1)
    shares = np.array([year_classes * caught * np.exp(-z * ages) for z, _, _ in sexes.values()])
    picks = rng.choice(shares.size, 2000, p=shares.ravel() / shares.sum())
    lines = [
        "Autumn trawl survey of one lake,,,,",
        "Simulated data: no real fish were measured,,,,",
        ",,,,",
        "Date,Total length (cm),Age,Sex,Weight (g)",
    ]
    taken = Counter()
    for index, (sex, age) in enumerate(zip(*np.divmod(picks, ages.size), strict=True)):
        name, (_, linf, k) = list(sexes.items())[sex]
        length = round(rng.normal(linf, 0.07 * linf) * -np.expm1(-k * (ages[age] + 0.5)), 1)
        grams = round(0.008 * length**3.05 * rng.lognormal(0, 0.08))
        taken[length // 2] += 1
        cells = f"{ages[age]},{name},{grams}" if taken[length // 2] <= 30 else ",,"
        lines.append(f"{date(2024, 9, 16 + index // 500):%d/%m/%Y},{length},{cells}")
    return "\n".join([*lines, ""]).encode()


SHEETS = {"survey/seine.csv": survey, "otoliths/trawl.csv": otoliths}


def captures():
    """Five winters, of which the harder favour the large more. Capture always does.

    And a study of eight occasions, in which the animals have every habit that a fit allows for.
    """
    tables = []
    for year, ice_days in zip(range(2018, 2023), (60, 110, 130, 85, 45), strict=True):
        cohort = TaggedCohort(
            seed=SEED + year, year=year, n=250, survival_slope=ice_days / 150, capture_slope=0.5
        )
        table = cohort.simulate().table
        tables.append(table | {"ice_days": [ice_days] * len(table["tag"])})
    habits = {"capture_bend": -0.3, "transients": 0.2, "trap_response": 0.7, "growth": 6}
    study = TaggedCohort(seed=SEED, n=1050, occasions=8, capture=0.45, **habits)
    return {"captures": stack(tables), "study": study.simulate().table}


def examples():
    tables = {
        "ig": IgPopulation(seed=SEED).simulate().tables(),
        "growth": GrowthPopulation(seed=SEED, n=400, tagged=60, growth_variation=0.02)
        .simulate()
        .tables(),
        "winters": winters(),
        "tags": captures(),
        "catch-curve": {
            "ages": Stock(seed=SEED, n=600).simulate().table,
            "lengths": Stock(seed=SEED, n=1000, measure="lengths").simulate().table,
        },
        "allometry": stocks(),
        "taxonomy": Clade(seed=SEED).simulate().tables(),
    }
    return {
        f"{name}/{stem}.csv": marked(table)
        for name in tables
        for stem, table in tables[name].items()
    }


if __name__ == "__main__":
    for name, content in (examples() | {n: make() for n, make in SHEETS.items()}).items():
        (Path(__file__).parent / name).write_bytes(content)
