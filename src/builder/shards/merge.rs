//! From the receipts of all shards to a manifest.

use super::receipt::Receipt;
use crate::format::header::Header;
use crate::format::manifest::{Manifest, Shard};
use crate::format::record::ValueCell;
use crate::{Error, Result};

impl Manifest {
    /// Makes the manifest of the shards that these receipts describe, in any order.
    ///
    /// Receipts do not list ids, so two shards that share one may go unnoticed here. Keep ids
    /// distinct when you assign them; [`Reader::verify`](crate::Reader::verify) checks that.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidShards`] if a shard has no receipt or two, if the shards were built
    /// with different options, or if their ranges of ids show that two keys have the same id.
    pub fn merge(receipts: impl IntoIterator<Item = Receipt>) -> Result<Self> {
        let mut merger = Merger::default();
        receipts.into_iter().try_for_each(|receipt| merger.add(receipt))?;
        merger.finish()
    }
}

/// Takes receipts one at a time, and keeps only one copy of their metadata.
#[derive(Default)]
pub(super) struct Merger {
    /// The sum of the receipts so far, with the index of the one whose options it has.
    sum: Option<Receipt>,
    shards: Vec<(usize, Shard)>,
}

impl Merger {
    pub(super) fn add(&mut self, mut receipt: Receipt) -> Result<()> {
        self.shards.extend(receipt.alone.shards.drain(..).map(|shard| (receipt.index, shard)));
        let Some(sum) = &mut self.sum else {
            self.sum = Some(receipt);
            return Ok(());
        };
        if let Some(option) = differing_option(sum, &receipt) {
            let (first, second) = (sum.index, receipt.index);
            return invalid(format!(
                "shards {first} and {second} differ in their {option}; \
                 build all shards with the same options"
            ));
        }
        // An empty shard may not know of the others' values and ids.
        let knowledge =
            |header: &Header| (header.keys > 0, header.values != ValueCell::None, header.ids);
        if knowledge(&receipt.alone.header) > knowledge(&sum.alone.header) {
            std::mem::swap(sum, &mut receipt);
        }
        add_figures(&mut sum.alone.header, &receipt.alone.header);
        sum.alone.totals.add(receipt.alone.totals);
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Manifest> {
        let Some(Receipt { shards: count, alone: mut manifest, .. }) = self.sum else {
            return invalid("a manifest needs the receipt of at least one shard".into());
        };
        self.shards.sort_by_key(|&(index, _)| index);
        if let Some(pair) = self.shards.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return invalid(format!("shard {} has two receipts", pair[0].0));
        }
        let has_receipt =
            |index: usize| self.shards.get(index).is_some_and(|shard| shard.0 == index);
        if let Some(index) = (0..count).find(|&index| !has_receipt(index)) {
            return invalid(format!("shard {index} of {count} has no receipt"));
        }
        manifest.shards = self.shards.into_iter().map(|(_, shard)| shard).collect();
        manifest.derive_id_gaps();
        check_id_ranges(&manifest)?;
        Ok(manifest)
    }
}

fn differing_option(sum: &Receipt, new: &Receipt) -> Option<&'static str> {
    let have_keys = sum.alone.header.keys > 0 && new.alone.header.keys > 0;
    let differences = [
        (sum.shards != new.shards, "number of shards"),
        (sum.alone.filter_rate != new.alone.filter_rate, "false-positive rate"),
        (sum.alone.meta != new.alone.meta, "metadata"),
        (have_keys && sum.alone.type_name != new.alone.type_name, "type of values"),
    ];
    let other = differences.into_iter().find_map(|(differs, option)| differs.then_some(option));
    sum.alone.differing_option(&new.alone.header).or(other)
}

fn add_figures(sum: &mut Header, shard: &Header) {
    let (total, more) = (&mut sum.figures, shard.figures);
    total.max_bucket = total.max_bucket.max(more.max_bucket);
    for (total, more) in [
        (&mut sum.keys, shard.keys),
        (&mut sum.entries, shard.entries),
        (&mut total.buckets, more.buckets),
        (&mut total.slots, more.slots),
        (&mut total.sum_squares, more.sum_squares),
        (&mut total.first_level_draws, more.first_level_draws),
        (&mut total.second_level_draws, more.second_level_draws),
    ] {
        *total = total.saturating_add(more);
    }
}

/// Finds the shared ids that the ranges give away, such as those of shards that each count
/// from 0.
fn check_id_ranges(manifest: &Manifest) -> Result<()> {
    let mut ends = Vec::new();
    for (index, shard) in manifest.shards.iter().enumerate() {
        ends.extend(shard.id_range.into_iter().flatten().map(|id| (id, index)));
    }
    ends.sort_unstable();
    ends.dedup();
    if let Some(pair) = ends.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let ((id, first), (_, second)) = (pair[0], pair[1]);
        return invalid(format!("shards {first} and {second} both have a key with id {id}"));
    }
    let keys = manifest.header.keys;
    match manifest.id_range() {
        Some([least, greatest]) if greatest - least < keys - 1 => invalid(format!(
            "{keys} keys have ids from {least} to {greatest}, so some have the same id"
        )),
        _ => Ok(()),
    }
}

fn invalid<T>(reason: String) -> Result<T> {
    Err(Error::InvalidShards(reason))
}
