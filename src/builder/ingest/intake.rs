//! Taking entries in: limits, folding, hashing, and the item that results.

use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::item::{Details, Item, LONG_KEY};
use super::position::{InputPosition, Inputs};
use crate::builder::Summary;
use crate::builder::context::BuildContext;
use crate::builder::options::{BuildOptions, Duplicates, Stage};
use crate::builder::pipeline::Compiler;
use crate::builder::place::draw::Draw;
use crate::builder::scratch::blob::{Blobs, Field};
use crate::builder::scratch::spool::Spool;
use crate::builder::sort::partitioner::Partitioner;
use crate::builder::write::file::Emit;
use crate::{Error, MAX_KEY_LEN, MAX_VALUE_LEN, Result};

/// What a file's entries are. All must be of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Keys,
    Values { codec: u8 },
}

impl Content {
    pub(crate) const BYTES: Self = Self::Values { codec: 0 };

    const fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::Keys => ("a key without a value", "a key list"),
            Self::BYTES => ("a key with a value", "a dictionary with values"),
            Self::Values { .. } => ("a key with a typed value", "a dictionary with typed values"),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Intake {
    pub(crate) context: Arc<BuildContext>,
    pub(crate) inputs: Inputs,
    draw: Draw,
    items: Partitioner,
    blobs: Blobs,
    content: Option<Content>,
    /// What the file is if no entry comes to decide it.
    pub(crate) suggested: Content,
    /// Whether even a bare key must remember its place.
    ordered: bool,
    /// The positions that have been given out.
    pub(crate) position: u64,
    /// How much of the next value has come in pieces.
    pending: u64,
    /// Set once a failure has lost entries, or taken only part of an input.
    pub(crate) broken: bool,
}

impl Intake {
    pub(crate) fn new(options: BuildOptions) -> Self {
        let context = BuildContext::new(options);
        let options = &context.options;
        Self {
            inputs: Inputs::default(),
            draw: Draw::first(options),
            items: Partitioner::new(&context),
            blobs: Blobs(Spool::new(&context.store())),
            content: options.is_bloom().then_some(Content::Keys),
            suggested: Content::Keys,
            ordered: options.ids
                || (options.folding.is_on() && options.duplicates != Duplicates::Error),
            position: 0,
            pending: 0,
            broken: false,
            context,
        }
    }

    #[inline(always)]
    pub(crate) fn next_place(&mut self, input: u64, number: u64) -> InputPosition {
        self.position += 1;
        InputPosition { position: self.position, input, number }
    }

    #[inline(always)]
    pub(crate) fn add_key(&mut self, key: &[u8], place: InputPosition) -> Result<()> {
        let options = &self.context.options;
        if self.content == Some(Content::Keys)
            && key.len() < LONG_KEY
            && !self.ordered
            && !options.folding.is_on()
        {
            return self.push(self.draw.hash(key), key.len(), key, None);
        }
        self.admit(Content::Keys, place)?;
        self.stage(key, Details { place, ..Details::default() }, self.ordered)?;
        self.content = Some(Content::Keys);
        Ok(())
    }

    /// Adds a pair whose value is the pieces so far and then `value`.
    pub(crate) fn add_pair(
        &mut self,
        key: &[u8],
        value: &[u8],
        content: Content,
        place: InputPosition,
    ) -> Result<()> {
        let pending = std::mem::take(&mut self.pending);
        self.admit(content, place)?;
        if pending + value.len() as u64 > MAX_VALUE_LEN as u64 {
            return Err(Error::ValueTooLong(self.inputs.origin(place)));
        }
        let value =
            if pending == 0 { self.blobs.field(value) } else { self.blobs.store(pending, value) };
        self.stage(key, Details { place, value: value?, ..Details::default() }, true)?;
        self.content = Some(content);
        Ok(())
    }

    /// Takes the start of a long value.
    #[cfg(any(feature = "input", feature = "mmap"))]
    pub(crate) fn add_piece(&mut self, piece: &[u8]) -> Result<()> {
        self.pending += piece.len() as u64;
        self.blobs.0.append(piece)
    }

    pub(crate) fn exclude(&mut self, key: &[u8], place: InputPosition) -> Result<()> {
        self.stage(key, Details { excluded: true, place, ..Details::default() }, true)
    }

    pub(crate) fn finish(self, emit: Emit<'_>) -> Result<Summary> {
        if self.broken {
            return Err(Error::Aborted);
        }
        let Self { context, inputs, draw, items, blobs, content, suggested, position, .. } = self;
        Compiler {
            context,
            blobs,
            inputs,
            content: content.unwrap_or(suggested),
            last_position: position,
        }
        .compile(items, draw, emit)
    }

    #[inline]
    fn admit(&self, content: Content, place: InputPosition) -> Result<()> {
        match self.content {
            Some(held) if held != content => Err(Error::Mismatch {
                origin: self.inputs.origin(place),
                found: content.describe().0,
                expected: if self.context.options.is_bloom() {
                    "a Bloom filter"
                } else {
                    held.describe().1
                },
            }),
            _ => Ok(()),
        }
    }

    fn stage(&mut self, key: &[u8], details: Details<'_>, has_details: bool) -> Result<()> {
        if key.len() > MAX_KEY_LEN {
            return Err(Error::KeyTooLong(self.inputs.origin(details.place)));
        }
        let (folding, is_bloom) = (self.context.options.folding, self.context.options.is_bloom());
        folding.with(key, |folded| {
            if folded.len() > MAX_KEY_LEN {
                return Err(Error::KeyTooLong(self.inputs.origin(details.place)));
            }
            let respelled = folding.is_on() && folded != key && !details.excluded && !is_bloom;
            let spelling = if respelled { self.blobs.field(key)? } else { Field::default() };
            let hash = self.draw.hash(folded);
            if folded.len() < LONG_KEY {
                let details = Details { spelling, ..details };
                self.push(
                    hash,
                    folded.len(),
                    folded,
                    (has_details || respelled).then_some(&details),
                )
            } else {
                let details =
                    Details { spelling, long_key: self.blobs.store(0, folded)?, ..details };
                self.push(hash, folded.len(), &Sha256::digest(folded), Some(&details))
            }
        })
    }

    #[inline(always)]
    fn push(
        &mut self,
        hash: u64,
        key_len: usize,
        identity: &[u8],
        details: Option<&Details<'_>>,
    ) -> Result<()> {
        let filled = self.items.push(
            #[inline(always)]
            |out| Item::write(out, hash, key_len, identity, details),
        );
        if filled.inspect_err(|_| self.broken = true)? {
            self.context.options.progress.report(Stage::Reading, self.position, 0);
        }
        Ok(())
    }
}
