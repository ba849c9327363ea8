// Survival over a whole study of tagged animals: a Cormack-Jolly-Seber model.
//
// Each capture is a release, after which the animal is next caught 1, 2, ... occasions later, or
// not at all. Like releases are counted together in a cell. With z the standardised size:
//
//   log mortality rate = level[group] + slope z + bend z^2 + an effect of the interval
//                        + (transience + transience_slope z, in the first interval after tagging)
//   logit capture      = level[group] + slope z + bend z^2 + an effect of the occasion
//                        + (trap_response, if it was caught on the occasion before)
//
// A term that is not fitted is an array of length zero, whose sum is 0.
functions {
  #include functions/effects.stanfunctions
}
data {
  int<lower=2> intervals;            // between occasions; each ends in a chance of capture
  vector<lower=0>[intervals] years;  // their lengths; in occasions, if there are no dates
  int<lower=1> groups;

  int<lower=1> cells;
  int<lower=1> lags;                                           // occasions that each is followed
  array[cells] int<lower=1, upper=groups> group;
  vector<lower=0, upper=1>[cells] is_new;                      // just tagged
  array[lags + 1] vector[cells] z;                             // at release, and then as they grow
  array[lags, cells] int<lower=1, upper=intervals> interval;   // that ends at each lag
  array[lags] vector<lower=0, upper=1>[cells] is_sought;       // 0 if no sample was taken then
  array[lags] vector<lower=0>[cells] recaught;                 // animals next caught at each lag
  vector<lower=0>[cells] never;                                // and those caught at none of them

  int<lower=0, upper=1> has_mortality_slope;
  int<lower=0, upper=1> has_mortality_bend;
  int<lower=0, upper=1> has_transience;
  int<lower=0, upper=1> has_transience_slope;
  int<lower=0, upper=1> has_capture_slope;
  int<lower=0, upper=1> has_capture_bend;
  int<lower=0, upper=1> has_trap_response;

  // The mean and sd of each normal prior, and the scales of the two half-normals.
  vector[2] mortality_level_prior;
  vector[2] mortality_slope_prior;
  vector[2] mortality_bend_prior;
  vector[2] transience_prior;
  vector[2] transience_slope_prior;
  vector[2] capture_level_prior;
  vector[2] capture_slope_prior;
  vector[2] capture_bend_prior;
  vector[2] trap_response_prior;
  real<lower=0> mortality_sd_prior;
  real<lower=0> capture_sd_prior;

  // For the sampler only: the rough variance of each effect, from its own data.
  vector<lower=0>[intervals] mortality_noise;
  vector<lower=0>[intervals] capture_noise;
}
transformed data {
  vector[intervals] none = rep_vector(0, intervals);
}
parameters {
  vector[groups] mortality_level;
  array[has_mortality_slope] real mortality_slope;
  array[has_mortality_bend] real mortality_bend;
  array[has_transience] real transience;
  array[has_transience_slope] real transience_slope;
  real<lower=0> mortality_sd;       // among intervals
  vector[intervals] mortality_raw;  // standardised: see effects_from

  vector[groups] capture_level;
  array[has_capture_slope] real capture_slope;
  array[has_capture_bend] real capture_bend;
  array[has_trap_response] real trap_response;
  real<lower=0> capture_sd;         // among occasions
  vector[intervals] capture_raw;
}
transformed parameters {
  vector[intervals] mortality_effect
    = effects_from(mortality_raw, mortality_sd, none, mortality_noise);
  vector[intervals] capture_effect = effects_from(capture_raw, capture_sd, none, capture_noise);
}
model {
  mortality_level ~ normal(mortality_level_prior[1], mortality_level_prior[2]);
  mortality_slope ~ normal(mortality_slope_prior[1], mortality_slope_prior[2]);
  mortality_bend ~ normal(mortality_bend_prior[1], mortality_bend_prior[2]);
  transience ~ normal(transience_prior[1], transience_prior[2]);
  transience_slope ~ normal(transience_slope_prior[1], transience_slope_prior[2]);
  mortality_sd ~ normal(0, mortality_sd_prior);
  mortality_effect ~ normal(0, mortality_sd);
  target += log_jacobian_of_effects(mortality_sd, mortality_noise);

  capture_level ~ normal(capture_level_prior[1], capture_level_prior[2]);
  capture_slope ~ normal(capture_slope_prior[1], capture_slope_prior[2]);
  capture_bend ~ normal(capture_bend_prior[1], capture_bend_prior[2]);
  trap_response ~ normal(trap_response_prior[1], trap_response_prior[2]);
  capture_sd ~ normal(0, capture_sd_prior);
  capture_effect ~ normal(0, capture_sd);
  target += log_jacobian_of_effects(capture_sd, capture_noise);

  vector[cells] at_large = rep_vector(1, cells);  // the chance of being alive, and not yet caught
  vector[cells] unseen = rep_vector(1, cells);    // the chance of not yet being caught
  for (lag in 1:lags) {
    vector[cells] log_rate = mortality_level[group] + mortality_effect[interval[lag]]
                             + sum(mortality_slope) * z[lag] + sum(mortality_bend) * square(z[lag]);
    vector[cells] logit_p = capture_level[group] + capture_effect[interval[lag]]
                            + sum(capture_slope) * z[lag + 1]
                            + sum(capture_bend) * square(z[lag + 1]);
    if (lag == 1) {
      log_rate += is_new .* (sum(transience) + sum(transience_slope) * z[1]);
      logit_p += sum(trap_response);
    }
    vector[cells] alive = at_large .* exp(-years[interval[lag]] .* exp(log_rate));
    vector[cells] caught = alive .* is_sought[lag] .* inv_logit(logit_p);
    target += dot_product(recaught[lag], log(caught + 1e-300));
    at_large = alive - caught;
    unseen -= caught;
  }
  target += dot_product(never, log(unseen + 1e-12));
}
generated quantities {
  // Of a resident of the mean size, averaged over the study's time.
  vector[groups] mortality
    = exp(mortality_level) * dot_product(years, exp(mortality_effect)) / sum(years);
}
