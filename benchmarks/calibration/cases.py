"""For each Stan program: draw parameters from a fixed prior, then data from the parameters.

No likelihood code is used here. Each function gives (model, options, truth), and growth also a
change to Stan's data, as its priors are otherwise centred on the sample.
"""

from benchmarks.calibration.age_cases import allometry, taxonomy
from benchmarks.calibration.catch_cases import (
    catch_at_age,
    catch_at_length,
    catch_by_group,
    length_at_age,
)
from benchmarks.calibration.length_cases import growth, ig, ig_among_older, ig_in_hauls, ig_pooled
from benchmarks.calibration.tag_cases import tags, tags_deaths, tags_pooled, tags_study

CASES = {
    case.__name__: case
    for case in (
        ig,
        ig_pooled,
        growth,
        tags,
        tags_deaths,
        tags_pooled,
        tags_study,
        allometry,
        taxonomy,
        catch_at_age,
        catch_at_length,
        catch_by_group,
        length_at_age,
    )
}
# These add nothing to a Stan program, but change the weights of its data.
SURVEY_CASES = {case.__name__: case for case in (ig_in_hauls, ig_among_older)}
