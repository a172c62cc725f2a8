//! One field of a value, trimmed while it streams.

use super::{
    Options,
    entry::PIECE_LEN,
    error::{Limit, ReadError},
    space::Space,
};

/// Holds a short field whole, and of a long one the white space that may turn
/// out to be its end.
pub(super) struct FieldBuffer {
    held: Vec<u8>,
    long: bool,
    space: Space,
    trim: bool,
    line: u64,
}

impl FieldBuffer {
    pub(super) fn new(options: &Options) -> Self {
        Self { held: Vec::new(), long: false, space: options.space(), trim: options.trim, line: 0 }
    }

    /// A buffer that trims whatever the options say.
    pub(super) fn trimming(space: Space) -> Self {
        Self { held: Vec::new(), long: false, space, trim: true, line: 0 }
    }

    pub(super) fn begin(&mut self, line: u64) {
        self.held.clear();
        (self.long, self.line) = (false, line);
    }

    /// Adds `bytes`. Once the field is long, `overflow` gets what is certain to
    /// belong to it, and whether that is its start.
    pub(super) fn push<E: From<ReadError>>(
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
    pub(super) fn is_long(&self) -> bool {
        self.long
    }

    /// What has not overflowed.
    pub(super) fn rest(&self) -> &[u8] {
        match (self.trim, self.long) {
            (false, _) => &self.held,
            (true, false) => self.space.trim(&self.held),
            (true, true) => self.space.trim_end(&self.held),
        }
    }
}
