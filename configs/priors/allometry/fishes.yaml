# From 234 values of M for 167 species of fishes, compiled by McCoy and Gillooly (2008).
# Written by `python -m benchmarks.group_priors --write`: a fit with vague priors, and a random
# intercept for each species.
intercept: {mean: 0.739, sd: 0.134}
slope: {mean: -0.3049, sd: 0.0226}
correlation: -0.86
tail_df: 3
wishart_df: null
# 1 / variance of ln M about the line, within and between species together.
precision_without_data: {mean: 1.22, sd: 0.13}
dry_mass_range: [1.00e-01, 3.45e+06]
