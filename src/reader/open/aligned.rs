//! A file in memory, at an address that suits its aligned values.

use crate::format::header::Header;

/// A vector, and where in it the file starts.
pub(super) struct AlignedBytes {
    buffer: Vec<u8>,
    start: usize,
}

impl AlignedBytes {
    /// Moves the file within its vector, if its header asks for more than the allocator gave.
    pub(super) fn new(mut buffer: Vec<u8>) -> Self {
        let align = Header::parse(&buffer).map_or(1, |header| header.extensions.align());
        // Growing may move the vector, so it comes before the address is looked at.
        buffer.reserve_exact(align - 1);
        let start = buffer.as_ptr().addr().wrapping_neg() % align;
        if start > 0 {
            let len = buffer.len();
            buffer.resize(start + len, 0);
            buffer.copy_within(..len, start);
        }
        Self { buffer, start }
    }
}

impl AsRef<[u8]> for AlignedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.buffer[self.start..]
    }
}
