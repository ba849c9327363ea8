// Survival over a whole study of tagged animals, by group and size: a Cormack-Jolly-Seber model.
// It follows no one paper, so no equation is cited.
//
// Each capture is a release, after which the animal is next caught 1, 2, ... occasions later (the
// lag), or not at all. Like releases are counted together in a cell. For each interval, with z the
// standardised size at its start for mortality, and at its end for capture:
//
//   log_rate = mortality_level[group] + mortality_effect[interval]
//              + mortality_slope z + mortality_bend z^2
//              + (transience + transience_slope z, in the first interval after tagging)
//   survival = exp(-years[interval] exp(log_rate))
//   logit_p  = capture_level[group] + capture_effect[interval]
//              + capture_slope z + capture_bend z^2
//              + (trap_response, if it was caught on the occasion before)
//
//   mortality_effect ~ normal(0, mortality_sd), and capture_effect ~ normal(0, capture_sd)
//
// A cell's outcomes are multinomial. To be next caught at a lag, an animal must survive every
// interval until then, be missed at each earlier lag, and be caught at that one.
//
// An optional term is an array of length 1 or 0, so its sum is its value, or 0 if absent.
//
// Sampler only: mortality_raw and capture_raw are changes of variable, which effects_from undoes.
// To check the model, skip these and their Jacobians, and read mortality_effect and capture_effect
// as parameters.
functions {
  #include functions/effects.stanfunctions
}
data {
  int<lower=2> intervals;            // between occasions; each ends in a chance of capture
  vector<lower=0>[intervals] years;  // their lengths; in occasions, if there are no dates
  int<lower=1> groups;               // such as sexes, each with its own levels

  int<lower=1> cells;                                         // kinds of release
  int<lower=1> lags;                                          // occasions that each is followed
  array[cells] int<lower=1, upper=groups> group;              // of each cell
  vector<lower=0, upper=1>[cells] is_new;                     // 1 if just tagged
  array[lags + 1] vector[cells] z;                            // in sds: at release, and at each lag
  array[lags, cells] int<lower=1, upper=intervals> interval;  // that ends at each lag
  array[lags] vector<lower=0, upper=1>[cells] is_sought;      // 0 if no sample was taken then
  array[lags] vector<lower=0>[cells] recaught;                // animals next caught at each lag
  vector<lower=0>[cells] never;                               // and those caught at none of them

  // Whether each optional term is fitted.
  int<lower=0, upper=1> has_mortality_slope;   // mortality changes with size
  int<lower=0, upper=1> has_mortality_bend;    // and along a curve
  int<lower=0, upper=1> has_transience;        // the newly tagged vanish at another rate
  int<lower=0, upper=1> has_transience_slope;  // which depends on size
  int<lower=0, upper=1> has_capture_slope;     // capture changes with size
  int<lower=0, upper=1> has_capture_bend;      // and along a curve
  int<lower=0, upper=1> has_trap_response;     // one capture changes the chance of the next

  // Priors, each on the parameter that it is named for.
  vector[2] mortality_level_prior;   // normal: mean, sd
  vector[2] mortality_slope_prior;   // normal: mean, sd
  vector[2] mortality_bend_prior;    // normal: mean, sd
  vector[2] transience_prior;        // normal: mean, sd
  vector[2] transience_slope_prior;  // normal: mean, sd
  vector[2] capture_level_prior;     // normal: mean, sd
  vector[2] capture_slope_prior;     // normal: mean, sd
  vector[2] capture_bend_prior;      // normal: mean, sd
  vector[2] trap_response_prior;     // normal: mean, sd
  real<lower=0> mortality_sd_prior;  // half-normal: scale
  real<lower=0> capture_sd_prior;    // half-normal: scale

  // Sampler only: the rough variance of each effect, from its own data.
  vector<lower=0>[intervals] mortality_noise;  // for mortality_effect
  vector<lower=0>[intervals] capture_noise;    // for capture_effect
}
transformed data {
  vector[intervals] none = rep_vector(0, intervals);  // sampler only: the effects' rough estimates
}
parameters {
  // Terms of the log of the mortality rate, which is per unit of `years`.
  vector[groups] mortality_level;                     // for a resident of the mean size
  array[has_mortality_slope] real mortality_slope;    // for each sd of size
  array[has_mortality_bend] real mortality_bend;      // for each unit of z^2
  array[has_transience] real transience;              // added for the newly tagged
  array[has_transience_slope] real transience_slope;  // and for each sd of their size
  real<lower=0> mortality_sd;                         // of the intervals' effects
  vector[intervals] mortality_raw;                    // sampler only: stands for mortality_effect

  // Terms of the logit of the chance of capture.
  vector[groups] capture_level;                 // for an animal of the mean size
  array[has_capture_slope] real capture_slope;  // for each sd of size
  array[has_capture_bend] real capture_bend;    // for each unit of z^2
  array[has_trap_response] real trap_response;  // added just after a capture
  real<lower=0> capture_sd;                     // of the occasions' effects
  vector[intervals] capture_raw;                // sampler only: stands for capture_effect
}
transformed parameters {
  // Each interval's effect on log_rate.
  vector[intervals] mortality_effect
    = effects_from(mortality_raw, mortality_sd, none, mortality_noise);
  // The effect on logit_p of the occasion that ends each interval.
  vector[intervals] capture_effect = effects_from(capture_raw, capture_sd, none, capture_noise);
}
model {
  // Priors on mortality.
  mortality_level ~ normal(mortality_level_prior[1], mortality_level_prior[2]);
  mortality_slope ~ normal(mortality_slope_prior[1], mortality_slope_prior[2]);
  mortality_bend ~ normal(mortality_bend_prior[1], mortality_bend_prior[2]);
  transience ~ normal(transience_prior[1], transience_prior[2]);
  transience_slope ~ normal(transience_slope_prior[1], transience_slope_prior[2]);
  mortality_sd ~ normal(0, mortality_sd_prior);
  mortality_effect ~ normal(0, mortality_sd);
  target += log_jacobian_of_effects(mortality_sd, mortality_noise);  // Jacobian (sampler only)

  // Priors on capture.
  capture_level ~ normal(capture_level_prior[1], capture_level_prior[2]);
  capture_slope ~ normal(capture_slope_prior[1], capture_slope_prior[2]);
  capture_bend ~ normal(capture_bend_prior[1], capture_bend_prior[2]);
  trap_response ~ normal(trap_response_prior[1], trap_response_prior[2]);
  capture_sd ~ normal(0, capture_sd_prior);
  capture_effect ~ normal(0, capture_sd);
  target += log_jacobian_of_effects(capture_sd, capture_noise);  // Jacobian (sampler only)

  // Likelihood: follow each cell forward from its release, one lag at a time.
  vector[cells] at_large = rep_vector(1, cells);  // the chance of being alive, and not yet caught
  vector[cells] unseen = rep_vector(1, cells);    // the chance of not yet being caught
  for (lag in 1:lags) {
    vector[cells] log_rate = mortality_level[group] + mortality_effect[interval[lag]]
                             + sum(mortality_slope) * z[lag] + sum(mortality_bend) * square(z[lag]);
    vector[cells] logit_p = capture_level[group] + capture_effect[interval[lag]]
                            + sum(capture_slope) * z[lag + 1]
                            + sum(capture_bend) * square(z[lag + 1]);
    if (lag == 1) {  // just after the release
      log_rate += is_new .* (sum(transience) + sum(transience_slope) * z[1]);
      logit_p += sum(trap_response);
    }
    vector[cells] alive = at_large .* exp(-years[interval[lag]] .* exp(log_rate));
    vector[cells] caught = alive .* is_sought[lag] .* inv_logit(logit_p);
    target += dot_product(recaught[lag], log(caught + 1e-300));  // those next caught at this lag
    at_large = alive - caught;
    unseen -= caught;
  }
  target += dot_product(never, log(unseen + 1e-12));  // those caught at no lag
}
generated quantities {
  // The rate per unit of `years` for a resident of the mean size, averaged over the study's time.
  vector[groups] mortality
    = exp(mortality_level) * dot_product(years, exp(mortality_effect)) / sum(years);
}
