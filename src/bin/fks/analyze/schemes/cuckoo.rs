//! Cuckoo hashing: two tables, and each key in its slot in one of them.

use super::{EMPTY, Measure, Plan, Trial, holds};
use crate::analyze::draws::Draws;
use crate::analyze::ideal::Ideal;

const MAX_REBUILDS: u32 = 10;

/// The slots of one table. The two are 40% full; 50% is the most that works.
fn table_len(keys: usize) -> usize {
    keys + keys.div_ceil(4)
}

pub fn plan(keys: usize) -> Plan {
    // The leading term of the chance that some keys have fewer slots between
    // them than they need. It overstates that chance for small tables.
    let slots = table_len(keys) as f64;
    let spare = 1.0 - keys as f64 / slots;
    let failure = (2.0 * spare * spare - 5.0 * spare + 5.0) * (1.0 - spare).powi(3)
        / (12.0 * (2.0 - spare).powi(2) * spare.powi(3) * slots);
    let failure = failure.min(0.1);

    let placed = Ideal {
        mean: 100.0 * (1.0 - failure),
        variance: 100.0 * failure * 100.0 * (1.0 - failure),
        jump: 100.0,
        slack: 100.0 * failure,
    };
    let builds = Ideal::attempts(1.0 - failure, 1.0);
    let rebuilds = Ideal { mean: builds.mean - 1.0, slack: builds.mean - 1.0, ..builds };
    Plan {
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

pub fn trial(keys: &[u64], draws: &mut Draws) -> Trial {
    let len = table_len(keys.len());
    let mut trial = Trial::default();
    let rebuilds = (0..=MAX_REBUILDS).find(|_| {
        let homes = [(); 2].map(|()| draws.function().buckets(keys, len));
        let Some(tables) = place(&homes, len) else {
            return false;
        };
        for (index, &key) in keys.iter().enumerate() {
            let found = |side: usize| holds(keys, tables[side][homes[side][index]], key);
            trial.answered(found(0) || found(1));
        }
        true
    });
    trial.read(if rebuilds == Some(0) { 100.0 } else { 0.0 });
    trial.read_limited(rebuilds.unwrap_or(MAX_REBUILDS).into(), rebuilds.is_none());
    trial
}

fn place(homes: &[Vec<usize>; 2], len: usize) -> Option<[Vec<u32>; 2]> {
    let keys = homes[0].len();
    let mut tables = [vec![EMPTY; len], vec![EMPTY; len]];
    // An impossible insertion evicts for ever. One allowance for the whole
    // build, well above what it needs, keeps the work linear.
    let mut moves = 4 * keys + 1000;
    for mut homeless in 0..keys as u32 {
        let mut side = 0;
        while homeless != EMPTY {
            moves = moves.checked_sub(1)?;
            let slot = homes[side][homeless as usize];
            std::mem::swap(&mut tables[side][slot], &mut homeless);
            side ^= 1;
        }
    }
    Some(tables)
}
