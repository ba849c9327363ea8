# From 198 values of M for 124 species of invertebrates, compiled by McCoy and Gillooly (2008).
# Written by `python -m benchmarks.group_priors --write`: a fit with vague priors, and a random
# intercept for each species.
intercept: {mean: 0.117, sd: 0.0985}
slope: {mean: -0.2639, sd: 0.0178}
correlation: 0.25
tail_df: 3
wishart_df: null
# 1 / variance of ln M about the line, within and between species together.
precision_without_data: {mean: 0.86, sd: 0.1}
dry_mass_range: [1.25e-08, 8.80e+02]
