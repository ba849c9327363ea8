# From 524 values of M for 323 species of mammals, compiled by McCoy and Gillooly (2008).
# Written by `python -m benchmarks.group_priors --write`: a fit with vague priors, and a random
# intercept for each species.
intercept: {mean: 0.246, sd: 0.0789}
slope: {mean: -0.2422, sd: 0.00925}
correlation: -0.91
tail_df: 3
wishart_df: null
# 1 / variance of ln M about the line, within and between species together.
precision_without_data: {mean: 2.66, sd: 0.19}
dry_mass_range: [4.50e-01, 3.75e+07]
