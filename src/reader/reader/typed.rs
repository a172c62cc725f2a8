//! [`TypedReader`]: values of one serde type, which the file must name.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Deserialize, DeserializeOwned};

use super::Reader;
use crate::error::{Error, Result};
use crate::format::value_type::ValueType;
use crate::reader::open_file::with_name;
use crate::reader::typed::decode;

impl Reader {
    /// As [`Dict::get_typed`](crate::Dict::get_typed), for types that borrow nothing. It cannot
    /// tell whether `T` is the type that was written; a [`TypedReader`] can.
    pub fn get_typed<T: DeserializeOwned>(&self, key: impl AsRef<[u8]>) -> Result<Option<T>> {
        self.get(key)?.map(|value| self.decode(&value)).transpose()
    }

    /// As [`Dict::decode`](crate::Dict::decode). `T` may borrow from `value`.
    pub fn decode<'a, T: Deserialize<'a>>(&self, value: &'a [u8]) -> Result<T> {
        decode(self.header(), value)
    }
}

/// A [`Reader`] of values of type `T`, which refuses a file that was built for another type.
///
/// ```
/// use fks::{Error, Reader, TypedBuilder, TypedReader};
///
/// let mut builder = TypedBuilder::<u32>::new();
/// builder.insert("weeks", &52)?;
/// let reader = Reader::from_bytes(builder.into_bytes()?)?;
///
/// assert_eq!(TypedReader::<u32>::new(reader.clone())?.get("weeks")?, Some(52));
/// assert!(matches!(TypedReader::<i32>::new(reader), Err(Error::WrongType { .. })));
/// # Ok::<(), fks::Error>(())
/// ```
///
/// # Errors
///
/// Lookups have the errors of a [`Reader`], and those of [`Dict::decode`](crate::Dict::decode).
pub struct TypedReader<T> {
    reader: Reader,
    value_type: PhantomData<fn() -> T>,
}

impl<T: ValueType + DeserializeOwned> TypedReader<T> {
    /// Takes an open file, which a [`TypedBuilder`](crate::TypedBuilder) must have written.
    ///
    /// # Errors
    ///
    /// [`Error::WrongType`], if the file names another type than `T`, or none.
    pub fn new(reader: Reader) -> Result<Self> {
        let (expected, found) = (T::type_name(), reader.type_name()?);
        if found == Some(&expected) {
            return Ok(Self { reader, value_type: PhantomData });
        }
        let error =
            Error::WrongType { expected: Some(expected.into()), found: found.map(Into::into) };
        Err(with_name(error, reader.name()))
    }

    /// The value of `key`: the first if it has several.
    pub fn get(&self, key: impl AsRef<[u8]>) -> Result<Option<T>> {
        self.reader.get_typed(key)
    }

    /// Every value of `key`, in the order in which they were inserted.
    pub fn get_all(&self, key: impl AsRef<[u8]>) -> Result<Vec<T>> {
        self.reader.get_all(key)?.map(|value| self.reader.decode(&value?)).collect()
    }

    /// [`get`](Self::get) for each key, in order, prefetching.
    pub fn get_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Result<Option<T>>> {
        let values = self.reader.get_many(keys);
        values.map(|value| value?.map(|value| self.reader.decode(&value)).transpose())
    }

    /// Every pair of a key and a value, in the order of [`Reader::iter`].
    pub fn iter(&self) -> Result<impl Iterator<Item = Result<(&[u8], T)>>> {
        let pairs = self.reader.iter()?;
        Ok(pairs.map(|pair| pair.and_then(|(key, value)| Ok((key, self.reader.decode(&value)?)))))
    }
}

impl<T> TypedReader<T> {
    /// The file, for everything that does not concern the values' type.
    #[must_use]
    pub fn reader(&self) -> &Reader {
        &self.reader
    }
}

impl<T> Clone for TypedReader<T> {
    fn clone(&self) -> Self {
        Self { reader: self.reader.clone(), value_type: PhantomData }
    }
}

impl<T> fmt::Debug for TypedReader<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.header().describe("TypedReader", f)
    }
}
