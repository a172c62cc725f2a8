//! Inserting values of any serde type, encoded with bincode.

use std::fmt;
use std::marker::PhantomData;
use std::path::Path;

use bincode::config::standard;
use serde::Serialize;

use crate::builder::ingest::profile::Content;
use crate::builder::{BuildOptions, Builder, Summary, Take};
use crate::error::{CodecError, Error, Result};
use crate::{Reader, ValueType};

/// No name of a type is longer, in bytes.
const MAX_TYPE_NAME_LEN: usize = 4096;

impl Builder {
    /// Adds a key with a value of any serde type. The file records the codec,
    /// but not the type: read it back as the type that was written. A [`TypedBuilder`]
    /// records the type too.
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
    /// [`Error::Codec`], [`Error::WrongType`] if a dictionary that was added names its type, or
    /// as [`insert`](Self::insert).
    pub fn insert_typed<T: Serialize + ?Sized>(
        &mut self,
        key: impl AsRef<[u8]>,
        value: &T,
    ) -> Result<()> {
        match self.intake.type_name.as_deref() {
            Some(name) => Err(Error::WrongType { expected: Some(name.into()), found: None }),
            None => self.encode_and_insert(key.as_ref(), value),
        }
    }

    fn encode_and_insert<T: Serialize + ?Sized>(&mut self, key: &[u8], value: &T) -> Result<()> {
        let bytes = bincode::serde::encode_to_vec(value, standard())
            .map_err(|error| CodecError::new(format_args!("cannot encode the value: {error}")))?;
        let position = self.next_position();
        self.intake.add_pair(key, &bytes, Content::TYPED, None, position)
    }
}

/// A [`Builder`] of values of type `T`. The file records the [type's name](ValueType), so a
/// [`TypedReader`](crate::TypedReader) can refuse to read them as another type.
///
/// ```
/// let mut builder = fks::TypedBuilder::<(u8, String)>::new();
/// builder.insert("fig", &(3, "purple".into()))?;
/// let reader = fks::Reader::from_bytes(builder.into_bytes()?)?;
/// assert_eq!(reader.get_typed("fig")?, Some((3_u8, "purple".to_owned())));
/// # Ok::<(), fks::Error>(())
/// ```
pub struct TypedBuilder<T: ?Sized> {
    builder: Builder,
    value_type: PhantomData<fn(&T)>,
}

impl<T: ValueType + Serialize + ?Sized> TypedBuilder<T> {
    /// A builder with the default options.
    ///
    /// # Panics
    ///
    /// If the type's name is empty or has more than 4,096 bytes.
    #[must_use]
    pub fn new() -> Self {
        Self::with_options(BuildOptions::new()).unwrap_or_else(|error| panic!("{error}"))
    }

    /// A builder with other options.
    ///
    /// # Errors
    ///
    /// As [`Builder::with_options`]. A filter is refused, and so is a name of the type that is
    /// empty or has more than 4,096 bytes.
    pub fn with_options(options: BuildOptions) -> Result<Self> {
        let name = T::type_name();
        if !(1..=MAX_TYPE_NAME_LEN).contains(&name.len()) {
            return Err(Error::InvalidOptions("the name of a type must have 1 to 4096 bytes"));
        } else if !options.capabilities().values {
            return Err(Error::InvalidOptions(
                "a filter stores no values, so they can have no type",
            ));
        }
        let mut builder = Builder::with_options(options)?;
        builder.intake.type_name = Some(name);
        Ok(Self { builder, value_type: PhantomData })
    }

    /// Adds a key with a value.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`], or as [`Builder::insert`].
    pub fn insert(&mut self, key: impl AsRef<[u8]>, value: &T) -> Result<()> {
        self.builder.encode_and_insert(key.as_ref(), value)
    }

    /// Adds the entries of a file with values of the same type.
    ///
    /// # Errors
    ///
    /// [`Error::WrongType`], or as [`Builder::add_reader`].
    pub fn add_reader(&mut self, reader: &Reader) -> Result<()> {
        self.builder.add_reader(reader, Take::Entries)
    }

    /// As [`Builder::write_to_path`].
    pub fn write_to_path(self, path: impl AsRef<Path>) -> Result<Summary> {
        self.builder.write_to_path(path)
    }

    /// As [`Builder::into_bytes`].
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        self.builder.into_bytes()
    }

    /// The builder inside, to exclude keys or to finish in another way. It takes no values
    /// that lack the type's name.
    #[must_use]
    pub fn into_inner(self) -> Builder {
        self.builder
    }
}

impl<T: ValueType + Serialize + ?Sized> Default for TypedBuilder<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: ?Sized> fmt::Debug for TypedBuilder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TypedBuilder").field(&self.builder).finish()
    }
}
