//! Compares the dictionaries among the inputs with the file that was built.

use std::path::PathBuf;

use super::options::BuildOptions;
use super::warning::{Loss, Warning};
use crate::{Family, Layout, Stats};

/// What is remembered of a dictionary that was an input.
#[derive(Debug)]
pub(crate) struct InputDictionary {
    pub(crate) name: String,
    pub(crate) stats: Stats,
    /// If it is sharded, the canonical path of its manifest.
    #[cfg_attr(not(feature = "mmap"), allow(dead_code))]
    pub(crate) manifest_path: Option<PathBuf>,
    /// Whether no entry came before its own.
    pub(crate) is_first: bool,
    /// Whether it has values, and only its keys were added.
    pub(crate) loses_values: bool,
    pub(crate) has_value_type: bool,
    pub(crate) metadata_loss: Option<Loss>,
}

/// The file that was built, and what was left out of it.
pub(crate) struct BuiltFile<'a> {
    pub(crate) stats: &'a Stats,
    /// Whether ids were given, in which case those of dictionaries count as given too.
    pub(crate) has_given_ids: bool,
    pub(crate) has_removed_keys: bool,
    /// Whether any key came more than once.
    pub(crate) has_duplicates: bool,
    pub(crate) has_values: bool,
    pub(crate) has_value_type: bool,
    pub(crate) options: &'a BuildOptions,
}

impl InputDictionary {
    /// One warning for each property of this dictionary that `built` does not have.
    pub(crate) fn warnings(&self, built: &BuiltFile<'_>) -> impl Iterator<Item = Warning> {
        let (old, new) = (&self.stats, built.stats);
        let loses_extra_values = old.entries > old.keys && !new.many_values && !self.loses_values;
        let folding_loss = folding_loss(old, new);
        let fixed = &built.options.fixed;
        // A way of storing values is not missed if there are none, or the user chose another.
        let unasked = |is_lost: bool, is_chosen: bool, loss| {
            (is_lost && !is_chosen && built.has_values).then_some(loss)
        };
        let losses = [
            self.id_loss(built, folding_loss.is_some()),
            self.loses_values.then_some(Loss::Values),
            loses_extra_values.then_some(Loss::ExtraValues),
            unasked(self.has_value_type && !built.has_value_type, false, Loss::ValueType),
            folding_loss,
            (old.integers.is_some() && new.integers.is_none()).then_some(Loss::IntegerKeys),
            unasked(old.shared_values && !new.shared_values, fixed.share_values, Loss::Sharing),
            unasked(
                old.compressed_values && !new.compressed_values,
                fixed.compress,
                Loss::Compression,
            ),
            unasked(old.value_align > new.value_align, fixed.align, Loss::Alignment),
            new.fingerprint_bits
                .map(|_| Loss::Keys)
                .or((layout(old) != layout(new)).then_some(Loss::Layout)),
            // The default seed is nothing that anybody chose.
            (old.seed != 0 && old.seed != new.seed).then_some(Loss::Seed),
            self.metadata_loss,
            (old.shards.is_some() && new.shards.is_none() && built.options.shards.is_none())
                .then_some(Loss::Shards),
        ];
        let warning = |loss| Warning::NotKept { input: self.name.clone(), loss, other_inputs: 0 };
        losses.into_iter().flatten().map(warning)
    }

    fn id_loss(&self, built: &BuiltFile<'_>, is_folded_differently: bool) -> Option<Loss> {
        if !self.stats.has_ids || self.stats.keys == 0 || built.stats.keys == 0 {
            None
        } else if !built.stats.has_ids {
            Some(Loss::Ids)
        } else if built.stats.unordered_ids {
            Some(Loss::IdsUnordered)
        } else if built.has_given_ids {
            None
        } else if !self.is_first {
            Some(Loss::IdsAfterOtherInputs)
        } else if built.has_removed_keys {
            Some(Loss::IdsAfterRemovedKey)
        } else {
            (is_folded_differently && built.has_duplicates).then_some(Loss::IdsAfterMergedKeys)
        }
    }
}

fn folding_loss(old: &Stats, new: &Stats) -> Option<Loss> {
    let mode =
        |stats: &Stats| (stats.ignore_case.is_some(), stats.normalization.map(|(form, _)| form));
    let versions = |stats: &Stats| (stats.ignore_case, stats.normalization);
    if mode(old) != mode(new) {
        Some(Loss::Folding)
    } else {
        (versions(old) != versions(new)).then_some(Loss::UnicodeTables)
    }
}

/// The family is part of the layout only in a classic file. Any other names one if its
/// keys defeated the default hash, which is not an option.
fn layout(stats: &Stats) -> (Layout, Option<Family>) {
    (stats.layout, stats.family.filter(|_| stats.layout == Layout::Classic))
}
