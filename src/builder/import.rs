//! Whole inputs: text files, and other dictionaries.

use super::ingest::intake::{Content, Intake};
use super::ingest::position::InputPosition;
use crate::Result;
use crate::builder::Builder;

/// What a builder does with an input's entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Take {
    /// Adds them as they are.
    Entries,
    /// Adds their keys, without values.
    Keys,
    /// [Excludes](Builder::exclude) their keys.
    Exclusions,
}

struct Importer<'a> {
    intake: &'a mut Intake,
    take: Take,
    /// What the input's values are, if it has any.
    values: Content,
    input: u64,
}

impl Importer<'_> {
    fn piece(&mut self, piece: &[u8]) -> Result<()> {
        if self.take == Take::Entries { self.intake.add_piece(piece) } else { Ok(()) }
    }

    #[inline(always)]
    fn add(&mut self, key: &[u8], value: Option<&[u8]>, position: InputPosition) -> Result<()> {
        match (self.take, value) {
            (Take::Exclusions, _) => self.intake.exclude(key, position),
            (Take::Entries, Some(value)) => self.intake.add_pair(key, value, self.values, position),
            _ => self.intake.add_key(key, position),
        }
    }

    fn finish<T>(self, outcome: Result<T>, has_values: bool) -> Result<T> {
        self.intake.has_failed |= outcome.is_err();
        if has_values && self.take == Take::Entries {
            self.intake.content_if_empty = self.values;
        }
        outcome
    }
}

#[cfg(feature = "input")]
mod text {
    use super::{Builder, Content, Importer, Result, Take};
    use crate::input::{Format, Options, Report, Sink, Source};

    impl Sink for Importer<'_> {
        type Error = crate::Error;

        fn value_piece(&mut self, piece: &[u8]) -> Result<()> {
            self.piece(piece)
        }

        #[inline(always)]
        fn entry(&mut self, key: &[u8], value: Option<&[u8]>, line: u64) -> Result<()> {
            let position = self.intake.next_position(self.input, line);
            self.add(key, value, position)
        }
    }

    impl Builder {
        /// Reads a text input, streaming within the memory budget. Errors name
        /// it and its lines.
        ///
        /// ```
        /// use fks::input::{Options, Source};
        ///
        /// let source = Source::new("colours.csv", &b"fruit;colour\r\napple;red\r\n"[..])?;
        /// let mut builder = fks::Builder::new();
        /// builder.add_source(source, &Options::default(), fks::Take::Entries)?;
        /// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
        ///
        /// assert_eq!(dict.get("apple"), Some(&b"red"[..]));
        /// # Ok::<(), fks::Error>(())
        /// ```
        ///
        /// # Errors
        ///
        /// [`Error::Input`](crate::Error::Input), or as [`insert`](Self::insert).
        /// The builder then holds part of an input, and refuses to write.
        pub fn add_source(
            &mut self,
            source: Source,
            options: &Options,
            take: Take,
        ) -> Result<Report> {
            let unit = if matches!(source.format(options), Format::Null | Format::Cdb) {
                "record"
            } else {
                "line"
            };
            let input = self.0.inputs.add(source.name(), unit);
            let mut importer =
                Importer { intake: &mut self.0, take, values: Content::BYTES, input };
            let report = source.read_into(options, &mut importer);
            let has_values = report.as_ref().is_ok_and(Report::has_values);
            importer.finish(report, has_values)
        }
    }
}

#[cfg(feature = "mmap")]
mod dictionary {
    use super::{Builder, Content, Importer, InputPosition, Result, Take};
    use crate::format::checksum::{self, BLOCK_LEN};
    use crate::format::section::SectionKind;
    use crate::{Dict, Mapped};

    /// How much is read before the map's pages are given back.
    const STEP: usize = 1 << 20;

    impl Builder {
        /// Reads another dictionary, within the memory budget, after checking
        /// its checksums. If it has ids, its keys come in their order.
        /// [`BuildOptions::like`](crate::BuildOptions::like) keeps its options.
        ///
        /// # Errors
        ///
        /// [`Error::Damaged`](crate::Error::Damaged), or as [`insert`](Self::insert).
        /// The builder then holds part of an input, and refuses to write.
        pub fn add_dict(&mut self, name: &str, dict: &Dict<Mapped>, take: Take) -> Result<()> {
            let input = self.0.inputs.add(name, "entry");
            let values = Content::Values { codec: dict.header().codec };
            let mut importer = Importer { intake: &mut self.0, take, values, input };
            let outcome = check(dict).and_then(|()| copy(dict, &mut importer));
            dict.get_ref().release();
            importer.finish(outcome, dict.has_values())
        }
    }

    fn check(dict: &Dict<Mapped>) -> Result<()> {
        let checksums = dict.header().sections[SectionKind::Checksums];
        for block in 0..checksums.len / 8 {
            checksum::check_block(dict.as_bytes(), checksums, block)?;
            if block % (STEP as u64 / BLOCK_LEN) == 0 {
                dict.get_ref().release();
            }
        }
        Ok(())
    }

    /// Goes through the file from start to end, whatever the ids: a key's id
    /// becomes its position instead.
    fn copy(dict: &Dict<Mapped>, importer: &mut Importer<'_>) -> Result<()> {
        let base = importer.intake.last_sequence + 1;
        importer.intake.last_sequence += dict.header().keys;
        let mut unreleased = 0;
        let mut touch = |bytes: &[u8]| {
            unreleased += bytes.len() + 8;
            if unreleased > STEP {
                dict.get_ref().release();
                unreleased = 0;
            }
        };
        let mut number = 0;
        dict.contents().for_each_stored(|entry| {
            let (key, id, nth, value) =
                (entry.key, entry.position, u8::from(entry.is_extra_value), entry.value);
            number += 1;
            if nth > 0 && importer.take != Take::Entries {
                return Ok(());
            }
            let (start, end) = value.split_at(value.len() / STEP * STEP);
            for piece in start.chunks(STEP) {
                importer.piece(piece)?;
                touch(piece);
            }
            let position = InputPosition { sequence: base + id, input: importer.input, number };
            importer.add(key, dict.has_values().then_some(end), position)?;
            touch(key);
            touch(end);
            Ok(())
        })
    }
}
