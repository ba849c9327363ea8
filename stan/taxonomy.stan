// Survival at age in related populations, from survival estimates and age structures.
// Equation numbers are those of Trukhanova et al. (2018). For age t in years, and dataset d:
//
//   H(t)       = (a t)^b + (a t)^(1 / b) + c t, the cumulative hazard that all share       Eq. 2
//   log psi[d] = the sum of d's effects, one at each level (such as family and species)    Eq. 6
//   effect     ~ normal(0, the level_sd of its level)
//   S(t)       = exp(-psi[d] H(t)), natural survival from birth
//   phi(t)     = (1 - harvest[d]) S(t + 1) / S(t), annual survival                         Eq. 3
//   harvest[d] ~ uniform(0, most_harvest[d])
//
// Eq. 3 is misprinted, and is corrected here. Each survival estimate is of one age or of a span:
//
//   rate_logit ~ normal(logit phi(t), rate_sd)
//   for a span, phi is the mean over its ages, weighted by the numbers alive               Eq. 5
//
// In an age structure, the relative number at age t is the product of
//
//   (1 - harvest[d])^t S(t)           the numbers alive                                    Eq. 5
//   exp(-growth[d] t)                 for a growing population                       sizemort's
//   exp(excess_young[d] cell_youth)   for a sample with too many or too few young    sizemort's
//
// The paper's counts are multinomial in those numbers. With `uneven`, sizemort lets year classes
// differ in strength: each count is negative binomial, with the variance
// mean + (year_class_cv mean)^2, and each structure's expected total is free. Also sizemort's own
// are the option of Siler's hazard, the free level, half-normal priors on the levels' sds, and the
// priors on a, b and c.
//
// Ages are given as indexes, age + 1, so H[1] is H(0). An optional parameter is an array of length
// 1 or 0, so its sum is its value, or 0 if absent.
//
// Sampler only: c_raw, effect_raw and young_raw are changes of variable, which positive_from,
// nested_effects_from and effects_from undo. To check the model, skip whatever is marked "sampler
// only", and read c (positive), effect and excess_young as parameters.
functions {
  #include functions/hazard.stanfunctions
  #include functions/age_structures.stanfunctions
  #include functions/effects.stanfunctions
  #include functions/nested_effects.stanfunctions
}
data {
  int<lower=0, upper=1> siler;   // the hazard: 0 the reduced additive Weibull (Eq. 2), 1 Siler's
  int<lower=1> datasets;         // each has its own psi
  int<lower=1> oldest;           // the last age in H, in years: one past the oldest in the data
  int<lower=0> harvested_count;  // datasets with a harvest
  array[harvested_count] int<lower=1, upper=datasets> harvested;  // which they are
  vector<lower=0, upper=1>[harvested_count] most_harvest;  // twice the yearly share that was stated

  // Survival estimates: first those for one age, and then those for a span of ages.
  int<lower=0> rates;                                      // estimates
  int<lower=0, upper=rates> single_rates;                  // those for one age
  array[rates] int<lower=1, upper=datasets> rate_dataset;  // the dataset of each
  array[rates] int<lower=1, upper=oldest> rate_from;       // the index of its first age
  array[rates] int<lower=1, upper=oldest> rate_to;         // and of its last
  vector[rates] rate_logit;                                // the logit of annual survival
  vector<lower=0>[rates] rate_sd;                          // the standard error of that logit

  // Age structures. Each is a run of cells, one for each age. A list of "edges" gives where each
  // run begins, and then one past the end of the last.
  int<lower=0, upper=1> uneven;  // whether year classes differ; 0 for the paper's multinomial
  int<lower=0> structures;       // a dataset may have several
  int<lower=0> cell_count;       // cells, in all structures
  array[structures + 1] int<lower=1> structure_edges;               // among the cells
  vector<lower=0>[structures] structure_total;                      // the animals counted in each
  array[cell_count] int<lower=1, upper=structures> cell_structure;  // the structure of each cell
  array[cell_count] int<lower=1, upper=datasets> cell_dataset;      // its dataset
  array[cell_count] int<lower=1, upper=oldest> cell_age;            // the index of its age
  vector<lower=0, upper=1>[cell_count] cell_youth;  // 1 at its dataset's youngest age, and fading

  // Their counts in classes of one age.
  int<lower=0> single_classes;                                      // such classes
  array[single_classes] int<lower=1, upper=cell_count> class_cell;  // the cell of each
  vector<lower=0>[single_classes] class_count;                      // its animals
  int<lower=0> distinct_classes;                     // for speed: distinct values of class_count
  vector<lower=0>[distinct_classes] distinct_count;  // those values
  vector<lower=0>[distinct_classes] distinct_times;  // how often each occurs

  // Their counts in classes that span several cells, such as 20+.
  int<lower=0> spans;                                           // such classes
  int<lower=0> spanned_count;                                   // the cells in them all
  array[spanned_count] int<lower=1, upper=cell_count> spanned;  // those cells, span after span
  array[spans + 1] int<lower=1> span_edges;                     // among `spanned`
  array[spanned_count] int<lower=1, upper=spans> span_of;       // the span of each of those cells
  vector<lower=0>[spans] span_count;                            // the animals in each span

  // How an age structure may depart from the numbers alive.
  int<lower=0> sampled_count;                                 // datasets with an excess_young
  array[sampled_count] int<lower=1, upper=datasets> sampled;  // which they are
  vector[datasets] stated_growth;                             // of log population size, per year
  int<lower=0> unsure_count;                                  // datasets whose growth is unsure
  array[unsure_count] int<lower=1, upper=datasets> unsure;    // which they are
  vector<lower=0>[unsure_count] growth_se;                    // its standard error, per year

  // Levels, coarsest first. A group is one family, species or the like, and has one effect.
  int<lower=0> levels;               // counting any free level
  int<lower=0, upper=1> free_level;  // if 1, level 1 is one group of all, with a fixed sd
  int<lower=0> groups;               // numbered straight through the levels
  array[levels + 1] int<lower=1> level_edges;                   // among the groups
  array[groups] int<lower=1, upper=levels> level_of;            // the level of each group
  array[levels, datasets] int<lower=1, upper=groups> group_of;  // each dataset's, at each level

  // Priors. A lognormal is given by the mean and sd of the log, and a gamma by its shape and rate.
  vector[2] a_prior;                   // lognormal
  vector[2] b_prior;                   // lognormal, on b - 1
  vector<lower=0>[2] c_prior;          // gamma
  vector[2] a1_prior;                  // lognormal
  vector[2] b1_prior;                  // lognormal
  vector[2] a3_prior;                  // lognormal
  vector[2] b3_prior;                  // lognormal
  int<lower=0, upper=1> on_precision;  // 1 for the paper's gamma on 1 / sd^2; 0 for a half-normal
  vector<lower=0>[2] spread_prior;     // that gamma; or the half-normal's scale, and a value unused
  real<lower=0> level_prior;           // the sd of the free level's effect
  vector<lower=0>[2] cv_prior;         // gamma, on year_class_cv
  vector<lower=0>[2] young_prior;      // gamma, on young_sd

  #include data/taxonomy_coordinates.standata
}
transformed data {
  vector[cell_count] cell_years = to_vector(cell_age) - 1;  // each cell's age t, in years
}
parameters {
  // The shared hazard. Siler's is a1 exp(-b1 t) + c + a3 exp(b3 t).
  array[1 - siler] real<lower=0> a;  // the Weibull's scale, per year
  array[1 - siler] real<lower=1> b;  // its shape
  real c_raw;                        // sampler only: stands for c
  array[siler] real<lower=0> a1;     // the hazard of youth at birth, per year
  array[siler] real<lower=0> b1;     // how fast it falls, per year
  array[siler] real<lower=0> a3;     // the hazard of old age at birth, per year
  array[siler] real<lower=0> b3;     // how fast it rises, per year

  // How the datasets differ.
  vector<lower=0>[levels - free_level] spread;              // the sd of the effects at each level
  vector<lower=0, upper=1>[harvested_count] harvest_share;  // harvest / most_harvest
  vector[groups] effect_raw;                                // sampler only: stands for effect

  // Age structures.
  array[uneven] real<lower=0> year_class_cv;  // the CV of the strengths of year classes
  vector[uneven * structures] log_total;      // log(expected total / counted total)
  array[uneven] real<lower=0> young_sd;       // the sd of excess_young among datasets
  vector[sampled_count] young_raw;            // sampler only: stands for excess_young
  vector[unsure_count] growth_error;          // true less stated growth, in standard errors
}
transformed parameters {
  real c = positive_from(c_raw, c_knee);  // the constant part of either hazard, per year
  vector[oldest + 1] H;                   // the shared cumulative hazard, at ages 0 to oldest
  vector[harvested_count] harvest = most_harvest .* harvest_share;  // the share taken each year
  // The sd of the effects at each level, with any free level's first.
  vector[levels] level_sd = append_row(rep_vector(level_prior, free_level), spread);
  if (siler) {
    H = siler_hazard(a1[1], b1[1], c, a3[1], b3[1], oldest);
  } else {
    H = weibull_hazard(a[1], b[1], c, oldest);  // Eq. 2
  }

  vector[groups] effect;               // each group's, on log psi
  vector[groups] effect_noise;         // sampler only: the variance of its rough estimate
  vector[sampled_count] excess_young;  // log(sampled / true numbers), at a dataset's youngest age
  vector[sampled_count] excess_noise;  // sampler only: the variance of its rough estimate
  if (levels > 0) {  // sampler only: effect_raw gives effect
    vector[datasets] rough
      = rough_log_psi(rough_mortality, rough_weights * H, harvested, harvest, most_harvest);
    effect_noise = group_noise + square(sum(year_class_cv)) * noise_from_cv
                   + noise_from_level * square(level_sd);
    effect = nested_effects_from(effect_raw, level_sd, rough, effect_noise, level_edges, group_of,
                                 member, member_weight, member_edges);
  }

  // Each dataset's multiplier of the hazard (Eq. 6).
  vector[datasets] psi = exp(summed_effects(effect, group_of, datasets));

  if (uneven) {  // sampler only: young_raw gives excess_young
    excess_noise = young_noise + square(year_class_cv[1]) * young_noise_from_cv;
    excess_young = effects_from(young_raw, young_sd[1],
                                young_seen + psi[sampled] .* (young_weights * H), excess_noise);
  }
}
model {
  // Priors on the shared hazard.
  if (siler) {
    a1 ~ lognormal(a1_prior[1], a1_prior[2]);
    b1 ~ lognormal(b1_prior[1], b1_prior[2]);
    a3 ~ lognormal(a3_prior[1], a3_prior[2]);
    b3 ~ lognormal(b3_prior[1], b3_prior[2]);
  } else {
    a ~ lognormal(a_prior[1], a_prior[2]);
    target += lognormal_lpdf(b[1] - 1 | b_prior[1], b_prior[2]);
  }
  c ~ gamma(c_prior[1], c_prior[2]);

  // Priors on how the datasets differ.
  if (on_precision) {
    spread ~ gamma_on_precision(spread_prior[1], spread_prior[2]);
  } else {
    spread ~ normal(0, spread_prior[1]);
  }
  if (levels > 0) {
    effect ~ normal(0, level_sd[level_of]);
  }
  harvest_share ~ uniform(0, 1);

  // Priors on the age structures. That on log_total is flat.
  growth_error ~ std_normal();
  if (uneven) {
    year_class_cv ~ gamma(cv_prior[1], cv_prior[2]);
    young_sd ~ gamma(young_prior[1], young_prior[2]);
    excess_young ~ normal(0, young_sd[1]);
  }

  // Values for every dataset, filled in where one has a parameter.
  vector[datasets] log_escape = rep_vector(0, datasets);  // log(1 - harvest)
  vector[datasets] growth = stated_growth;                // of log population size, per year
  vector[datasets] excess = rep_vector(0, datasets);      // excess_young
  if (harvested_count > 0) {
    log_escape[harvested] = log1m(harvest);
  }
  if (unsure_count > 0) {
    growth[unsure] = stated_growth[unsure] + growth_se .* growth_error;
  }
  if (uneven) {
    excess[sampled] = excess_young;
  }

  // Likelihood of the survival estimates (Eqs. 3, 5).
  if (rates > 0) {
    rate_logit ~ normal(
      logit_survival(H, psi, log_escape, single_rates, rate_dataset, rate_from, rate_to), rate_sd);
  }

  // Likelihood of the age structures.
  if (structures > 0) {
    vector[datasets] yearly = log_escape - growth;
    vector[cell_count] log_number                  // the log of the relative number in each cell
      = yearly[cell_dataset] .* cell_years         // harvest, and the population's growth
        - psi[cell_dataset] .* H[cell_age]         // log S(t)
        + excess[cell_dataset] .* cell_youth;      // the excess of young
    vector[cell_count] log_share = log_shares(log_number, structure_edges, cell_structure);
    if (uneven) {  // negative binomial
      vector[structures] log_size = log(structure_total) + log_total;      // expected totals
      vector[cell_count] log_mean = log_size[cell_structure] + log_share;  // expected counts
      real shape = inv(square(year_class_cv[1]) + 1e-8);  // finite, so that lgamma keeps its digits
      if (single_classes > 0) {
        class_count ~ year_classes(log_mean[class_cell], shape, distinct_count, distinct_times);
      }
      if (spans > 0) {
        span_count ~ spans_of_year_classes(log_mean[spanned], shape, span_edges, span_of);
      }
    } else {  // multinomial, as in the paper
      target += dot_product(class_count, log_share[class_cell]);
      if (spans > 0) {
        target += dot_product(span_count, span_sums(log_share[spanned], span_edges, span_of));
      }
    }
  }

  // Jacobians (sampler only).
  target += log_jacobian_of_positive(c_raw, c_knee);
  if (levels > 0) {
    target += log_jacobian_of_nested_effects(level_sd, effect_noise, level_of);
  }
  if (uneven) {
    target += log_jacobian_of_effects(young_sd[1], excess_noise);
  }
}
