// Survival by size, from the fates of tagged animals: a Cormack-Jolly-Seber model.
//
// An animal of the first sample survives with the chance s. If so, it is caught in the second
// sample with the chance p, and is seen at some later time with the chance r. The logit of each
// is a polynomial in the animal's standardised first size, z.
//
// Where deaths are timed, s is survival to the study's end, and each animal counts for its time
// at risk. The mortality rate is steady within each of a few periods.
functions {
  #include functions/fates.stanfunctions
}
data {
  #include data/fates.standata

  vector<lower=0>[classes] share;  // of all the animals
  real<lower=0> haul_sd;           // the further error in logit s, if whole hauls fare differently

  int<lower=0> periods;                         // 0 unless deaths are timed
  int<lower=0> paces;                           // as many, if there are several; or else 0
  vector<lower=0>[periods] period_length;       // as shares of the study's length
  array[periods] vector<lower=0>[classes] lived;   // the time lived in each, in the same unit
  array[periods] vector<lower=0>[classes] deaths;
  real<lower=0> death_step;                     // a death is known only to within this time
  real<lower=0> pace_prior;                     // the sd of a normal
}
parameters {
  vector[survival_terms] b_survival;
  vector[capture_terms] b_capture;
  vector[capture_terms] b_later;
  vector[paces] pace;  // the log of each period's relative mortality rate
}
model {
  vector[classes] s = inv_logit(powers[:, 1:survival_terms] * b_survival);

  b_survival ~ normal(survival_prior[:, 1], survival_prior[:, 2]);
  if (capture_terms > 0) {
    vector[classes] p = inv_logit(powers[:, 1:capture_terms] * b_capture);
    vector[classes] r = inv_logit(powers[:, 1:capture_terms] * b_later);

    b_capture ~ normal(capture_prior[:, 1], capture_prior[:, 2]);
    b_later ~ normal(later_prior[:, 1], later_prior[:, 2]);
    target += fates_log_lik(fates, s, p, r);
  } else if (periods > 0) {
    vector[periods] relative = rep_vector(1, periods);
    if (paces > 0) {
      pace ~ normal(0, pace_prior);
      relative = exp(pace) / dot_product(period_length, exp(pace));
    }
    for (period in 1:periods) {
      vector[classes] rate = -log(s) * relative[period];
      target += dot_product(deaths[period], log1m_exp(-rate * death_step))
                - dot_product(lived[period], rate);
    }
  } else {
    target += known_fates_log_lik(fates, s);
  }
}
generated quantities {
  real haul_error = haul_sd * normal_rng(0, 1);
  real survival;             // the mean of s over the animals
  real selection_intensity;  // the survivors' mean z
  {
    vector[classes] logit_s = powers[:, 1:survival_terms] * b_survival;
    vector[classes] survivors = share .* inv_logit(logit_s);
    survival = dot_product(share, inv_logit(logit_s + haul_error));
    selection_intensity = dot_product(survivors, z) / sum(survivors);
  }
}
