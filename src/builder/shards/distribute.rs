//! Makes the router of a new dictionary, and distributes entries over one stream for each
//! shard, all in one spill file.
//!
//! Each stream fills a small buffer, and spills it as a *piece* that ends with the place of
//! the piece before it. So memory holds only one buffer and one place for each shard, and a
//! stream is read from its last piece to its first. Entries carry their numbers, which keep
//! the values of one key in order all the same.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::Result;
use crate::builder::api::options::{BuildOptions, check_shard_count};
use crate::builder::context::BuildContext;
use crate::builder::ingest::intake::Intake;
use crate::builder::ingest::partition::SpilledPieces;
use crate::builder::ingest::position::InputPosition;
use crate::builder::ingest::profile::Content;
use crate::builder::scratch::spill::SpillFile;
use crate::format::manifest::router::Router;
use crate::format::number::{take_varint, write_varint};

/// A longer key or value goes straight to the spill file, and its entry only points to it.
const MAX_INLINE_LEN: usize = 4 << 10;
/// Such a long value is copied in parts of this size.
const PART_LEN: usize = 1 << 20;
/// About how many bytes a builder needs for an entry, beyond its key and value.
const ENTRY_OVERHEAD: u64 = 40;

impl Router {
    /// The router for so many shards that are built with `options`. Only the seed and the
    /// folding matter among those.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOptions`](crate::Error::InvalidOptions), unless there are 1 to 50,000
    /// shards and the options go together.
    pub fn new(shards: usize, options: &BuildOptions) -> Result<Self> {
        check_shard_count(shards)?;
        options.check_extensions()?;
        // The shards draw their own hash functions from the same seed, but with another
        // generator. If routing used one of those, a shard's keys would crowd into few buckets.
        let seed = xxh3_64_with_seed(b"fks shards", options.seed);
        Ok(Self { shards, seed, folding: options.folding })
    }
}

/// The entries of all shards.
pub(super) struct Streams {
    spill_file: Arc<SpillFile>,
    streams: Vec<Stream>,
    buffer_len: usize,
    entries: u64,
    /// The entry that is being encoded.
    encoded: Vec<u8>,
}

#[derive(Clone, Default)]
struct Stream {
    buffer: Vec<u8>,
    spilled: SpilledPieces,
    build_bytes: u64,
}

impl Streams {
    pub(super) fn new(context: &BuildContext, shards: usize) -> Self {
        // The buffers take the share of the budget that sorting has just given back.
        let share = (context.budget.pool_bytes / 4).max(4 << 20) / shards as u64;
        Self {
            spill_file: context.new_spill_file(),
            streams: vec![Stream::default(); shards],
            buffer_len: share.min(64 << 10) as usize,
            entries: 0,
            encoded: Vec::new(),
        }
    }

    /// Adds an entry to a shard's stream. `has_read` is told of each part of a long key or
    /// value, so that the pages it came from can be given back.
    pub(super) fn add(
        &mut self,
        shard: usize,
        [key, value]: [&[u8]; 2],
        id: u64,
        has_read: impl Fn(usize),
    ) -> Result<()> {
        self.entries += 1;
        self.encoded.clear();
        write_varint(&mut self.encoded, self.entries);
        write_varint(&mut self.encoded, id);
        for field in [key, value] {
            write_varint(&mut self.encoded, field.len() as u64);
            if field.len() <= MAX_INLINE_LEN {
                self.encoded.extend_from_slice(field);
                continue;
            }
            // Nobody else writes to the file, so the parts follow each other.
            for (index, part) in field.chunks(PART_LEN).enumerate() {
                self.spill_file.pool.cancellation.check()?;
                let offset = self.spill_file.spill(part)?;
                if index == 0 {
                    write_varint(&mut self.encoded, offset);
                }
                has_read(part.len());
            }
        }

        let stream = &mut self.streams[shard];
        stream.build_bytes += (key.len() + value.len()) as u64 + ENTRY_OVERHEAD;
        if stream.buffer.len() + self.encoded.len() + SpilledPieces::LINK_LEN > self.buffer_len {
            spill_piece(&self.spill_file, &mut stream.buffer, &mut stream.spilled)?;
        }
        if self.encoded.len() + SpilledPieces::LINK_LEN > self.buffer_len {
            return spill_piece(&self.spill_file, &mut self.encoded, &mut stream.spilled);
        }
        stream.buffer.reserve_exact(self.buffer_len - stream.buffer.len());
        stream.buffer.extend_from_slice(&self.encoded);
        Ok(())
    }

    /// Spills what the buffers hold, and frees them for the builds of the shards.
    pub(super) fn finish(&mut self) -> Result<()> {
        self.streams.iter_mut().try_for_each(|stream| {
            let mut buffer = std::mem::take(&mut stream.buffer);
            spill_piece(&self.spill_file, &mut buffer, &mut stream.spilled)
        })
    }

    /// About how many bytes a shard's entries take in a builder.
    pub(super) fn build_bytes(&self, shard: usize) -> u64 {
        self.streams[shard].build_bytes
    }

    /// Adds all entries of a shard to its build.
    pub(super) fn read(&self, shard: usize, content: Content, intake: &mut Intake) -> Result<()> {
        let has_ids = intake.context.options.ids;
        (intake.last_sequence, intake.has_given_ids) = (self.entries, has_ids);
        intake.content_if_empty = content;
        let (mut key_buffer, mut value_buffer) = (Vec::new(), Vec::new());
        self.streams[shard].spilled.read(&self.spill_file, |mut entries| {
            while !entries.is_empty() {
                let (number, id) = (take_number(&mut entries), take_number(&mut entries));
                let position = InputPosition { sequence: number, input: 0, number };
                let id = has_ids.then_some(id);
                // A key has at most one part.
                let key = self.take_field(&mut entries, &mut key_buffer, |_| Ok(()))?;
                let value = self
                    .take_field(&mut entries, &mut value_buffer, |part| intake.add_piece(part))?;
                match content {
                    Content::Keys => intake.add_key(key, id, position)?,
                    Content::Values { .. } => intake.add_pair(key, value, content, id, position)?,
                }
            }
            Ok(())
        })
    }

    /// Takes a key or value off `entries`. It returns the last part, after passing any
    /// earlier ones to `add_part`.
    fn take_field<'a: 'b, 'b>(
        &self,
        entries: &mut &'a [u8],
        buffer: &'b mut Vec<u8>,
        mut add_part: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<&'b [u8]> {
        let mut len = take_number(entries) as usize;
        if len <= MAX_INLINE_LEN {
            return Ok(entries.split_off(..len).expect("the builder wrote this field"));
        }
        let mut offset = take_number(entries);
        while len > PART_LEN {
            add_part(self.spill_file.read(offset, PART_LEN, buffer)?)?;
            (offset, len) = (offset + PART_LEN as u64, len - PART_LEN);
        }
        self.spill_file.read(offset, len, buffer)
    }
}

const _: () = assert!(crate::MAX_KEY_LEN <= PART_LEN);

fn take_number(bytes: &mut &[u8]) -> u64 {
    take_varint(bytes).expect("the builder wrote this number")
}

/// Spills and clears `entries`, if there are any.
fn spill_piece(file: &SpillFile, entries: &mut Vec<u8>, pieces: &mut SpilledPieces) -> Result<()> {
    if entries.is_empty() {
        return Ok(());
    }
    file.pool.cancellation.check()?;
    pieces.push(file, entries)
}
