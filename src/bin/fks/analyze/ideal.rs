//! What a truly random function would give, and how far chance can take a
//! measurement from that.

/// The tolerance, in standard deviations. It is wide because a report makes hundreds of comparisons,
/// and none should raise a false alarm.
const DEVIATIONS: f64 = 4.5;
/// The probability that a normal variable exceeds its mean by `DEVIATIONS`.
const RARE: f64 = 3e-6;

/// The distribution of one trial's value under a truly random function.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ideal {
    /// The expected value.
    pub mean: f64,
    pub variance: f64,
    /// How far one unlucky event moves the value. When few events make up the
    /// noise, its tail is longer than the variance suggests.
    pub event_size: f64,
    /// The possible error of `mean`, where the formula is an approximation.
    pub formula_error: f64,
}

impl Ideal {
    /// The mean number of attempts up to the first success, over `runs` runs.
    pub fn attempts(success: f64, runs: f64) -> Self {
        Self {
            mean: 1.0 / success,
            variance: (1.0 - success) / success.powi(2) / runs,
            event_size: (2.0 - success) / success / runs,
            formula_error: 0.0,
        }
    }

    /// How far from `mean` chance alone can put the mean of `trials` trials.
    pub fn tolerance(&self, trials: usize) -> f64 {
        let trials = trials as f64;
        // Model the noise as a Poisson number of unlucky events, each of `event_size`. This is how
        // many are expected over all the trials.
        let events = trials * self.variance / self.event_size.powi(2);
        let total = if events < 1.0 {
            // That is too few for a normal distribution. Find the first number of events whose
            // probability, about events^count / count!, is below `RARE`.
            let (mut count, mut chance) = (1.0, events);
            while chance > RARE {
                count += 1.0;
                chance *= events / count;
            }
            (count - 0.5) * self.event_size
        } else {
            // The second term is the Cornish-Fisher correction for skew.
            DEVIATIONS * (trials * self.variance).sqrt()
                + (DEVIATIONS.powi(2) - 1.0) / 6.0 * self.event_size
        };
        total / trials + self.formula_error
    }
}

/// The probability that a given bucket gets 0, 1, 2, … of `n` keys thrown into `n` buckets, for `n` of
/// at least 2. Loads above 30 are too rare to matter.
pub fn load_probabilities(n: usize) -> Vec<f64> {
    let loads = n.min(30);
    let n = n as f64;
    let mut probabilities = vec![libm::exp(n * libm::log1p(-1.0 / n))];
    for load in 0..loads {
        let b = load as f64;
        probabilities.push(probabilities[load] * (n - b) / ((b + 1.0) * (n - 1.0)));
    }
    probabilities
}

/// The chance that `keys` keys fall in different slots out of `keys²`.
pub fn no_collision(keys: usize) -> f64 {
    let slots = (keys * keys) as f64;
    (0..keys).map(|taken| 1.0 - taken as f64 / slots).product()
}
