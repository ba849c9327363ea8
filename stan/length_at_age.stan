// A von Bertalanffy growth curve for each group of animals, and their mass at length.
//
//   length at age a = Linf * (1 - exp(-K * (a - t0)))
//   log length ~ Student t(df, log length at age, spread)
//   log mass   ~ Student t(df, log_mass + power * (log length - its mean), mass_spread)
//
// Linf and t0 lie outside the data, so the curve is written in what the data show: the length at
// the youngest age, and the gain from there to the oldest. The long tails of the t let a few wrong
// ages pass. Where ages were chosen by length, the weights restore the mix of the measured animals.
functions {
  /** The weighted log density of standardised errors, less a constant. */
  real weighted_t(vector error, vector weight, real df) {
    return -0.5 * (df + 1) * dot_product(weight, log1p(square(error) / df));
  }
}
data {
  int<lower=1> G;                            // groups
  vector[G] youngest;                        // age, in each
  vector<lower=0>[G] span;                   // years from there to the oldest

  int<lower=1> A;                            // ages, counted afresh in each group
  array[A] int<lower=1, upper=G> age_group;
  vector<lower=0>[A] years;                  // since the youngest age of that group

  int<lower=1> N;                            // rows, each of animals that are alike, or of a mean
  array[N] int<lower=1, upper=A> row_age;
  vector[N] log_length;
  vector<lower=0>[N] weight;                 // the animals that a row counts for; 1 for a mean
  vector<lower=0>[N] root_n;                 // the root of the number in a mean; else 1

  int<lower=0, upper=1> has_masses;
  int<lower=1> M;                            // rows of masses; one with no weight if there are none
  array[M] int<lower=1, upper=G> mass_group;
  vector[M] mass_log_length;                 // less its mean
  vector[M] log_masses;                      // less their mean
  vector<lower=0>[M] mass_weight;

  real<lower=0> df;
  vector[2] first_prior;                     // each of these four is lognormal
  vector[2] gain_prior;
  vector[2] K_prior;
  vector[2] spread_prior;
  vector[2] power_prior;                     // normal
}
transformed data {
  int H = has_masses * G;
  array[N] int row_group = age_group[row_age];
}
parameters {
  vector<lower=0>[G] first;                  // the length at the youngest age
  vector<lower=0>[G] gain;                   // in length, from there to the oldest
  vector<lower=0>[G] K;
  vector<lower=0>[G] spread;                 // of log length at one age
  vector[H] log_mass;                        // at the mean log length
  vector[H] power;
  vector<lower=0>[H] mass_spread;            // of log mass at one length
}
transformed parameters {
  vector[G] to_come = gain ./ -expm1(-K .* span);  // all growth after the youngest age
}
model {
  first ~ lognormal(first_prior[1], first_prior[2]);
  gain ~ lognormal(gain_prior[1], gain_prior[2]);
  K ~ lognormal(K_prior[1], K_prior[2]);
  spread ~ lognormal(spread_prior[1], spread_prior[2]);

  vector[A] usual = log(first[age_group] - to_come[age_group] .* expm1(-K[age_group] .* years));
  vector[G] log_spread = log(spread);
  target += weighted_t((log_length - usual[row_age]) .* root_n ./ spread[row_group], weight, df);
  target += -dot_product(weight, log_spread[row_group]);

  if (has_masses) {
    log_mass ~ normal(0, 3);
    power ~ normal(power_prior[1], power_prior[2]);
    mass_spread ~ lognormal(spread_prior[1], spread_prior[2]);

    vector[M] usual_mass = log_mass[mass_group] + power[mass_group] .* mass_log_length;
    vector[H] log_mass_spread = log(mass_spread);
    target += weighted_t((log_masses - usual_mass) ./ mass_spread[mass_group], mass_weight, df);
    target += -dot_product(mass_weight, log_mass_spread[mass_group]);
  }
}
generated quantities {
  vector[G] Linf = first + to_come;
  vector[G] t0 = youngest + log(to_come ./ Linf) ./ K;
}
