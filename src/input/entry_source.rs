//! What a builder reads entries from: text in any format, or a front end's own columns.

use super::entry::Helpers;
use super::{Options, Report, Sink, Source};
use crate::error::{Error, Result};
use crate::key::int::InputKey;
use crate::value::ValueForm;

/// Entries that can be read once, from start to end.
pub trait EntrySource {
    /// What stops the reading: the source's own errors, and the builder's.
    type Error: From<Error>;

    /// Its name and what its entries are counted in, for messages. Without a name, the entries
    /// are numbered together with those that are inserted one by one.
    fn name(&self) -> Option<(&str, &'static str)> {
        None
    }

    /// Whether its entries come with ids.
    fn gives_ids(&self) -> bool;

    /// Gives every entry to `sink`, in order.
    fn read_into(self, sink: &mut impl EntrySink) -> Result<Report, Self::Error>;
}

/// A [`Sink`] that also takes entries that were never text.
pub trait EntrySink: Sink<Error = Error> {
    /// Says what the bytes of the following values are.
    fn expect_values(&mut self, form: ValueForm<'_>);

    /// Takes the next entry.
    #[cfg_attr(not(feature = "mmap"), allow(dead_code))]
    fn push(&mut self, key: InputKey<'_>, value: Option<&[u8]>, id: Option<u64>) -> Result<()>;
}

/// Text in any format, with the options for reading it.
pub(crate) struct TextInput<'a>(
    pub(crate) Source,
    pub(crate) Options,
    pub(crate) Option<&'a dyn Helpers>,
);

impl EntrySource for TextInput<'_> {
    type Error = Error;

    fn name(&self) -> Option<(&str, &'static str)> {
        Some((self.0.name(), self.0.format(&self.1).unit()))
    }

    fn gives_ids(&self) -> bool {
        self.1.gives_ids()
    }

    fn read_into(self, sink: &mut impl EntrySink) -> Result<Report> {
        sink.expect_values(ValueForm::Text);
        self.0.read_with(&self.1, sink, self.2)
    }
}
