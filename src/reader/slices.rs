//! Values as text or as slices of numbers, without a copy.

use bytemuck::{AnyBitPattern, PodCastError};

use crate::error::{Error, Result};
use crate::format::header::Header;
use crate::format::section::ByteSource;

/// A value that is aligned only by chance is refused too. Otherwise a program would work for
/// some keys and fail for others.
#[inline]
pub(super) fn cast<'a, 's, T: AnyBitPattern>(
    source: impl ByteSource<'s>,
    header: &Header,
    value: &'a [u8],
) -> Result<&'a [T]> {
    // Only Rust's own numbers are compared. Bytes, and a program's own types, can view anything.
    let item = core::any::type_name::<T>();
    if ["i8", "i16", "i32", "i64", "u16", "u32", "u64", "f32", "f64"].contains(&item) {
        let is_array = |name: &str| name.strip_prefix(item).is_some_and(|it| it.starts_with('['));
        require(source, header, item, is_array)?;
    }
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

/// Refuses to read numbers and rows as text, which their bytes may happen to be.
#[inline]
pub(super) fn require_text<'a>(source: impl ByteSource<'a>, header: &Header) -> Result<()> {
    require(source, header, "text", |name| name.starts_with("text") || name == "json")
}

/// Refuses a file whose recorded type is neither bytes nor one that `fits`. A `Dict` keeps no
/// parsed type, so this goes by the start of the type's name.
#[inline]
#[cfg_attr(not(feature = "std"), allow(unused_variables))]
fn require<'a>(
    source: impl ByteSource<'a>,
    header: &Header,
    expected: &str,
    fits: impl Fn(&str) -> bool,
) -> Result<()> {
    #[cfg(feature = "std")]
    if let (0, Some(name)) = (header.codec, crate::format::type_name::read(source, header)?) {
        let bare = name.trim_start_matches("large_");
        if !fits(bare) && !bare.starts_with("bytes") {
            let found = Some(crate::DataType::shown(name).into());
            return Err(Error::WrongType { expected: Some(expected.into()), found });
        }
    }
    Ok(())
}
