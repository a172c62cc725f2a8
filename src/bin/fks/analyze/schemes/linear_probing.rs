//! Linear probing: a key takes the first free slot from its home on.

use super::prediction::{Measure, Prediction};
use super::trial::{Trial, stored_count};
use crate::analyze::draws::{FunctionSource, Hash};
use crate::analyze::ideal::Ideal;

/// How full the tables are, in percent.
const LOADS: [u64; 3] = [50, 75, 90];

/// The most probes that hits and misses may average. A bad function makes the
/// work quadratic.
const MAX_HIT_PROBES: u64 = 100;
const MAX_MISS_PROBES: u64 = 1000;

/// The slots that `stored` keys fill to `load` percent. At least one stays free, so probing ends.
fn table_len(stored: usize, load: u64) -> usize {
    (stored as u64 * 100).div_ceil(load) as usize
}

pub fn predict(keys: usize) -> Prediction {
    let stored = stored_count(keys);
    let measures = LOADS.into_iter().flat_map(|load| {
        let ideals = ideals(stored, table_len(stored, load), keys - stored);
        ["hit", "miss"].into_iter().zip(ideals).map(move |(kind, ideal)| {
            let name = format!("probes_{kind}_{load}");
            Measure::cost(name, format!("{kind}, {load}% full"), ideal)
        })
    });
    Prediction {
        description:
            "probes per query. Constant cost on any keys is proved for 5-wise independence and \
                      tabulation."
                .into(),
        measures: measures.collect(),
    }
}

/// The mean probes for a hit and for a miss. The means are exact. The variances are those of a large
/// table, and only set the tolerance.
fn ideals(stored: usize, slots: usize, misses: usize) -> [Ideal; 2] {
    let (n, m) = (stored as f64, slots as f64);
    let (load, free) = (n / m, 1.0 - n / m);
    // The chance of a run of full slots falls by a factor e in this length.
    let long_run = 1.0 / (load - 1.0 - libm::log(load));

    let spread = load * (6.0 - 6.0 * load + 4.0 * load.powi(2) - load.powi(3));
    let hit = Ideal {
        mean: knuth(0, n - 1.0, m),
        variance: spread / (12.0 * free.powi(4) * n),
        event_size: 2.0 * libm::pow(long_run, 1.5) / n,
        formula_error: 0.0,
    };

    // A miss walks to the end of the run of full slots that it lands in. The length of a run plus
    // its free slot follows the Borel distribution, whose first four cumulants are k1 to k4. The
    // mean of the misses varies both with the runs that the table has and with where queries land.
    let k1 = 1.0 / free;
    let k2 = load / free.powi(3);
    let k3 = load * (1.0 + 2.0 * load) / free.powi(5);
    let k4 = load * (1.0 + 8.0 * load + 6.0 * load * load) / free.powi(7);
    let of_runs = free * (k4 + 2.0 * k2 * k2 - k3 * k3 / k2) / (4.0 * m);
    let (square, cube) = (k2 + k1 * k1, k3 + 3.0 * k2 * k1 + k1.powi(3));
    let of_one_query =
        free * (2.0 * cube + 3.0 * square + k1) / 6.0 - (free * (square + k1) / 2.0).powi(2);
    let miss = Ideal {
        mean: knuth(1, n, m),
        variance: of_runs + of_one_query / misses as f64,
        event_size: 8.0 * long_run.powi(2) / m + long_run / misses as f64,
        formula_error: 0.0,
    };
    [hit, miss]
}

/// Knuth's exact mean probes for n keys in m slots, `(1 + Qᵣ(m, n)) / 2`, where r is 0 for a hit and 1
/// for a miss. In a large table it tends to
/// `(1 + 1/(1 − load)ʳ⁺¹) / 2`.
fn knuth(r: i32, n: f64, m: f64) -> f64 {
    let (mut sum, mut term, mut k) = (1.0, 1.0, 0.0_f64);
    while term > 1e-15 {
        sum += (k + 1.0).powi(r) * term;
        term *= (n - k) / m;
        k += 1.0;
    }
    sum / 2.0
}

pub fn trial(keys: &[u64], source: &mut FunctionSource) -> Trial {
    let entries: Vec<_> = keys.iter().copied().zip(source.function().hashes(keys)).collect();
    let (stored, absent) = entries.split_at(stored_count(keys.len()));
    let mut trial = Trial::default();
    for load in LOADS {
        let table = ProbedSlots::build(stored, table_len(stored.len(), load));
        for (queries, present, limit) in
            [(stored, true, MAX_HIT_PROBES), (absent, false, MAX_MISS_PROBES)]
        {
            let query =
                |table: &ProbedSlots| table.mean_probes(queries, present, limit, &mut trial);
            let probes = table.as_ref().and_then(query);
            // If the build gave up, misses cannot be measured. They would walk the same long runs,
            // so they are recorded at the limit that the build exceeded.
            let limit = if table.is_some() { limit } else { MAX_HIT_PROBES };
            trial.record_limited(probes.unwrap_or(limit as f64), probes.is_none());
        }
    }
    trial
}

/// The slots of a table, each with its key.
struct ProbedSlots(Vec<Option<u64>>);

impl ProbedSlots {
    /// Inserts the entries, unless that takes more probes than hits may average.
    fn build(entries: &[(u64, Hash)], len: usize) -> Option<Self> {
        let mut table = Self(vec![None; len]);
        let mut budget = MAX_HIT_PROBES * entries.len() as u64;
        for &(key, hash) in entries {
            let slot = table.probe(key, hash, &mut budget)?;
            table.0[slot] = Some(key);
        }
        Some(table)
    }

    /// Looks up the queries, and gives up if they would average more than `limit` probes.
    fn mean_probes(
        &self,
        queries: &[(u64, Hash)],
        present: bool,
        limit: u64,
        trial: &mut Trial,
    ) -> Option<f64> {
        let granted = limit * queries.len() as u64;
        let mut budget = granted;
        for &(key, hash) in queries {
            let slot = self.probe(key, hash, &mut budget)?;
            trial.record_answer(self.0[slot].is_some() == present);
        }
        Some((granted - budget) as f64 / queries.len() as f64)
    }

    /// The key's slot or the free one where it would go, unless the budget
    /// of probes runs out.
    fn probe(&self, key: u64, hash: Hash, budget: &mut u64) -> Option<usize> {
        let mut slot = hash.bucket(self.0.len());
        loop {
            *budget = budget.checked_sub(1)?;
            if self.0[slot].is_none_or(|held| held == key) {
                return Some(slot);
            }
            slot = if slot + 1 == self.0.len() { 0 } else { slot + 1 };
        }
    }
}
