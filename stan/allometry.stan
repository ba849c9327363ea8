// ln M against ln dry mass, with a hierarchical prior on the line (Curzon 2011).
functions {
  #include functions/regression.stanfunctions
}
data {
  int<lower=0> C;                   // covariates
  int<lower=0> K;                   // nested ranks with random intercepts, from the finest up

  // The observations, as compressed_regression_log_lik takes them.
  int<lower=1> R;
  matrix[R, C + 3] compressed;      // 1, ln mass, the covariates, and ln M
  vector<lower=0>[R] row_size;      // of the clusters whose means the row stands for, or 0
  vector<lower=0>[R] row_count;     // of the observations that it stands for

  // With two or more ranks: the finest clusters, and the groups above them.
  int<lower=0> J;
  matrix[J, C + 3] cluster_mean;
  vector<lower=1>[J] cluster_size;
  int<lower=0> G;
  array[G] int<lower=1> first_member;
  array[G] int<lower=1> last_member;
  array[K] int<lower=1> rank_edges;

  vector[C + 2] prior_mean;         // of the intercept, the slope and the covariates' effects
  matrix[C + 2, C + 2] prior_root;  // the Cholesky factor of their covariance
  real<lower=0> prior_sigma;        // if above 0, that factor holds at this sigma and scales with it
  real<lower=0> tail_df;            // if above 0, the line's prior is a Student t, not a normal
  real<lower=0> wishart_df;         // if above 0, the prior is on a mean about which the line varies
  vector<lower=0>[2] precision_prior;  // gamma
  vector[K] cluster_centre;         // lognormal, for each rank
  vector<lower=0>[K] cluster_spread;
}
transformed data {
  int layered = wishart_df > 0;
}
parameters {
  real intercept;                   // ln M at 1 g
  real slope;
  vector[C] effect;                 // of each covariate
  real<lower=0> precision;          // 1 / sigma^2
  array[K] real<lower=0> cluster_sd;
  vector[2 * layered] line_mean;    // the mean about which the intercept and slope vary
}
transformed parameters {
  real sigma = inv_sqrt(precision);
}
model {
  vector[2] line = [intercept, slope]';
  vector[C + 2] beta = append_row(line, effect);
  vector[C + 2] under_prior = append_row(layered ? line_mean : line, effect);
  real stretch = prior_sigma > 0 ? sigma / prior_sigma : 1;

  if (tail_df > 0) {
    under_prior[1:2] ~ heavy_tailed(tail_df, prior_mean[1:2], prior_root[1:2, 1:2]);
    for (i in 1:C) {
      effect[i] ~ normal(prior_mean[i + 2], prior_root[i + 2, i + 2]);
    }
  } else {
    under_prior ~ multi_normal_cholesky(prior_mean, stretch * prior_root);
  }
  if (layered) {
    line ~ normal_inverse_wishart(line_mean, wishart_df);
  }
  precision ~ gamma(precision_prior[1], precision_prior[2]);
  cluster_sd ~ lognormal(cluster_centre, cluster_spread);

  target += compressed_regression_log_lik(compressed, row_size, row_count, beta, sigma,
                                          K > 0 ? cluster_sd[1] : 0);
  if (J > 0) {
    target += coarser_ranks_log_lik(cluster_mean * append_row(-beta, 1),
                                    square(cluster_sd[1]) + square(sigma) ./ cluster_size,
                                    cluster_sd[2:K], first_member, last_member, rank_edges);
  }
}
