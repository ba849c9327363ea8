"""The roles that a column can have in each kind of table."""

from typing import Literal

Kind = Literal["lengths", "tags", "rates", "ages", "life-histories"]

LIFE_HISTORY = tuple("tmax k linf t0 winf tm temp length gsi dry_mass wet_mass".split())
AGE_VALUES = tuple(
    "age_to se lower upper n cohort harvest population_growth population_growth_se".split()
)
MEASURES = ("length", "after", "count", "age", "survival", "m", "size")  # no column is two of these
LEFT_OVER = ("pooled", "ignored")
# These give way to any other role that is stated for the same column, and take several entries.
PASSIVE = (*LEFT_OVER, "population", "place", "other_size")
# A column of labels may have several of these roles, as a year is a population and part of a date.
OF_LABELS = (
    *("population", "stage", "dataset", "species", "cohort", "date", "second_date", "year"),
    *("haul", "visit", "place", "within", "sample_name", "days"),
)
# The roles that take one column, but for those of a wide table, which take one for each sample.
SINGLE = (
    *("age", "lx", "total", "m", "size", "stock", "parameter", "after", "length_to", "scale"),
    *("mass", "measured", "number", "year", "species", *AGE_VALUES),
    *(role for role in LIFE_HISTORY if role != "length"),
)

_OF_A_SURVEY = "count date second_date year haul visit id number within other_size length_unit"
_ROLES: dict[Kind, str] = {
    "lengths": f"length length_to length_type scale measured stage sample_name age "
    f"place {_OF_A_SURVEY}",
    "ages": f"age survival lx {' '.join(AGE_VALUES)} dataset species length mass total measured "
    f"{_OF_A_SURVEY}",
    "tags": "length after after_unit length_type stage species history caught later survived "
    f"died removed released present status comment days {_OF_A_SURVEY}",
    "rates": "m size size_unit genus",
    "life-histories": f"{' '.join(LIFE_HISTORY)} stock parameter value unit linf_unit length_unit "
    "winf_unit dry_mass_unit wet_mass_unit",
}
ROLES = {kind: (*own.split(), "population", *LEFT_OVER) for kind, own in _ROLES.items()}

# The released flags, each of which is short for --column with this role.
SHORT_FORMS = {
    f"{role}_column": role
    for role in "length count stage date haul id age survival dataset caught later history status "
    "m size stock".split()
} | {"liberty_column": "days", "seen_column": "later"}
OTHER_NAMES = {"sample": "stage", "tag": "id", "ignore": "ignored", "pool": "pooled"}
