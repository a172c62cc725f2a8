//! Cuckoo hashing: two tables, and each key in its slot in one of them.

use super::cuckoo_odds::failure_probability;
use super::prediction::{Measure, Prediction};
use super::trial::{EMPTY, Trial, holds};
use crate::analyze::draws::FunctionSource;
use crate::analyze::ideal::Ideal;

const MAX_REBUILDS: u32 = 10;

/// The slots of one table. The two are 40% full; 50% is the most that works.
fn table_len(keys: usize) -> usize {
    keys + keys.div_ceil(4)
}

pub fn predict(keys: usize) -> Prediction {
    let (failure, error) = failure_probability(keys, table_len(keys));
    let placed = Ideal {
        mean: 100.0 * (1.0 - failure),
        variance: 100.0 * failure * 100.0 * (1.0 - failure),
        event_size: 100.0,
        formula_error: 100.0 * error,
    };
    let builds = Ideal::attempts(1.0 - failure, 1.0);
    let rebuilds = Ideal { mean: builds.mean - 1.0, formula_error: error, ..builds };
    Prediction {
        description: "two tables, 40% full, rebuilt with new functions when a key cannot be \
                      placed. Pairwise independence guarantees nothing here."
            .into(),
        measures: vec![
            Measure {
                more_is_better: true,
                ..Measure::cost("first_build_success_percent", "% placed first time", placed)
            },
            Measure::cost("rebuilds", "rebuilds", rebuilds),
        ],
    }
}

pub fn trial(keys: &[u64], source: &mut FunctionSource) -> Trial {
    let len = table_len(keys.len());
    let mut trial = Trial::default();
    let rebuilds = (0..=MAX_REBUILDS).find(|_| {
        let homes = [(); 2].map(|()| source.function().buckets(keys, len));
        let Some(tables) = place(&homes, len) else {
            return false;
        };
        for (index, &key) in keys.iter().enumerate() {
            let found = |side: usize| holds(keys, tables[side][homes[side][index]], key);
            trial.record_answer(found(0) || found(1));
        }
        true
    });
    trial.record(if rebuilds == Some(0) { 100.0 } else { 0.0 });
    trial.record_limited(rebuilds.unwrap_or(MAX_REBUILDS).into(), rebuilds.is_none());
    trial
}

/// Inserts every key, given its slot in each table. A key takes its slot in the first table; the key
/// that it evicts moves to the other table, and so on. `None` means that the keys do not fit.
fn place(homes: &[Vec<usize>; 2], len: usize) -> Option<[Vec<u32>; 2]> {
    let keys = homes[0].len();
    let mut tables = [vec![EMPTY; len], vec![EMPTY; len]];
    // An impossible insertion evicts for ever. One budget for the whole
    // build, well above what it needs, keeps the work linear.
    let mut moves = 4 * keys + 1000;
    for mut evicted in 0..keys as u32 {
        let mut side = 0;
        while evicted != EMPTY {
            moves = moves.checked_sub(1)?;
            let slot = homes[side][evicted as usize];
            std::mem::swap(&mut tables[side][slot], &mut evicted);
            side ^= 1;
        }
    }
    Some(tables)
}
