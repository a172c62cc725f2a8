//! What a truly random function would give, and how far chance can take a
//! measurement from that.

/// A report makes hundreds of comparisons, so each must be wide: chance goes
/// this many standard deviations in one direction about as rarely as `RARE`.
const DEVIATIONS: f64 = 4.5;
const RARE: f64 = 3e-6;

/// The distribution of one trial's value under a truly random function.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ideal {
    pub mean: f64,
    pub variance: f64,
    /// How far one unlucky event moves the value. When few events make up the
    /// noise, its tail is longer than the variance suggests.
    pub jump: f64,
    /// The possible error of `mean`, where the formula is an approximation.
    pub slack: f64,
}

impl Ideal {
    /// The mean number of attempts up to the first success, over `runs` runs.
    pub fn attempts(success: f64, runs: f64) -> Self {
        Self {
            mean: 1.0 / success,
            variance: (1.0 - success) / success.powi(2) / runs,
            jump: (2.0 - success) / success / runs,
            slack: 0.0,
        }
    }

    /// The fullest bucket's load, given how many buckets are expected to hold
    /// at least 1, 2, … keys. Those counts are close to Poisson.
    pub fn max_load(at_least: impl Iterator<Item = f64>) -> Self {
        let (mut mean, mut square) = (0.0, 0.0);
        for (load, buckets) in (1..).zip(at_least) {
            let reached = if load == 1 { 1.0 } else { -libm::expm1(-buckets) };
            mean += reached;
            square += f64::from(2 * load - 1) * reached;
        }
        Self { mean, variance: (square - mean * mean).max(0.0), jump: 1.0, slack: 0.05 }
    }

    /// How far from `mean` chance alone can put the mean of `trials` trials.
    pub fn tolerance(&self, trials: usize) -> f64 {
        let trials = trials as f64;
        let events = trials * self.variance / self.jump.powi(2);
        let total = if events < 1.0 {
            // Too few for a bell curve: count up to the first unlikely number.
            let (mut count, mut chance) = (1.0, events);
            while chance > RARE {
                count += 1.0;
                chance *= events / count;
            }
            (count - 0.5) * self.jump
        } else {
            // The second term is the Cornish-Fisher correction for skew.
            DEVIATIONS * (trials * self.variance).sqrt()
                + (DEVIATIONS.powi(2) - 1.0) / 6.0 * self.jump
        };
        total / trials + self.slack
    }
}

/// The chance that a bucket gets 0, 1, 2, … of `n` keys thrown into `n`
/// buckets, for `n` of at least 2, as far as it matters.
pub fn load_chances(n: usize) -> Vec<f64> {
    let loads = n.min(30);
    let n = n as f64;
    let mut chances = vec![libm::exp(n * libm::log1p(-1.0 / n))];
    for load in 0..loads {
        let b = load as f64;
        chances.push(chances[load] * (n - b) / ((b + 1.0) * (n - 1.0)));
    }
    chances
}

/// The chance that `keys` keys fall in different slots out of `keys²`.
pub fn no_collision(keys: usize) -> f64 {
    let slots = (keys * keys) as f64;
    (0..keys).map(|taken| 1.0 - taken as f64 / slots).product()
}
