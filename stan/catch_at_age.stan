// Total mortality Z from one sample of ages, with noise between year classes (Millar 2015).
//
// The catch at each age is Poisson, and falls by exp(-slope) a year. Ages are counted from the first
// that is fully caught. The slope of that curve is the mortality of a steady stock. For group g:
//
//   log expected catch at age a = log_first[g] - slope[g] * a + strength[a] + departure[a, g]
//
// Groups that were caught together share the strengths of their year classes. A sample with no
// groups is one group, with no departures.
functions {
  #include functions/effects.stanfunctions
}
data {
  int<lower=1> G;                     // groups
  int<lower=0, upper=1> D;            // whether there are several, and so departures
  int<lower=1> A;                     // ages, with some past the oldest caught: their zeros count
  int<lower=1> K;                     // classes of age, such as 3, 4-5 and 6+
  matrix<lower=0, upper=1>[K, A] in_class;
  int<lower=0, upper=1> is_open;      // whether the last class also holds all ages past the last
  array[G] vector<lower=0>[K] count;  // effective numbers: they are lowered for hauls
  array[G] vector<lower=0>[K] aged_share;  // of each class; 1 unless ages were chosen by length
  int<lower=0, upper=1> use_data;     // 0 samples the priors alone

  vector[2] Z_prior;                  // lognormal, on the slope
  array[G] vector[2] first_prior;     // normal, on log_first
  real<lower=0> recruitment_prior;    // the scale of a half-normal
  real<lower=0> departure_prior;      // the same
  real<lower=0> drift;                // the log sd of Z about the slope, for trends that all share
  real<lower=0> group_drift;          // and for each group's own

  // For the sampler only: each age's rough log catch, and its variance.
  array[G] vector[A] rough;
  array[G] vector<lower=0>[A] noise;
}
transformed data {
  vector[A] years = cumulative_sum(rep_vector(1, A)) - 1;
  vector[A] precision = rep_vector(0, A);
  for (g in 1:G) {
    precision += inv(noise[g]);
  }
}
parameters {
  vector<lower=0>[G] slope;
  vector[G] log_first;           // the log of the catch at the first age, in a median year class
  real<lower=0> recruitment_sd;  // of the log strengths of year classes
  vector[A] strength_raw;        // standardised: see effects_from
  vector<lower=0>[D] departure_sd;
  vector[D * G * A] departure_raw;  // group after group
}
transformed parameters {
  vector[A] strength;
  array[G] vector[A] departure = rep_array(rep_vector(0, A), G);
  array[G] vector[K] expected;
  vector[A] strength_noise = inv(precision) + dot_self(departure_sd) / G;
  {
    array[G] vector[A] line;
    vector[A] rough_strength = rep_vector(0, A);
    for (g in 1:G) {
      line[g] = log_first[g] - slope[g] * years;
      rough_strength += (rough[g] - line[g]) ./ (noise[g] .* precision);
    }
    strength = effects_from(strength_raw, recruitment_sd, rough_strength, strength_noise);
    for (g in 1:G) {
      if (D) {
        departure[g] = effects_from(segment(departure_raw, (g - 1) * A + 1, A), departure_sd[1],
                                    rough[g] - line[g] - strength, noise[g]);
      }
      vector[K] caught = in_class * exp(line[g] + strength + departure[g]) + 1e-300;
      if (is_open) {  // the rest, as year classes of mean strength
        real variance = square(recruitment_sd) + dot_self(departure_sd);
        caught[K] += exp(log_first[g] - slope[g] * A + 0.5 * variance) / -expm1(-slope[g]);
      }
      expected[g] = caught .* aged_share[g];
    }
  }
}
model {
  slope ~ lognormal(Z_prior[1], Z_prior[2]);
  recruitment_sd ~ normal(0, recruitment_prior);
  strength ~ normal(0, recruitment_sd);
  target += log_jacobian_of_effects(recruitment_sd, strength_noise);
  departure_sd ~ normal(0, departure_prior);

  for (g in 1:G) {
    log_first[g] ~ normal(first_prior[g, 1], first_prior[g, 2]);
    if (D) {
      departure[g] ~ normal(0, departure_sd[1]);
      target += log_jacobian_of_effects(departure_sd[1], noise[g]);
    }
    // Poisson, for counts that need not be whole. Dividing by count + 1 and subtracting count
    // change it only by a constant, and let large counts keep their digits.
    target += use_data * (dot_product(count[g], log(expected[g] ./ (count[g] + 1)))
                          - sum(expected[g] - count[g]));
  }
}
generated quantities {
  vector[G] Z = slope * exp(drift * normal_rng(0, 1));  // one sample cannot show a trend
  for (g in 1:G) {
    Z[g] *= exp(group_drift * normal_rng(0, 1));
  }
}
