// Total mortality Z from one sample of lengths, given von Bertalanffy growth.
//
// Lengths show only Z / K, so the doubt about K passes straight to Z. Every length is divided by
// the asymptote that was given. Without a gear, only the fully caught classes are fitted.
functions {
  #include functions/length_curve.stanfunctions
}
data {
  int<lower=2> J;                   // narrow cells of length
  vector<lower=0>[J + 1] edges;
  int<lower=2> C;                   // classes, each of one or more cells
  matrix<lower=0, upper=1>[C, J] in_class;
  vector<lower=0>[C] count;         // effective numbers
  int<lower=1, upper=C> first;      // the first class that is fitted
  int<lower=0, upper=1> G;          // whether a gear and year classes are fitted
  real<lower=0.01> length_cv;       // of the asymptote, between animals

  // Recruitment varies, so age groups differ in strength. Which lengths each group supplies is
  // fixed from the growth given.
  int<lower=1> Y;
  matrix<lower=0>[J, Y] makeup;     // each one's share of a cell, if all were equally strong

  int<lower=1> Q;                   // quadrature over asymptotes
  vector[Q] nodes;
  vector[Q] weights;

  vector[2] ratio_prior;            // these five are lognormal
  vector[2] Linf_prior;
  vector[2] K_prior;
  vector[2] L50_prior;
  vector[2] rise_prior;
  real<lower=-1, upper=1> growth_correlation;  // of log Linf and log K
  vector<lower=0>[Y] strength_prior;  // sds, less for wider groups; lengths cannot estimate them
  real<lower=0> drift;              // the log sd of Z about the slope, for trends in the stock

  real<lower=0> pivot;              // for the sampler only: the mean of the fully caught lengths
}
transformed data {
  vector[J] middles = (head(edges, J) + tail(edges, J)) / 2;
}
parameters {
  real steepness;                // see Z_over_K
  real<lower=0> Linf;            // the mean asymptote
  real K_error;                  // not in the likelihood: its prior carries doubt into Z
  vector<lower=0>[G] L50;        // the length of which the gear keeps half
  vector<lower=0>[G] rise;       // from L50 to L95
  vector[G * Y] strength;        // the log of each age group's relative recruitment
}
transformed parameters {
  // The lengths tie Z / K to the asymptote's lead over them, so it is sampled relative to that.
  // In logs this is a shear, which needs no Jacobian.
  real Z_over_K = exp(steepness) * 0.05 * (log1p_exp((Linf - pivot) / 0.05) + 1);
  vector[C] share;  // of the catch in the fitted classes
  {
    // Deaths are Z times numbers, so a cell holds animals in proportion to those that die in it.
    vector[J + 1] reach = reaching(edges / Linf, Z_over_K, length_cv, nodes, weights);
    vector[J] cells = fmax(head(reach, J) - tail(reach, J), 0);
    if (G) {
      cells = cells .* (makeup * exp(strength)) .* retention(middles, L50[1], rise[1]);
    }
    vector[C] caught = in_class * cells;
    // The floor keeps one odd length from steering the fit.
    share = caught / (sum(caught[first:C]) + 1e-300) + 1e-6;
  }
}
model {
  target += normal_lpdf(log(Z_over_K) | ratio_prior[1], ratio_prior[2]);
  Linf ~ lognormal(Linf_prior[1], Linf_prior[2]);
  K_error ~ std_normal();
  if (G) {
    L50 ~ lognormal(L50_prior[1], L50_prior[2]);
    rise ~ lognormal(rise_prior[1], rise_prior[2]);
    strength ~ normal(0, strength_prior);
  }

  target += dot_product(count[first:C], log(share[first:C]));  // multinomial
}
generated quantities {
  real K = exp(K_prior[1] + K_prior[2] * (
    growth_correlation * (log(Linf) - Linf_prior[1]) / Linf_prior[2]
    + sqrt(1 - square(growth_correlation)) * K_error));
  real slope = Z_over_K * K;                       // the mortality of a steady stock
  real Z = slope * exp(drift * normal_rng(0, 1));  // one sample cannot show a trend
}
