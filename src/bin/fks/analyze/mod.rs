//! Builds and queries hashing schemes on the user's keys under each family, and
//! compares the results with those of a truly random function.
//!
//! `sample` reduces the input to a bounded set of integers. A *trial* builds one of the `schemes` on
//! them, with functions from `draws`, and records a few *measures*, such as the load of the fullest
//! bucket. `report` compares each measure with its `ideal`, the value under a truly random function.
//! `verdict` sums the comparisons up, and `text` prints the report.

mod draws;
mod entropy;
mod ideal;
mod report;
mod sample;
mod schemes;
mod settings;
#[cfg(test)]
mod tests;
mod text;
mod verdict;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use draws::FunctionSource;
use entropy::Entropy;
pub use report::Analysis;
use report::{MIN_KEYS, SchemeReport};
use sample::FinishedSample;
pub use sample::Sample;
pub use settings::{KeyKind, Scheme, Settings};

/// Runs every trial on rayon's threads. `progress` is told the trials done and
/// their total, first with none done.
pub fn run(sample: Sample, progress: &(dyn Fn(u64, u64) + Sync)) -> Analysis {
    let FinishedSample { settings, keys, input, with_repeats } = sample.finish();
    let families = settings.chosen_families();
    let mut schemes = settings.chosen_schemes();
    if keys.len() < MIN_KEYS {
        schemes.clear();
    }
    let trials = settings.trials.get();

    let total = (schemes.len() * families.len()) as u64 * u64::from(trials);
    let done = Mutex::new(0);
    progress(0, total);
    // Each trial has a generator of its own, so no result depends on the
    // threads or on what else was chosen.
    let trial = |scheme: Scheme, family, number: u16| {
        let purpose = format!("{scheme} {family} {number}");
        let mut source = FunctionSource::new(draws::of_family(family), settings.seed, &purpose);
        let trial = scheme.trial(&keys, &mut source);
        // Reporting under the lock keeps the count from running backwards.
        let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += 1;
        progress(*done, total);
        trial
    };
    let study = |&scheme: &Scheme| {
        let by_family = families.par_iter().map(|&family| {
            let numbers = (0..trials).into_par_iter();
            (family, numbers.map(|n| trial(scheme, family, n)).collect())
        });
        SchemeReport::new(scheme, keys.len(), trials, &by_family.collect::<Vec<_>>())
    };
    let reports: Vec<_> = schemes.par_iter().map(study).collect();

    Analysis {
        seed: settings.seed,
        trials,
        entropy: Entropy::new(with_repeats, &input, &schemes),
        verdict: verdict::sentences(&input, &families, &reports),
        families: families.iter().map(|family| family.name()).collect(),
        schemes: reports,
        input,
    }
}
