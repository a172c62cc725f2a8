//! Counting what deserves a note.

use crate::error::message::{Message, message};
use crate::error::quote::Quoted;

/// How often something was seen, and where first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Occurrences {
    pub(crate) count: u64,
    pub(crate) line: u64,
    /// The first occurrence, quoted, for the notes that show it.
    example: Option<String>,
}

impl Occurrences {
    #[inline]
    pub(crate) fn add_if(&mut self, seen: bool, line: u64) {
        if seen {
            if self.count == 0 {
                self.line = line;
            }
            self.count += 1;
        }
    }

    /// Counts an occurrence, and keeps its text if it is the first.
    pub(crate) fn add_example(&mut self, text: &[u8], line: u64) {
        self.example.get_or_insert_with(|| Quoted(text).to_string());
        self.add_if(true, line);
    }

    /// Fills in `template`, where `{n}` is the count and `{s}` a plural ending, and
    /// adds the place. `None` if nothing was seen.
    pub(crate) fn describe(&self, template: &str) -> Option<Message> {
        let (plural, first) = match self.count {
            0 => return None,
            1 => ("", ""),
            _ => ("s", "first on "),
        };
        let finding = template.replace("{n}", &self.count.to_string()).replace("{s}", plural);
        let line = self.line;
        Some(match &self.example {
            Some(example) => message!("{finding} ({first}line {line}: {example})"),
            None => message!("{finding} ({first}line {line})"),
        })
    }
}
