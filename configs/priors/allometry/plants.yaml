# From 343 values of M for 142 species of plants, compiled by McCoy and Gillooly (2008).
# Written by `python -m benchmarks.group_priors --write`: a fit with vague priors, and a random
# intercept for each species.
intercept: {mean: -0.755, sd: 0.13}
slope: {mean: -0.2556, sd: 0.0134}
correlation: -0.45
tail_df: 3
wishart_df: null
# 1 / variance of ln M about the line, within and between species together.
precision_without_data: {mean: 0.487, sd: 0.053}
dry_mass_range: [1.90e-12, 1.10e+07]
