//! Values as slices of numbers, without a copy.

use bytemuck::{AnyBitPattern, PodCastError};

use super::checked::Checked;
use super::dict::Dict;
use crate::error::{Error, Result};
use crate::format::header::Header;

impl<B: AsRef<[u8]>> Dict<B> {
    /// The value of `key` as a slice of `T`, borrowed from the file. The file must have been
    /// built with [`align`](crate::BuildOptions::align), and be mapped or otherwise aligned
    /// in memory.
    ///
    /// The bytes are not converted. For a file that goes between machines of different byte
    /// orders, store little-endian numbers and convert them where they are used.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("vectors.fks");
    /// let mut builder = fks::Builder::with_options(fks::BuildOptions::new().align(16))?;
    /// builder.insert("king", bytemuck::cast_slice(&[0.5_f32, -1.0, 2.0, 0.25]))?;
    /// builder.write_to_path(&path)?;
    ///
    /// // SAFETY: nobody changes the file in place.
    /// let dict = unsafe { fks::Dict::open(&path)? };
    /// assert_eq!(dict.get_slice::<f32>("king")?, Some(&[0.5, -1.0, 2.0, 0.25][..]));
    /// # Ok::<(), fks::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Misaligned`], or [`Error::PartialItem`] if the value's length does not fit.
    #[inline]
    pub fn get_slice<T: AnyBitPattern>(&self, key: impl AsRef<[u8]>) -> Result<Option<&[T]>> {
        self.get(key).map(|value| cast(self.header(), value)).transpose()
    }
}

impl<'a> Checked<'a> {
    /// As [`Dict::get_slice`].
    #[inline]
    pub fn get_slice<T: AnyBitPattern>(&self, key: impl AsRef<[u8]>) -> Result<Option<&'a [T]>> {
        self.get(key)?.map(|value| cast(self.header(), value)).transpose()
    }
}

/// A value that is aligned only by chance is refused too. Otherwise a program would work for
/// some keys and fail for others.
#[inline]
pub(super) fn cast<'a, T: AnyBitPattern>(header: &Header, value: &'a [u8]) -> Result<&'a [T]> {
    let (needed, in_file) = (align_of::<T>(), header.extensions.align());
    if in_file < needed {
        return Err(Error::Misaligned { needed, in_file });
    }
    bytemuck::try_cast_slice(value).map_err(|error| match error {
        PodCastError::OutputSliceWouldHaveSlop | PodCastError::SizeMismatch => {
            Error::PartialItem { value_len: value.len(), item_len: size_of::<T>() }
        }
        _ => Error::Misaligned { needed, in_file },
    })
}
