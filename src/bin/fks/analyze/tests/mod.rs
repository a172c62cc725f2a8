mod input;
mod predictions;
mod reports;

use std::num::NonZeroU16;

use fks::family::HashFamily;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::{Analysis, KeyKind, Sample, Settings, run};

/// Stands in for a truly random function.
struct Random(u64);

impl HashFamily for Random {
    fn draw(words: &mut impl FnMut() -> u64) -> Self {
        Self(words())
    }

    fn hash(&self, x: u64) -> u64 {
        xxh3_128_with_seed(&x.to_le_bytes(), self.0) as u64
    }
}

fn integers() -> Settings {
    Settings { keys: KeyKind::Integers, trials: NonZeroU16::new(3).unwrap(), ..Settings::default() }
}

fn sample(settings: Settings, keys: impl IntoIterator<Item = impl ToString>) -> Sample {
    let mut sample = Sample::new(settings);
    for key in keys {
        sample.push(key.to_string().as_bytes()).unwrap();
    }
    sample
}

fn analyze(settings: Settings, keys: impl IntoIterator<Item = impl ToString>) -> Analysis {
    run(sample(settings, keys), &|_, _| {})
}
