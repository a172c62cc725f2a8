//! Timing. The machine is noisy, so contestants take turns, round after round,
//! and each gets its median.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};

const ROUNDS: usize = 15;

/// Answers queries, and returns how many were found.
pub type Run<'a, Q> = Box<dyn Fn(&[Q]) -> usize + 'a>;

/// One structure, with its loops compiled for it.
pub struct Contestant<'a, Q> {
    pub name: &'static str,
    pub is_peer: bool,
    pub build_seconds: f64,
    pub bytes: usize,
    single: Run<'a, Q>,
    chained: Run<'a, Q>,
    batched: Option<Run<'a, Q>>,
}

impl<'a, Q: Copy> Contestant<'a, Q> {
    pub fn new<S>(
        name: &'static str,
        built: &'a Timed<S>,
        bytes: usize,
        find: impl Fn(&S, Q) -> bool + Copy + 'a,
    ) -> Self {
        let structure = &built.value;
        let single =
            move |queries: &[Q]| queries.iter().filter(|&&query| find(structure, query)).count();
        let chained = move |queries: &[Q]| {
            let (zero, mut found) = (black_box(0), 0);
            for index in 0..queries.len() {
                found += usize::from(find(structure, queries[index + (found & zero)]));
                wait_for_loads();
            }
            found
        };
        Self {
            name,
            is_peer: !name.starts_with("fks"),
            build_seconds: built.seconds,
            bytes,
            single: Box::new(single),
            chained: Box::new(chained),
            batched: None,
        }
    }

    pub fn batched(self, run: impl Fn(&[Q]) -> usize + 'a) -> Self {
        Self { batched: Some(Box::new(run)), ..self }
    }
}

/// Where an answer comes from a predicted branch, the next query would start
/// early for all its dependence on it.
fn wait_for_loads() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE2 is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_lfence();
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

pub fn median(mut times: Vec<f64>) -> Option<f64> {
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied()
}

/// Nanoseconds a query: hit, miss, batched hit, batched miss, chained hit.
pub type Times = [Option<f64>; 5];
pub const COLUMNS: &str = "hit | miss | batched hit | batched miss | chained hit";

/// Times everyone, and checks every count: all hits are found, and no more than
/// `false_positives` of the misses.
pub fn race<Q>(
    contestants: &[Contestant<'_, Q>],
    hits: &[Q],
    misses: &[Q],
    false_positives: f64,
) -> Result<Vec<Times>> {
    let mut samples = vec![[const { Vec::new() }; 5]; contestants.len()];
    for _ in 0..ROUNDS {
        for column in 0..5 {
            for (contestant, samples) in contestants.iter().zip(&mut samples) {
                let runs = [
                    Some(&contestant.single),
                    contestant.batched.as_ref(),
                    Some(&contestant.chained),
                ];
                let Some(run) = runs[column / 2] else { continue };
                let is_hit = column % 2 == 0;
                let queries = if is_hit { hits } else { misses };
                // Chained lookups are slow, and steady enough with fewer.
                let queries = if column == 4 { &queries[..queries.len() / 4] } else { queries };
                // The first fifth only brings back what the last contestant evicted.
                let (warm_up, queries) = queries.split_at(queries.len() / 5);
                black_box(run(warm_up));
                let found = timed(|| Ok(run(black_box(queries))))?;
                let allowed = false_positives * queries.len() as f64;
                let right = if is_hit {
                    found.value == queries.len()
                } else {
                    found.value as f64 <= allowed
                };
                ensure!(
                    right,
                    "{} found {} of {} queries",
                    contestant.name,
                    found.value,
                    queries.len()
                );
                samples[column].push(found.seconds * 1e9 / queries.len() as f64);
            }
        }
    }
    Ok(samples.into_iter().map(|columns| columns.map(median)).collect())
}

/// Prints everyone's row, then the first contestant's ratios to the fastest
/// peer. A batched time is held against the peer's best, batched or not.
pub fn print<Q>(
    contestants: &[Contestant<'_, Q>],
    times: &[Times],
    size_title: &str,
    size: impl Fn(usize) -> f64,
) {
    let cells = |row: Times, show: fn(f64) -> String| {
        row.map(|cell| cell.map(show).unwrap_or_default()).join(" | ")
    };
    println!("| | {COLUMNS} | {size_title} | build, s |\n| --- |{}", " ---: |".repeat(7));
    for (contestant, &row) in contestants.iter().zip(times) {
        let (name, size, seconds) =
            (contestant.name, size(contestant.bytes), contestant.build_seconds);
        println!(
            "| {name} | {} | {size:.2} | {seconds:.2} |",
            cells(row, |time| format!("{time:.1}"))
        );
    }
    let ratios = [&[0][..], &[1], &[2, 0], &[3, 1], &[4]].map(|columns| {
        let peers = contestants.iter().zip(times).filter(|(contestant, _)| contestant.is_peer);
        let best = peers
            .flat_map(|(_, row)| columns.iter().filter_map(|&column| row[column]))
            .min_by(f64::total_cmp);
        Some(times[0][columns[0]]? / best?)
    });
    println!(
        "| **{} ÷ fastest peer** | {} | | |\n",
        contestants[0].name,
        cells(ratios, |ratio| format!("**{ratio:.2}**"))
    );
}
