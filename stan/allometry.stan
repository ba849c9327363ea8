// Natural mortality M, per year, against dry mass in grams: a line in their natural logs.
// Equation numbers are those of Curzon (2011). With line = [intercept, slope]:
//
//   ln M      = intercept + slope ln(mass) + normal(0, sigma)              Eqs. 41, 59
//   line      ~ multi_normal(line_mean, Sigma)                             Eq. 57
//   Sigma     ~ inverse Wishart(wishart_df, the identity)                  Eqs. 54, 55
//   line_mean ~ multi_normal(prior_mean, prior_root prior_root')           Eq. 56
//   precision = 1 / sigma^2 ~ gamma                                        Eq. 58
//
// Sigma is integrated out. The priors' numbers are data: Eq. 58 prints (1000, 1000), which would
// pin sigma at 1, and sizemort corrects that.
//
// sizemort adds covariates (+ covariates . effect) and random intercepts for nested ranks, such as
// species and family (+ normal(0, cluster_sd[rank])). Those intercepts are integrated out too. It
// also adds other priors: if wishart_df is 0, the line itself takes the prior of line_mean, and
// that prior may be a Student t, or scale with sigma.
//
// There is no change of variable, and so no Jacobian.
functions {
  #include functions/regression.stanfunctions
}
data {
  int<lower=0> C;  // covariates
  int<lower=0> K;  // nested ranks with random intercepts, from the finest up

  // The observations, as compressed_regression_log_lik takes them. The C + 3 columns are for
  // 1, ln mass, the covariates, and ln M.
  int<lower=1> R;                // rows, after compression
  matrix[R, C + 3] compressed;   // rotated and compressed: a row is not one stock
  vector<lower=0>[R] row_size;   // of the clusters whose means the row stands for, or 0
  vector<lower=0>[R] row_count;  // of the observations that it stands for

  // With two or more ranks: the finest clusters, and the groups above them.
  int<lower=0> J;                      // the finest clusters; 0 with fewer ranks
  matrix[J, C + 3] cluster_mean;       // their means, in the same columns
  vector<lower=1>[J] cluster_size;     // their numbers of observations
  int<lower=0> G;                      // groups, in all the coarser ranks
  array[G] int<lower=1> first_member;  // of each group: see coarser_ranks_log_lik
  array[G] int<lower=1> last_member;   // likewise
  array[K] int<lower=1> rank_edges;    // the first group of each coarser rank; then G + 1

  // Priors. The C + 2 coefficients are the intercept, the slope and the covariates' effects.
  vector[C + 2] prior_mean;            // of the coefficients
  matrix[C + 2, C + 2] prior_root;     // the Cholesky factor of their covariance
  real<lower=0> prior_sigma;           // if above 0, a normal prior stretches by sigma / this
  real<lower=0> tail_df;               // if above 0, the line's prior is a Student t
  real<lower=0> wishart_df;            // if above 0, the line varies about line_mean
  vector<lower=0>[2] precision_prior;  // gamma: shape, rate
  vector[K] cluster_centre;            // lognormal, on cluster_sd: the mean of the log
  vector<lower=0>[K] cluster_spread;   // and the sd of the log
}
transformed data {
  int layered = wishart_df > 0;  // whether there is a line_mean
}
parameters {
  real intercept;                     // ln M at 1 g of dry mass
  real slope;                         // of ln M on ln mass
  vector[C] effect;                   // of each covariate, on ln M
  real<lower=0> precision;            // 1 / sigma^2
  array[K] real<lower=0> cluster_sd;  // of each rank's intercepts, in ln M; finest first
  vector[2 * layered] line_mean;      // the mean about which the intercept and slope vary
}
transformed parameters {
  real sigma = inv_sqrt(precision);  // the sd of ln M about the line, within a cluster
}
model {
  vector[2] line = [intercept, slope]';
  vector[C + 2] beta = append_row(line, effect);  // all the coefficients
  // The coefficients that prior_mean and prior_root describe.
  vector[C + 2] under_prior = append_row(layered ? line_mean : line, effect);
  real stretch = prior_sigma > 0 ? sigma / prior_sigma : 1;

  // Priors. Coefficients 1 and 2 are the line, and i + 2 is covariate i.
  if (tail_df > 0) {
    under_prior[1:2] ~ heavy_tailed(tail_df, prior_mean[1:2], prior_root[1:2, 1:2]);
    for (i in 1:C) {
      effect[i] ~ normal(prior_mean[i + 2], prior_root[i + 2, i + 2]);
    }
  } else {
    under_prior ~ multi_normal_cholesky(prior_mean, stretch * prior_root);  // Eq. 56
  }
  if (layered) {
    line ~ normal_inverse_wishart(line_mean, wishart_df);  // Eqs. 54, 55, 57
  }
  precision ~ gamma(precision_prior[1], precision_prior[2]);  // Eq. 58
  cluster_sd ~ lognormal(cluster_centre, cluster_spread);

  // Likelihood (Eq. 59), with any intercepts of the finest rank.
  target += compressed_regression_log_lik(compressed, row_size, row_count, beta, sigma,
                                          K > 0 ? cluster_sd[1] : 0);
  // What the coarser ranks add, from each finest cluster's mean residual and its variance.
  if (J > 0) {
    target += coarser_ranks_log_lik(cluster_mean * append_row(-beta, 1),
                                    square(cluster_sd[1]) + square(sigma) ./ cluster_size,
                                    cluster_sd[2:K], first_member, last_member, rank_edges);
  }
}
