// Size-selective mortality while animals grow (after Munch et al. 2003).
//
// Size x is divided by the mean before winter, and winter lasts one unit of time. Animals grow as
// dx/dt = g1 x^(1 - g2), and die at the rate m1 x^-m2 (allometric) or m1 exp(-m2 (x - 1))
// (exponential; in the paper's form exp(m1 - m2 x), its m1 is log(m1) + m2 here). Sizes are given
// as logs, and every density is one of log size. An absent parameter is an empty array, whose sum
// is 0. Any older cohorts have been removed from the data.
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
  int<lower=1> K_pre;
  int<lower=1> J_pre;
  vector<lower=0>[K_pre] pre_count;
  vector[J_pre] pre_nodes;
  matrix<lower=0>[K_pre, J_pre] pre_weights;
  vector<lower=0>[J_pre] node_width;  // each node's quadrature weight, without the gear
  int<lower=1> K_post;
  int<lower=1> J_post;
  vector<lower=0>[K_post] post_count;
  vector[J_post] post_nodes;
  matrix<lower=0>[K_post, J_post] post_weights;

  // Tagged animals, in bins of starting size. A gain is log(size after / size before).
  int<lower=0> G;
  vector<lower=0>[G] tag_n;
  vector[G] tag_start;        // the bin's mean log size
  vector[G] tag_gain;         // its mean gain
  real<lower=0> tag_squares;  // the sum of squares of gains about their bins' means

  int<lower=1> T;             // quadrature over the winter
  vector[T] times;
  vector[T] time_weights;
  int<lower=1> I;             // quadrature over individuals' standard normal luck in growth
  vector[I] luck;
  vector[I] luck_weights;

  real log_centre;            // the mean and sd of log size before winter, which standardise it
  real<lower=0> log_spread;
  int<lower=1> B;
  matrix[B, B] smooth_basis;  // turns standard normals into the smooth term's coefficients

  vector[3] growth_prior;         // Student t: degrees of freedom, centre and scale
  real<lower=0> shrink_penalty;   // how fast that prior falls below zero growth
  vector[2] g2_prior;             // normal
  vector[2] mortality_prior;      // lognormal
  vector[3] m2_prior;             // Student t
  real<lower=0> variation_prior;  // the scale of a half-normal
  real<lower=0> bias_prior;       // the sd of a normal; 0 if the samples catch alike

  // For the sampler only: see m2_from and growth_from.
  real<lower=0> weak_mortality;
  int<lower=0, upper=1> anchored;  // whether growth is known through the second sample alone
  vector[2] post_spread;           // the log of the sd of log size after winter, and its precision
}
transformed data {
  int selects = form > 0;
  int tagged = G > 0;
  int biased = bias_prior > 0;
}
parameters {
  real tilt;                // these three shape the density of sizes before winter
  real<lower=0> precision;
  vector[B] smooth;
  array[selects] real<lower=0> winter_mortality;  // summed over winter, starting at the mean size
  array[tagged] real<lower=0> variation;          // the sd of gains among animals of one size
  array[biased] real sampling_bias;               // change in log catchability per sd of log size
  array[selects] real m2_raw;                     // gives m2: see m2_from
  vector[2 * grows] growth_raw;                   // gives growth and g2: see growth_from
}
transformed parameters {
  // The model's own parameters are growth, g2, winter_mortality and m2, whose priors are below.
  // m2_from, rough_survivors and growth_from only change the sampler's coordinates.
  real growth = 0;  // the mean increment of animals that start at the mean size
  real g1 = 0;
  real g2 = 1;
  real m1 = 0;
  real m2 = 0;
  vector[2] moments = [0, 0]';  // the survivors' mean log size, and the log of its sd
  vector[B] polynomial = smooth_basis * smooth;
  vector[J_pre] pre_density
    = exp(size_log_density((pre_nodes - log_centre) / log_spread, tilt, precision, polynomial));
  if (selects) {
    m2 = m2_from(m2_raw[1], winter_mortality[1], weak_mortality, log_spread);
  }
  if (grows) {
    if (anchored) {
      vector[J_pre] caught = node_width .* pre_density
                             .* exp(sum(sampling_bias) * (pre_nodes - log_centre) / log_spread);
      moments = rough_survivors(pre_nodes, caught, sum(winter_mortality), m2, form, log_spread);
    }
    vector[2] solved = growth_from(growth_raw, moments, post_spread, g2_prior, sum(variation));
    growth = solved[1];
    g2 = solved[2];
    g1 = growth_rate(growth, g2, sum(variation));
  }
  if (selects) {  // the m1 at which an animal that starts at the mean size meets winter_mortality
    m1 = winter_mortality[1] / path_hazard([0]', g1, g2, m2, form, times, time_weights)[1];
  }
}
model {
  // Each size after winter is traced back along its growth path, and weighted by the density
  // where it began, by how much growth stretched that density, and by survival on the way.
  // Luck is added to log size at the end of winter, so it does not affect survival.
  vector[J_post] post_density = rep_vector(0, J_post);
  for (i in 1:I) {
    vector[J_post] after = post_nodes - sum(variation) * luck[i];  // without that luck
    vector[J_post] start_progress = to_progress(after, g2) - g1;
    vector[J_post] before = from_progress(start_progress, g2);
    vector[J_post] log_density
      = size_log_density((before - log_centre) / log_spread, tilt, precision, polynomial)
        + g2 * (after - before);  // the log of d before / d after
    if (selects) {  // adding winter_mortality prevents underflow, and cancels on normalising
      log_density += winter_mortality[1]
                     - m1 * path_hazard(start_progress, g1, g2, m2, form, times, time_weights);
    }
    post_density += luck_weights[i] * exp(log_density);
  }
  if (biased) {
    post_density .*= exp(sampling_bias[1] * (post_nodes - log_centre) / log_spread);
  }

  tilt ~ std_normal();
  precision ~ lognormal(0, 0.5);
  smooth ~ std_normal();
  winter_mortality ~ lognormal(mortality_prior[1], mortality_prior[2]);
  variation ~ normal(0, variation_prior);
  if (biased) {
    sampling_bias ~ normal(0, bias_prior);
  }
  if (selects) {
    m2 ~ student_t(m2_prior[1], m2_prior[2], m2_prior[3]);
    target += log_jacobian_of_m2(m2_raw[1], winter_mortality[1], weak_mortality, log_spread);
  }
  if (grows) {
    growth ~ student_t(growth_prior[1], growth_prior[2], growth_prior[3]);
    target += log_inv_logit(shrink_penalty * growth);
    g2 ~ normal(g2_prior[1], g2_prior[2]);
    target += log_jacobian_of_growth(growth_raw, moments, post_spread, g2_prior, sum(variation),
                                     growth, g2);
  }

  target += histogram_log_lik(pre_count, pre_weights * pre_density);
  target += histogram_log_lik(post_count, post_weights * post_density);
  if (tagged) {
    target += gains_log_lik(tag_n, tag_start, tag_gain, tag_squares, g1, g2, variation[1]);
  }
}
generated quantities {
  real shift_mortality;      // the survivors' mean size before winter, less that of all
  real shift_growth;         // the survivors' mean growth
  real selection_intensity;  // shift_mortality, in sds of size before winter
  {
    vector[J_pre] x = exp(pre_nodes);
    vector[J_pre] start_progress = to_progress(pre_nodes, g2);
    // In log size. The limit keeps far tails from dominating the mean.
    vector[J_pre] gain = fmin(from_progress(start_progress + g1, g2) - pre_nodes, 2);
    vector[J_pre] log_share = log(node_width .* pre_density + 1e-300);
    vector[J_pre] everyone = softmax(log_share);
    vector[J_pre] survivors
      = softmax(log_share
                - m1 * path_hazard(start_progress, g1, g2, m2, form, times, time_weights));
    shift_mortality = selects * dot_product(survivors - everyone, x);
    shift_growth = grows * dot_product(survivors, x .* expm1(gain + 0.5 * square(sum(variation))));
    selection_intensity
      = shift_mortality / sqrt(dot_product(everyone, square(x - dot_product(everyone, x))));
  }
}
