"""M at each age, from the estimators that depend on size or age."""

import math
from collections.abc import Mapping

import numpy as np

from sizemort.core.arrays import Columns, columns_from_rows
from sizemort.data.body_size import Conversions, VonBertalanffy
from sizemort.fisheries.estimators import ESTIMATORS

_BY_AGE = {"age", "length", "wet_mass", "dry_mass"}
_MOST_AGES = 200


def m_at_age(values: Mapping[str, float]) -> Columns:
    """Tabulate each estimator's M at the middle of each year of life; empty without growth."""
    if not {"linf", "k"} <= values.keys():
        return {}
    growth, body = VonBertalanffy(values["linf"], values["k"], values.get("t0", 0)), Conversions()
    oldest = min(math.ceil(values.get("tmax", 3 / growth.k)), _MOST_AGES)
    rows = []
    for age in np.arange(oldest + 1) + 0.5:
        if (length := float(growth.length(np.array(age)))) <= 0:
            continue
        wet = values["winf"] * (length / growth.linf) ** 3 if "winf" in values else None
        wet = wet or float(body.wet_grams(np.array(length)))
        sizes = {"age": age, "length": length, "wet_mass": wet, "dry_mass": body.dry_ratio * wet}
        known = {**values, "t0": growth.t0, **sizes}
        rows.append(
            {"age": int(age), "length_cm": length}
            | {
                estimator.name: estimator.rate(known)
                for estimator in ESTIMATORS
                if _BY_AGE & set(estimator.inputs) and set(estimator.inputs) <= known.keys()
            }
        )
    return columns_from_rows(rows)
