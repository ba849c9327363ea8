// Survival by size over one interval, from the fates of tagged animals: a Cormack-Jolly-Seber
// model. It follows no one paper, so no equation is cited.
//
// An animal of the first sample survives with the chance s. If so, it is caught in the second with
// the chance p, and seen at some later time with the chance r. With z its standardised first size,
// and x = [1, z, z^2 - 1], or as many of those as there are terms:
//
//   logit s = b_survival . x      logit p = b_capture . x      logit r = b_later . x
//
//   caught, and seen later       s p r
//   caught, and not seen later   s p (1 - r)
//   missed, and seen later       s (1 - p) r
//   never seen again             1 - s (p + (1 - p) r)
//   caught, and removed          s p
//
// If capture_terms is 0, there is no p or r, and the model is a logistic regression: s is survival
// if every survivor is found, and otherwise the chance of being seen again.
//
// Where deaths are timed, s is survival to the study's end, and the study lasts one unit of time.
// The mortality rate is steady within each of a few periods:
//
//   rate = -log(s) relative[period], where `relative` is exp(pace) scaled to a mean of 1 over time
//   the chance of living through a time        exp(-rate time)
//   the chance of then dying within one step   1 - exp(-rate death_step)
//
// There is no change of variable, and so no Jacobian.
functions {
  #include functions/fates.stanfunctions
}
data {
  #include data/fates.standata

  vector<lower=0>[classes] share;  // each class's share of all the animals
  real<lower=0> haul_sd;           // the further sd of logit s, if whole hauls fare differently

  int<lower=0> periods;                            // of steady mortality; 0 unless deaths are timed
  int<lower=0> paces;                              // as many, if there are several; or else 0
  vector<lower=0>[periods] period_length;          // as shares of the study's length
  array[periods] vector<lower=0>[classes] lived;   // the time lived in each, in the same unit
  array[periods] vector<lower=0>[classes] deaths;  // effective numbers, by period and class
  real<lower=0> death_step;                        // a death is known only to within this time
  real<lower=0> pace_prior;                        // normal about 0: sd
}
parameters {
  vector[survival_terms] b_survival;  // the terms of logit s: level, slope and bend
  vector[capture_terms] b_capture;    // those of logit p
  vector[capture_terms] b_later;      // those of logit r
  vector[paces] pace;                 // the log of each period's mortality rate, up to a constant
}
model {
  vector[classes] s = inv_logit(powers[:, 1:survival_terms] * b_survival);

  // Prior on survival. The two columns are means and sds.
  b_survival ~ normal(survival_prior[:, 1], survival_prior[:, 2]);

  if (capture_terms > 0) {
    vector[classes] p = inv_logit(powers[:, 1:capture_terms] * b_capture);
    vector[classes] r = inv_logit(powers[:, 1:capture_terms] * b_later);

    // Priors on capture and on later sighting.
    b_capture ~ normal(capture_prior[:, 1], capture_prior[:, 2]);
    b_later ~ normal(later_prior[:, 1], later_prior[:, 2]);

    // Likelihood, where survivors may be missed.
    target += fates_log_lik(fates, s, p, r);
  } else if (periods > 0) {
    vector[periods] relative = rep_vector(1, periods);
    if (paces > 0) {
      // Prior on the periods' rates.
      pace ~ normal(0, pace_prior);
      relative = exp(pace) / dot_product(period_length, exp(pace));
    }

    // Likelihood of timed deaths, and of the time lived.
    for (period in 1:periods) {
      vector[classes] rate = -log(s) * relative[period];
      target += dot_product(deaths[period], log1m_exp(-rate * death_step))
                - dot_product(lived[period], rate);
    }
  } else {
    // Likelihood, with no p or r and no times.
    target += known_fates_log_lik(fates, s);
  }
}
generated quantities {
  real haul_error = haul_sd * normal_rng(0, 1);  // a draw of the hauls' luck, in logit s
  real survival;                                 // the mean of s over the animals, with that error
  real selection_intensity;                      // the survivors' mean z, in sds of first size
  {
    vector[classes] logit_s = powers[:, 1:survival_terms] * b_survival;
    vector[classes] survivors = share .* inv_logit(logit_s);
    survival = dot_product(share, inv_logit(logit_s + haul_error));
    selection_intensity = dot_product(survivors, z) / sum(survivors);
  }
}
