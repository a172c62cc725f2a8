//! Copying an fks file out of a stream, and not a byte more than needed.

use std::io::{self, Cursor, Read};

use crate::error::Error;
use crate::format::header::{self, Header};
use crate::format::magic::MAGIC;

/// The part of `stream` that decides what it is. A stream may be endless, or a small
/// compressed file may unpack to gigabytes, so this ends where the header says that the
/// file does, and at once if there is no sound header.
pub(super) fn up_to_declared_end(mut stream: impl Read) -> io::Result<impl Read> {
    let mut start = Vec::new();
    stream.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start)?;
    if start == MAGIC {
        stream.by_ref().take(header::MAX_LEN as u64).read_to_end(&mut start)?;
    }
    let rest = match Header::parse(&start) {
        // One byte more lets the reader tell that something follows the file.
        Err(Error::Truncated { len, expected: Some(expected), .. }) => expected - len + 1,
        Ok(_) => 1,
        Err(_) => 0,
    };
    Ok(Cursor::new(start).chain(stream.take(rest)))
}

/// Unpacks `stream` if it is gzip or zstd.
#[cfg(feature = "input")]
pub(super) fn unpacked(stream: impl Read + Send + 'static) -> io::Result<Box<dyn Read>> {
    use super::signature::Mark;
    use super::{compression, peek::Peeked};

    let stream = Peeked::new(stream)?;
    Ok(match stream.mark {
        Some(Mark::Gzip) => Box::new(compression::gzip(stream)),
        Some(Mark::Zstd) => Box::new(compression::zstd(stream)?),
        _ => Box::new(stream),
    })
}

/// Without the decompressors, a compressed file is simply not an fks file.
#[cfg(not(feature = "input"))]
pub(super) fn unpacked(stream: impl Read) -> io::Result<impl Read> {
    Ok(stream)
}
