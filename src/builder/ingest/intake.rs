//! Checks and folds each entry, and encodes it as an item.

use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::integers::{IntegerKeys, int_key};
use super::item::{Details, Item, LONG_KEY};
use super::position::{InputPosition, Inputs};
use super::profile::{Content, InputProfile};
use super::typing::{Conversion, Typing};
use crate::builder::api::options::{BuildOptions, Duplicates};
use crate::builder::api::progress::Stage;
use crate::builder::context::BuildContext;
use crate::builder::draw::Draw;
use crate::builder::ingest::partitioner::Partitioner;
use crate::builder::scratch::blob::{Blobs, Field};
use crate::value::ValueForm;
use crate::{DataType, Error, IntKey, MAX_KEY_LEN, MAX_VALUE_LEN, Result};

/// The hash in the item of a short key, until the partitioner computes it.
const UNHASHED: u64 = 0;

/// A build that is still accepting entries.
#[derive(Debug)]
pub(crate) struct Intake {
    pub(crate) context: Arc<BuildContext>,
    pub(crate) inputs: Inputs,
    draw: Draw,
    items: Partitioner,
    blobs: Blobs,
    /// The kind of the entries, once the first has decided it.
    content: Option<Content>,
    /// The kind of the file if it gets no entry. An empty table still makes a file with
    /// values.
    pub(crate) content_if_empty: Content,
    /// The name of the values' type, once a typed builder or a dictionary has given one.
    pub(crate) type_name: Option<String>,
    pub(crate) typing: Typing,
    /// Where each value is converted.
    converted: Vec<u8>,
    integers: Option<IntegerKeys>,
    /// Whether the result depends on input order, so that even bare keys need their
    /// positions.
    needs_positions: bool,
    /// The last sequence number that an entry was given.
    pub(crate) last_sequence: u64,
    /// Whether ids are given. Until then, the ids of other dictionaries only set an order.
    pub(crate) has_given_ids: bool,
    /// The largest id that has come with an entry.
    largest_id: Option<u64>,
    /// How many bytes of the next value [`add_piece`](Self::add_piece) has received.
    pending: u64,
    /// Set once a failure has lost entries or left an input half read.
    pub(crate) has_failed: bool,
}

/// What the ingest stage leaves for the others. The fields are those of [`Intake`].
pub(crate) struct Ingested {
    pub(crate) context: Arc<BuildContext>,
    pub(crate) draw: Draw,
    pub(crate) items: Partitioner,
    pub(crate) blobs: Blobs,
    pub(crate) profile: InputProfile,
}

impl Intake {
    pub(crate) fn new(options: BuildOptions) -> Self {
        Self::in_context(BuildContext::new(options))
    }

    pub(crate) fn in_context(context: Arc<BuildContext>) -> Self {
        let options = &context.options;
        let draw = Draw::first(options);
        Self {
            inputs: Inputs::default(),
            items: Partitioner::hashing(&context, Some(draw.clone())),
            draw,
            blobs: Blobs::new(&context.new_spill_file()),
            content: None,
            content_if_empty: Content::Keys,
            type_name: None,
            typing: Typing::new(options),
            converted: Vec::new(),
            integers: IntegerKeys::new(options),
            needs_positions: options.ids
                || (options.folding.is_on() && options.duplicates != Duplicates::Error),
            last_sequence: 0,
            has_given_ids: false,
            largest_id: None,
            pending: 0,
            has_failed: false,
            context,
        }
    }

    #[inline(always)]
    pub(crate) fn next_position(&mut self, input: u64, number: u64) -> InputPosition {
        self.last_sequence += 1;
        InputPosition { sequence: self.last_sequence, input, number }
    }

    #[inline(always)]
    pub(crate) fn add_key(
        &mut self,
        key: &[u8],
        id: Option<u64>,
        position: InputPosition,
    ) -> Result<()> {
        self.check_integer(key, position)?;
        let options = &self.context.options;
        // The fast path of a plain key list: the item is only the hash and the key.
        if self.content == Some(Content::Keys)
            && key.len() < LONG_KEY
            && !self.needs_positions
            && !options.folding.is_on()
        {
            return self.push(UNHASHED, key.len(), key, None);
        }
        self.check_content(Content::Keys, position)?;
        self.fold_and_push(
            key,
            Details { position, id, ..Details::default() },
            self.needs_positions,
        )?;
        self.content = Some(Content::Keys);
        self.largest_id = self.largest_id.max(id);
        Ok(())
    }

    /// What has to be done to values of this form.
    #[inline]
    pub(crate) fn plan_values(&mut self, form: ValueForm<'_>) -> Conversion {
        self.typing.plan(form, !self.has_entries())
    }

    /// Adds a pair whose value has yet to be given the build's type.
    #[inline]
    pub(crate) fn add_converted(
        &mut self,
        key: &[u8],
        (value, conversion): (&[u8], &Conversion),
        id: Option<u64>,
        position: InputPosition,
    ) -> Result<()> {
        if let Conversion::Keep = conversion {
            return self.add_pair(key, value, Content::BYTES, id, position);
        }
        let mut buffer = std::mem::take(&mut self.converted);
        let outcome = match self.typing.convert(conversion, value, &mut buffer) {
            Ok(value) => self.add_pair(key, value, Content::BYTES, id, position),
            Err(fault) => Err(self.invalid_value(&fault, position)),
        };
        self.converted = buffer;
        outcome
    }

    #[cold]
    fn invalid_value(&self, fault: &str, position: InputPosition) -> Error {
        let expected = self.typing.data_type().map(|data_type| data_type.to_string().into());
        Error::InvalidValue {
            origin: self.inputs.origin(position).into(),
            expected,
            fault: fault.into(),
        }
    }

    /// Adds a pair whose value is the pieces so far and then `value`.
    pub(crate) fn add_pair(
        &mut self,
        key: &[u8],
        value: &[u8],
        content: Content,
        id: Option<u64>,
        position: InputPosition,
    ) -> Result<()> {
        let pending = std::mem::take(&mut self.pending);
        self.check_content(content, position)?;
        self.check_integer(key, position)?;
        if pending + value.len() as u64 > MAX_VALUE_LEN as u64 {
            return Err(Error::ValueTooLong(self.inputs.origin(position)));
        }
        let value =
            if pending == 0 { self.blobs.field(value) } else { self.blobs.append(pending, value) };
        self.fold_and_push(
            key,
            Details { position, id, value: value?, ..Details::default() },
            true,
        )?;
        self.content = Some(content);
        self.largest_id = self.largest_id.max(id);
        Ok(())
    }

    /// Takes the next piece of a long value, which [`add_pair`](Self::add_pair) completes.
    pub(crate) fn add_piece(&mut self, piece: &[u8]) -> Result<()> {
        self.pending += piece.len() as u64;
        self.blobs.append_piece(piece)
    }

    pub(crate) fn exclude(&mut self, key: &[u8], position: InputPosition) -> Result<()> {
        let Some(integers) = &self.integers else { return self.push_exclusion(key, position) };
        let number = integers.kind.number(int_key(key, position, &self.inputs)?);
        self.exclude_number(number, position)
    }

    /// Excludes a number, which a build without integer keys takes as its decimal text.
    pub(crate) fn exclude_number(&mut self, number: i128, position: InputPosition) -> Result<()> {
        let Some(integers) = &mut self.integers else {
            return self.push_exclusion(number.to_string().as_bytes(), position);
        };
        match integers.key_to_exclude(number, position) {
            Some(key) => self.push_exclusion(key.as_ref(), position),
            // No integer key has these 16 bytes, so they are counted as matching nothing.
            None => self.push_exclusion(&number.to_le_bytes(), position),
        }
    }

    fn push_exclusion(&mut self, key: &[u8], position: InputPosition) -> Result<()> {
        self.fold_and_push(key, Details { excluded: true, position, ..Details::default() }, true)
    }

    #[inline(always)]
    pub(crate) fn has_integer_keys(&self) -> bool {
        self.integers.is_some()
    }

    /// The key of `number`, in a build with integer keys.
    pub(crate) fn int_key(&mut self, number: i128, position: InputPosition) -> Result<IntKey> {
        match &mut self.integers {
            Some(integers) => integers.key(number, position, &self.inputs),
            None => Err(Error::InvalidOptions(
                "a key is a number, but the options do not ask for integer keys",
            )),
        }
    }

    #[inline(always)]
    fn check_integer(&mut self, key: &[u8], position: InputPosition) -> Result<()> {
        self.integers
            .as_mut()
            .map_or(Ok(()), |integers| integers.admit(key, position, &self.inputs))
    }

    /// Whether an entry has been added. Exclusions are not entries.
    pub(crate) fn has_entries(&self) -> bool {
        self.content.is_some()
    }

    /// Changes the options of a build that has no entries. Its exclusions are folded and
    /// hashed again.
    pub(crate) fn restart(&mut self, options: BuildOptions) -> Result<()> {
        let old = std::mem::replace(self, Self::new(options));
        self.inputs = old.inputs;
        self.last_sequence = old.last_sequence;
        self.has_given_ids = old.has_given_ids;
        self.content_if_empty = old.content_if_empty;
        self.type_name = old.type_name;
        self.integers = old.integers.or(self.integers);
        // Exclusions that were taken as integers have been checked, and others have not.
        let exclude = if old.integers.is_some() { Self::push_exclusion } else { Self::exclude };
        // Until all exclusions are back, an error would leave the build without some.
        self.has_failed = true;
        let partitions = old.items.finish()?;
        for partition in partitions.all {
            partition.drain(&partitions.spill_file, |items| {
                Item::all(items).try_for_each(|item| {
                    let key = old.blobs.load(item.original_spelling())?;
                    exclude(self, &key, item.details().position)
                })
            })?;
        }
        self.has_failed = old.has_failed;
        Ok(())
    }

    /// The kind that every entry must have, once that is known. A filter has only keys, and
    /// a file that names a type only typed values.
    #[inline]
    fn required_content(&self) -> Option<Content> {
        self.content
            .or_else(|| (!self.context.options.capabilities().values).then_some(Content::Keys))
            .or_else(|| self.type_name.as_ref().map(|_| Content::TYPED))
            .or_else(|| self.typing.is_asked_for().then_some(Content::BYTES))
    }

    /// Ends the input.
    pub(crate) fn finish(self) -> Result<Ingested> {
        if self.has_failed {
            return Err(self.context.options.cancellation.explain(Error::Aborted));
        }
        let content = self.required_content().unwrap_or(self.content_if_empty);
        let value_type = self.typing.finish().filter(|_| content == Content::BYTES);
        Ok(Ingested {
            context: self.context,
            draw: self.draw,
            items: self.items,
            blobs: self.blobs,
            profile: InputProfile {
                inputs: self.inputs,
                content,
                type_name: match content {
                    Content::TYPED => self.type_name,
                    _ => value_type.as_ref().map(DataType::recorded),
                },
                value_type,
                integers: self.integers.map(|integers| integers.kind),
                last_sequence: self.last_sequence,
                largest_given_id: self.largest_id.filter(|_| self.has_given_ids),
            },
        })
    }

    /// Refuses an entry of another kind than those before it.
    #[inline]
    fn check_content(&self, content: Content, position: InputPosition) -> Result<()> {
        match self.required_content() {
            Some(Content::BYTES) if content == Content::Keys && self.typing.is_asked_for() => {
                Err(self.invalid_value("there is none", position))
            }
            Some(held) if held != content => Err(Error::Mismatch {
                origin: self.inputs.origin(position),
                found: content.describe().0,
                expected: match self.context.options.capabilities() {
                    kind if kind.values => held.describe().1,
                    kind => kind.name,
                },
            }),
            _ => Ok(()),
        }
    }

    /// Folds `key` and makes the item. Without `has_details`, the details are left out
    /// unless the key itself needs them, because it is long or folding has changed it.
    fn fold_and_push(&mut self, key: &[u8], details: Details<'_>, has_details: bool) -> Result<()> {
        if key.len() > MAX_KEY_LEN {
            return Err(Error::KeyTooLong(self.inputs.origin(details.position)));
        }
        let (folding, kind) = (self.context.options.folding, self.context.options.capabilities());
        folding.with(key, |folded| {
            if folded.len() > MAX_KEY_LEN {
                return Err(Error::KeyTooLong(self.inputs.origin(details.position)));
            }
            // The spelling of an exclusion is needed only if the build may yet be restarted.
            let needs_spelling = if details.excluded { !self.has_entries() } else { kind.keys };
            let respelled = folding.is_on() && folded != key && needs_spelling;
            let spelling = if respelled { self.blobs.field(key)? } else { Field::default() };
            if folded.len() < LONG_KEY {
                let details = Details { spelling, ..details };
                self.push(
                    UNHASHED,
                    folded.len(),
                    folded,
                    (has_details || respelled).then_some(&details),
                )
            } else {
                let details =
                    Details { spelling, long_key: self.blobs.append(0, folded)?, ..details };
                self.push(
                    self.draw.hash(folded),
                    folded.len(),
                    &Sha256::digest(folded),
                    Some(&details),
                )
            }
        })
    }

    #[inline(always)]
    fn push(
        &mut self,
        hash: u64,
        key_len: usize,
        key_or_digest: &[u8],
        details: Option<&Details<'_>>,
    ) -> Result<()> {
        let filled = self.items.push(
            #[inline(always)]
            |out| Item::write(out, hash, key_len, key_or_digest, details),
        );
        if filled.inspect_err(|_| self.has_failed = true)? {
            self.context.options.progress.report(Stage::Reading, self.last_sequence, 0);
        }
        Ok(())
    }
}
