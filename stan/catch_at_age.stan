// Total mortality Z from a sample of ages, with noise between year classes: the Poisson catch curve
// with a random intercept of Millar (2015). No equation numbers are cited.
//
// Age a is counted from 0 at the first that is fully caught. The catch falls by exp(-slope) a year,
// and that slope is the mortality of a steady stock. For group g:
//
//   log catch at age a = log_first[g] - slope[g] a + strength[a] + departure[g, a]
//   strength[a]        ~ normal(0, recruitment_sd)
//   departure[g, a]    ~ normal(0, departure_sd)
//   count[g, k]        ~ Poisson(aged_share[g, k] * the catch summed over the ages of class k)
//   Z[g]               = slope[g] exp(normal(0, drift) + normal(0, group_drift))
//
// sizemort adds the priors, groups and their departures, classes of several ages, aged_share, and
// the drifts. Groups that were caught together share the strengths of their year classes. A sample
// with no groups is one group, with no departures.
//
// Sampler only: strength_raw and departure_raw are changes of variable, which effects_from undoes.
// To check the model, skip whatever is marked "sampler only", and read strength and departure as
// parameters.
functions {
  #include functions/effects.stanfunctions
}
data {
  int<lower=1> G;                          // groups
  int<lower=0, upper=1> D;                 // whether there are several, and so departures
  int<lower=1> A;                          // ages, with some past the oldest caught, as zeros count
  int<lower=1> K;                          // classes of age, such as 3, 4-5 and 6+
  matrix<lower=0, upper=1>[K, A] in_class;  // 1 where an age is in a class
  int<lower=0, upper=1> is_open;           // whether the last class also holds all older ages
  array[G] vector<lower=0>[K] count;       // effective numbers in each class; lowered for hauls
  array[G] vector<lower=0>[K] aged_share;  // of each class; 1 unless ages were chosen by length
  int<lower=0, upper=1> use_data;          // 0 samples the priors alone

  // Priors.
  vector[2] Z_prior;                // lognormal, on slope: mean and sd of the log
  array[G] vector[2] first_prior;   // normal, on log_first: mean, sd
  real<lower=0> recruitment_prior;  // half-normal, on recruitment_sd: scale
  real<lower=0> departure_prior;    // half-normal, on departure_sd: scale
  real<lower=0> drift;              // the log sd of Z about the slope, for trends that all share
  real<lower=0> group_drift;        // and for each group's own

  // Sampler only.
  array[G] vector[A] rough;           // each age's rough log catch
  array[G] vector<lower=0>[A] noise;  // its variance
}
transformed data {
  vector[A] years = cumulative_sum(rep_vector(1, A)) - 1;  // each age a: 0 to A - 1
  vector[A] precision = rep_vector(0, A);  // sampler only: 1 / noise, summed over groups
  for (g in 1:G) {
    precision += inv(noise[g]);
  }
}
parameters {
  vector<lower=0>[G] slope;         // the fall in log catch, per year
  vector[G] log_first;              // log catch at the first age, in a median year class
  real<lower=0> recruitment_sd;     // of the log strengths of year classes
  vector[A] strength_raw;           // sampler only: stands for strength
  vector<lower=0>[D] departure_sd;  // of the groups' departures, in log catch
  vector[D * G * A] departure_raw;  // sampler only: stands for departure, group after group
}
transformed parameters {
  vector[A] strength;           // the log strength of the year class at each age
  array[G] vector[A] departure = rep_array(rep_vector(0, A), G);  // each group's own, in log catch
  array[G] vector[K] expected;  // the expected count in each class
  // Sampler only: the variance of rough_strength.
  vector[A] strength_noise = inv(precision) + dot_self(departure_sd) / G;
  {
    array[G] vector[A] line;  // log catch, were all year classes of median strength
    vector[A] rough_strength = rep_vector(0, A);  // sampler only
    for (g in 1:G) {
      line[g] = log_first[g] - slope[g] * years;
      rough_strength += (rough[g] - line[g]) ./ (noise[g] .* precision);
    }
    strength = effects_from(strength_raw, recruitment_sd, rough_strength, strength_noise);
    for (g in 1:G) {
      if (D) {  // sampler only: departure_raw gives departure
        departure[g] = effects_from(segment(departure_raw, (g - 1) * A + 1, A), departure_sd[1],
                                    rough[g] - line[g] - strength, noise[g]);
      }
      vector[K] caught = in_class * exp(line[g] + strength + departure[g]) + 1e-300;
      if (is_open) {  // all older ages, as a geometric series of year classes of mean strength
        real variance = square(recruitment_sd) + dot_self(departure_sd);
        caught[K] += exp(log_first[g] - slope[g] * A + 0.5 * variance) / -expm1(-slope[g]);
      }
      expected[g] = caught .* aged_share[g];
    }
  }
}
model {
  // Priors.
  slope ~ lognormal(Z_prior[1], Z_prior[2]);
  recruitment_sd ~ normal(0, recruitment_prior);
  strength ~ normal(0, recruitment_sd);
  target += log_jacobian_of_effects(recruitment_sd, strength_noise);  // Jacobian (sampler only)
  departure_sd ~ normal(0, departure_prior);

  for (g in 1:G) {
    // Priors on each group.
    log_first[g] ~ normal(first_prior[g, 1], first_prior[g, 2]);
    if (D) {
      departure[g] ~ normal(0, departure_sd[1]);
      target += log_jacobian_of_effects(departure_sd[1], noise[g]);  // Jacobian (sampler only)
    }

    // Likelihood: Poisson, for counts that need not be whole. Dividing by count + 1 and subtracting
    // count change it only by a constant, and let large counts keep their digits.
    target += use_data * (dot_product(count[g], log(expected[g] ./ (count[g] + 1)))
                          - sum(expected[g] - count[g]));
  }
}
generated quantities {
  // Total mortality per year: the slope, with doubt added for trends that one sample cannot show.
  vector[G] Z = slope * exp(drift * normal_rng(0, 1));
  for (g in 1:G) {
    Z[g] *= exp(group_drift * normal_rng(0, 1));
  }
}
