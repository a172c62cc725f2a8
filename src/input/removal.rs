//! How a list of keys to remove is read.

use super::{Format, Options, Source};

impl Options {
    /// The options for a list of keys to remove from inputs that are read with `self`.
    ///
    /// The list has a format of its own, by its name. It takes the options for text. Those
    /// for columns describe the inputs, so its parser uses them only where the list agrees.
    #[doc(hidden)]
    pub fn for_removal_list(&self, source: &Source) -> Self {
        let bytes = Self { is_removal_list: true, keys_only: true, ..Self::default() };
        let text = Self {
            trim: self.trim,
            encoding: self.encoding,
            comments: self.comments.clone(),
            inline_comments: self.inline_comments.clone(),
            ..bytes.clone()
        };
        let records = Self { key: self.key.clone(), ..text.clone() };
        match (source.format(&Self::default()), self.format) {
            (Format::Lines, Some(Format::Null)) => bytes.format(Format::Null),
            // This format also reads a plain list of names.
            (Format::Lines, Some(Format::Hosts)) => text.format(Format::Hosts),
            (Format::Lines, _) => text,
            (Format::Tsv | Format::Csv, _) => {
                Self { delimiter: self.delimiter, header: self.header, ..records }
            }
            (Format::Json | Format::Jsonl, _) => records,
            _ => bytes,
        }
    }
}
