//! Reading values of any serde type, which were encoded with bincode.

use bincode::config::standard;
use bincode::de::read::{Reader, SliceReader};
use bincode::de::{BorrowDecode, Decoder, DecoderImpl};
use bincode::serde::BorrowCompat;
use serde::Deserialize;

use super::checked::Checked;
use super::dict::Dict;
use crate::error::{CodecError, Result};
use crate::format::header::{BINCODE, Header};

impl<B: AsRef<[u8]>> Dict<B> {
    /// The value of `key`, decoded. `&str` and `&[u8]` in `T` borrow from the file.
    ///
    /// ```
    /// let mut builder = fks::TypedBuilder::<(String, u16)>::new();
    /// builder.insert("https", &("tcp".into(), 443))?;
    /// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
    ///
    /// assert_eq!(dict.get_typed::<(&str, u16)>("https")?, Some(("tcp", 443)));
    /// // The wrong type is an error if the bytes do not fit it.
    /// assert!(matches!(dict.get_typed::<bool>("https"), Err(fks::Error::Codec(_))));
    /// # Ok::<(), fks::Error>(())
    /// ```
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
    /// [`Error::Codec`](crate::Error::Codec), if the file's values are not typed, or this one is not
    /// exactly one `T`.
    pub fn decode<'a, T: Deserialize<'a>>(&self, value: &'a [u8]) -> Result<T> {
        decode(self.header(), value)
    }
}

impl<'a> Checked<'a> {
    /// As [`Dict::get_typed`].
    pub fn get_typed<'de, T: Deserialize<'de>>(&self, key: impl AsRef<[u8]>) -> Result<Option<T>>
    where
        'a: 'de,
    {
        self.get(key)?.map(|value| decode(self.header(), value)).transpose()
    }
}

pub(super) fn decode<'a, T: Deserialize<'a>>(header: &Header, value: &'a [u8]) -> Result<T> {
    if header.codec != BINCODE {
        return Err(CodecError::new("the file's values were not encoded with bincode").into());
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
        Ok(_) => Err(CodecError::new(
            "cannot decode the value: bytes are left over, so it is of another type",
        )
        .into()),
        Err(error) => Err(CodecError::new(format_args!("cannot decode the value: {error}")).into()),
    }
}
