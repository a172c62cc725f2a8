//! Text, and every other source of entries, as an input.

use std::sync::Arc;

use super::builder::Builder;
use super::warning::{Warning, refuse_doubt};
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::import::importer::{Importer, Take};
use crate::builder::ingest::profile::Content;
use crate::builder::scratch::in_order::{ByteSink, run_in_order};
use crate::input::entry::Helpers;
use crate::input::entry_source::{EntrySink, EntrySource, TextInput};
use crate::input::{Format, Note, Options, Report, Sink, Source};
use crate::key::int::InputKey;
use crate::value::kind::Kind;
use crate::value::{DataType, ValueForm};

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
        let ignores_case = self.intake.context.options.folding.ignore_case;
        let mut options = Options { ignores_case, ..options.clone() };
        if take != Take::Exclusions {
            self.is_one_plain_list = !self.intake.has_entries()
                && source.format(&options) == Format::Lines
                && !options.concerns_text();
            let kind = self.intake.typing.data_type().map(|data_type| &data_type.kind);
            options.keeps_json = matches!(kind, Some(Kind::Json | Kind::Row(_)));
            options.ids_count_positions = self.ids_count_positions() && !options.gives_ids();
        }
        if take == Take::Entries && options.format == Some(Format::Vectors) && !options.keys_only {
            self.align_vectors().inspect_err(|_| self.intake.has_failed = true)?;
        }
        self.intake.context.options.cancellation.watch(&mut source);
        let context = Arc::clone(&self.intake.context);
        let helpers = (context.budget.threads > 1).then_some(&*context as &dyn Helpers);
        self.add_entries(TextInput(source, options, helpers), take)
    }

    /// Lets vectors be used in place, unless the options store values in another way.
    fn align_vectors(&mut self) -> Result<()> {
        let mut options = self.intake.context.options.clone();
        let is_settled = options.fixed.align || options.compress || !options.capabilities().values;
        if is_settled || self.intake.has_entries() {
            return Ok(());
        }
        options.align = options.align.max(align_of::<f32>());
        self.intake.restart(options)
    }

    /// Reads any source to its end. Its notes become warnings.
    pub(crate) fn add_entries<S: EntrySource>(
        &mut self,
        source: S,
        take: Take,
    ) -> Result<Report, S::Error> {
        let named = source.name();
        if source.gives_ids() && take != Take::Exclusions {
            // The ids of a file may be left out, but a program gives its own on purpose.
            let expect =
                if named.is_some() { Self::expect_given_ids } else { Self::require_given_ids };
            expect(self).inspect_err(|_| self.intake.has_failed = true)?;
        }
        let input = named.map_or(0, |(name, unit)| self.intake.inputs.add(name, unit));
        let name = named.unwrap_or_default().0.to_owned();
        let mut importer = Importer::new(&mut self.intake, take, Content::BYTES, input);
        let outcome = source.read_into(&mut importer);
        let spelling_warning = importer.spelling_warning(&name);
        importer.finish(outcome.is_ok(), outcome.as_ref().is_ok_and(Report::has_values))?;
        let report = outcome?;
        // Space around a number is no part of its key.
        let has_integer_keys = self.intake.has_integer_keys();
        let applies = |note: &&Note| !(has_integer_keys && matches!(note, Note::PaddedKeys { .. }));
        let notes = report.notes().iter().filter(applies).cloned();
        let warnings =
            notes.map(|note| Warning::Input { input: name.clone(), note, other_inputs: 0 });
        let mut warnings = warnings.chain(spelling_warning).collect();
        let outcome = refuse_doubt(&mut warnings, self.intake.context.options.strict);
        warnings.into_iter().for_each(|warning| self.warnings.add(warning));
        outcome.inspect_err(|_| self.intake.has_failed = true)?;
        Ok(report)
    }
}

impl Helpers for BuildContext {
    /// Nothing is sorted while inputs are read, so the text takes that share of the budget.
    fn bytes_at_once(&self) -> usize {
        self.budget.threads.min(16) << 20
    }

    fn run_in_order(
        &self,
        jobs: usize,
        produce: &(dyn Fn(usize) -> Vec<u8> + Sync),
        consume: &mut dyn FnMut(&[u8]) -> bool,
    ) {
        const BYTES_PER_JOB: u64 = 256 << 10;
        let jobs = (0..jobs).map(|index| (BYTES_PER_JOB, index));
        let produce = |index, send: ByteSink<'_>| send(&produce(index));
        let consume = |bytes: &[u8]| consume(bytes).then_some(()).ok_or(crate::Error::Aborted);
        // The only error is that of `consume`, which knows why it has stopped.
        let _ = run_in_order(&self.workers, &self.budget, jobs, produce, consume);
    }
}

impl EntrySink for Importer<'_> {
    fn expect_values(&mut self, form: ValueForm<'_>) {
        Importer::expect_values(self, form);
    }

    fn push(&mut self, key: InputKey<'_>, value: Option<&[u8]>, id: Option<u64>) -> Result<()> {
        let position = self.intake.next_position(self.input, self.intake.last_sequence + 1);
        match key {
            InputKey::Bytes(key) => self.add(key, value, id, position),
            InputKey::Number(number) => self.add_number(number, value, id, position),
        }
    }
}

impl Sink for Importer<'_> {
    type Error = crate::Error;

    fn value_type(&mut self, data_type: &DataType) {
        self.expect_values(ValueForm::Declared(data_type));
    }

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
