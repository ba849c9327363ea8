// Survival by size in many winters, from the fates of tagged animals: the Cormack-Jolly-Seber model
// of tags.stan, without timed deaths. It follows no one paper, so no equation is cited.
//
// An animal of the first sample survives with the chance s. If so, it is caught in the second with
// the chance p, and seen at some later time with the chance r. fates_log_lik gives the chance of
// each fate. With z its first size, standardised within its winter w, and x = [1, z, z^2 - 1]:
//
//   logit s = b_survival[w] . x + haul_error[w]
//   logit p = b_capture[w] . x
//   logit r = b_later[w] . x
//
// The dot is a dot product. Each b has up to three terms: a level, a slope and a bend. Each term
// varies among winters:
//
//   b_survival[w] = typical_survival + covariates[w] * effect + departure[w]
//   departure[w]  ~ normal(link[w] departure[w - 1], survival_spread sqrt(1 - link[w]^2))
//   link[w]       = rho^gap[w]; it is 0 in the first winter, and in all if there is no rho
//   b_capture[w]  ~ normal(typical_capture, capture_spread)
//   b_later[w]    ~ normal(typical_later, later_spread)
//   haul_error[w] ~ normal(0, haul_sd[w])
//
// If capture_terms is 0, there is no p or r: s is survival if every survivor is found, and
// otherwise the chance of being seen again. rho has the length 1 or 0; if absent, its sum is 0.
//
// Sampler only: survival_raw, capture_raw and later_raw are changes of variable, which
// departures_from undoes. To check the model, skip these and their Jacobians, and read b_survival,
// b_capture and b_later as parameters. haul_raw is just haul_error in units of haul_sd.
functions {
  #include functions/fates.stanfunctions
  #include functions/effects.stanfunctions
  #include functions/winter_terms.stanfunctions
}
data {
  #include data/fates.standata

  int<lower=2> winters;                               // each has its own classes
  array[classes] int<lower=1, upper=winters> winter;  // of each class
  matrix<lower=0>[winters, classes] share;            // of a winter's animals; each row sums to 1
  vector<lower=0>[winters] haul_sd;                   // in logit s, if whole hauls fare differently
  int<lower=0, upper=1> has_hauls;                    // whether any of those is above 0
  int<lower=0, upper=1> ar1;                          // whether winters near in time are alike
  array[winters] int<lower=1> gap;                    // years since the winter before
  int<lower=0> covariate_count;                       // covariates of survival
  matrix[winters, covariate_count] covariates;        // in sds from their means

  // More priors. Those above are on the typical winter's terms.
  vector<lower=0>[3] spread_prior;  // gamma of shape 2: its mean, for a level, a slope and a bend
  vector[2] effect_prior;           // normal: mean, sd
  real<lower=0> rho_prior;          // beta, on (rho + 1) / 2: both shapes

  // Sampler only: estimates from each winter's own data.
  matrix[winters, survival_terms] survival_rough;  // of b_survival
  matrix[winters, survival_terms] survival_noise;  // their variances
  matrix[winters, capture_terms] capture_rough;    // of b_capture
  matrix[winters, capture_terms] capture_noise;    // their variances
  matrix[winters, capture_terms] later_rough;      // of b_later
  matrix[winters, capture_terms] later_noise;      // their variances
}
transformed data {
  int MEAN = 1;                                       // the place of the mean in a normal prior
  int SD = 2;                                         // and of the sd
  vector[winters] unlinked = rep_vector(0, winters);  // the `link` of independent winters
}
parameters {
  // All terms are on the logit scale.
  vector[survival_terms] typical_survival;          // the typical winter's terms of s
  vector[capture_terms] typical_capture;            // of p
  vector[capture_terms] typical_later;              // and of r
  vector<lower=0>[survival_terms] survival_spread;  // the sd among winters of each term of s
  vector<lower=0>[capture_terms] capture_spread;    // of p
  vector<lower=0>[capture_terms] later_spread;      // and of r
  matrix[covariate_count, survival_terms] effect;   // on each term of s, for one sd of a covariate
  array[ar1] real<lower=-1, upper=1> rho;           // the correlation from one year to the next
  matrix[winters, survival_terms] survival_raw;     // sampler only: stands for b_survival
  matrix[winters, capture_terms] capture_raw;       // sampler only: stands for b_capture
  matrix[winters, capture_terms] later_raw;         // sampler only: stands for b_later
  vector[has_hauls * winters] haul_raw;             // the luck of each winter's hauls, in haul_sds
}
transformed parameters {
  // That luck, in logit s: how the tagged animals fared, less how the population did.
  vector[winters] haul_error = rep_vector(0, winters);
  if (has_hauls) {
    haul_error = haul_sd .* haul_raw;
  }
  vector[winters] link = autocorrelations(sum(rho), gap);  // correlation with the winter before

  // The terms of s that each winter's covariates predict.
  matrix[winters, survival_terms] expected = rep_matrix(typical_survival', winters);
  if (covariate_count > 0) {
    expected += covariates * effect;
  }
  // Each winter's terms of s: what is expected, plus a departure.
  matrix[winters, survival_terms] b_survival
    = expected + departures_from(survival_raw, link, survival_spread, survival_rough - expected,
                                 survival_noise);

  // Each winter's terms of p and of r: first the typical ones, to which departures are added.
  matrix[winters, capture_terms] b_capture = rep_matrix(typical_capture', winters);
  matrix[winters, capture_terms] b_later = rep_matrix(typical_later', winters);
  if (capture_terms > 0) {
    b_capture += departures_from(capture_raw, unlinked, capture_spread, capture_rough - b_capture,
                                 capture_noise);
    b_later += departures_from(later_raw, unlinked, later_spread, later_rough - b_later,
                               later_noise);
  }
}
model {
  vector[classes] s = inv_logit(logits(b_survival, winter, powers) + haul_error[winter]);

  // Priors on survival. A gamma of shape 2 has the rate 2 / its mean.
  haul_raw ~ std_normal();
  typical_survival ~ normal(survival_prior[:, MEAN], survival_prior[:, SD]);
  survival_spread ~ gamma(2, 2 ./ spread_prior[1:survival_terms]);
  if (covariate_count > 0) {
    to_vector(effect) ~ normal(effect_prior[MEAN], effect_prior[SD]);
  }
  if (ar1) {
    target += beta_lpdf((rho[1] + 1) / 2 | rho_prior, rho_prior);
  }
  target += departures_lpdf(b_survival - expected | link, survival_spread)        // prior
            + log_jacobian_of_departures(link, survival_spread, survival_noise);  // Jacobian

  if (capture_terms > 0) {
    // Priors on capture and on later sighting.
    typical_capture ~ normal(capture_prior[:, MEAN], capture_prior[:, SD]);
    typical_later ~ normal(later_prior[:, MEAN], later_prior[:, SD]);
    capture_spread ~ gamma(2, 2 ./ spread_prior[1:capture_terms]);
    later_spread ~ gamma(2, 2 ./ spread_prior[1:capture_terms]);
    target += departures_lpdf(b_capture - rep_matrix(typical_capture', winters)
                              | unlinked, capture_spread)                             // prior
              + log_jacobian_of_departures(unlinked, capture_spread, capture_noise);  // Jacobian
    target += departures_lpdf(b_later - rep_matrix(typical_later', winters)
                              | unlinked, later_spread)                               // prior
              + log_jacobian_of_departures(unlinked, later_spread, later_noise);      // Jacobian

    // Likelihood, where survivors may be missed.
    target += fates_log_lik(fates, s,
                            inv_logit(logits(b_capture, winter, powers)),  // p
                            inv_logit(logits(b_later, winter, powers)));   // r
  } else {
    // Likelihood, with no p or r.
    target += known_fates_log_lik(fates, s);
  }
}
generated quantities {
  vector[winters] survival;             // the mean of s over a winter's animals, without haul_error
  vector[winters] selection_intensity;  // the survivors' mean z, in sds of first size
  // The terms of s in the winter after the last, at average covariates.
  vector[survival_terms] b_new
    = to_vector(normal_rng(typical_survival + sum(rho) * (b_survival[winters] - expected[winters])',
                           survival_spread * sqrt(1 - square(sum(rho)))));
  {
    vector[classes] s = inv_logit(logits(b_survival, winter, powers));
    survival = share * s;
    selection_intensity = (share * (s .* z)) ./ (share * s);
  }
}
