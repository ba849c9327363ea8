// Survival at age across related populations, from mixed data (Trukhanova et al. 2018).
//
// All populations share one curve of cumulative hazard H, which each multiplies by its own psi.
// Log psi is the sum of a normal effect at each level, such as family, species and dataset.
// Ages are given as indexes: age + 1.
functions {
  #include functions/hazard.stanfunctions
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
  int<lower=0> S;
  int<lower=0> C;
  array[S] int<lower=1, upper=N> structure_dataset;
  array[S + 1] int<lower=1> structure_edges;  // the first cell of each
  vector<lower=0>[S] structure_total;
  array[C] int<lower=1, upper=oldest> cell_age;
  vector<lower=0>[C] cell_count;
  // Their classes that span several ages, such as 20+. The cells of those ages count 0.
  int<lower=0> U;
  array[U] int<lower=1, upper=N> span_dataset;
  array[U] int<lower=1, upper=oldest> span_from;
  array[U] int<lower=1, upper=oldest> span_to;
  vector<lower=0>[U] span_count;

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

  // For the sampler only: see nested_effects_lp.
  vector<lower=0>[N] rough_mortality;
  matrix[N, oldest + 1] rough_weights;
  array[L, N] int<lower=1, upper=N> member;
  array[L] vector[N] member_weight;
  array[G + L] int<lower=1> member_edges;
  vector<lower=0>[G] group_noise;
  matrix[G, L] noise_from_level;
}
parameters {
  array[1 - siler] real<lower=0> a;  // the Weibull's scale
  array[1 - siler] real<lower=1> b;  // its shape
  real<lower=0> c;                   // the constant part of either hazard
  array[siler] real<lower=0> a1;     // Siler's hazard of the young, and how fast it falls
  array[siler] real<lower=0> b1;
  array[siler] real<lower=0> a3;     // his hazard of old age, and how fast it rises
  array[siler] real<lower=0> b3;
  vector<lower=0>[L - free_level] spread;         // the sd of the effects at each level
  vector<lower=0, upper=1>[V] harvest_share;      // of most_harvest
  vector[G] effect_raw;                           // standardised: see nested_effects_lp
}
transformed parameters {
  vector[oldest + 1] H;
  vector[V] harvest = most_harvest .* harvest_share;
  vector[L] level_sd = append_row(rep_vector(level_prior, free_level), spread);
  vector[G] effect;
  if (siler) {
    H = siler_hazard(a1[1], b1[1], c, a3[1], b3[1], oldest);
  } else {
    H = weibull_hazard(a[1], b[1], c, oldest);
  }
  if (L > 0) {
    vector[N] rough
      = rough_log_psi(rough_mortality, rough_weights * H, harvested, harvest, most_harvest);
    effect = nested_effects_lp(effect_raw, level_sd, rough, level_edges, group_of, member,
                               member_weight, member_edges, group_noise, noise_from_level);
  }
}
model {
  vector[N] psi = exp(summed_effects(effect, group_of, N));
  vector[N] log_escape = rep_vector(0, N);  // the log of the share that escapes harvest each year
  if (V > 0) {
    log_escape[harvested] = log1m(harvest);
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
  c ~ gamma(c_prior[1], c_prior[2]);
  if (on_precision) {
    spread ~ gamma_on_precision(spread_prior[1], spread_prior[2]);
  } else {
    spread ~ normal(0, spread_prior[1]);
  }
  if (L > 0) {
    effect ~ normal(0, level_sd[level_of]);
  }
  harvest_share ~ uniform(0, 1);

  if (R > 0) {
    rate_logit ~ normal(logit_survival(H, psi, log_escape, R1, rate_dataset, rate_from, rate_to),
                        rate_sd);
  }
  for (s in 1:S) {
    int d = structure_dataset[s];
    int first = structure_edges[s];
    int last = structure_edges[s + 1] - 1;
    target += age_structure_log_lik(cell_count[first:last], structure_total[s],
                                    log_alive(H, psi[d], log_escape[d], cell_age[first:last]));
  }
  for (u in 1:U) {
    int d = span_dataset[u];
    target += span_count[u] * log_sum_exp(
      log_alive(H, psi[d], log_escape[d], indexes(span_from[u], span_to[u])));
  }
}
