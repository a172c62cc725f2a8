//! What front ends need to build and deploy, beyond the public interface.

use std::path::Path;

pub use crate::builder::import::open::OpenInput;
use crate::builder::ingest::typing::Typing;
use crate::builder::shards::folder::ManifestPath;
pub use crate::builder::shards::{outline::Outline, retention::removable_shards};
pub use crate::builder::values::estimate::Savings;
pub use crate::deploy::copy::{SourceFile, copy_from};
pub use crate::deploy::reload::{Version, is_replaced};
use crate::format::manifest::Manifest;
use crate::format::manifest::router::Router;
use crate::input::Report;
pub use crate::input::entry_source::{EntrySink, EntrySource};
pub use crate::io::lock::watch_long_waits;
use crate::io::output::Output;
pub use crate::key::int::InputKey;
use crate::reader::reader::Backing;
use crate::reader::reader::open::AlignedBytes;
pub use crate::reader::reader::open::open_stream;
pub use crate::reader::shards::set::find_shard;
pub use crate::value::ValueForm;
pub use crate::value::encoding::{write_length, write_parts, write_string};
use crate::value::kind::Kind;
use crate::{BuildOptions, Builder, DataType, InputFiles, Integers, Reader, Result, Take};

/// Tries whether `builder` could write to `path`, and leaves no trace. A long build can then
/// fail at its start.
pub fn check_output(builder: &Builder, path: &Path) -> Result<()> {
    if is_sharded(builder) { check_manifest_path(path) } else { Builder::check_path(path) }
}

/// As [`check_output`], for shards.
pub fn check_manifest_path(path: &Path) -> Result<()> {
    Output::create(&ManifestPath::new(path)?.path).map(drop)
}

/// The manifest that a copy under the file name `name` has.
#[must_use]
pub fn renamed(manifest: &Manifest, name: &str) -> Manifest {
    manifest.renamed(name)
}

/// The checksum of each shard.
#[must_use]
pub fn shard_checksums(manifest: &Manifest) -> Vec<u64> {
    manifest.shards.iter().map(|shard| shard.checksum).collect()
}

/// Opens every shard now, so that none can go missing later.
pub fn open_shards(reader: &Reader) -> Result<()> {
    reader.files().try_for_each(|file| file.map(drop))
}

/// As [`Reader::from_bytes`], with the alignment that the file asks for.
pub fn from_vec(bytes: Vec<u8>, name: &str) -> Result<Reader> {
    Reader::named(AlignedBytes::new(bytes), Some(name.to_owned()))
}

/// All bytes of an ordinary file.
#[must_use]
pub fn bytes_of(reader: &Reader) -> Option<&[u8]> {
    match &reader.0 {
        Backing::File(file) => Some(file.bytes.as_ref()),
        Backing::Shards(_) => None,
    }
}

/// Whether the builder's options ask for several shards.
#[must_use]
pub fn is_sharded(builder: &Builder) -> bool {
    builder.intake.context.options.shards > Some(1)
}

/// The router for the shards that these options ask for.
pub fn router(options: &BuildOptions) -> Result<Router> {
    Router::new(options.shards.unwrap_or(0), options)
}

/// The kinds of integers that keys may be under these options. There are none for text.
#[must_use]
pub fn integer_kinds(options: &BuildOptions) -> Vec<Integers> {
    match options.integers {
        Some(_) if options.may_switch_integers => vec![Integers::Signed, Integers::Unsigned],
        kind => kind.into_iter().collect(),
    }
}

/// Whether the builder's keys are integers, which may have been inherited.
#[must_use]
pub fn has_integer_keys(builder: &Builder) -> bool {
    builder.intake.has_integer_keys()
}

/// The type that the builder's values have so far.
#[must_use]
pub fn value_type(builder: &Builder) -> Option<&DataType> {
    builder.intake.typing.data_type()
}

/// Whether that type comes from the options, and not from an input.
#[must_use]
pub fn has_given_type(builder: &Builder) -> bool {
    builder.intake.typing.is_asked_for()
}

/// The stored form of one value in a file of this type, or a clause that says why it has none.
pub fn stored_form(kind: &Kind, value: &[u8], form: ValueForm<'_>) -> Result<Vec<u8>, String> {
    let mut typing = Typing::new(&BuildOptions::new().value_type(kind.clone().into()));
    let conversion = typing.plan(form, true);
    typing.convert(&conversion, value, &mut Vec::new()).map(<[u8]>::to_vec)
}

/// Adds one entry of any shape. If it is refused, the build can go on without it.
pub fn insert(
    builder: &mut Builder,
    key: InputKey<'_>,
    value: Option<(&[u8], ValueForm<'_>)>,
    id: Option<u64>,
) -> Result<()> {
    builder.insert_entry(key, value, id)
}

/// Adds all entries of `source`. After an error the builder refuses to write.
pub fn add_entries<S: EntrySource>(builder: &mut Builder, source: S) -> Result<(), S::Error> {
    builder.add_entries(source, Take::Entries).map(drop)
}

/// What an [`EntrySource`] that has made no guesses reports at its end.
#[must_use]
pub fn plain_report(has_values: bool) -> Report {
    Report { notes: Vec::new(), has_values }
}

/// As [`Builder::exclude`], for a number. One that no key can be matches nothing.
pub fn exclude_number(builder: &mut Builder, number: i128) -> Result<()> {
    let position = builder.next_position();
    builder.intake.exclude_number(number, position)
}

/// Checks that all inputs exist, and then opens them one by one.
///
/// # Safety
///
/// As [`Builder::add_files`], for as long as the inputs are in use.
#[allow(unsafe_code)]
pub unsafe fn open_each(files: InputFiles) -> Result<impl Iterator<Item = Result<OpenInput>>> {
    // SAFETY: the caller's promise.
    unsafe { files.open_each() }
}
