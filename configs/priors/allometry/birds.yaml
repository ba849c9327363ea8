# From 779 values of M for 563 species of birds, compiled by McCoy and Gillooly (2008).
# Written by `python -m benchmarks.group_priors --write`: a fit with vague priors, and a random
# intercept for each species.
intercept: {mean: -0.701, sd: 0.0401}
slope: {mean: -0.2003, sd: 0.00989}
correlation: -0.88
tail_df: 3
wishart_df: null
# 1 / variance of ln M about the line, within and between species together.
precision_without_data: {mean: 4.18, sd: 0.23}
dry_mass_range: [6.25e-01, 3.67e+03]
