//! What the builder of one shard tells whoever writes the manifest, and the manifest that
//! the receipts of all shards add up to.

use xxhash_rust::xxh3::xxh3_64;

use crate::format::header::Header;
use crate::format::manifest::router::Router;
use crate::format::manifest::{Manifest, Shard, Totals, names};
use crate::format::number;
use crate::{Error, Reader, Result};

/// Starts a receipt's bytes, and changes whenever their form does.
const MAGIC: &[u8; 8] = b"fksrcpt1";

/// Describes a shard that [`Builder::write_shard`](crate::Builder::write_shard) has written.
/// [`Manifest::merge`] needs one for each shard.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("words.fks");
/// let (receipt, _summary) = fks::Builder::new().write_shard(&path, 3, 8)?;
///
/// // Another process gets the receipt as bytes, and learns which file to publish.
/// let received = fks::shards::Receipt::from_bytes(&receipt.to_bytes())?;
/// assert!(received.index() == 3 && path.with_file_name(received.name()).exists());
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Receipt {
    index: usize,
    shards: usize,
    /// The manifest that this shard would have if it were the only one.
    pub(super) alone: Manifest,
}

impl Receipt {
    /// Describes the finished shard that `reader` has open.
    pub(super) fn of(
        reader: &Reader,
        manifest_name: &str,
        index: usize,
        router: &Router,
    ) -> Result<Self> {
        let id_range = reader.id_range()?;
        let checksum = reader.checksum();
        let name = names::shard_name(manifest_name, index, checksum);
        let mut header = *reader.header();
        header.scheme = header.scheme.as_asked();
        header.extensions = header.extensions.common_to_shards();
        let meta = reader.meta().map(|pair| pair.map(|(name, value)| (name.into(), value.into())));
        let alone = Manifest {
            header,
            meta: meta.collect::<Result<_>>()?,
            type_name: reader.recorded_type_name()?.map(Into::into),
            routing_seed: router.seed,
            filter_rate: reader.filter_rate(),
            totals: Totals::of(reader.stats()),
            shards: vec![Shard { name, keys: reader.len(), checksum, id_range }],
            retired: Vec::new(),
        };
        Ok(Self { index, shards: router.shards, alone })
    }

    /// The index of the shard.
    #[must_use]
    pub fn index(&self) -> usize {
        self.index
    }

    /// The name of the shard's file, which belongs in the manifest's folder.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.alone.shards[0].name
    }

    /// The receipt as bytes, to send it to another process. They are a few hundred, and the
    /// metadata. Only the same release of this crate is sure to read them.
    #[must_use]
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        number::write_words(&mut bytes, [self.index as u64, self.shards as u64]);
        bytes.extend(self.alone.encode(&[]));
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidShards`], if the bytes are anything else.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::parse(bytes).ok_or_else(|| {
            Error::InvalidShards("a shard's receipt is damaged, or from another release".into())
        })
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (sealed, seal) = bytes.split_last_chunk()?;
        let body = sealed.strip_prefix(MAGIC).filter(|_| xxh3_64(sealed).to_le_bytes() == *seal)?;
        let [index, shards] = number::read_words(body)?;
        let (index, shards) = (index.try_into().ok()?, shards.try_into().ok()?);
        let alone = Manifest::from_bytes(&body[16..]).ok()?;
        (index < shards && alone.shards.len() == 1).then_some(Self { index, shards, alone })
    }
}

impl Manifest {
    /// Makes the manifest of the shards that these receipts describe, in any order.
    ///
    /// Receipts do not list ids, so two shards that share one may go unnoticed here. Keep ids
    /// distinct when you assign them; [`Reader::verify`](crate::Reader::verify) checks that
    /// in a dictionary with keys.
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
        let knowledge = |Manifest { header, type_name, .. }: &Manifest| {
            (header.keys > 0, header.has_values(), type_name.is_some(), header.ids)
        };
        if knowledge(&receipt.alone) > knowledge(&sum.alone) {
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
        if manifest.header.unordered_ids {
            let mut first_id = 0;
            for shard in &mut manifest.shards {
                shard.id_range = (shard.keys > 0).then(|| [first_id, first_id + shard.keys - 1]);
                first_id += shard.keys;
            }
        }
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
