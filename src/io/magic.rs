//! The first eight bytes of a file.

use crate::error::{Damage, Error};

/// The high bit and the line ends expose a transfer in text mode.
pub(crate) const MAGIC: [u8; 8] = *b"\x89FKS\r\n\x1a\n";

/// Passes a file that is too short to tell, if what it has is right.
pub(crate) fn check(file: &[u8]) -> Result<(), Error> {
    let matching = file.iter().zip(MAGIC).filter(|&(&byte, magic)| byte == magic).count();
    match file {
        [] => Err(Error::Empty),
        _ if matching == file.len().min(MAGIC.len()) => Ok(()),
        [0x89, b'F', b'K', b'S', b'\n', 0x1a, ..]
        | [0x89, b'F', b'K', b'S', b'\r', b'\r' | b'\n', b'\n' | 0x1a, b'\r' | 0x1a, ..] => {
            Err(Damage::at(4, "its line ends were converted, as by a transfer in text mode").into())
        }
        _ if matching == MAGIC.len() - 1 => {
            Err(Damage::at(0, "a byte of the magic number is wrong").into())
        }
        _ => Err(Error::Foreign),
    }
}
