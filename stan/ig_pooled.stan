// Size-selective mortality in many winters, each with a sample of lengths y before it and after.
// Equation numbers are those of Carlson et al. (2010). In winter w, as in ig.stan with no alpha2:
//
//   before(y)   = inverse Gaussian with mean mu[w] and shape phi[w]                Eq. 4
//   survival(y) = exp(-alpha[w] / y), up to a factor                               Eq. 3
//   after(y)    = survival(y) before(y), rescaled to integrate to 1                Eqs. 2, 5, 6
//
// The paper's Discussion suggests pooling, with no numbered equation. This form and its priors are
// sizemort's own, as are coarse classes, cuts, gears, effective numbers and selection_intensity.
//
//   log alpha[w] = log_typical_alpha + covariates[w] * effect + departure[w]
//   departure[w] ~ normal(link[w] departure[w - 1], sd_log_alpha sqrt(1 - link[w]^2))
//   link[w]      = rho^gap[w]; it is 0 in the first winter, and in all if there is no rho
//   log_mu[w]    ~ normal(centre[MU], spread[MU]), and log_phi[w] likewise
//
// Every length is divided by one number, the mean over winters of the mean length before winter.
// rho is an array of length 1 or 0, so its sum is its value, or 0 if absent.
//
// Sampler only: alpha_raw is a change of variable that series_from undoes, and effects_from undoes
// mu_raw and phi_raw. To check the model, skip these and their Jacobians, and read departure,
// log_mu and log_phi as parameters.
functions {
  #include functions/inverse_gaussian.stanfunctions
  #include functions/effects.stanfunctions
}
data {
  int<lower=2> W;                    // winters
  int<lower=0, upper=1> ar1;         // whether winters near in time are alike
  int<lower=0, upper=1> pool_sizes;  // whether mu and phi are random effects too
  array[W] int<lower=1> gap;         // years since the winter before
  int<lower=0> C;                    // covariates
  matrix[W, C] covariates;           // in sds from their means
  int<lower=2 * W, upper=2 * W> S;   // samples: 1 to W are before winter, and the rest after
  #include data/length_samples.standata

  // Priors, for the scaled lengths.
  vector[2] alpha_prior;             // normal, on log_typical_alpha: mean, sd
  vector[2] effect_prior;            // normal: mean, sd
  real<lower=0> sd_log_alpha_prior;  // half-normal: scale
  real<lower=0> rho_prior;           // beta, on (rho + 1) / 2: both shapes
  matrix[2, 2] size_prior;           // normal: mean, sd; a row each for log mu and log phi
  vector<lower=0>[2] size_sd_prior;  // half-normal: the scales for log mu and log phi

  // Sampler only. The three columns are log alpha, log mu and log phi.
  matrix[W, 3] rough;           // each winter's estimates, from its own data
  matrix<lower=0>[W, 3] noise;  // their variances
}
transformed data {
  int MEAN = 1;         // the place of the mean in a normal prior
  int SD = 2;           // and of the sd
  int SIZE_TERMS = 2;   // log mu and log phi, which describe sizes before winter
  int MU = 1;           // the place of log mu among those
  int PHI = 2;          // and of log phi
  int ROUGH_ALPHA = 1;  // the column of log alpha in rough and noise
  int ROUGH_MU = 2;     // of log mu
  int ROUGH_PHI = 3;    // and of log phi
}
parameters {
  real log_typical_alpha;                            // at average covariates
  vector[C] effect;                                  // on log alpha, for one sd of each covariate
  real<lower=0> sd_log_alpha;                        // of the departures, among winters
  array[ar1] real<lower=-1, upper=1> rho;            // their correlation from one year to the next
  vector[SIZE_TERMS * pool_sizes] size_mean;         // of log mu and log phi, among winters
  vector<lower=0>[SIZE_TERMS * pool_sizes] size_sd;  // their sds among winters
  vector[W] alpha_raw;                               // sampler only: stands for departure
  vector[W] mu_raw;                                  // sampler only: stands for log_mu
  vector[W] phi_raw;                                 // sampler only: stands for log_phi
}
transformed parameters {
  // The mean and sd of log mu and log phi: fitted if they are pooled, or else their priors'.
  vector[SIZE_TERMS] centre = pool_sizes ? size_mean : size_prior[:, MEAN];
  vector[SIZE_TERMS] spread = pool_sizes ? size_sd : size_prior[:, SD];
  vector[W] link = autocorrelations(sum(rho), gap);           // correlation with the winter before
  vector[W] step_sd = sd_log_alpha * sqrt(1 - square(link));  // of a departure, given the last
  vector[W] expected = rep_vector(log_typical_alpha, W);      // log alpha, by the covariates
  if (C > 0) {
    expected += covariates * effect;
  }
  vector[W] departure  // log alpha, less what is expected
    = series_from(alpha_raw, link, step_sd, rough[:, ROUGH_ALPHA] - expected,
                  noise[:, ROUGH_ALPHA]);
  vector[W] alpha = exp(expected + departure);  // mortality that falls with length; a scaled length
  vector[W] log_mu  // the log of each winter's mu
    = centre[MU] + effects_from(mu_raw, spread[MU], rough[:, ROUGH_MU] - centre[MU],
                                noise[:, ROUGH_MU]);
  vector[W] log_phi  // and of its phi
    = centre[PHI] + effects_from(phi_raw, spread[PHI], rough[:, ROUGH_PHI] - centre[PHI],
                                 noise[:, ROUGH_PHI]);
  vector[W] mu = exp(log_mu);    // the mean length before winter, scaled
  vector[W] phi = exp(log_phi);  // the shape then: (mean / sd)^2
}
model {
  // Each sample's density is proportional to y^-1.5 exp(-L / (2 y) - P y / 2).
  // Survival adds 2 alpha to L, and leaves P as it was.
  vector[S] L = append_row(phi .* mu, phi .* mu + 2 * alpha);
  vector[S] P = append_row(phi ./ mu, phi ./ mu);

  // Priors on what the winters share.
  log_typical_alpha ~ normal(alpha_prior[MEAN], alpha_prior[SD]);
  effect ~ normal(effect_prior[MEAN], effect_prior[SD]);
  sd_log_alpha ~ normal(0, sd_log_alpha_prior);
  if (ar1) {
    target += beta_lpdf((rho[1] + 1) / 2 | rho_prior, rho_prior);
  }
  if (pool_sizes) {
    size_mean ~ normal(size_prior[:, MEAN], size_prior[:, SD]);
    size_sd ~ normal(0, size_sd_prior);
  }

  // Priors on each winter.
  departure ~ normal(link .* append_row(0, head(departure, W - 1)), step_sd);
  log_mu ~ normal(centre[MU], spread[MU]);
  log_phi ~ normal(centre[PHI], spread[PHI]);

  // Jacobians (sampler only).
  target += log_jacobian_of_series(step_sd, noise[:, ROUGH_ALPHA])
            + log_jacobian_of_effects(spread[MU], noise[:, ROUGH_MU])
            + log_jacobian_of_effects(spread[PHI], noise[:, ROUGH_PHI]);

  // Likelihood: finely measured animals (Eq. 8); those in coarse classes; and division by the
  // share that a cut or gear keeps.
  target += ig_log_lik(L, P, n, mean_length, mean_inverse);
  target += ig_range_log_lik(L, P, class_sample, class_count, class_nodes, class_weights);
  target += -ig_range_log_lik(L, P, window_sample, window_count, window_nodes, window_weights);
}
generated quantities {
  // The survivors' mean length less that of all, in sds of length before that winter.
  vector[W] selection_intensity;
  // alpha in the winter after the last, at average covariates.
  real alpha_new = lognormal_rng(log_typical_alpha + sum(rho) * departure[W],
                                 sd_log_alpha * sqrt(1 - square(sum(rho))));
  real selection_intensity_new;  // in that winter, with the sizes of a past one drawn at random
  for (w in 1:W) {
    selection_intensity[w] = ig_intensity(mu[w], phi[w], alpha[w], 0);  // alpha2 is 0
  }
  {
    int like = categorical_rng(rep_vector(1.0 / W, W));  // the past winter
    selection_intensity_new = ig_intensity(mu[like], phi[like], alpha_new, 0);
  }
}
