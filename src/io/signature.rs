//! The first bytes by which files are known.

/// What a file's first bytes announce.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Gzip,
    Zstd,
    Dictionary,
    Utf8,
    Utf16Le,
    Utf16Be,
    Utf32,
    Foreign(Foreign),
}

/// A kind of file that holds no text to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Foreign {
    pub(crate) what: &'static str,
    pub(crate) advice: &'static str,
}

struct Magic {
    bytes: &'static [u8],
    /// The position of a byte whose low four bits may be anything.
    varies: Option<usize>,
    mark: Mark,
}

impl Magic {
    const fn new(bytes: &'static [u8], mark: Mark) -> Self {
        Self { bytes, varies: None, mark }
    }

    const fn foreign(bytes: &'static [u8], what: &'static str, advice: &'static str) -> Self {
        Self::new(bytes, Mark::Foreign(Foreign { what, advice }))
    }

    const fn varying_at(mut self, position: usize) -> Self {
        self.varies = Some(position);
        self
    }

    /// Whether `head` and the magic number agree as far as both go.
    fn agrees_with(&self, head: &[u8]) -> bool {
        self.bytes.iter().zip(head).enumerate().all(|(position, (expected, found))| {
            let mask = if self.varies == Some(position) { 0xf0 } else { 0xff };
            expected & mask == found & mask
        })
    }
}

const UNPACK: &str = "unpack it first (only gzip and zstd are read directly)";
const EXPORT: &str = "export the data as CSV or TSV first";

/// Where one magic number begins another, the longer comes first.
const MAGICS: &[Magic] = &[
    Magic::new(b"\x1f\x8b\x08", Mark::Gzip),
    Magic::new(b"\x28\xb5\x2f\xfd", Mark::Zstd),
    // A skippable frame, with which pzstd starts its files.
    Magic::new(b"\x50\x2a\x4d\x18", Mark::Zstd).varying_at(0),
    Magic::new(&crate::io::magic::MAGIC, Mark::Dictionary),
    Magic::new(b"\xef\xbb\xbf", Mark::Utf8),
    Magic::new(b"\xff\xfe\0\0", Mark::Utf32),
    Magic::new(b"\xff\xfe", Mark::Utf16Le),
    Magic::new(b"\xfe\xff", Mark::Utf16Be),
    Magic::foreign(
        b"PK\x03\x04",
        "a workbook or zip archive",
        "save the sheet as CSV, or unpack the archive",
    ),
    Magic::foreign(b"\xd0\xcf\x11\xe0", "a workbook or other Office file", "save it as CSV"),
    Magic::foreign(b"\xfd7zXZ\0", "an xz file", UNPACK),
    Magic::foreign(b"BZh91AY&SY", "a bzip2 file", UNPACK).varying_at(3),
    Magic::foreign(b"\x04\x22\x4d\x18", "an LZ4 file", UNPACK),
    Magic::foreign(b"7z\xbc\xaf\x27\x1c", "a 7z archive", UNPACK),
    Magic::foreign(b"%PDF-", "a PDF document", EXPORT),
    Magic::foreign(b"PAR1\x15", "a Parquet file", EXPORT),
    Magic::foreign(b"SQLite format 3\0", "an SQLite database", EXPORT),
];

impl Mark {
    /// The mark that `head` starts with.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        let found = |magic: &&Magic| magic.bytes.len() <= head.len() && magic.agrees_with(head);
        MAGICS.iter().find(found).map(|magic| magic.mark)
    }

    /// Whether more bytes after `head` could change what [`Mark::of`] says.
    pub(crate) fn is_open(head: &[u8]) -> bool {
        MAGICS.iter().any(|magic| magic.bytes.len() > head.len() && magic.agrees_with(head))
    }

    /// The kind of file, if what follows the mark is not text.
    pub(crate) fn foreign(self) -> Option<Foreign> {
        let (what, advice) = match self {
            Self::Foreign(foreign) => return Some(foreign),
            Self::Gzip | Self::Zstd => ("a file that was compressed twice", "unpack it once first"),
            Self::Dictionary => ("an fks dictionary", "`fks dump` prints its entries"),
            Self::Utf8 | Self::Utf16Le | Self::Utf16Be | Self::Utf32 => return None,
        };
        Some(Foreign { what, advice })
    }
}
