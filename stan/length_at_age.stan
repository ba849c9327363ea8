// A von Bertalanffy growth curve for each group of animals, and their mass at length.
// The curve is the standard one. The rest is sizemort's own, so no equation is cited.
//
//   length at age a = Linf (1 - exp(-K (a - t0)))
//                   = first + to_come (1 - exp(-K (a - youngest)))
//   to_come         = gain / (1 - exp(-K span))
//   log_length      ~ Student t(df, log(length at age), spread / root_n)
//   log_masses      ~ Student t(df, log_mass + power mass_log_length, mass_spread)
//
// Linf and t0 lie outside the data, so the curve is written in what the data show: the length at
// the youngest age, and the gain from there to the oldest. The priors are on those two, so there is
// no Jacobian, and nothing is for the sampler only.
//
// The long tails of the t let a few wrong ages pass. Each row's log likelihood is multiplied by its
// weight: where ages were chosen by length, the weights restore the mix of the measured animals.
// The curve's lengths are divided by the greatest in the data.
functions {
  /**
   * Returns the weighted sum of Student t log densities of standardised errors, less a constant.
   */
  real weighted_t(vector error, vector weight, real df) {
    return -0.5 * (df + 1) * dot_product(weight, log1p(square(error) / df));
  }
}
data {
  int<lower=1> G;           // groups
  vector[G] youngest;       // the least age in each, in years
  vector<lower=0>[G] span;  // years from there to the oldest

  int<lower=1> A;                            // ages, counted afresh in each group
  array[A] int<lower=1, upper=G> age_group;  // the group of each
  vector<lower=0>[A] years;                  // since the youngest age of that group

  int<lower=1> N;                          // rows, each of animals that are alike, or of a mean
  array[N] int<lower=1, upper=A> row_age;  // which of the A ages each row has
  vector[N] log_length;                    // the log of its scaled length
  vector<lower=0>[N] weight;               // the animals that a row counts for; 1 for a mean
  vector<lower=0>[N] root_n;               // the root of the number in a mean; else 1

  int<lower=0, upper=1> has_masses;           // whether any animals were weighed
  int<lower=1> M;                             // rows of masses; one of weight 0 if there are none
  array[M] int<lower=1, upper=G> mass_group;  // the group of each
  vector[M] mass_log_length;                  // its log length, less the mean of all weighed
  vector[M] log_masses;                       // its log mass, less the mean of all weighed
  vector<lower=0>[M] mass_weight;             // the animals that it counts for

  // The tails, and priors. A lognormal is given by the mean and sd of the log.
  real<lower=0> df;        // the degrees of freedom of both Student t's
  vector[2] first_prior;   // lognormal
  vector[2] gain_prior;    // lognormal
  vector[2] K_prior;       // lognormal
  vector[2] spread_prior;  // lognormal, on spread and on mass_spread
  vector[2] power_prior;   // normal: mean, sd
}
transformed data {
  int H = has_masses * G;                       // groups with a line for mass: all or none
  array[N] int row_group = age_group[row_age];  // the group of each row
}
parameters {
  vector<lower=0>[G] first;        // the scaled length at the youngest age
  vector<lower=0>[G] gain;         // in scaled length, from there to the oldest
  vector<lower=0>[G] K;            // how fast length nears Linf, per year
  vector<lower=0>[G] spread;       // the t's scale, for log length at one age
  vector[H] log_mass;              // at the mean log length, less the mean log mass
  vector[H] power;                 // the slope of log mass on log length
  vector<lower=0>[H] mass_spread;  // the t's scale, for log mass at one length
}
transformed parameters {
  vector[G] to_come = gain ./ -expm1(-K .* span);  // Linf - first: the growth still to come
}
model {
  // Priors on the curve.
  first ~ lognormal(first_prior[1], first_prior[2]);
  gain ~ lognormal(gain_prior[1], gain_prior[2]);
  K ~ lognormal(K_prior[1], K_prior[2]);
  spread ~ lognormal(spread_prior[1], spread_prior[2]);

  // Likelihood of the lengths. `usual` is the log of the curve at each age, and the last line is
  // the t's factor of 1 / scale.
  vector[A] usual = log(first[age_group] - to_come[age_group] .* expm1(-K[age_group] .* years));
  vector[G] log_spread = log(spread);
  target += weighted_t((log_length - usual[row_age]) .* root_n ./ spread[row_group], weight, df);
  target += -dot_product(weight, log_spread[row_group]);

  if (has_masses) {
    // Priors on mass at length.
    log_mass ~ normal(0, 3);
    power ~ normal(power_prior[1], power_prior[2]);
    mass_spread ~ lognormal(spread_prior[1], spread_prior[2]);

    // Likelihood of the masses, in the same way.
    vector[M] usual_mass = log_mass[mass_group] + power[mass_group] .* mass_log_length;
    vector[H] log_mass_spread = log(mass_spread);
    target += weighted_t((log_masses - usual_mass) ./ mass_spread[mass_group], mass_weight, df);
    target += -dot_product(mass_weight, log_mass_spread[mass_group]);
  }
}
generated quantities {
  vector[G] Linf = first + to_come;                     // the asymptote, as a scaled length
  vector[G] t0 = youngest + log(to_come ./ Linf) ./ K;  // the age at which the curve is 0, in years
}
