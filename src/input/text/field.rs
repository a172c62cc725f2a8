//! One field of a value, trimmed while it streams.

use super::space::Space;
use crate::input::Options;
use crate::input::entry::PIECE_LEN;
use crate::input::error::{Limit, ReadError};

/// Holds a short field whole, and of a long one the white space that may turn
/// out to be its end.
pub(crate) struct FieldBuffer {
    held: Vec<u8>,
    long: bool,
    space: Space,
    trim: bool,
    line: u64,
}

impl FieldBuffer {
    pub(crate) fn new(options: &Options) -> Self {
        Self { held: Vec::new(), long: false, space: options.space(), trim: options.trim, line: 0 }
    }

    /// A buffer that trims whatever the options say.
    pub(crate) fn trimming(space: Space) -> Self {
        Self { held: Vec::new(), long: false, space, trim: true, line: 0 }
    }

    pub(crate) fn begin(&mut self, line: u64) {
        self.held.clear();
        (self.long, self.line) = (false, line);
    }

    /// Adds `bytes`. Once the field is long, `overflow` gets what is certain to
    /// belong to it, and whether that is its start.
    pub(crate) fn push<E: From<ReadError>>(
        &mut self,
        bytes: &[u8],
        overflow: impl FnOnce(&[u8], bool) -> Result<(), E>,
    ) -> Result<(), E> {
        self.held.extend_from_slice(bytes);
        if self.held.len() <= PIECE_LEN {
            return Ok(());
        }
        let certain =
            if self.trim { self.space.trim_end(&self.held).len() } else { self.held.len() };
        if self.held.len() - certain > PIECE_LEN / 2 {
            return Err(Limit::Space.at(self.line).into());
        }
        overflow(self.rest(), !self.long)?;
        self.held.drain(..certain);
        self.long = true;
        Ok(())
    }

    /// Whether part of the field has overflowed.
    pub(crate) fn is_long(&self) -> bool {
        self.long
    }

    /// What has not overflowed.
    pub(crate) fn rest(&self) -> &[u8] {
        match (self.trim, self.long) {
            (false, _) => &self.held,
            (true, false) => self.space.trim(&self.held),
            (true, true) => self.space.trim_end(&self.held),
        }
    }
}
