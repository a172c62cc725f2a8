//! Building a file.

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr;

use fks::{Builder, WarningLog};

use crate::arguments::{bytes, required, string, string_list, to_path};
use crate::callbacks::{Callbacks, CancelCallback, Functions, ProgressCallback};
use crate::failure::{Failure, Result, free, guard};
use crate::options::{build_options, input_files};
use crate::outputs::Out;
use crate::spelling::{c_string, in_c_terms};
use crate::status::{FKS_ABSENT, FKS_ERROR_ARGUMENT, FKS_ERROR_STATE, FKS_NO_ID, FKS_OK};

/// Collects entries and compiles them into a file.
pub struct BuilderHandle {
    /// `None` once the build has ended.
    builder: Option<Box<Builder>>,
    warnings: WarningLog,
    /// Every warning that C has been given a pointer to.
    warning_texts: Vec<CString>,
    callbacks: Callbacks,
}

impl BuilderHandle {
    fn take(&mut self) -> Result<Box<Builder>> {
        self.builder.take().ok_or_else(|| {
            Failure::new(FKS_ERROR_STATE, "the build has ended; start another with fks_builder_new")
        })
    }
}

impl Drop for BuilderHandle {
    /// A worker thread may outlive the handle, but the callback's context need not.
    fn drop(&mut self) {
        *self.callbacks.lock() = Functions::default();
    }
}

/// Runs one step of a build. A panic drops the builder, so a half-made step is never written.
fn step(
    handle: Option<&mut BuilderHandle>,
    change: impl FnOnce(&mut Builder) -> Result<()>,
) -> c_int {
    guard(|| {
        let handle = required(handle, "builder")?;
        let mut builder = handle.take()?;
        let outcome = change(&mut builder);
        handle.builder = Some(builder);
        outcome.map(|()| FKS_OK)
    })
}

/// Starts a build. `options` is NULL, or a list of "name=value" strings that ends with NULL:
///
/// - duplicates=error|first|last|all, ids=true, ignore_case=true, normalize=nfc|nfkc|none
/// - integers=signed|unsigned|true|false, share_values=true, compress=true, align=BYTES
/// - meta=NAME=VALUE (may be repeated), seed=N, min_keys=N, shards=N
/// - layout=packed|compact|classic, family=NAME, fingerprint=BITS, bloom=RATE, unordered_ids=true
/// - value_type=TYPE, strict=true
/// - threads=N, memory=BYTES, temp_dir=FOLDER
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_new(
    options: *const *const c_char,
    builder: *mut *mut BuilderHandle,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let (out, options) =
            unsafe { (Out::new(builder, ptr::null_mut(), "builder")?, string_list(options)) };
        fks::frontend::read_environment();
        let callbacks = Callbacks::default();
        let builder = Builder::with_options(callbacks.attach(build_options(&options)?))?;
        Ok(out.give(BuilderHandle {
            warnings: builder.warnings(),
            builder: Some(Box::new(builder)),
            warning_texts: Vec::new(),
            callbacks,
        }))
    })
}

/// Has `callback` called with `context` now and then, until it is replaced or the builder is
/// freed. Both may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_set_progress(
    builder: Option<&mut BuilderHandle>,
    callback: ProgressCallback,
    context: *mut c_void,
) -> c_int {
    guard(|| {
        required(builder, "builder")?.callbacks.lock().progress = (callback, context);
        Ok(FKS_OK)
    })
}

/// Likewise sets a callback that can stop the build. The call in progress, or a later one,
/// then gives FKS_ERROR_CANCELLED, and a file at the output path stays as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_set_cancel(
    builder: Option<&mut BuilderHandle>,
    callback: CancelCallback,
    context: *mut c_void,
) -> c_int {
    guard(|| {
        required(builder, "builder")?.callbacks.lock().cancel = (callback, context);
        Ok(FKS_OK)
    })
}

/// Adds a copy of a key and its value. Duplicates are resolved when the file is written.
/// FKS_ERROR_INPUT refuses this entry alone, and the build can go on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_insert(
    builder: Option<&mut BuilderHandle>,
    key: *const c_void,
    key_len: usize,
    value: *const c_void,
    value_len: usize,
) -> c_int {
    step(builder, |builder| {
        // SAFETY: the caller's promise.
        let (key, value) =
            unsafe { (bytes(key, key_len, "key")?, bytes(value, value_len, "value")?) };
        Ok(builder.insert(key, value)?)
    })
}

/// Adds a key to a key list or a filter. One file cannot mix such keys with pairs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_insert_key(
    builder: Option<&mut BuilderHandle>,
    key: *const c_void,
    key_len: usize,
) -> c_int {
    // SAFETY: the caller's promise.
    step(builder, |builder| Ok(builder.insert_key(unsafe { bytes(key, key_len, "key") }?)?))
}

/// As fks_builder_insert(), with an id of your choice, which turns ids on. Ids may have gaps.
///
/// Keys without one are numbered after the largest id that was given. If such keys come
/// first, the builder needs the option "ids=true".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_insert_with_id(
    builder: Option<&mut BuilderHandle>,
    key: *const c_void,
    key_len: usize,
    value: *const c_void,
    value_len: usize,
    id: u64,
) -> c_int {
    step(builder, |builder| {
        // SAFETY: the caller's promise.
        let pair = unsafe { (bytes(key, key_len, "key")?, bytes(value, value_len, "value")?) };
        Ok(builder.insert_with_id(pair.0, pair.1, usable_id(id)?)?)
    })
}

/// As fks_builder_insert_with_id(), for a key without a value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_insert_key_with_id(
    builder: Option<&mut BuilderHandle>,
    key: *const c_void,
    key_len: usize,
    id: u64,
) -> c_int {
    step(builder, |builder| {
        // SAFETY: the caller's promise.
        let key = unsafe { bytes(key, key_len, "key") }?;
        Ok(builder.insert_key_with_id(key, usable_id(id)?)?)
    })
}

fn usable_id(id: u64) -> Result<u64> {
    if id == FKS_NO_ID {
        return Err(Failure::new(FKS_ERROR_ARGUMENT, "`id` is FKS_NO_ID, which marks absent keys"));
    }
    Ok(id)
}

/// Leaves a key out of the file, whether it is inserted before or after.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_remove(
    builder: Option<&mut BuilderHandle>,
    key: *const c_void,
    key_len: usize,
) -> c_int {
    // SAFETY: the caller's promise.
    step(builder, |builder| Ok(builder.exclude(unsafe { bytes(key, key_len, "key") }?)?))
}

/// Adds the entries of text files and fks files, as `fks build` does. A builder that has no
/// entries yet inherits from the fks files those options that it was not given.
///
/// Each list is NULL or ends with NULL. The path "-" is standard input. The options are:
///
/// - format=NAME, encoding=LABEL, pointer=POINTER
/// - key=COLUMN, value=COLUMN, keys_only=true, header=true|false, delimiter=CHARACTER
/// - skip=N, trim=true, comment=PREFIX and inline_comment=PREFIX (both may be repeated)
/// - remove=PATH, a file of keys to leave out (may be repeated)
///
/// A failure after reading has begun ends the build, so that no partial file is written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_add_files(
    builder: Option<&mut BuilderHandle>,
    paths: *const *const c_char,
    options: *const *const c_char,
) -> c_int {
    step(builder, |builder| {
        // SAFETY: the caller's promise.
        let (paths, options) = unsafe { (string_list(paths), string_list(options)) };
        let files = input_files(&paths, &options)?;
        // SAFETY: the caller's promise that no open file changes.
        Ok(unsafe { builder.add_files(files) }?)
    })
}

/// Writes the file and puts it at `path` in one step: whatever happens, `path` holds the old
/// file or the whole new one. This ends the build, even if it fails, unless `path` cannot be
/// created at all; then another path may be tried.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_write(
    builder: Option<&mut BuilderHandle>,
    path: *const c_char,
) -> c_int {
    guard(|| {
        let handle = required(builder, "builder")?;
        // SAFETY: the caller's promise.
        let path = to_path(unsafe { string(path, "path") }?)?;
        Builder::check_path(&path)?;
        handle.take()?.write_to_path(path)?;
        Ok(FKS_OK)
    })
}

/// Gives the warning at `index`, from 0, or returns FKS_ABSENT after the last. Warnings say
/// what the build guessed or left out, and may explain a failure. The text is UTF-8 with a
/// NUL at its end, and is valid until the builder is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_warning(
    builder: Option<&mut BuilderHandle>,
    index: usize,
    text: *mut *const c_char,
) -> c_int {
    guard(|| {
        // SAFETY: the caller's promise.
        let out = unsafe { Out::new(text, ptr::null(), "text") }?;
        let BuilderHandle { warnings, warning_texts: kept, .. } = required(builder, "builder")?;
        let warnings = warnings.to_vec();
        let Some(warning) = warnings.get(index) else { return Ok(FKS_ABSENT) };
        // A warning's text changes as more inputs are counted in, so older ones are kept too.
        let text = c_string(in_c_terms(&warning.message()));
        let position = kept.iter().position(|known| *known == text).unwrap_or_else(|| {
            kept.push(text);
            kept.len() - 1
        });
        out.set(kept[position].as_ptr());
        Ok(FKS_OK)
    })
}

/// Frees a builder and its temporary files. It writes nothing. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_builder_free(builder: *mut BuilderHandle) {
    // SAFETY: the caller's promise.
    unsafe { free(builder) }
}
