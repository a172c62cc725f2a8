//! The record of one trial, and helpers that the schemes' trials share.

/// The value of one measure in one trial.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub value: f64,
    /// The trial stopped at a limit on its work, and `value` is that limit.
    pub gave_up: bool,
}

/// The outcome of building and querying a scheme once, with newly drawn functions.
#[derive(Default)]
pub struct Trial {
    /// One for each measure, in the order of the scheme's prediction.
    pub observations: Vec<Observation>,
    pub queries: u64,
    pub wrong_answers: u64,
}

impl Trial {
    /// Records the value of the next measure.
    pub fn record(&mut self, value: f64) {
        self.record_limited(value, false);
    }

    /// Records the value of the next measure, and whether it is only the limit that was reached.
    pub fn record_limited(&mut self, value: f64, gave_up: bool) {
        self.observations.push(Observation { value, gave_up });
    }

    /// Counts one query.
    pub fn record_answer(&mut self, is_right: bool) {
        self.queries += 1;
        self.wrong_answers += u64::from(!is_right);
    }
}

/// How many keys to store when the rest must serve as absent keys. The highest fifth is held back,
/// because taking out a random fifth would break up the patterns in the keys.
pub fn stored_count(keys: usize) -> usize {
    keys - keys.div_ceil(5)
}

/// Marks an empty slot. Slots hold indexes into the keys, since no `u64` is free to mean "empty".
pub const EMPTY: u32 = u32::MAX;

/// Whether a slot that contains `entry` holds `key`.
pub fn holds(keys: &[u64], entry: u32, key: u64) -> bool {
    entry != EMPTY && keys[entry as usize] == key
}
