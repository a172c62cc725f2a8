//! Collects the warnings of a build, one of each kind.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::warning::Warning;

/// The warnings of one build, from [`Builder::warnings`](crate::Builder::warnings).
///
/// It sees the warnings that are added later, and outlives the builder. So it still has
/// them when the build fails, and a guess about an input may be what explains the error.
///
/// ```
/// let mut builder = fks::Builder::new();
/// let warnings = builder.warnings();
/// builder.extend(["apple", "apple"]);
///
/// let mut too_small = [0; 10];
/// assert!(builder.write_to(&mut too_small[..]).is_err());
/// assert!(matches!(warnings.to_vec()[..], [fks::Warning::Repeated { count: 1, .. }]));
/// ```
#[derive(Clone, Debug)]
pub struct WarningLog(Arc<Mutex<Vec<Warning>>>);

impl WarningLog {
    pub(super) fn new() -> Self {
        Self(Arc::default())
    }

    /// The warnings so far: those about text inputs, then those about dictionaries, and
    /// then the counts of what was left out.
    #[must_use]
    pub fn to_vec(&self) -> Vec<Warning> {
        self.lock().clone()
    }

    /// Adds a warning, or counts it into an earlier one of the same kind.
    pub(super) fn add(&self, warning: Warning) {
        let mut warnings = self.lock();
        match warnings.iter_mut().find_map(|earlier| count_if_same_kind(earlier, &warning)) {
            Some(other_inputs) => *other_inputs += 1,
            None => warnings.push(warning),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Warning>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The count of other inputs in `earlier`, if `new` says the same about another input.
fn count_if_same_kind<'a>(earlier: &'a mut Warning, new: &Warning) -> Option<&'a mut u64> {
    match (earlier, new) {
        #[cfg(feature = "input")]
        (Warning::Input { note, other_inputs, .. }, Warning::Input { note: new, .. }) => {
            (std::mem::discriminant(note) == std::mem::discriminant(new)).then_some(other_inputs)
        }
        (Warning::NotKept { loss, other_inputs, .. }, Warning::NotKept { loss: new, .. }) => {
            (loss == new).then_some(other_inputs)
        }
        _ => None,
    }
}
