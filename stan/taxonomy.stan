// Survival at age across related populations, from mixed data (Trukhanova et al. 2018).
//
// All populations share one curve of cumulative hazard H, which each multiplies by its own psi.
// Log psi is the sum of a normal effect at each level, such as family, species and dataset.
// Beyond the paper, year classes may be uneven, and a sample may hold too many or too few young.
// Ages are given as indexes: age + 1.
functions {
  #include functions/hazard.stanfunctions
  #include functions/age_structures.stanfunctions
  #include functions/effects.stanfunctions
  #include functions/nested_effects.stanfunctions
}
data {
  int<lower=0, upper=1> siler;  // the hazard: 0 the reduced additive Weibull, 1 Siler's
  int<lower=1> N;               // datasets
  int<lower=1> oldest;
  int<lower=0> V;               // harvested datasets
  array[V] int<lower=1, upper=N> harvested;
  vector<lower=0, upper=1>[V] most_harvest;

  // Survival estimates: the first R1 are for one age, and the rest for a span of ages.
  int<lower=0> R;
  int<lower=0, upper=R> R1;
  array[R] int<lower=1, upper=N> rate_dataset;
  array[R] int<lower=1, upper=oldest> rate_from;
  array[R] int<lower=1, upper=oldest> rate_to;
  vector[R] rate_logit;
  vector<lower=0>[R] rate_sd;

  // Age structures. Each is a run of cells, one for each age.
  int<lower=0, upper=1> uneven;  // 0 for the paper's multinomial
  int<lower=0> S;
  int<lower=0> C;
  array[S + 1] int<lower=1> structure_edges;  // the first cell of each
  vector<lower=0>[S] structure_total;
  array[C] int<lower=1, upper=S> cell_structure;
  array[C] int<lower=1, upper=N> cell_dataset;
  array[C] int<lower=1, upper=oldest> cell_age;
  vector<lower=0, upper=1>[C] cell_youth;     // 1 at its dataset's youngest age, and fading
  // Their classes of one age, and the K distinct counts among those.
  int<lower=0> A;
  array[A] int<lower=1, upper=C> class_cell;
  vector<lower=0>[A] class_count;
  int<lower=0> K;
  vector<lower=0>[K] distinct_count;
  vector<lower=0>[K] distinct_times;
  // Their classes that span several cells, such as 20+.
  int<lower=0> U;
  array[U] int<lower=1, upper=C> span_from;
  array[U] int<lower=1, upper=C> span_to;
  vector<lower=0>[U] span_count;
  // Datasets that may have an excess of young, and those whose population's growth is unsure.
  int<lower=0> Y;
  array[Y] int<lower=1, upper=N> sampled;
  vector[N] stated_growth;
  int<lower=0> W;
  array[W] int<lower=1, upper=N> unsure;
  vector<lower=0>[W] growth_se;

  // Levels, coarsest first. Their G groups are numbered straight through.
  int<lower=0> L;
  int<lower=0, upper=1> free_level;  // if 1, level 1 is one group of all, with a fixed sd
  int<lower=0> G;
  array[L + 1] int<lower=1> level_edges;  // the first group of each level
  array[G] int<lower=1, upper=L> level_of;
  array[L, N] int<lower=1, upper=G> group_of;

  vector[2] a_prior;                 // lognormal
  vector[2] b_prior;                 // lognormal, on b - 1
  vector<lower=0>[2] c_prior;        // gamma
  vector[2] a1_prior;                // these four are lognormal
  vector[2] b1_prior;
  vector[2] a3_prior;
  vector[2] b3_prior;
  int<lower=0, upper=1> on_precision;
  vector<lower=0>[2] spread_prior;   // a half-normal's scale for each sd, or a gamma on 1 / sd^2
  real<lower=0> level_prior;         // the sd of the free level
  vector<lower=0>[2] cv_prior;       // gamma
  vector<lower=0>[2] young_prior;    // gamma, on the sd

  // For the sampler only: see positive_from, nested_effects_from and effects_from.
  real<lower=0> c_knee;
  vector<lower=0>[N] rough_mortality;
  matrix[N, oldest + 1] rough_weights;
  array[L, N] int<lower=1, upper=N> member;
  array[L] vector[N] member_weight;
  array[G + L] int<lower=1> member_edges;
  vector<lower=0>[G] group_noise;
  matrix[G, L] noise_from_level;
  vector<lower=0>[G] noise_from_cv;
  vector[Y] young_seen;
  matrix[Y, oldest + 1] young_weights;
  vector<lower=0>[Y] young_noise;
  vector<lower=0>[Y] young_noise_from_cv;
}
transformed data {
  vector[C] cell_years = to_vector(cell_age) - 1;
}
parameters {
  array[1 - siler] real<lower=0> a;  // the Weibull's scale
  array[1 - siler] real<lower=1> b;  // its shape
  real c_raw;                        // the constant part of either hazard: see positive_from
  array[siler] real<lower=0> a1;     // Siler's hazard of the young, and how fast it falls
  array[siler] real<lower=0> b1;
  array[siler] real<lower=0> a3;     // his hazard of old age, and how fast it rises
  array[siler] real<lower=0> b3;
  vector<lower=0>[L - free_level] spread;         // the sd of the effects at each level
  vector<lower=0, upper=1>[V] harvest_share;      // of most_harvest
  vector[G] effect_raw;                           // standardised: see nested_effects_from
  array[uneven] real<lower=0> year_class_cv;      // how much year classes differ in strength
  vector[uneven * S] log_total;                   // expected over counted; its prior is flat
  array[uneven] real<lower=0> young_sd;           // the sd of the excess of young
  vector[Y] young_raw;                            // standardised: see effects_from
  vector[W] growth_error;                         // in standard errors
}
transformed parameters {
  real c = positive_from(c_raw, c_knee);
  vector[oldest + 1] H;
  vector[V] harvest = most_harvest .* harvest_share;
  vector[L] level_sd = append_row(rep_vector(level_prior, free_level), spread);
  vector[G] effect;
  vector[N] psi;
  vector[Y] excess_young;  // the log of sampled over true numbers, at a dataset's youngest age
  vector[G] effect_noise;  // for the sampler only: the variances of the rough estimates
  vector[Y] excess_noise;
  if (siler) {
    H = siler_hazard(a1[1], b1[1], c, a3[1], b3[1], oldest);
  } else {
    H = weibull_hazard(a[1], b[1], c, oldest);
  }
  if (L > 0) {
    vector[N] rough
      = rough_log_psi(rough_mortality, rough_weights * H, harvested, harvest, most_harvest);
    effect_noise = group_noise + square(sum(year_class_cv)) * noise_from_cv
                   + noise_from_level * square(level_sd);
    effect = nested_effects_from(effect_raw, level_sd, rough, effect_noise, level_edges, group_of,
                                 member, member_weight, member_edges);
  }
  psi = exp(summed_effects(effect, group_of, N));
  if (uneven) {
    excess_noise = young_noise + square(year_class_cv[1]) * young_noise_from_cv;
    excess_young = effects_from(young_raw, young_sd[1],
                                young_seen + psi[sampled] .* (young_weights * H), excess_noise);
  }
}
model {
  vector[N] log_escape = rep_vector(0, N);  // the log of the share that escapes harvest each year
  vector[N] growth = stated_growth;
  vector[C] cells;                          // the log of the relative number at each age
  if (V > 0) {
    log_escape[harvested] = log1m(harvest);
  }
  if (W > 0) {
    growth[unsure] = stated_growth[unsure] + growth_se .* growth_error;
  }
  if (S > 0) {
    vector[N] yearly = log_escape - growth;
    cells = yearly[cell_dataset] .* cell_years - psi[cell_dataset] .* H[cell_age];
  }
  if (S > 0 && uneven) {
    vector[N] excess = rep_vector(0, N);
    excess[sampled] = excess_young;
    cells += excess[cell_dataset] .* cell_youth;
  }

  if (siler) {
    a1 ~ lognormal(a1_prior[1], a1_prior[2]);
    b1 ~ lognormal(b1_prior[1], b1_prior[2]);
    a3 ~ lognormal(a3_prior[1], a3_prior[2]);
    b3 ~ lognormal(b3_prior[1], b3_prior[2]);
  } else {
    a ~ lognormal(a_prior[1], a_prior[2]);
    target += lognormal_lpdf(b[1] - 1 | b_prior[1], b_prior[2]);
  }
  target += gamma_lpdf(c | c_prior[1], c_prior[2]) + log_jacobian_of_positive(c_raw, c_knee);
  if (on_precision) {
    spread ~ gamma_on_precision(spread_prior[1], spread_prior[2]);
  } else {
    spread ~ normal(0, spread_prior[1]);
  }
  if (L > 0) {
    effect ~ normal(0, level_sd[level_of]);
    target += log_jacobian_of_nested_effects(level_sd, effect_noise, level_of);
  }
  harvest_share ~ uniform(0, 1);
  growth_error ~ std_normal();
  if (uneven) {
    year_class_cv ~ gamma(cv_prior[1], cv_prior[2]);
    young_sd ~ gamma(young_prior[1], young_prior[2]);
    excess_young ~ normal(0, young_sd[1]);
    target += log_jacobian_of_effects(young_sd[1], excess_noise);
  }

  if (R > 0) {
    rate_logit ~ normal(logit_survival(H, psi, log_escape, R1, rate_dataset, rate_from, rate_to),
                        rate_sd);
  }
  if (S > 0) {
    vector[C] log_share = log_shares(cells, structure_edges, cell_structure);
    if (uneven) {
      vector[S] log_size = log(structure_total) + log_total;
      vector[C] log_mean = log_size[cell_structure] + log_share;
      real shape = inv(square(year_class_cv[1]) + 1e-8);  // finite, so that lgamma keeps its digits
      if (A > 0) {
        class_count ~ year_classes(log_mean[class_cell], shape, distinct_count, distinct_times);
      }
      if (U > 0) {
        span_count ~ spans_of_year_classes(log_mean, shape, span_from, span_to);
      }
    } else {
      target += dot_product(class_count, log_share[class_cell])
                + dot_product(span_count, span_sums(log_share, span_from, span_to));
    }
  }
}
