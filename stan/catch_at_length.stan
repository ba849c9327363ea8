// Total mortality Z from one sample of lengths, given von Bertalanffy growth and steady mortality.
// This length-based catch curve follows no one paper, so no equation is cited.
//
//   an animal's asymptote ~ normal(Linf, length_cv Linf)
//   reach(x) = the mean over asymptotes of (1 - x / asymptote)^Z_over_K, or of 0 past them:
//              the share of recruits that live to the length x
//   a cell   = reach(its lower edge) - reach(its upper edge)
//   count    ~ multinomial(each class's share of the cells), from the class `first` on
//   Z        = Z_over_K K exp(normal(0, drift))
//
// Without a gear, only the fully caught classes are fitted. With one, each cell is multiplied by
// the gear's logistic retention, and by the mean of exp(strength) over the age groups in it.
//
// Lengths show only Z / K, so the doubt about K passes straight to Z. Every length is divided by
// the asymptote that was given.
//
// Sampler only: ratio_from is a change of variable. To check the model, skip it, and read
// Z_over_K as a positive parameter.
functions {
  #include functions/length_curve.stanfunctions
}
data {
  int<lower=2> J;                           // narrow cells of length
  vector<lower=0>[J + 1] edges;             // of the cells, as scaled lengths
  int<lower=2> C;                           // classes, each of one or more cells
  matrix<lower=0, upper=1>[C, J] in_class;  // 1 where a cell is in a class
  vector<lower=0>[C] count;                 // effective numbers of animals
  int<lower=1, upper=C> first;              // the first class that is fitted
  int<lower=0, upper=1> G;                  // whether a gear and year classes are fitted
  real<lower=0.01> length_cv;               // the CV of the asymptote, between animals

  // Recruitment varies, so age groups differ in strength. Which lengths each group supplies is
  // fixed from the growth given.
  int<lower=1> Y;                // age groups
  matrix<lower=0>[J, Y] makeup;  // each one's share of a cell, if all were equally strong

  int<lower=1> Q;     // quadrature nodes, over asymptotes
  vector[Q] nodes;    // from 0 to 1
  vector[Q] weights;  // they sum to 1

  // Priors. A lognormal is given by the mean and sd of the log.
  vector[2] ratio_prior;                       // lognormal, on Z_over_K
  vector[2] Linf_prior;                        // lognormal
  vector[2] K_prior;                           // lognormal
  vector[2] L50_prior;                         // lognormal
  vector[2] rise_prior;                        // lognormal
  real<lower=-1, upper=1> growth_correlation;  // of log Linf and log K
  vector<lower=0>[Y] strength_prior;           // fixed sds of strength, less for wider groups
  real<lower=0> drift;                         // log sd of Z about the slope, for stock trends

  real<lower=0> pivot;  // sampler only: the mean of the fully caught scaled lengths
}
transformed data {
  vector[J] middles = (head(edges, J) + tail(edges, J)) / 2;  // of the cells, as scaled lengths
}
parameters {
  real steepness;           // sampler only: stands for Z_over_K
  real<lower=0> Linf;       // the mean asymptote, scaled
  real K_error;             // log K's own error, in sds; not in the likelihood
  vector<lower=0>[G] L50;   // the scaled length of which the gear keeps half
  vector<lower=0>[G] rise;  // from L50 to L95, in scaled length
  vector[G * Y] strength;   // the log of each age group's relative recruitment
}
transformed parameters {
  real Z_over_K = ratio_from(steepness, Linf - pivot);  // it has no unit
  vector[C] share;  // each class's, of the catch in the fitted classes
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
  // Priors.
  Z_over_K ~ lognormal(ratio_prior[1], ratio_prior[2]);
  Linf ~ lognormal(Linf_prior[1], Linf_prior[2]);
  K_error ~ std_normal();
  if (G) {
    L50 ~ lognormal(L50_prior[1], L50_prior[2]);
    rise ~ lognormal(rise_prior[1], rise_prior[2]);
    strength ~ normal(0, strength_prior);
  }

  // Likelihood: multinomial.
  target += dot_product(count[first:C], log(share[first:C]));

  target += log_jacobian_of_ratio(Z_over_K);  // sampler only
}
generated quantities {
  // The growth rate per year: from its lognormal prior, given Linf and their correlation.
  real K = exp(K_prior[1] + K_prior[2] * (
    growth_correlation * (log(Linf) - Linf_prior[1]) / Linf_prior[2]
    + sqrt(1 - square(growth_correlation)) * K_error));
  real slope = Z_over_K * K;                       // the mortality of a steady stock, per year
  real Z = slope * exp(drift * normal_rng(0, 1));  // per year; one sample cannot show a trend
}
