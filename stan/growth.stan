// Size-selective mortality and growth, from the sizes in one sample before winter and one after.
// Equation numbers are those of Munch et al. (2003). Size x is divided by the mean before winter,
// and winter lasts one unit of time.
//
//   growth rate     dx/dt = g1 x^(1 - g2)                                          Eq. 1
//   mortality rate  m(x)  = m1 x^-m2              (form 1, allometric)             Eq. 3b
//                      or   m1 exp(-m2 (x - 1))   (form 2, exponential)            Eq. 3a
//   survival        S     = exp(-the integral of m(x) dt along the growth path)    Eq. 2
//
// Eq. 3a is written exp(m1 - m2 x), so the paper's m1 is log(m1) + m2 here.
//
// The rest is sizemort's own. The paper's Poisson likelihood (Eqs. 4, 5) moves the classes after
// winter as growth changes, and so has no gradient. Here the classes are fixed. For an animal whose
// log size grows from `before` to `after`:
//
//   pre_density(before) = a normal curve, times a smooth term (see size_log_density)
//   post_density(after) = pre_density(before) * (d before / d after) * S * catchability
//   d before / d after  = exp(g2 (after - before))
//   catchability        = exp(sampling_bias * the standardised log size after winter)
//   pre_count, post_count ~ multinomial(each class's share of that sample's density)
//
// Tagged animals' gains in log size are normal about the growth path's, with the sd `variation`.
// If there are any, post_density is averaged over that luck in growth. The priors are not on g1 and
// m1, but on what they give an animal that starts at x = 1: `growth` and `winter_mortality`.
//
// Every density is one of log size. Any older cohorts have been removed from the data.
// An optional parameter is an array of length 1 or 0, so its sum is its value, or 0 if absent.
//
// Sampler only: mortality_raw and growth_raw are changes of variable, which mortality_from and
// growth_from undo. To check the model, skip whatever is marked "sampler only", and read growth,
// g2, m2 and winter_mortality (from 0 to most_mortality) as parameters.
functions {
  #include functions/size_density.stanfunctions
  #include functions/growth.stanfunctions
  #include functions/growth_coordinates.stanfunctions
}
data {
  int<lower=0, upper=1> grows;  // whether growth is fitted
  int<lower=0, upper=2> form;   // of mortality: 0 the same at all sizes, or 1 or 2 as above

  // The histogram before winter. Its weights sum a density at the nodes into classes, and include
  // the gear's retention if that is known.
  int<lower=1> pre_classes;                              // of size
  int<lower=1> pre_points;                               // quadrature nodes, in all classes
  vector<lower=0>[pre_classes] pre_count;                // effective numbers of animals
  vector[pre_points] pre_nodes;                          // log x
  matrix<lower=0>[pre_classes, pre_points] pre_weights;  // of each node in each class
  vector<lower=0>[pre_points] node_width;                // each node's weight, without the gear

  // The histogram after winter, likewise.
  int<lower=1> post_classes;                                // of size
  int<lower=1> post_points;                                 // quadrature nodes, in all classes
  vector<lower=0>[post_classes] post_count;                 // effective numbers of animals
  vector[post_points] post_nodes;                           // log x
  matrix<lower=0>[post_classes, post_points] post_weights;  // of each node in each class

  // Tagged animals. A gain is log(size after / size before).
  int<lower=0> tag_bins;            // bins of starting size; 0 with no tags
  vector<lower=0>[tag_bins] tag_n;  // the animals in each
  vector[tag_bins] tag_start;       // their mean log x at the start
  vector[tag_bins] tag_gain;        // their mean gain
  real<lower=0> tag_squares;        // the sum of squares of gains about their bins' means

  // Quadrature over the winter, and over individuals' luck in growth.
  int<lower=1> time_points;          // nodes in time
  vector[time_points] times;         // from 0 to 1
  vector[time_points] time_weights;  // they sum to 1
  int<lower=1> luck_points;          // nodes in luck; just one, at 0, with no tags
  vector[luck_points] luck;          // standard normal values
  vector[luck_points] luck_weights;  // they sum to 1

  // For the density before winter.
  real log_centre;                                  // the mean of log x in that sample
  real<lower=0> log_spread;                         // its sd; these two standardise log size
  int<lower=1> smooth_terms;                        // the degree of the smooth term's polynomial
  matrix[smooth_terms, smooth_terms] smooth_basis;  // from standard normals to its coefficients

  // Priors.
  vector[3] growth_prior;         // Student t: degrees of freedom, centre, scale
  real<lower=0> shrink_penalty;   // how fast that prior falls below zero growth
  vector[2] g2_prior;             // normal: mean, sd
  vector[2] mortality_prior;      // lognormal, on winter_mortality: mean and sd of the log
  real<lower=0> most_mortality;   // at which that is cut off, by mortality_from
  real<lower=0> least_survival;   // the share of the cohort below which the prior fades, or 0
  vector[3] m2_prior;             // Student t: degrees of freedom, centre, scale
  real<lower=0> variation_prior;  // half-normal: scale
  real<lower=0> bias_prior;       // normal about 0: sd; 0 if the samples catch alike

  // The share of the whole cohort that survived, if it is known from elsewhere: the logit of
  // that estimate, and its standard error, which is 0 if there is none.
  vector[2] known_survival;

  // Sampler only: see mortality_from and growth_from.
  real<lower=0> weak_mortality;    // the cohort's mortality below which data say little of m2
  int<lower=0, upper=1> anchored;  // whether growth is known through the second sample alone
  vector[2] post_spread;           // the log of the sd of log size after winter, and its precision
}
transformed data {
  int ESTIMATE = 1;             // the place of the logit in known_survival
  int SE = 2;                   // and of its standard error
  int selects = form > 0;       // whether mortality depends on size
  int tagged = tag_bins > 0;    // whether there are tagged animals
  int biased = bias_prior > 0;  // whether catchability may differ between the samples
  // The nodes as standardised log sizes: in sds from the mean, both of the sample before winter.
  vector[pre_points] pre_standard = (pre_nodes - log_centre) / log_spread;
  vector[post_points] post_standard = (post_nodes - log_centre) / log_spread;
}
parameters {
  real tilt;                              // shifts the normal curve of standardised log size
  real<lower=0> precision;                // 1 / that curve's variance
  vector[smooth_terms] smooth;            // standard normal weights of the smooth term
  array[tagged] real<lower=0> variation;  // the sd of gains in log size, among animals of one size
  array[biased] real sampling_bias;       // the change in log catchability for each sd of log size
  vector[2 * selects] mortality_raw;      // sampler only: stands for winter_mortality and m2
  vector[2 * grows] growth_raw;           // sampler only: stands for growth and g2
}
transformed parameters {
  vector[smooth_terms] polynomial = smooth_basis * smooth;  // the smooth term's coefficients
  // The density before winter at each node, up to a factor.
  vector[pre_points] pre_density = exp(size_log_density(pre_standard, tilt, precision, polynomial));

  vector[2] deaths  // sampler only: [winter_mortality, m2]
    = !selects ? [0, 0]'
               : mortality_from(mortality_raw, weak_mortality, most_mortality, log_spread);
  real winter_mortality = deaths[1];  // -log S, for an animal that starts at the mean size
  real m2 = deaths[2];                // how fast mortality falls with size; it rises if m2 < 0

  vector[2] moments  // sampler only: the survivors' mean log size and log sd, had none grown
    = !anchored ? [0, 0]' : rough_survivors(
        pre_nodes, node_width .* pre_density .* exp(sum(sampling_bias) * pre_standard),
        winter_mortality, m2, form, log_spread);
  vector[2] solved  // sampler only: [growth, g2]
    = !grows ? [0, 1]' : growth_from(growth_raw, moments, post_spread, g2_prior, sum(variation));
  real growth = solved[1];  // the mean gain in x, for an animal that starts at the mean size
  real g2 = solved[2];      // 0 for growth in proportion to size, and 1 for the same at all sizes

  // The rates per winter at x = 1 that give `growth` and `winter_mortality`. [0]' is the progress
  // of an animal at x = 1, so m1 is winter_mortality over the relative mortality on its path.
  real g1 = growth_rate(growth, g2, sum(variation));
  real m1 = winter_mortality / path_hazard([0]', g1, g2, m2, form, times, time_weights)[1];
}
model {
  // Priors on the sizes before winter, on luck and on catchability.
  tilt ~ std_normal();
  precision ~ lognormal(0, 0.5);
  smooth ~ std_normal();
  variation ~ normal(0, variation_prior);
  if (biased) {
    sampling_bias ~ normal(0, bias_prior);
  }

  // Priors on mortality.
  if (selects) {
    real log_survival  // of the whole cohort
      = log_cohort_survival(pre_nodes, node_width .* pre_density, g1, g2, m1, m2, form, times,
                            time_weights);
    winter_mortality ~ lognormal(mortality_prior[1], mortality_prior[2]);
    m2 ~ student_t(m2_prior[1], m2_prior[2], m2_prior[3]);
    if (least_survival > 0) {  // the prior is multiplied by 1 / (1 + (least / survival)^3)
      target += log_inv_logit(3 * (log_survival - log(least_survival)));
    }
    // Likelihood of an outside estimate of that survival.
    if (known_survival[SE] > 0) {
      real logit_survival = log_survival - log1m_exp(log_survival);
      known_survival[ESTIMATE] ~ normal(logit_survival, known_survival[SE]);
    }
  }

  // Priors on growth.
  if (grows) {
    growth ~ student_t(growth_prior[1], growth_prior[2], growth_prior[3]);
    target += log_inv_logit(shrink_penalty * growth);  // makes shrinking unlikely
    g2 ~ normal(g2_prior[1], g2_prior[2]);
  }

  // The density after winter, up to a factor. Each size is traced back along its growth path, and
  // weighted by the density where it began, by how much growth stretched that density, and by
  // survival on the way. Luck is added to log size at the end, so it does not affect survival.
  vector[post_points] post_density = rep_vector(0, post_points);
  for (i in 1:luck_points) {
    vector[post_points] after = post_nodes - sum(variation) * luck[i];  // log x, without that luck
    vector[post_points] start_progress = to_progress(after, g2) - g1;   // Eq. 1, run backwards
    vector[post_points] before = from_progress(start_progress, g2);     // log x before winter
    vector[post_points] log_density
      = size_log_density((before - log_centre) / log_spread, tilt, precision, polynomial)
        + g2 * (after - before);  // the log of d before / d after
    if (selects) {
      // Add log S (Eq. 2). winter_mortality prevents underflow, and cancels on normalising.
      log_density += winter_mortality
                     - m1 * path_hazard(start_progress, g1, g2, m2, form, times, time_weights);
    }
    post_density += luck_weights[i] * exp(log_density + sum(sampling_bias) * post_standard);
  }

  // Likelihood: the two histograms, and the tagged animals' gains.
  target += histogram_log_lik(pre_count, pre_weights * pre_density);
  target += histogram_log_lik(post_count, post_weights * post_density);
  if (tagged) {
    target += gains_log_lik(tag_n, tag_start, tag_gain, tag_squares, g1, g2, variation[1]);
  }

  // Jacobians (sampler only).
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
  // The log of the share of the whole cohort that survives. It is 0 under form 0, which has no m1.
  real log_overall_survival = log_cohort_survival(pre_nodes, node_width .* pre_density, g1, g2, m1,
                                                  m2, form, times, time_weights);
  real shift_mortality;      // the survivors' mean x before winter, less that of all
  real shift_growth;         // the survivors' mean gain in x
  real selection_intensity;  // shift_mortality, in sds of x before winter
  {
    vector[pre_points] x = exp(pre_nodes);
    vector[pre_points] start_progress = to_progress(pre_nodes, g2);
    // The gain in log size. The limit keeps far tails from dominating the mean.
    vector[pre_points] gain = fmin(from_progress(start_progress + g1, g2) - pre_nodes, 2);
    // Each node's share of all the animals, and of the survivors.
    vector[pre_points] log_share = log(node_width .* pre_density + 1e-300);
    vector[pre_points] everyone = softmax(log_share);
    vector[pre_points] survivors
      = softmax(log_share
                - m1 * path_hazard(start_progress, g1, g2, m2, form, times, time_weights));
    real mean_x = dot_product(everyone, x);
    real sd_x = sqrt(dot_product(everyone, square(x - mean_x)));
    shift_mortality = selects * dot_product(survivors - everyone, x);
    shift_growth = grows * dot_product(survivors, x .* expm1(gain + 0.5 * square(sum(variation))));
    selection_intensity = shift_mortality / sd_x;
  }
}
