//! The result codes.

use std::ffi::c_int;

/// Success. After a lookup, the key is there.
pub const FKS_OK: c_int = 0;
/// The key is not there, or an iterator has reached its end. This is no error.
pub const FKS_ABSENT: c_int = 1;
/// A null or misaligned pointer, an impossible length, or arrays that overlap.
pub const FKS_ERROR_ARGUMENT: c_int = -1;
/// A file could not be opened, read or written. `errno` has the system's code, or else 0.
pub const FKS_ERROR_IO: c_int = -2;
/// The file is empty, or is no fks file.
pub const FKS_ERROR_FORMAT: c_int = -3;
/// The file is cut short, or is not as it was written.
pub const FKS_ERROR_DAMAGED: c_int = -4;
/// The file needs a newer release of this library.
pub const FKS_ERROR_UNSUPPORTED: c_int = -5;
/// This kind of file cannot answer: a filter has no keys, not every dictionary has ids, and not
/// all values are numbers.
pub const FKS_ERROR_KIND: c_int = -6;
/// The file's values are compressed, so no pointer leads to them. Use fks_get_copy().
pub const FKS_ERROR_NEEDS_COPY: c_int = -7;
/// The buffer is too small for the value.
pub const FKS_ERROR_BUFFER_TOO_SMALL: c_int = -8;
/// An option is unknown, has a wrong value, or does not go with the others.
pub const FKS_ERROR_OPTION: c_int = -9;
/// A build's entries or input files are at fault, as when one key has different values.
pub const FKS_ERROR_INPUT: c_int = -10;
/// The builder has written its file, or an earlier failure has ended the build.
pub const FKS_ERROR_STATE: c_int = -11;
/// The cancel callback has stopped the build.
pub const FKS_ERROR_CANCELLED: c_int = -12;
/// A bug in fks. Please report it, with the message.
pub const FKS_ERROR_INTERNAL: c_int = -13;
/// A failure that has no code of its own.
pub const FKS_ERROR_OTHER: c_int = -14;
/// The number does not fit the C type that was asked for.
pub const FKS_ERROR_RANGE: c_int = -15;
/// Somebody else has replaced the file that a build was updating, so nothing was written.
pub const FKS_ERROR_REPLACED: c_int = -16;

/// What stands for the id of an absent key.
pub const FKS_NO_ID: u64 = u64::MAX;
