// Size-selective mortality between two samples (Carlson et al. 2010).
//
// Lengths y before winter are inverse Gaussian, and survival is proportional to
// exp(-alpha / y - alpha2 y), so lengths after winter are inverse Gaussian too.
// Every length is divided by the mean before winter: for the data's own unit, multiply mu and alpha
// by that mean, and divide alpha2 by it. Sample 1 is before, and 2 after. Any older cohorts have
// been removed from the data.
functions {
  #include functions/inverse_gaussian.stanfunctions

  /**
   * A change of variable. The data see alpha - alpha2 far better than either, so that is
   * sampled. The softplus keeps alpha2 above 0, and bends only within `error` of it.
   */
  real alpha2_from(real net_alpha, real alpha, real error) {
    return error * log1p_exp((alpha - net_alpha) / error);
  }

  real log_jacobian_of_alpha2(real net_alpha, real alpha, real error) {
    return log_inv_logit((alpha - net_alpha) / error);
  }
}
data {
  int<lower=0, upper=1> has_alpha;           // whether mortality may fall with length
  int<lower=0, upper=has_alpha> has_alpha2;  // whether it may rise
  int<lower=2, upper=2> S;                   // samples
  #include data/length_samples.standata

  // The shape and rate of each gamma prior.
  vector<lower=0>[2] mu_prior;
  vector<lower=0>[2] phi_prior;
  vector<lower=0>[2] alpha_prior;
  vector<lower=0>[2] alpha2_prior;

  real<lower=0> alpha_error;  // for the sampler only: about the standard error of net_alpha
}
parameters {
  real<lower=0> mu;                      // the mean length before winter
  real<lower=0> phi;                     // the shape then: (mean / sd)^2
  array[has_alpha] real<lower=0> alpha;  // mortality that falls with length
  array[has_alpha2] real net_alpha;      // gives alpha2: see alpha2_from
}
transformed parameters {
  array[has_alpha2] real<lower=0> alpha2;  // mortality that rises with length
  if (has_alpha2) {
    alpha2[1] = alpha2_from(net_alpha[1], alpha[1], alpha_error);
  }
}
model {
  // Each sample's density is proportional to y^-1.5 exp(-L / (2 y) - P y / 2), so survival adds
  // 2 alpha to L and 2 alpha2 to P. The sum of an absent parameter is 0.
  vector[S] L = [phi * mu, phi * mu + 2 * sum(alpha)]';
  vector[S] P = [phi / mu, phi / mu + 2 * sum(alpha2)]';

  mu ~ gamma(mu_prior[1], mu_prior[2]);
  phi ~ gamma(phi_prior[1], phi_prior[2]);
  alpha ~ gamma(alpha_prior[1], alpha_prior[2]);
  alpha2 ~ gamma(alpha2_prior[1], alpha2_prior[2]);
  if (has_alpha2) {
    target += log_jacobian_of_alpha2(net_alpha[1], alpha[1], alpha_error);
  }

  // Finely measured animals; those in coarse classes; and the share that a cut or gear keeps.
  target += ig_log_lik(L, P, n, mean_length, mean_inverse);
  target += ig_range_log_lik(L, P, class_sample, class_count, class_nodes, class_weights);
  target += -ig_range_log_lik(L, P, window_sample, window_count, window_nodes, window_weights);
}
generated quantities {
  real selection_intensity = ig_intensity(mu, phi, sum(alpha), sum(alpha2));
}
