"""Every word that a header is known by. A header that has none can still be given any role."""

import re
from collections.abc import Iterable

from sizemort.tables import units
from sizemort.tables.words import is_period, words

_LISTS = {
    # Lengths and other sizes
    "length": "length lengths len fl tl sl svl fork forklength totallength standardlength lngt "
    "longitud longueur lange laenge lengde langd talla tallas taille comprimento",
    "perhaps length": "size sizes long l lt lf midpoint ml",
    "not length": "type unit units code id method mesh sample",
    "before classes of length": "x l f m u n bin class cl cm mm",
    "before classes of age": "a x f m",
    "fork": "fl fork forklength",
    "total": "tl total totallength",
    "standard": "sl standard standardlength",
    "kind": "type method",
    "measurement": "length len size measurement",
    "from": "from lower low min start lfrom llower llow lmin lenmin lengthmin minimum",
    "to": "to upper high max end lto lupper lhigh lmax lenmax lengthmax maximum",
    "summary": "mean avg average median min max minimum maximum",
    "spread": "sd se std stdev sem cv var variance",
    "scale": "scale magnification calibration mag zoom",
    "mass": "mass weight wt w winf dw ww",
    "beside mass": "body total whole round fish animal individual ind mean avg average in",
    "mean": "mean avg average",
    "dry": "dry dw",
    "wet": "wet fresh live ww",
    "logarithm": "log log10 ln",
    "other quantity": "weight mass wt g kg age ages id year date temp",
    "unit": "unit units uom unidad unidades unite einheit",
    "unit of something else": "effort mesh depth gear duration",
    # Counts
    "count": "count counts n freq frequency number numbers abundance frecuencia anzahl",
    "beside count": "of fish animals individuals at length total measured caught",
    "catch": "catch num",
    "not count": "fecundity mx bx daughters offspring eggs maturity probability",
    "total of a row": "nl lf measured total",
    # Ages and survival
    "age": "age ages edad idade alter alder ageclass agegroup agerings",
    "not age": "to max maximum maturity mean method error err at id unit units",
    "survival": "survival surv s phi px sx survivorship",
    "not survival": "maturity mature mat weight wt selectivity sel fecundity mortality m f z q qx "
    "lx mx dx se sd cv lower upper",
    # Places and times, the likeliest first
    "haul": "haul tow set trawl seine net lance",
    "place": "station section bag trap reach transect cast pot drag",
    "enclosure": "tank pen cage enclosure mesocosm raceway nest",
    "visit": "station site river lake cruise trip vessel year",
    "collection": "sample cruise trip",
    "stage": "sample season stage period",
    "occasion": "occasion session event visit trip survey census sample",
    "ordinal": "first second third fourth fifth sixth",
    "date": "date dates datetime timestamp fecha datum dato",
    "year": "year yr yyyy ano",
    "month": "month mon mo mm mes",
    "day": "day dd dia",
    "part of a year": "month seas quarter",
    "label": "id code year yr month day quarter station site sex age depth lat lon latitude "
    "longitude temp temperature cohort species fleet gear tag pit haul tow set trawl seine "
    "net lance",
    "may be negative": "temp temperature t c lat latitude lon longitude",
    "comment": "note notes comment comments remark remarks observation observations observaciones",
    # Animals
    "sex": "sex sexes sexo sexe gender geschlecht",
    "maturity": "maturity mature maturation madurez maturite",
    "stock of its own": "lake river stream waterbody stock population fleet survey",
    "tag": "tag pit pittag tagpit floy floytag fishtag band transponder ring eartag toeclip",
    "animal": "fish animal individual ind indiv specimen otolith unique uniquefish",
    "number": "id no nr num number code",
    "row number": "id fish tag index row animal individual no number",
    "before": "pre before autumn fall release initial start first l1",
    "after": "post after spring recapture recap final end second l2",
    "seen": "seen caught recaptured recapture recap recaught resighted detected captured",
    "later": "later afterwards afterward subsequent subsequently thereafter",
    "survived": "survived survival survivor survive alive lived live",
    "died": "dead died death deceased mort morts mortality carcass predated",
    "removed": "remove removed removal harvest harvested killed sacrificed kept retained culled "
    "euthanized euthanised",
    "outcome": "fate status outcome",
    "beside mark": "after winter spring again antenna in was is at end second sample any",
    "status": "status fate disposition condition state event outcome action type",
    "of a part": "tag tags pit band clip fin scale scales retagged stomach",
    "present": "caught captured detected seen observed encountered enc present",
    "time span": "liberty elapsed interval dal tal dt deltat duration days weeks months years yrs",
    "beside time span": "at large out free between since time delta t of no n release tagging day "
    "week month year yr",
    "entry": "entry enter entered start begin",
    "exit": "exit end stop",
    "time at risk": "to until in risk followed follow up tracked monitored event study exposure",
    # Life histories
    "stock": "stock name species",
    "value": "value estimate est mean median",
    "beside life history": "c years year yrs yr y per 1 tl fl sl f fahrenheit",
    "fahrenheit": "f fahrenheit",
    "per day": "day daily d month monthly",
}
WORDS = {meaning: tuple(listed.split()) for meaning, listed in _LISTS.items()}

# Whole headers, for the roles of a table by age. Each role's own name counts too.
AGE_HEADERS = {
    "se": ("std error", "std err", "standard error"),
    "harvest": ("harvest rate",),
    "lx": ("l x", "survivorship"),
}
OTHER_PRECISION = ("sd", "cv", "variance", "var", "lcl", "lower ci", "ci", "error")
OTHER_GROWTH = ("growth", "growth rate", "population growth rate", "r", "lambda")
# Headers with their words run together, less any unit.
_LIFE_HISTORY = {
    "tmax": "tmax amax maxage maximumage oldestage longevity lifespan agemax",
    "k": "k vbk kvb growthcoefficient",
    "linf": "linf loo linfinity asymptoticlength",
    "t0": "t0 tzero",
    "winf": "winf woo winfinity",
    "tm": "tm tmat amat ageatmaturity agemat agematurity",
    "temp": "temp t temperature watertemp watertemperature",
    "length": "length l",
    "gsi": "gsi",
    "dry_mass": "drymass dryweight dryw",
    "wet_mass": "wetmass wetweight wetw",
}
_POPULATIONS = {
    "cohort": "cohort|yearclass|brood(year)?",
    "species": "(itis|fao|alpha|worms|valid)?(species|spp?|spec|taxon|taxa|scientific|sci|latin"
    "|common|aphia)(itis|worms|code|name|id|scientific|latin|common)*|svspp|especie|espece",
    "place": "site|river|lake|stream|waterbody|stock|population|fleet|survey",
    "time": "winter|(sample|sampling|survey|catch|capture|collection|cruise|est)?"
    "(year|yr|yyyy|ano|annee|jahr)",
}
_BESIDE_POPULATION = "id code cd name no nr num number key of fish valid".split()
_MEASURES = {
    "shares": r"%|\b(percent\w*|pct|perc|proportions?|prop|shares?|relative|fraction)\b",
    "weights": r"\b(kg|g|gram|kilo\w*|tonne|ton|lb|weight|wt|wgt|mass|biomass|peso)s?\b",
    "rates": r"\b([cn]pue|per|density|rate)\b|/ ?(h|hr|hour|ha|km|m2|tow|haul|net)",
}
_COUNT_HINT = re.compile(
    r"\b(n|no|nr|nb|nos|num\w*|\w*numl\w*|\w*counts?|cnt|freq\w*|catch|caught|abundance|[cn]pue|qty"
    r"|quantity|total|tally|fish|animals|individuals|ind|antall?|nombre|effectifs?)\b"
)
_COUNT_AT_CLASS = re.compile(r"(no|num\w*|n|count|catch) ?(at|per) ?[la]")
_ONE_ANIMAL = re.compile(r"(fish|animal|ind\w*|specimen|record|row) (no|nr|num|number)")
_SAMPLE_SIZE = re.compile(
    r"n|(input|stage1|total)n|n(samps?|fish|aged|meas\w*)|samplesize|measured"
)
_HISTORY = re.compile(r"(cap(ture|t)?|enc(ounter)?|det(ection)?)?hist(ory|ories)?|ch|eh")


def has(header: str, *meanings: str) -> bool:
    """Say whether any word of a header has one of these meanings."""
    return any(word in WORDS[meaning] for meaning in meanings for word in words(header))


def has_only(header: str, *meanings: str) -> bool:
    """Say whether every word of a header, but for numbers, has one of these meanings."""
    return all(word.isdigit() or has(word, *meanings) for word in words(header))


def naming(headers: Iterable[str], *meanings: str) -> list[str]:
    """Return the headers that name just such a thing, as 'Haul no' does; the likeliest first."""
    numbers = WORDS["number"]
    stems = {
        header: "".join(word for word in words(header) if word not in numbers) for header in headers
    }
    forms = [
        {word + end for end in ("", *numbers)} for meaning in meanings for word in WORDS[meaning]
    ]
    return list(
        dict.fromkeys(header for own in forms for header, stem in stems.items() if stem in own)
    )


def exactly(headers: Iterable[str], meaning: str) -> list[str]:
    """Return the headers that are one word with this meaning; the likeliest first."""
    listed = list(headers)
    return [header for word in WORDS[meaning] for header in listed if words(header) == (word,)]


def length_rank(header: str) -> int:
    """Return how surely a header names a body length: 2 surely, 1 for want of a better, 0 not."""
    if has(header, "not length") or is_count(header):
        return 0
    if any(has(re.sub(r"(mm|cm|class|\d)$", "", word) or word, "length") for word in words(header)):
        return 2
    return int(has(header, "perhaps length") or units.LENGTH.within(header) in ("mm", "cm", "um"))


def length_type(header: str) -> str | None:
    """Return 'fork', 'standard' or 'total', if a header says which kind of length it is."""
    return next((kind for kind in ("fork", "standard", "total") if has(header, kind)), None)


def is_body_mass(header: str) -> bool:
    """Say whether a header names the whole, wet mass of an animal, and not that of a part."""
    rest = [word for word in words(header) if not units.MASS.named(word)]
    names_mass = has(header, "mass") or words(header) in (("wgt",), ("peso",), ("grams",))
    is_whole = (
        all(has(word, "mass", "beside mass", "wet") for word in rest) or len(words(header)) == 1
    )
    return names_mass and is_whole and not has(header, "dry")


def age_rank(header: str) -> int:
    """Return how surely a header names an age, as `length_rank` does."""
    if words(header) == ("age",):
        return 2
    return 1 if has(header, "age") and not has(header, "not age") else 0


def is_count(header: str) -> bool:
    """Say whether a header plainly names a number of animals, as 'n' and 'number of fish' do."""
    names_one = _ONE_ANIMAL.fullmatch(_spaced(header))  # 'fish number', unlike 'number of fish'
    return (
        has(header, "count")
        and not names_one
        and all(has(word, "count", "beside count") for word in words(header))
    )


def count_hint(header: str) -> int:
    """Return how strongly a header that `is_count` misses suggests a count, from 0 to 2."""
    if _COUNT_AT_CLASS.search(_spaced(header)):
        return 2
    return int(bool(_COUNT_HINT.search(_spaced(header))) and not _ONE_ANIMAL.match(_spaced(header)))


def is_sample_size(header: str) -> bool:
    """Say whether a header may name the number of animals measured, as 'Nsamp' does."""
    return bool(_SAMPLE_SIZE.fullmatch("".join(words(header))))


def measure_named(header: str) -> str | None:
    """Return 'shares', 'weights' or 'rates', if the header says so: none is a number of animals."""
    text = f"{_spaced(header)} {re.sub(r'[^%/]*', '', header, count=1).casefold()}"
    return next((kind for kind, marks in _MEASURES.items() if re.search(marks, text)), None)


def names_something_else(header: str) -> bool:
    """Say whether a header names a count, mass, age, time or the like, and so no length."""
    return is_count(header) or has(header, "other quantity")


def names_date(header: str) -> bool:
    """Say whether a header has a word for a date, or one that ends in 'date'."""
    return has(header, "date") or any(word.endswith("date") for word in words(header))


def names_units(header: str) -> bool:
    """Say whether a header names a column of units, other than those of effort, depth or gear."""
    return has(header, "unit") and not has(header, "unit of something else")


def is_history(header: str) -> bool:
    """Say whether a header names capture histories, as 'ch' and 'encounter history' do."""
    return bool(_HISTORY.fullmatch("".join(words(header))))


def is_rate(header: str) -> bool:
    """Say whether a header names a mortality rate: its first word is M, or any is 'mortality'."""
    return words(header)[:1] == ("m",) or "mortality" in words(header)


def population_stem(header: str) -> str:
    """Return a header's words run together, less digits and words such as 'id' or 'name'."""
    kept = (word for word in words(header) if word not in _BESIDE_POPULATION)
    return re.sub(r"\d", "", "".join(kept))


def populations(headers: Iterable[str], *kinds: str) -> list[str]:
    """Return the headers that name a cohort, species, place or time; or just these kinds."""
    stems = {header: population_stem(header) for header in headers}
    patterns = [_POPULATIONS[kind] for kind in kinds or _POPULATIONS]
    return [
        name for pattern in patterns for name, stem in stems.items() if re.fullmatch(pattern, stem)
    ]


def life_history_role(header: str) -> str | None:
    """Return the life-history value that a header names, such as 'linf' or 'tmax'; or None."""
    parts = [word for word in words(header.replace("∞", "inf")) if word not in ("vb", "vbgf")]
    stem = "".join(
        word
        for place, word in enumerate(parts)
        if not place
        or parts[:2] == ["t", "m"][: place + 1]
        or not (has(word, "beside life history") or units.unit_named(word))
    )
    return next((role for role, known in _LIFE_HISTORY.items() if stem in known.split()), None)


def says_something(header: str) -> bool:
    """Say whether a header plainly names a quantity, a unit or a time."""
    is_named = length_rank(header) == 2 or age_rank(header) or is_period(header)
    return bool(is_named or (len(header) > 2 and (measure_named(header) or length_rank(header))))


def _spaced(header: str) -> str:
    return " ".join(words(header))
