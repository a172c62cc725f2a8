//! Text as an input.

use super::builder::Builder;
use super::warning::Warning;
use crate::Result;
use crate::builder::import::importer::{Importer, Take};
use crate::builder::ingest::profile::Content;
use crate::input::{Format, Note, Options, Report, Sink, Source};

impl Builder {
    /// Reads a text input as a stream, within the memory budget. Errors name the input and
    /// the line. The report's notes also become [warnings](Self::warnings).
    ///
    /// The tokens of a [vocabulary](Format::Vocab) are [given their ids](Self::insert_key_with_id),
    /// unless the builder's options rule ids out.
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
        mut source: Source,
        options: &Options,
        take: Take,
    ) -> Result<Report> {
        self.has_removal_list |= take == Take::Exclusions;
        if take != Take::Exclusions {
            self.prepare_for_text(&source, options)?;
        }
        let build_options = &self.intake.context.options;
        build_options.cancellation.watch(&mut source);
        let ids_count_positions = take != Take::Exclusions && self.ids_count_positions();
        let options = &options.clone().ids_count_positions(ids_count_positions);
        let name = source.name().to_owned();
        let input = self.intake.inputs.add(&name, source.unit(options));
        let mut importer = Importer::new(&mut self.intake, take, Content::BYTES, input);
        let outcome = source.read_into(options, &mut importer);
        let has_values = outcome.as_ref().is_ok_and(Report::has_values);
        let spelling_warning = importer.spelling_warning(&name);
        let report = importer.finish(outcome, has_values)?;
        // Space around a number is no part of its key.
        let has_integer_keys = self.intake.has_integer_keys();
        let applies = |note: &&Note| !(has_integer_keys && matches!(note, Note::PaddedKeys { .. }));
        for note in report.notes().iter().filter(applies) {
            self.warnings.add(Warning::Input {
                input: name.clone(),
                note: note.clone(),
                other_inputs: 0,
            });
        }
        spelling_warning.into_iter().for_each(|warning| self.warnings.add(warning));
        Ok(report)
    }

    fn prepare_for_text(&mut self, source: &Source, options: &Options) -> Result<()> {
        self.is_one_plain_list = !self.intake.has_entries()
            && source.format(options) == Format::Lines
            && !options.concerns_text();
        if options.gives_ids() {
            self.expect_given_ids().inspect_err(|_| self.intake.has_failed = true)?;
        }
        Ok(())
    }
}

impl Sink for Importer<'_> {
    type Error = crate::Error;

    fn value_piece(&mut self, piece: &[u8]) -> Result<()> {
        self.add_piece(piece)
    }

    #[inline(always)]
    fn entry(&mut self, key: &[u8], value: Option<&[u8]>, line: u64) -> Result<()> {
        let position = self.intake.next_position(self.input, line);
        self.add(key, value, None, position)
    }

    fn entry_with_id(
        &mut self,
        key: &[u8],
        value: Option<&[u8]>,
        id: u64,
        line: u64,
    ) -> Result<()> {
        let position = self.intake.next_position(self.input, line);
        self.add(key, value, Some(id), position)
    }
}
