// The model of tags.stan for many winters at once. Each term of each logit is normal among winters.
// Those of survival may also follow covariates, and be an AR(1) series. Sizes are standardised
// within each winter.
functions {
  #include functions/fates.stanfunctions
  #include functions/effects.stanfunctions
  #include functions/winter_terms.stanfunctions
}
data {
  #include data/fates.standata

  int<lower=2> winters;
  array[classes] int<lower=1, upper=winters> winter;  // of each class
  matrix<lower=0>[winters, classes] share;            // of each winter's animals
  vector<lower=0>[winters] haul_sd;                   // see tags.stan
  int<lower=0, upper=1> has_hauls;                    // whether any of those is above 0
  int<lower=0, upper=1> ar1;                          // whether winters near in time are alike
  array[winters] int<lower=1> gap;                    // years since the winter before
  int<lower=0> covariate_count;
  matrix[winters, covariate_count] covariates;        // standardised

  vector<lower=0>[3] spread_prior;  // the mean of a gamma of shape 2, for each term
  vector[2] effect_prior;           // normal
  real<lower=0> rho_prior;          // both shapes of a beta

  // For the sampler only: each winter's rough terms, and their variances.
  matrix[winters, survival_terms] survival_rough;
  matrix[winters, survival_terms] survival_noise;
  matrix[winters, capture_terms] capture_rough;
  matrix[winters, capture_terms] capture_noise;
  matrix[winters, capture_terms] later_rough;
  matrix[winters, capture_terms] later_noise;
}
transformed data {
  vector[winters] unlinked = rep_vector(0, winters);
}
parameters {
  vector[survival_terms] typical_survival;  // the terms of the typical winter
  vector[capture_terms] typical_capture;
  vector[capture_terms] typical_later;
  vector<lower=0>[survival_terms] survival_spread;  // their sds among winters
  vector<lower=0>[capture_terms] capture_spread;
  vector<lower=0>[capture_terms] later_spread;
  matrix[covariate_count, survival_terms] effect;   // of each covariate on each term of survival
  array[ar1] real<lower=-1, upper=1> rho;           // the correlation from one year to the next
  matrix[winters, survival_terms] survival_raw;     // standardised: see departures_from
  matrix[winters, capture_terms] capture_raw;
  matrix[winters, capture_terms] later_raw;
  vector[has_hauls * winters] haul_raw;             // the luck of each winter's hauls, in haul_sds
}
transformed parameters {
  vector[winters] haul_error = unlinked;            // in the logit of the tagged animals' survival
  if (has_hauls) {
    haul_error = haul_sd .* haul_raw;
  }
  vector[winters] link = autocorrelations(sum(rho), gap);
  matrix[winters, survival_terms] expected = rep_matrix(typical_survival', winters);
  if (covariate_count > 0) {
    expected += covariates * effect;
  }
  matrix[winters, survival_terms] b_survival
    = expected + departures_from(survival_raw, link, survival_spread, survival_rough - expected,
                                 survival_noise);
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

  haul_raw ~ std_normal();
  typical_survival ~ normal(survival_prior[:, 1], survival_prior[:, 2]);
  survival_spread ~ gamma(2, 2 ./ spread_prior[1:survival_terms]);
  if (covariate_count > 0) {
    to_vector(effect) ~ normal(effect_prior[1], effect_prior[2]);
  }
  if (ar1) {
    target += beta_lpdf((rho[1] + 1) / 2 | rho_prior, rho_prior);
  }
  target += departures_lpdf(b_survival - expected | link, survival_spread)
            + log_jacobian_of_departures(link, survival_spread, survival_noise);

  if (capture_terms > 0) {
    typical_capture ~ normal(capture_prior[:, 1], capture_prior[:, 2]);
    typical_later ~ normal(later_prior[:, 1], later_prior[:, 2]);
    capture_spread ~ gamma(2, 2 ./ spread_prior[1:capture_terms]);
    later_spread ~ gamma(2, 2 ./ spread_prior[1:capture_terms]);
    target += departures_lpdf(b_capture - rep_matrix(typical_capture', winters)
                              | unlinked, capture_spread)
              + log_jacobian_of_departures(unlinked, capture_spread, capture_noise);
    target += departures_lpdf(b_later - rep_matrix(typical_later', winters)
                              | unlinked, later_spread)
              + log_jacobian_of_departures(unlinked, later_spread, later_noise);

    target += fates_log_lik(fates, s, inv_logit(logits(b_capture, winter, powers)),
                            inv_logit(logits(b_later, winter, powers)));
  } else {
    target += known_fates_log_lik(fates, s);
  }
}
generated quantities {
  vector[winters] survival;
  vector[winters] selection_intensity;
  // The terms of the winter after the last, at average covariates.
  vector[survival_terms] b_new
    = to_vector(normal_rng(typical_survival + sum(rho) * (b_survival[winters] - expected[winters])',
                           survival_spread * sqrt(1 - square(sum(rho)))));
  {
    vector[classes] s = inv_logit(logits(b_survival, winter, powers));
    survival = share * s;
    selection_intensity = (share * (s .* z)) ./ (share * s);
  }
}
