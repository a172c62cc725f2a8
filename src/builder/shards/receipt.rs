//! What the builder of one shard tells whoever writes the manifest.

use xxhash_rust::xxh3::xxh3_64;

use crate::format::manifest::router::Router;
use crate::format::manifest::{Manifest, Shard, Totals, names, shared_scheme};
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
    pub(super) index: usize,
    pub(super) shards: usize,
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
        let id_at = |position| reader.entry_at(position)?.map_or(Ok(None), |entry| entry.id());
        let id_range = if reader.has_ids() && !reader.is_empty() {
            id_at(0)?.zip(id_at(reader.len() - 1)?).map(<[u64; 2]>::from)
        } else {
            None
        };
        let checksum = reader.checksum();
        let name = names::shard_name(manifest_name, index, checksum);
        let mut header = *reader.header();
        header.scheme = shared_scheme(header.scheme);
        header.extensions = header.extensions.common_to_shards();
        let meta = reader.meta().map(|pair| pair.map(|(name, value)| (name.into(), value.into())));
        let alone = Manifest {
            header,
            meta: meta.collect::<Result<_>>()?,
            type_name: reader.type_name()?.map(Into::into),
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
