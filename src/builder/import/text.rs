//! Text as an input.

use super::importer::{Importer, Take};
use crate::Result;
use crate::builder::Builder;
use crate::builder::ingest::intake::Content;
use crate::builder::warning::Warning;
use crate::input::{Options, Report, Sink, Source};

impl Builder {
    /// Reads a text input as a stream, within the memory budget. Errors name the input and
    /// the line. The report's notes also become [warnings](Self::warnings).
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
        let build_options = &self.intake.context.options;
        build_options.cancellation.watch(&mut source);
        let ids_count_positions = build_options.ids && take != Take::Exclusions;
        let options =
            &options.clone().ids_count_positions(ids_count_positions && !options.gives_ids());
        let name = source.name().to_owned();
        let input = self.intake.inputs.add(&name, source.unit(options));
        let mut importer =
            Importer { intake: &mut self.intake, take, values: Content::BYTES, input };
        let outcome = source.read_into(options, &mut importer);
        let has_values = outcome.as_ref().is_ok_and(Report::has_values);
        let report = importer.finish(outcome, has_values)?;
        for note in report.notes() {
            self.warnings.add(Warning::Input {
                input: name.clone(),
                note: note.clone(),
                other_inputs: 0,
            });
        }
        Ok(report)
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
        self.add(key, value, position)
    }
}
