//! Another dictionary as an input.

use super::builder::Builder;
use super::losses::InputDictionary;
use crate::builder::import::importer::{Importer, Take};
use crate::builder::ingest::position::InputPosition;
use crate::builder::ingest::profile::Content;
use crate::format::header::Header;
use crate::format::section::SectionKind;
use crate::reader::joined::JoinedContents;
use crate::value::ValueForm;
use crate::{Damage, Dict, Error, IntKey, Reader, Result};

/// Reading one byte of a map makes this much of it count as the process's memory.
const MAPPED_PER_READ: usize = 64 << 10;

impl Builder {
    /// Reads another dictionary, within the memory budget, after checking its checksums.
    /// `name` appears in messages.
    ///
    /// If its ids have gaps, or other keys are [given ids](Self::insert_key_with_id), its keys
    /// keep their ids. Otherwise they are added in the order of their ids, and numbered again.
    ///
    /// A builder that has no entries yet inherits the dictionary's layout, seed, ids, folding,
    /// integer keys and metadata, how it stores values and the name of their type, and whether a
    /// key may have several values. Options that you have set win over inherited ones, and nothing is inherited from
    /// [`Take::Exclusions`]. Whatever the new file does not keep is reported as a
    /// [`Warning::NotKept`](crate::Warning::NotKept).
    ///
    /// ```
    /// use fks::{BuildOptions, Builder, Dict, Take};
    ///
    /// let mut builder = Builder::with_options(BuildOptions::new().ids(true))?;
    /// builder.insert_key("apple")?;
    /// let old = Dict::from_bytes(builder.into_bytes()?)?;
    ///
    /// let mut builder = Builder::new();
    /// builder.add_dict("old", &old, Take::Entries)?;
    /// builder.insert_key("pear")?;
    /// assert_eq!(Dict::from_bytes(builder.into_bytes()?)?.id("pear"), Some(1));
    /// # Ok::<(), fks::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`](crate::Error::Damaged), or as [`insert`](Self::insert).
    /// The builder then lacks all or part of an input, and refuses to write.
    pub fn add_dict<B: AsRef<[u8]>>(
        &mut self,
        name: &str,
        dict: &Dict<B>,
        take: Take,
    ) -> Result<()> {
        self.inherit_and_copy(name, &JoinedContents::File(dict.contents()), take)
    }

    /// As [`add_dict`](Self::add_dict), for any file that stores its keys. That includes one
    /// whose keys were folded with Unicode tables that this crate lacks: its keys are folded
    /// again with this crate's tables, with a warning.
    ///
    /// # Errors
    ///
    /// As [`add_dict`](Self::add_dict). A filter is refused, and changes nothing.
    pub fn add_reader(&mut self, reader: &Reader, take: Take) -> Result<()> {
        let (name, contents) = named_contents(reader)?;
        #[cfg(feature = "mmap")]
        self.originals.remember_held(reader);
        self.inherit_and_copy(name, &contents, take)
    }

    fn inherit_and_copy(
        &mut self,
        name: &str,
        contents: &JoinedContents<'_>,
        take: Take,
    ) -> Result<()> {
        if take != Take::Exclusions {
            self.inherit(name, contents).inspect_err(|_| self.intake.has_failed = true)?;
        }
        self.copy_dictionary(name, contents, take)
    }

    /// Takes over the dictionary's options, unless entries have been hashed under others.
    pub(crate) fn inherit(&mut self, name: &str, contents: &JoinedContents<'_>) -> Result<()> {
        if self.intake.has_entries() {
            return Ok(());
        }
        let mut options = self.intake.context.options.clone();
        // The keys of a removal list that has been read as text would match no integer.
        options.fixed.integers |= self.has_removal_list;
        options.inherit(contents).map_err(|error| error.naming(name))?;
        options.check()?;
        self.intake.restart(options)
    }

    pub(crate) fn copy_dictionary(
        &mut self,
        name: &str,
        contents: &JoinedContents<'_>,
        take: Take,
    ) -> Result<()> {
        let header = contents.header();
        if header.given_id_width.is_some() && take != Take::Exclusions {
            self.intake.has_given_ids |= self.intake.context.options.ids;
        }
        if take == Take::Entries {
            self.agree_on_type(name, contents).inspect_err(|_| self.intake.has_failed = true)?;
        }
        let is_first = !self.intake.has_entries();
        let input = self.intake.inputs.add(name, "entry");
        let values = Content::Values { codec: header.codec };
        let has_values = header.has_values();
        let mut importer = Importer::new(&mut self.intake, take, values, input);
        let metadata = announce_values(contents, &mut importer)
            .and_then(|()| copy_entries(contents, has_values, &mut importer))
            .and_then(|()| contents.meta());
        importer.spelling_warning(name).into_iter().for_each(|warning| self.warnings.add(warning));
        importer.finish(metadata.is_ok(), has_values)?;
        let metadata = metadata.map_err(|error| error.naming(name))?;

        if take == Take::Exclusions {
            self.has_removal_list = true;
        } else {
            let options = &self.intake.context.options;
            self.dictionaries.push(InputDictionary {
                name: name.to_owned(),
                stats: contents.stats(),
                manifest_path: contents.manifest_path().map(Into::into),
                is_first,
                loses_values: has_values && take == Take::Keys,
                has_value_type: matches!(contents.value_type(), Ok(Some(_))),
                metadata_loss: options.metadata_loss(&metadata),
            });
        }
        Ok(())
    }

    /// Takes over the name of a dictionary's type of values, or refuses a second type.
    fn agree_on_type(&mut self, name: &str, contents: &JoinedContents<'_>) -> Result<()> {
        let found = contents.type_name().map_err(|error| error.naming(name))?;
        let found = found.filter(|_| contents.header().codec != 0);
        let expected = self.intake.type_name.as_deref();
        if expected.is_none() && !self.intake.has_entries() {
            self.intake.type_name = found.map(Into::into);
        } else if expected != found {
            let (expected, found) = (expected.map(Into::into), found.map(Into::into));
            return Err(Error::WrongType { expected, found }.in_file(name));
        }
        Ok(())
    }
}

/// The reader's name for messages, and its entries.
pub(crate) fn named_contents(reader: &Reader) -> Result<(&str, JoinedContents<'_>)> {
    Ok((reader.name().unwrap_or("a dictionary in memory"), reader.contents()?))
}

fn announce_values(contents: &JoinedContents<'_>, importer: &mut Importer<'_>) -> Result<()> {
    let header = contents.header();
    if importer.take == Take::Entries && header.has_values() && header.codec == 0 {
        // Values without a type are text to be converted, unless they were aligned to be numbers.
        let is_unaligned = header.extensions.align() == 1;
        let is_text = importer.intake.typing.is_asked_for() && is_unaligned;
        if is_unaligned && contents.value_type()?.is_none() {
            importer.intake.typing.allow_for_any_bytes();
        }
        importer.expect_values(match &contents.value_type()? {
            Some(data_type) => ValueForm::Declared(data_type),
            None if is_text => ValueForm::Text,
            None => ValueForm::Bytes,
        });
    }
    Ok(())
}

/// Reads the file from start to end, because reading in the order of the ids would jump
/// all over it. Each key's id becomes its sequence number, which restores that order.
fn copy_entries(
    contents: &JoinedContents<'_>,
    has_values: bool,
    importer: &mut Importer<'_>,
) -> Result<()> {
    let first_sequence = importer.intake.last_sequence + 1;
    importer.intake.last_sequence += contents.header().keys;
    let (mut number, mut buffer) = (0, Vec::new());
    // Shared values are read in no order. A small pool may simply stay in memory.
    let most_resident = (importer.intake.context.budget.pool_bytes / 2).max(4 << 20);
    let is_pool_scattered = |header: &Header| {
        header.extensions.shares_values() && header.sections[SectionKind::Pool].len > most_resident
    };
    let cancellation = importer.intake.context.options.cancellation.clone();
    let check_now_and_then =
        |block: u64| if block.is_multiple_of(64) { cancellation.check() } else { Ok(()) };
    contents.for_each_checked(check_now_and_then, |file, entry| {
        number += 1;
        if entry.is_extra_value && importer.take != Take::Entries {
            return Ok(());
        }
        let value = match importer.take {
            Take::Entries if has_values => {
                if is_pool_scattered(file.header()) {
                    file.count_read(MAPPED_PER_READ);
                }
                Some(file.read_value(entry.value, &mut buffer, |piece| importer.add_piece(piece))?)
            }
            _ => None,
        };
        let sequence = first_sequence + entry.position;
        let position = InputPosition { sequence, input: importer.input, number };
        let id = entry.given_id.or(contents.header().ids.then_some(entry.position));
        match contents.header().extensions.integers {
            None => importer.add(entry.key, value, id, position),
            Some(kind) => {
                let records = file.header().sections[SectionKind::Records].start;
                let key = IntKey::try_from(entry.key)
                    .map_err(|_| Damage::at(records, "an integer key does not have 8 bytes"))?;
                importer.add_number(kind.number(key), value, id, position)
            }
        }
    })
}
