//! The recorded type of the values, and the numbers that they stand for.

use std::ffi::{c_char, c_int, c_void};
use std::ptr;

use fks::frontend::Name;
use fks::{DataType, Error, Reader};

use crate::arguments::{bytes, required};
use crate::failure::{Failure, Result, guard};
use crate::outputs::Out;
use crate::reader::{ReaderHandle, reader_of};
use crate::spelling::c_string;
use crate::status::{FKS_ABSENT, FKS_ERROR_KIND, FKS_ERROR_RANGE, FKS_OK};

/// Gives the type that the file records for its values, such as "integer", "float", "json" or
/// "f32[384]". The text ends with a NUL, and is valid until the reader is closed. The result is
/// FKS_ABSENT if the file records no type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_value_type(
    reader: Option<&ReaderHandle>,
    text: *mut *const c_char,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let out = unsafe { Out::new(text, ptr::null(), "text") }?;
        let handle = required(reader, "reader")?;
        let Some(data_type) = handle.reader.value_type()? else { return Ok(FKS_ABSENT) };
        out.set(handle.type_text.get_or_init(|| c_string(data_type.to_string())).as_ptr());
        Ok(FKS_OK)
    })
}

/// Reads a value that a lookup, a batch or an iterator gave for a file of integers. Such a
/// value has from 1 to 8 bytes. The NULL that a batch gives for an absent key is FKS_ABSENT.
///
/// A file of another type, or of none, gives FKS_ERROR_KIND. A number that does not fit gives
/// FKS_ERROR_RANGE, and bytes that are no value of the type give FKS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_value_to_int64(
    reader: Option<&ReaderHandle>,
    value: *const c_void,
    value_len: usize,
    number: *mut i64,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        to_number(reader, value, value_len, number, DataType::integer, |it| fit(it, "int64_t"))
    }
}

/// As fks_value_to_int64(), for `uint64_t`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_value_to_uint64(
    reader: Option<&ReaderHandle>,
    value: *const c_void,
    value_len: usize,
    number: *mut u64,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        to_number(reader, value, value_len, number, DataType::integer, |it| fit(it, "uint64_t"))
    }
}

/// As fks_value_to_int64(), for a file of floats of any width.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_value_to_double(
    reader: Option<&ReaderHandle>,
    value: *const c_void,
    value_len: usize,
    number: *mut f64,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { to_number(reader, value, value_len, number, DataType::float, Ok) }
}

unsafe fn to_number<Wide, T: Default>(
    reader: Option<&ReaderHandle>,
    value: *const c_void,
    value_len: usize,
    number: *mut T,
    read: impl FnOnce(&DataType, &[u8]) -> fks::Result<Wide>,
    narrow: impl FnOnce(Wide) -> Result<T>,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (out, stored) = unsafe {
            (Out::new(number, T::default(), "number")?, bytes(value, value_len, "value")?)
        };
        let reader = reader_of(reader)?;
        let data_type = reader.value_type()?.ok_or_else(|| lacks_type(reader))?;
        match read(data_type, stored) {
            // This comes first, or a program would seem to work as long as its keys are absent.
            Err(error @ Error::WrongType { .. }) => {
                return Err(Failure::new(FKS_ERROR_KIND, error.to_string()));
            }
            _ if value.is_null() => return Ok(FKS_ABSENT),
            wide => out.set(narrow(wide?)?),
        }
        Ok(FKS_OK)
    })
}

fn fit<T: TryFrom<i128>>(integer: i128, c_type: &str) -> Result<T> {
    integer.try_into().map_err(|_| {
        Failure::new(FKS_ERROR_RANGE, format!("{integer} is outside the range of {c_type}"))
    })
}

#[cold]
fn lacks_type(reader: &Reader) -> Failure {
    let name = Name(reader.name().unwrap_or("the file"));
    let advice = "build it with \"value_type=integer\" or \"value_type=float\"";
    Failure::new(FKS_ERROR_KIND, format!("{name} records no type for its values; {advice}"))
}
