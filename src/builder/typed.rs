//! Inserting values of any serde type, encoded with bincode.

use bincode::config::standard;

use super::Builder;
use super::ingest::intake::Content;
use crate::error::{CodecError, Result};
use crate::format::header::BINCODE;

impl Builder {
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
    /// [`Error::Codec`](crate::Error::Codec), or as [`insert`](Self::insert).
    pub fn insert_typed<T: serde::Serialize + ?Sized>(
        &mut self,
        key: impl AsRef<[u8]>,
        value: &T,
    ) -> Result<()> {
        let bytes = bincode::serde::encode_to_vec(value, standard())
            .map_err(|error| CodecError::new(format_args!("cannot encode the value: {error}")))?;
        self.insert_as(key.as_ref(), &bytes, Content::Values { codec: BINCODE })
    }
}
