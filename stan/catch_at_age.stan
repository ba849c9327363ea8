// Total mortality Z from one sample of ages, with noise between year classes (Millar 2015).
//
// The catch at each age is Poisson, and falls by exp(-slope) a year. Ages are counted from the first
// that is fully caught. The slope of that curve is the mortality of a steady stock.
functions {
  #include functions/effects.stanfunctions
}
data {
  int<lower=1> A;                   // ages, with some past the oldest caught: their zeros count
  int<lower=1> K;                   // classes of age, such as 3, 4-5 and 6+
  matrix<lower=0, upper=1>[K, A] in_class;
  int<lower=0, upper=1> is_open;    // whether the last class also holds all ages past the last
  vector<lower=0>[K] count;         // effective numbers: they are lowered for hauls
  vector<lower=0>[K] aged_share;    // of each class's catch; 1 unless ages were chosen by length
  int<lower=0, upper=1> use_data;   // 0 samples the priors alone

  vector[2] Z_prior;                // lognormal, on the slope
  vector[2] first_prior;            // normal, on log_first
  real<lower=0> recruitment_prior;  // the scale of a half-normal
  real<lower=0> drift;              // the log sd of Z about the slope, for trends in the stock

  // For the sampler only: each age's rough log catch, and its variance.
  vector[A] rough;
  vector<lower=0>[A] noise;
}
transformed data {
  vector[A] years = cumulative_sum(rep_vector(1, A)) - 1;
}
parameters {
  real<lower=0> slope;
  real log_first;                // the log of the catch at the first age, in a median year class
  real<lower=0> recruitment_sd;  // of the log strengths of year classes
  vector[A] strength_raw;        // standardised: see effects_from
}
transformed parameters {
  vector[A] line = log_first - slope * years;
  vector[A] strength = effects_from(strength_raw, recruitment_sd, rough - line, noise);
  vector[K] expected = in_class * exp(line + strength) + 1e-300;
  if (is_open) {  // the rest, as year classes of mean strength
    expected[K] += exp(log_first - slope * A + 0.5 * square(recruitment_sd)) / -expm1(-slope);
  }
  expected = expected .* aged_share;
}
model {
  slope ~ lognormal(Z_prior[1], Z_prior[2]);
  log_first ~ normal(first_prior[1], first_prior[2]);
  recruitment_sd ~ normal(0, recruitment_prior);
  strength ~ normal(0, recruitment_sd);
  target += log_jacobian_of_effects(recruitment_sd, noise);

  // Poisson, for counts that need not be whole. Dividing by count + 1 and subtracting count change
  // it only by a constant, and let large counts keep their digits.
  target += use_data * (dot_product(count, log(expected ./ (count + 1))) - sum(expected - count));
}
generated quantities {
  real Z = slope * exp(drift * normal_rng(0, 1));  // one sample cannot show a trend
  real annual_survival = exp(-Z);
}
