// ln M against ln dry mass, with a hierarchical prior on the line (Curzon 2011).
functions {
  #include functions/regression.stanfunctions
}
data {
  int<lower=0> C;                   // covariates
  int<lower=0, upper=1> clustered;  // whether each cluster, such as a species, has an intercept

  // The observations, as compressed_regression_log_lik takes them.
  int<lower=1> R;
  matrix[R, C + 3] compressed;      // 1, ln mass, the covariates, and ln M
  vector<lower=0>[R] row_size;      // of the clusters whose means the row stands for, or 0
  vector<lower=0>[R] row_count;     // of the observations that it stands for

  vector[C + 2] prior_mean;         // of the intercept, the slope and the covariates' effects
  matrix[C + 2, C + 2] prior_root;  // the Cholesky factor of their covariance
  real<lower=0> prior_sigma;        // if above 0, that factor holds at this sigma and scales with it
  real<lower=0> wishart_df;         // if above 0, the prior is on a mean about which the line varies
  vector<lower=0>[2] precision_prior;  // gamma
  vector[2] cluster_prior;          // lognormal
}
transformed data {
  int layered = wishart_df > 0;
}
parameters {
  real intercept;                   // ln M at 1 g
  real slope;
  vector[C] effect;                 // of each covariate
  real<lower=0> precision;          // 1 / sigma^2
  array[clustered] real<lower=0> cluster_sd;
  vector[2 * layered] line_mean;    // the mean about which the intercept and slope vary
}
transformed parameters {
  real sigma = inv_sqrt(precision);
}
model {
  vector[2] line = [intercept, slope]';
  vector[C + 2] under_prior = append_row(layered ? line_mean : line, effect);
  real stretch = prior_sigma > 0 ? sigma / prior_sigma : 1;

  under_prior ~ multi_normal_cholesky(prior_mean, stretch * prior_root);
  if (layered) {
    line ~ normal_inverse_wishart(line_mean, wishart_df);
  }
  precision ~ gamma(precision_prior[1], precision_prior[2]);
  cluster_sd ~ lognormal(cluster_prior[1], cluster_prior[2]);

  target += compressed_regression_log_lik(compressed, row_size, row_count,
                                          append_row(line, effect), sigma, sum(cluster_sd));
}
