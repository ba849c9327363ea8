// The model of ig.stan for many winters at once, with log alpha exchangeable or AR(1) among them.
// Every length is divided by one mean. Samples 1 to W are before winter, and the rest after.
functions {
  #include functions/inverse_gaussian.stanfunctions
  #include functions/effects.stanfunctions
}
data {
  int<lower=2> W;                    // winters
  int<lower=0, upper=1> ar1;         // whether winters near in time are alike
  int<lower=0, upper=1> pool_sizes;  // whether mu and phi are random effects too
  array[W] int<lower=1> gap;         // years since the winter before
  int<lower=0> C;
  matrix[W, C] covariates;           // standardised
  int<lower=2 * W, upper=2 * W> S;   // samples
  #include data/length_samples.standata

  vector[2] alpha_prior;             // normal, on the log of the typical alpha
  vector[2] effect_prior;            // normal
  real<lower=0> sd_log_alpha_prior;  // the scale of a half-normal
  real<lower=0> rho_prior;           // both shapes of a beta
  matrix[2, 2] size_prior;           // normal, a row each for log mu and log phi
  vector<lower=0>[2] size_sd_prior;  // the scales of half-normals

  // For the sampler only: each winter's rough log alpha, mu and phi, and their variances.
  matrix[W, 3] rough;
  matrix<lower=0>[W, 3] noise;
}
parameters {
  real log_typical_alpha;
  vector[C] effect;                            // of each covariate, on log alpha
  real<lower=0> sd_log_alpha;                  // among winters
  array[ar1] real<lower=-1, upper=1> rho;      // the correlation from one year to the next
  vector[2 * pool_sizes] size_mean;            // of log mu and log phi, among winters
  vector<lower=0>[2 * pool_sizes] size_sd;
  vector[W] alpha_raw;                         // these three are standardised: see series_from
  vector[W] mu_raw;
  vector[W] phi_raw;
}
transformed parameters {
  // Unpooled, log mu and log phi have their priors in place of a fitted mean and sd.
  vector[2] centre = pool_sizes ? size_mean : size_prior[:, 1];
  vector[2] spread = pool_sizes ? size_sd : size_prior[:, 2];
  vector[W] link = autocorrelations(sum(rho), gap);
  vector[W] step_sd = sd_log_alpha * sqrt(1 - square(link));
  vector[W] expected = rep_vector(log_typical_alpha, W);  // log alpha, by the covariates
  if (C > 0) {
    expected += covariates * effect;
  }
  vector[W] departure = series_from(alpha_raw, link, step_sd, rough[:, 1] - expected, noise[:, 1]);
  vector[W] alpha = exp(expected + departure);
  vector[W] log_mu
    = centre[1] + effects_from(mu_raw, spread[1], rough[:, 2] - centre[1], noise[:, 2]);
  vector[W] log_phi
    = centre[2] + effects_from(phi_raw, spread[2], rough[:, 3] - centre[2], noise[:, 3]);
  vector[W] mu = exp(log_mu);
  vector[W] phi = exp(log_phi);
}
model {
  vector[S] L = append_row(phi .* mu, phi .* mu + 2 * alpha);
  vector[S] P = append_row(phi ./ mu, phi ./ mu);

  log_typical_alpha ~ normal(alpha_prior[1], alpha_prior[2]);
  effect ~ normal(effect_prior[1], effect_prior[2]);
  sd_log_alpha ~ normal(0, sd_log_alpha_prior);
  if (ar1) {
    target += beta_lpdf((rho[1] + 1) / 2 | rho_prior, rho_prior);
  }
  if (pool_sizes) {
    size_mean ~ normal(size_prior[:, 1], size_prior[:, 2]);
    size_sd ~ normal(0, size_sd_prior);
  }
  departure ~ normal(link .* append_row(0, head(departure, W - 1)), step_sd);
  log_mu ~ normal(centre[1], spread[1]);
  log_phi ~ normal(centre[2], spread[2]);
  target += log_jacobian_of_series(step_sd, noise[:, 1])
            + log_jacobian_of_effects(spread[1], noise[:, 2])
            + log_jacobian_of_effects(spread[2], noise[:, 3]);

  target += ig_log_lik(L, P, n, mean_length, mean_inverse);
  target += ig_range_log_lik(L, P, class_sample, class_count, class_nodes, class_weights);
  target += -ig_range_log_lik(L, P, window_sample, window_count, window_nodes, window_weights);
}
generated quantities {
  vector[W] selection_intensity;
  // The winter after the last, at average covariates, with sizes like those of any winter seen.
  real alpha_new = lognormal_rng(log_typical_alpha + sum(rho) * departure[W],
                                 sd_log_alpha * sqrt(1 - square(sum(rho))));
  real selection_intensity_new;
  for (w in 1:W) {
    selection_intensity[w] = ig_intensity(mu[w], phi[w], alpha[w], 0);
  }
  {
    int like = categorical_rng(rep_vector(1.0 / W, W));
    selection_intensity_new = ig_intensity(mu[like], phi[like], alpha_new, 0);
  }
}
