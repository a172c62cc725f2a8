//! Timing lookups. The machine is noisy, so the contestants take turns, round after round,
//! and each gets its median.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::data::{Queries, Random, Stream};
use crate::results::{Results, median};

const ROUNDS: usize = 11;

/// How queries are put to a contestant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calls {
    Single,
    /// Each query waits for the answer before it, which gives latency and not throughput.
    Chained,
    Batched,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Workload {
    pub name: &'static str,
    calls: Calls,
    stream: Stream,
}

impl Workload {
    pub const HIT: Self = Self::new("hit", Calls::Single, Stream::Hits);
    pub const MISS: Self = Self::new("miss", Calls::Single, Stream::Misses);
    pub const MIXED: Self = Self::new("mixed", Calls::Single, Stream::Mixed);
    pub const SKEWED: Self = Self::new("skewed", Calls::Single, Stream::Skewed);
    pub const CHAINED: Self = Self::new("chained hit", Calls::Chained, Stream::Hits);
    pub const BATCHED_HIT: Self = Self::new("batched hit", Calls::Batched, Stream::Hits);
    pub const BATCHED_MISS: Self = Self::new("batched miss", Calls::Batched, Stream::Misses);
    pub const BATCHED_MIXED: Self = Self::new("batched mixed", Calls::Batched, Stream::Mixed);

    /// What most parts measure.
    pub const USUAL: &[Self] =
        &[Self::HIT, Self::MISS, Self::CHAINED, Self::BATCHED_HIT, Self::BATCHED_MISS];

    const fn new(name: &'static str, calls: Calls, stream: Stream) -> Self {
        Self { name, calls, stream }
    }
}

/// Answers queries, and returns how many were found.
type Loop<'a, Q> = Box<dyn Fn(&[Q]) -> usize + 'a>;

/// One structure, with its loops compiled for it.
pub struct Contestant<'a, Q> {
    name: &'static str,
    single: Loop<'a, Q>,
    chained: Loop<'a, Q>,
    batched: Option<Loop<'a, Q>>,
    /// It gets only one in so many of the queries.
    thinning: usize,
    /// The share of absent keys that it may find.
    false_positives: f64,
}

impl<'a, Q: Copy> Contestant<'a, Q> {
    pub fn new(name: &'static str, find: impl Fn(Q) -> bool + Copy + 'a) -> Self {
        let single = move |queries: &[Q]| queries.iter().filter(|&&query| find(query)).count();
        let chained = move |queries: &[Q]| {
            let (zero, mut found) = (black_box(0), 0);
            for index in 0..queries.len() {
                found += usize::from(find(queries[index + (found & zero)]));
                wait_for_loads();
            }
            found
        };
        let (single, chained) = (Box::new(single), Box::new(chained));
        Self { name, single, chained, batched: None, thinning: 1, false_positives: 0.0 }
    }

    pub fn batched(self, count: impl Fn(&[Q]) -> usize + 'a) -> Self {
        Self { batched: Some(Box::new(count)), ..self }
    }

    /// For one that is several times slower than the rest, and would take most of the time.
    pub fn slow(self) -> Self {
        Self { thinning: 8, ..self }
    }

    pub fn with_false_positives(self, false_positives: f64) -> Self {
        Self { false_positives, ..self }
    }

    /// Nanoseconds per query, or `None` if it has no such call. The answers are checked.
    fn time(&self, workload: Workload, queries: &Queries<Q>) -> Result<Option<f64>> {
        let (run, thinning) = match (workload.calls, &self.batched) {
            (Calls::Single, _) => (&self.single, self.thinning),
            // Chained lookups are slow, and steady enough with fewer queries.
            (Calls::Chained, _) => (&self.chained, 4 * self.thinning),
            (Calls::Batched, Some(batched)) => (batched, self.thinning),
            (Calls::Batched, None) => return Ok(None),
        };
        let (keys, is_present) = queries.stream(workload.stream);
        // The first fifth only brings back what the last contestant has evicted.
        let timed = keys.len() / thinning / 5..keys.len() / thinning;
        black_box(run(&keys[..timed.start]));
        let start = Instant::now();
        let found = run(black_box(&keys[timed.clone()]));
        let nanoseconds = start.elapsed().as_secs_f64() * 1e9 / timed.len() as f64;

        let present = is_present[timed.clone()].iter().filter(|&&is_present| is_present).count();
        let most = present + (self.false_positives * (timed.len() - present) as f64) as usize;
        ensure!((present..=most).contains(&found), "{} found {found} keys of {present}", self.name);
        Ok(Some(nanoseconds))
    }
}

/// Where an answer comes from a predicted branch, the next query would start early for all
/// its dependence on it.
fn wait_for_loads() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE2 is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_lfence();
    }
}

/// The median nanoseconds per query, by contestant and workload.
pub struct Times(Vec<(&'static str, Workload, f64)>);

pub fn race<Q: Copy>(
    contestants: &[Contestant<'_, Q>],
    workloads: &[Workload],
    queries: &Queries<Q>,
) -> Result<Times> {
    let mut samples = vec![vec![Vec::new(); workloads.len()]; contestants.len()];
    let mut random = Random::new(5);
    let mut order: Vec<usize> = (0..contestants.len()).collect();
    for _ in 0..ROUNDS {
        for (column, &workload) in workloads.iter().enumerate() {
            // Contestants that share data warm the cache for each other, so none may always
            // follow another.
            random.shuffle(&mut order);
            for &index in &order {
                samples[index][column].extend(contestants[index].time(workload, queries)?);
            }
        }
    }
    let mut times = Vec::new();
    for (contestant, samples) in contestants.iter().zip(samples) {
        for (&workload, samples) in workloads.iter().zip(samples) {
            times.extend(median(&samples).map(|time| (contestant.name, workload, time)));
        }
    }
    Ok(Times(times))
}

impl Times {
    /// Adds everyone's times as one table.
    pub fn record(&self, results: &mut Results, table: &str) {
        self.0
            .iter()
            .for_each(|&(name, workload, time)| results.add(table, name, workload.name, time));
    }

    /// Adds the times of a race of one workload as a column of a table.
    pub fn record_column(&self, results: &mut Results, table: &str, column: &str) {
        self.0.iter().for_each(|&(name, _, time)| results.add(table, name, column, time));
    }

    /// Adds a row of ratios: the times of `ours` to those of the fastest of `others`. A batch
    /// is held against their best, batched or not.
    pub fn record_ratios(
        &self,
        results: &mut Results,
        table: &str,
        row: &str,
        ours: &str,
        others: &[&str],
    ) {
        for &(_, workload, time) in self.0.iter().filter(|time| time.0 == ours) {
            let competes = |other: Workload| {
                let stands_in = workload.calls == Calls::Batched && other.calls == Calls::Single;
                other.stream == workload.stream && (other.calls == workload.calls || stands_in)
            };
            let rivals = self.0.iter().filter(|time| others.contains(&time.0) && competes(time.1));
            if let Some(best) = rivals.map(|time| time.2).min_by(f64::total_cmp) {
                results.add(table, row, workload.name, time / best);
            }
        }
    }
}

pub struct Timed<T> {
    pub value: T,
    pub seconds: f64,
}

pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<Timed<T>> {
    let start = Instant::now();
    let value = work()?;
    Ok(Timed { value, seconds: start.elapsed().as_secs_f64() })
}
