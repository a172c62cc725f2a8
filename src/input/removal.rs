//! How a list of keys to remove is read.

use super::{Format, Options, Source};

impl Options {
    /// The options for a list of keys to remove from inputs that are read with `self`.
    /// The list has a format of its own, by its name, and takes the options that apply to it.
    #[doc(hidden)]
    pub fn for_removal_list(&self, source: &Source) -> Self {
        let text = Self {
            trim: self.trim,
            encoding: self.encoding,
            comment: self.comment.clone(),
            ..Self::default()
        };
        let records = Self { key: self.key.clone(), keys_only: true, ..text.clone() };
        match source.format(&Self::default()) {
            Format::Lines if self.format == Some(Format::Null) => {
                Self::default().format(Format::Null)
            }
            Format::Lines => text,
            Format::Tsv | Format::Csv => {
                Self { delimiter: self.delimiter, header: self.header, ..records }
            }
            Format::Json | Format::Jsonl => records,
            _ => Self::default(),
        }
    }
}
