// Size-selective mortality, from the lengths y of one sample before winter and one after it.
// Equation numbers are those of Carlson et al. (2010). Animals are taken not to grow.
//
//   before(y)   = inverse Gaussian with mean mu and shape phi                      Eq. 4
//   survival(y) = exp(-alpha / y - alpha2 y), up to a factor                       Eq. 3
//   after(y)    = survival(y) before(y), rescaled to integrate to 1                Eq. 2
//   the likelihood is the product of the two samples' densities                    Eqs. 7, 8
//   mu, phi, alpha and alpha2 have gamma priors                                    Eq. 9
//
// Eq. 3 has no alpha2, which the paper adds in its Discussion. Both densities are proportional to
// y^-1.5 exp(-L / (2 y) - P y / 2), with the mean sqrt(L / P) and the shape sqrt(L P):
//
//   before:  L = phi mu              P = phi / mu
//   after:   L = phi mu + 2 alpha    P = phi / mu + 2 alpha2         Eqs. 5, 6, if alpha2 is 0
//
// sizemort adds coarse classes, cuts, gears, effective numbers and selection_intensity.
//
// Every length is divided by the mean before winter: for the data's own unit, multiply mu and alpha
// by that mean, and divide alpha2 by it. Any older cohorts have been removed from the data.
// An optional parameter is an array of length 1 or 0, so its sum is its value, or 0 if absent.
//
// Sampler only: net_alpha is a change of variable, which alpha2_from undoes. To check the model,
// skip it and its Jacobian, and read alpha2 as a positive parameter.
functions {
  #include functions/inverse_gaussian.stanfunctions

  /**
   * Returns alpha2, by a change of variable. The data see alpha - alpha2 far better than either,
   * so that is sampled. The softplus keeps alpha2 above 0, and bends only within `error` of it.
   */
  real alpha2_from(real net_alpha, real alpha, real error) {
    return error * log1p_exp((alpha - net_alpha) / error);
  }

  /** Returns the log of |d alpha2 / d net_alpha|. */
  real log_jacobian_of_alpha2(real net_alpha, real alpha, real error) {
    return log_inv_logit((alpha - net_alpha) / error);
  }
}
data {
  int<lower=0, upper=1> has_alpha;           // whether mortality may fall with length
  int<lower=0, upper=has_alpha> has_alpha2;  // whether it may rise
  int<lower=2, upper=2> S;                   // samples: 1 is before winter, and 2 after
  #include data/length_samples.standata

  // Priors, for the scaled lengths.
  vector<lower=0>[2] mu_prior;      // gamma: shape, rate
  vector<lower=0>[2] phi_prior;     // gamma: shape, rate
  vector<lower=0>[2] alpha_prior;   // gamma: shape, rate
  vector<lower=0>[2] alpha2_prior;  // gamma: shape, rate

  real<lower=0> alpha_error;  // sampler only: about the standard error of net_alpha
}
transformed data {
  int SHAPE = 1;  // the place of the shape in a gamma prior
  int RATE = 2;   // and of the rate
}
parameters {
  real<lower=0> mu;                      // the mean length before winter, scaled
  real<lower=0> phi;                     // the shape then: (mean / sd)^2
  array[has_alpha] real<lower=0> alpha;  // mortality that falls with length; a scaled length
  array[has_alpha2] real net_alpha;      // sampler only: stands for alpha2
}
transformed parameters {
  array[has_alpha2] real<lower=0> alpha2;  // mortality that rises with length; per scaled length
  if (has_alpha2) {
    alpha2[1] = alpha2_from(net_alpha[1], alpha[1], alpha_error);
  }
}
model {
  // The two samples' densities, as [before, after].
  vector[S] L = [phi * mu, phi * mu + 2 * sum(alpha)]';
  vector[S] P = [phi / mu, phi / mu + 2 * sum(alpha2)]';

  // Priors (Eq. 9).
  mu ~ gamma(mu_prior[SHAPE], mu_prior[RATE]);
  phi ~ gamma(phi_prior[SHAPE], phi_prior[RATE]);
  alpha ~ gamma(alpha_prior[SHAPE], alpha_prior[RATE]);
  alpha2 ~ gamma(alpha2_prior[SHAPE], alpha2_prior[RATE]);

  // Jacobian (sampler only).
  if (has_alpha2) {
    target += log_jacobian_of_alpha2(net_alpha[1], alpha[1], alpha_error);
  }

  // Likelihood: finely measured animals (Eq. 8); those in coarse classes; and division by the
  // share that a cut or gear keeps.
  target += ig_log_lik(L, P, n, mean_length, mean_inverse);
  target += ig_range_log_lik(L, P, class_sample, class_count, class_nodes, class_weights);
  target += -ig_range_log_lik(L, P, window_sample, window_count, window_nodes, window_weights);
}
generated quantities {
  // The survivors' mean length less that of all, in sds of length before winter.
  real selection_intensity = ig_intensity(mu, phi, sum(alpha), sum(alpha2));
}
