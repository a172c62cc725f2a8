//! Values of any serde type, encoded with bincode.

extern crate alloc;

use alloc::string::{String, ToString};
use core::fmt;

use bincode::config::standard;
use bincode::de::read::{Reader, SliceReader};
use bincode::de::{BorrowDecode, Decoder, DecoderImpl};
use bincode::serde::BorrowCompat;
use serde::Deserialize;

use crate::layout::header::{BINCODE, Header};
use crate::{Checked, Dict, Error, Result};

/// Why a typed value could not be encoded or decoded.
///
/// It holds a message only, which keeps bincode out of this crate's interface.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodecError(String);

impl fmt::Display for CodecError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl core::error::Error for CodecError {}

fn failure(message: impl fmt::Display) -> Error {
    Error::Codec(CodecError(message.to_string()))
}

#[cfg(feature = "build")]
impl crate::Builder {
    /// Adds a key with a value of any serde type. The file records the codec,
    /// but not the type: read it back as the type that was written.
    ///
    /// ```
    /// let mut builder = fks::Builder::new();
    /// builder.insert_typed("apple", &("red", 52_u32))?;
    /// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
    ///
    /// // The string is borrowed from the dictionary's bytes.
    /// assert_eq!(dict.get_typed::<(&str, u32)>("apple")?, Some(("red", 52)));
    /// # Ok::<(), fks::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Codec`], or as [`insert`](Self::insert).
    pub fn insert_typed<T: serde::Serialize + ?Sized>(
        &mut self,
        key: impl AsRef<[u8]>,
        value: &T,
    ) -> Result<()> {
        let bytes = bincode::serde::encode_to_vec(value, standard())
            .map_err(|error| failure(format_args!("cannot encode the value: {error}")))?;
        self.insert_as(key.as_ref(), &bytes, crate::build::Content::Values { codec: BINCODE })
    }
}

impl<B: AsRef<[u8]>> Dict<B> {
    /// The value of `key`, decoded. `&str` and `&[u8]` in `T` borrow from the file.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode).
    pub fn get_typed<'a, T: Deserialize<'a>>(&'a self, key: impl AsRef<[u8]>) -> Result<Option<T>> {
        self.get(key).map(|value| self.decode(value)).transpose()
    }

    /// Decodes a value from [`get_all`](Self::get_all),
    /// [`get_many`](Self::get_many) or [`iter`](Self::iter).
    ///
    /// A false length in a crafted value is an error, though serde may first
    /// reserve up to 1 MiB for a collection. Two kinds of `T` are not for files
    /// of unknown origin: a recursive type, whose depth the value decides, and
    /// a collection of items without bytes, such as `Vec<()>`.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`], if the file's values are not typed, or this one is not
    /// exactly one `T`.
    pub fn decode<'a, T: Deserialize<'a>>(&self, value: &'a [u8]) -> Result<T> {
        decode(self.header(), value)
    }
}

impl Checked<'_> {
    /// As [`Dict::get_typed`].
    pub fn get_typed<'a, T: Deserialize<'a>>(&'a self, key: impl AsRef<[u8]>) -> Result<Option<T>> {
        self.get(key)?.map(|value| decode(self.header(), value)).transpose()
    }
}

fn decode<'a, T: Deserialize<'a>>(header: &Header, value: &'a [u8]) -> Result<T> {
    if header.codec != BINCODE {
        return Err(failure("the file's values were not encoded with bincode"));
    }
    // bincode allocates what a length field claims, up to a limit that must be
    // a constant. Using up all of it but a share in proportion to the value
    // makes it vary. A one-byte number counts as up to sixteen.
    const LIMIT: usize = usize::MAX / 2;
    let mut decoder =
        DecoderImpl::new(SliceReader::new(value), standard().with_limit::<LIMIT>(), ());
    let decoded = decoder
        .claim_bytes_read(LIMIT.saturating_sub(value.len().saturating_mul(16)))
        .and_then(|()| BorrowCompat::borrow_decode(&mut decoder));
    match decoded {
        Ok(BorrowCompat(decoded)) if decoder.reader().peek_read(1).is_none() => Ok(decoded),
        Ok(_) => {
            Err(failure("cannot decode the value: bytes are left over, so it is of another type"))
        }
        Err(error) => Err(failure(format_args!("cannot decode the value: {error}"))),
    }
}
