//! What can be told about a file without mapping it or holding it in memory.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use crate::error::{Error, Result};
use crate::format::checksum::{self, BLOCK_LEN};
use crate::format::header::{self, Header};
use crate::format::manifest::Manifest;
use crate::format::section::SectionKind;
use crate::key::int::Integers;
use crate::value::{DataType, RecordedType};

/// The identity and kind of a file, which may be in an object store or the like.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(not(feature = "input"), allow(dead_code))]
pub struct Outline {
    /// As [`Reader::checksum`](crate::Reader::checksum).
    pub checksum: u64,
    /// Whether the keys have values.
    pub has_values: bool,
    /// Whether the keys have ids.
    pub has_ids: bool,
    /// Whether it stores no keys.
    pub is_filter: bool,
    /// Which numbers the keys stand for, if they are integers.
    pub integers: Option<Integers>,
    /// The file's contents, if it is a manifest.
    pub manifest: Option<Manifest>,
    value_type: RecordedType,
}

impl Outline {
    /// Reads all of a manifest, but only the header, the type and the checksums of any other file.
    /// Errors call the file `name`.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or as [`Reader::from_bytes`](crate::Reader::from_bytes).
    pub fn read(file: impl Read + Seek, name: &str) -> Result<Self> {
        Self::read_unnamed(file).map_err(|error| error.in_file(name))
    }

    /// As [`Reader::value_type`](crate::Reader::value_type). In an ordinary file, it has not been
    /// compared with its checksum; the reader that decodes the values does that.
    #[cfg_attr(not(feature = "input"), allow(dead_code))]
    pub fn value_type(&self) -> Result<Option<&DataType>> {
        self.value_type.as_ref().map(Option::as_ref).map_err(|&fault| fault.into())
    }

    fn read_unnamed(mut file: impl Read + Seek) -> Result<Self> {
        let len = file.seek(SeekFrom::End(0)).map_err(Error::stream_io("read"))?;
        let mut read = |start: u64, len: u64| {
            let mut bytes = Vec::new();
            file.seek(SeekFrom::Start(start))
                .and_then(|_| file.by_ref().take(len).read_to_end(&mut bytes))
                .map_err(Error::stream_io("read"))?;
            Ok::<_, Error>(bytes)
        };

        let start = read(0, header::MAX_LEN as u64)?;
        let (header, checksum, manifest) = if header::is_manifest(&start) {
            let manifest = Manifest::from_bytes(&read(0, len)?)?;
            (manifest.header, manifest.checksum(), Some(manifest))
        } else {
            let header = Header::parse_start(&start, len)?;
            let section = header.sections[SectionKind::Checksums];
            (header, checksum::of_section(&read(section.start, section.len)?), None)
        };
        let type_name = match (&manifest, header.sections[SectionKind::TypeName]) {
            (Some(manifest), _) => manifest.type_name.clone(),
            (None, section) if section.len == 0 || !header.has_values() => None,
            (None, section) => {
                Some(String::from_utf8_lossy(&read(section.start, section.len)?).into())
            }
        };
        Ok(Self {
            checksum,
            has_values: header.has_values(),
            has_ids: header.ids,
            is_filter: !header.scheme.capabilities().exact,
            integers: header.extensions.integers,
            manifest,
            value_type: DataType::of_file(&header, Ok(type_name.as_deref())),
        })
    }
}

/// Whether the file at `path` has this checksum, and every byte of it is as it was written.
pub(crate) fn is_intact(path: &Path, expected: u64) -> bool {
    let check = || {
        let mut file = BufReader::with_capacity(1 << 20, File::open(path).ok()?);
        let len = file.get_ref().metadata().ok()?.len();
        let header = Header::parse_start(file.fill_buf().ok()?, len).ok()?;
        let covered = header.sections[SectionKind::Checksums].start;
        let (mut computed, mut block) = (Vec::new(), [0; BLOCK_LEN as usize]);
        for index in 0..covered.div_ceil(BLOCK_LEN) {
            let block = &mut block[..BLOCK_LEN.min(covered - index * BLOCK_LEN) as usize];
            file.read_exact(block).ok()?;
            computed.extend(checksum::of_block(index, block).to_le_bytes());
        }
        let mut stored = Vec::new();
        file.read_to_end(&mut stored).ok()?;
        Some(stored == computed && checksum::of_section(&stored) == expected)
    };
    path.is_file() && check() == Some(true)
}
