// Total mortality Z from one sample of lengths, given von Bertalanffy growth.
//
// Lengths show only Z / K, so the doubt about K passes straight to Z. Every length is divided by
// the asymptote that was given.
functions {
  #include functions/length_curve.stanfunctions
}
data {
  int<lower=2> J;                   // narrow cells of length
  vector<lower=0>[J + 1] edges;
  int<lower=2> C;                   // classes, each of one or more cells
  matrix<lower=0, upper=1>[C, J] in_class;
  vector<lower=0>[C] count;         // effective numbers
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
  vector<lower=0>[Y] strength_prior;  // sds, less for wider groups; lengths cannot estimate them
}
transformed data {
  vector[J] middles = (head(edges, J) + tail(edges, J)) / 2;
}
parameters {
  real<lower=0> Z_over_K;
  real<lower=0> Linf;            // the mean asymptote
  real<lower=0> K;               // not in the likelihood: its prior carries doubt into Z
  real<lower=0> L50;             // the length of which the gear keeps half
  real<lower=0> rise;            // from L50 to L95
  vector[Y] strength;            // the log of each age group's relative recruitment
}
transformed parameters {
  vector[C] share;  // of the catch
  {
    // Deaths are Z times numbers, so a cell holds animals in proportion to those that die in it.
    vector[J + 1] reach = reaching(edges / Linf, Z_over_K, length_cv, nodes, weights);
    vector[J] steady = fmax(head(reach, J) - tail(reach, J), 0);
    vector[J] uneven = makeup * exp(strength);
    vector[C] caught = in_class * (steady .* uneven .* retention(middles, L50, rise));
    share = caught / (sum(caught) + 1e-300) + 1e-6;  // so that one odd length cannot steer the fit
  }
}
model {
  Z_over_K ~ lognormal(ratio_prior[1], ratio_prior[2]);
  Linf ~ lognormal(Linf_prior[1], Linf_prior[2]);
  K ~ lognormal(K_prior[1], K_prior[2]);
  L50 ~ lognormal(L50_prior[1], L50_prior[2]);
  rise ~ lognormal(rise_prior[1], rise_prior[2]);
  strength ~ normal(0, strength_prior);

  target += dot_product(count, log(share));  // multinomial
}
generated quantities {
  real Z = Z_over_K * K;
  real annual_survival = exp(-Z);
  real L95 = L50 + rise;
}
