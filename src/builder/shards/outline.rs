//! What can be told about a file without mapping it or reading it whole.

use std::io::{Read, Seek, SeekFrom};

use crate::error::{Error, Result};
use crate::format::checksum;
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
