// Size-selective mortality while animals grow (after Munch et al. 2003).
//
// Size x is divided by the mean before winter, and winter lasts one unit of time. Animals grow as
// dx/dt = g1 x^(1 - g2), and die at the rate m1 x^-m2 (allometric) or m1 exp(-m2 (x - 1))
// (exponential; in the paper's form exp(m1 - m2 x), its m1 is log(m1) + m2 here). Sizes are given
// as logs, and every density is one of log size. An absent parameter is an empty array, whose sum
// is 0. Any older cohorts have been removed from the data.
//
// To check the model, pass over whatever is marked "sampler only", and take winter_mortality, m2,
// growth and g2 as parameters like the others.
functions {
  #include functions/size_density.stanfunctions
  #include functions/growth.stanfunctions
  #include functions/growth_coordinates.stanfunctions
}
data {
  int<lower=0, upper=1> grows;
  int<lower=0, upper=2> form;  // of mortality: 0 the same at all sizes, 1 allometric, 2 exponential

  // Each histogram: its counts, quadrature nodes, and the weights that sum nodes into classes.
  // Counts are effective numbers, and the weights include the gear's retention if that is known.
  int<lower=1> pre_classes;
  int<lower=1> pre_points;
  vector<lower=0>[pre_classes] pre_count;
  vector[pre_points] pre_nodes;
  matrix<lower=0>[pre_classes, pre_points] pre_weights;
  vector<lower=0>[pre_points] node_width;  // each node's quadrature weight, without the gear
  int<lower=1> post_classes;
  int<lower=1> post_points;
  vector<lower=0>[post_classes] post_count;
  vector[post_points] post_nodes;
  matrix<lower=0>[post_classes, post_points] post_weights;

  // Tagged animals, in bins of starting size. A gain is log(size after / size before).
  int<lower=0> tag_bins;
  vector<lower=0>[tag_bins] tag_n;
  vector[tag_bins] tag_start;  // the bin's mean log size
  vector[tag_bins] tag_gain;   // its mean gain
  real<lower=0> tag_squares;   // the sum of squares of gains about their bins' means

  int<lower=1> time_points;    // quadrature over the winter
  vector[time_points] times;
  vector[time_points] time_weights;
  int<lower=1> luck_points;    // quadrature over individuals' standard normal luck in growth
  vector[luck_points] luck;
  vector[luck_points] luck_weights;

  real log_centre;             // the mean and sd of log size before winter, which standardise it
  real<lower=0> log_spread;
  int<lower=1> smooth_terms;
  matrix[smooth_terms, smooth_terms] smooth_basis;  // from standard normals to a polynomial

  vector[3] growth_prior;         // Student t: degrees of freedom, centre and scale
  real<lower=0> shrink_penalty;   // how fast that prior falls below zero growth
  vector[2] g2_prior;             // normal
  vector[2] mortality_prior;      // lognormal
  real<lower=0> most_mortality;   // at which that is cut off
  real<lower=0> least_survival;   // the share of the cohort below which the prior fades, or 0
  vector[3] m2_prior;             // Student t
  real<lower=0> variation_prior;  // the scale of a half-normal
  real<lower=0> bias_prior;       // the sd of a normal; 0 if the samples catch alike

  // The share of the whole cohort that survived, if it is known from elsewhere: the logit of
  // that estimate, and its standard error, which is 0 if there is none.
  vector[2] known_survival;

  // Sampler only: see mortality_from and growth_from.
  real<lower=0> weak_mortality;
  int<lower=0, upper=1> anchored;  // whether growth is known through the second sample alone
  vector[2] post_spread;           // the log of the sd of log size after winter, and its precision
}
transformed data {
  int selects = form > 0;
  int tagged = tag_bins > 0;
  int biased = bias_prior > 0;
  vector[pre_points] pre_standard = (pre_nodes - log_centre) / log_spread;
  vector[post_points] post_standard = (post_nodes - log_centre) / log_spread;
}
parameters {
  real tilt;  // these three shape the density of sizes before winter
  real<lower=0> precision;
  vector[smooth_terms] smooth;
  array[tagged] real<lower=0> variation;  // the sd of gains among animals of one size
  array[biased] real sampling_bias;       // the change in log catchability for each sd of log size
  vector[2 * selects] mortality_raw;      // stands for winter_mortality and m2
  vector[2 * grows] growth_raw;           // stands for growth and g2
}
transformed parameters {
  vector[smooth_terms] polynomial = smooth_basis * smooth;
  vector[pre_points] pre_density = exp(size_log_density(pre_standard, tilt, precision, polynomial));

  // Sampler only, down to the blank line.
  vector[2] deaths
    = !selects ? [0, 0]' : mortality_from(mortality_raw, weak_mortality, most_mortality, log_spread);
  real winter_mortality = deaths[1];  // summed over the winter, for an animal of the mean size
  real m2 = deaths[2];
  vector[2] moments = !anchored ? [0, 0]' : rough_survivors(
    pre_nodes, node_width .* pre_density .* exp(sum(sampling_bias) * pre_standard),
    winter_mortality, m2, form, log_spread);
  vector[2] solved
    = !grows ? [0, 1]' : growth_from(growth_raw, moments, post_spread, g2_prior, sum(variation));
  real growth = solved[1];
  real g2 = solved[2];

  // The rates at which an animal of the mean size gains `growth`, and meets `winter_mortality`.
  real g1 = growth_rate(growth, g2, sum(variation));
  real m1 = winter_mortality / path_hazard([0]', g1, g2, m2, form, times, time_weights)[1];
}
model {
  tilt ~ std_normal();
  precision ~ lognormal(0, 0.5);
  smooth ~ std_normal();
  variation ~ normal(0, variation_prior);
  if (biased) {
    sampling_bias ~ normal(0, bias_prior);
  }
  if (selects) {
    real log_survival = log_cohort_survival(pre_nodes, node_width .* pre_density, g1, g2, m1, m2,
                                            form, times, time_weights);
    winter_mortality ~ lognormal(mortality_prior[1], mortality_prior[2]);
    m2 ~ student_t(m2_prior[1], m2_prior[2], m2_prior[3]);
    if (least_survival > 0) {  // the prior is multiplied by 1 / (1 + (least / survival)^3)
      target += log_inv_logit(3 * (log_survival - log(least_survival)));
    }
    if (known_survival[2] > 0) {
      known_survival[1] ~ normal(log_survival - log1m_exp(log_survival), known_survival[2]);
    }
  }
  if (grows) {
    growth ~ student_t(growth_prior[1], growth_prior[2], growth_prior[3]);
    target += log_inv_logit(shrink_penalty * growth);
    g2 ~ normal(g2_prior[1], g2_prior[2]);
  }

  // Each size after winter is traced back along its growth path, and weighted by the density
  // where it began, by how much growth stretched that density, and by survival on the way.
  // Luck is added to log size at the end of winter, so it does not affect survival.
  vector[post_points] post_density = rep_vector(0, post_points);
  for (i in 1:luck_points) {
    vector[post_points] after = post_nodes - sum(variation) * luck[i];  // without that luck
    vector[post_points] start_progress = to_progress(after, g2) - g1;
    vector[post_points] before = from_progress(start_progress, g2);
    vector[post_points] log_density
      = size_log_density((before - log_centre) / log_spread, tilt, precision, polynomial)
        + g2 * (after - before);  // the log of d before / d after
    if (selects) {  // adding winter_mortality prevents underflow, and cancels on normalising
      log_density += winter_mortality
                     - m1 * path_hazard(start_progress, g1, g2, m2, form, times, time_weights);
    }
    post_density += luck_weights[i] * exp(log_density + sum(sampling_bias) * post_standard);
  }

  target += histogram_log_lik(pre_count, pre_weights * pre_density);
  target += histogram_log_lik(post_count, post_weights * post_density);
  if (tagged) {
    target += gains_log_lik(tag_n, tag_start, tag_gain, tag_squares, g1, g2, variation[1]);
  }

  // Sampler only.
  if (selects) {
    target += log_jacobian_of_mortality(mortality_raw, weak_mortality, most_mortality, log_spread,
                                        winter_mortality, m2);
  }
  if (grows) {
    target += log_jacobian_of_growth(growth_raw, moments, post_spread, g2_prior, sum(variation),
                                     growth, g2);
  }
}
generated quantities {
  // The logarithm of the share of the whole cohort that survives.
  real log_overall_survival = log_cohort_survival(pre_nodes, node_width .* pre_density, g1, g2, m1,
                                                  m2, form, times, time_weights);
  real shift_mortality;      // the survivors' mean size before winter, less that of all
  real shift_growth;         // the survivors' mean growth
  real selection_intensity;  // shift_mortality, in sds of size before winter
  {
    vector[pre_points] x = exp(pre_nodes);
    vector[pre_points] start_progress = to_progress(pre_nodes, g2);
    // In log size. The limit keeps far tails from dominating the mean.
    vector[pre_points] gain = fmin(from_progress(start_progress + g1, g2) - pre_nodes, 2);
    vector[pre_points] log_share = log(node_width .* pre_density + 1e-300);
    vector[pre_points] everyone = softmax(log_share);
    vector[pre_points] survivors
      = softmax(log_share
                - m1 * path_hazard(start_progress, g1, g2, m2, form, times, time_weights));
    shift_mortality = selects * dot_product(survivors - everyone, x);
    shift_growth = grows * dot_product(survivors, x .* expm1(gain + 0.5 * square(sum(variation))));
    selection_intensity
      = shift_mortality / sqrt(dot_product(everyone, square(x - dot_product(everyone, x))));
  }
}
