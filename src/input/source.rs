//! One input: opened, decompressed and handed to its format's parser.

use std::io::{self, Read};
use std::{fmt, fs::File, path::Path};

use super::entry::{EntryWriter, Helpers};
use super::error::{ReadError, ReadResult};
use super::formats::cdb::header;
use super::options::format::without_compression;
use super::{Error, Format, Options, Report, Sink, parse};
use crate::io::compression::{self, CompressionError};
use crate::io::peek::Peeked;
use crate::io::signature::Mark;

/// An input that is read once, from start to end.
///
/// gzip and zstd are known by their first bytes. As a [`Read`], a source gives
/// its decompressed bytes.
///
/// ```
/// let source = fks::input::Source::new("colours.tsv", &b"fig\tpurple\n"[..])?;
/// assert_eq!(source.format(&Default::default()), fks::input::Format::Tsv);
/// # Ok::<(), fks::input::Error>(())
/// ```
pub struct Source {
    name: String,
    compressed: bool,
    stream: Peeked,
}

impl Source {
    /// Opens a file, a named pipe or a device, and reads its first bytes.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        match File::open(path) {
            Ok(file) => Self::new(name, file),
            Err(error) => Err(ReadError::from(error).in_input(&name, Format::Lines)),
        }
    }

    /// Reads the first bytes of `reader`. `name` appears in errors, and its
    /// extension gives the default format.
    pub fn new(name: impl Into<String>, reader: impl Read + Send + 'static) -> Result<Self, Error> {
        let name = name.into();
        match decompress(&name, reader) {
            Ok((stream, compressed)) => Ok(Self { name, compressed, stream }),
            Err(error) => Err(error.in_input(&name, Format::Lines)),
        }
    }

    /// The name that errors give.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the input is gzip or zstd.
    pub fn is_compressed(&self) -> bool {
        self.compressed
    }

    /// Whether the decompressed bytes start like a dictionary file.
    pub fn is_dictionary(&self) -> bool {
        self.stream.mark == Some(Mark::Dictionary)
    }

    /// The format that it is read in: cdb if the bytes read so far show a binary cdb
    /// file, else that of `options`, or else that of its name.
    pub fn format(&self, options: &Options) -> Format {
        if header::is_header(self.stream.head()) {
            Format::Cdb
        } else {
            options.format_for(&self.name)
        }
    }

    /// Gives every entry to `sink`, in the input's order.
    ///
    /// After an error the sink may hold entries, and pieces of a value, from
    /// the part that was read.
    pub fn read_into<S: Sink>(self, options: &Options, sink: &mut S) -> Result<Report, S::Error> {
        self.read_with(options, sink, None)
    }

    pub(super) fn read_with<S: Sink>(
        mut self,
        options: &Options,
        sink: &mut S,
        helpers: Option<&dyn Helpers>,
    ) -> Result<Report, S::Error> {
        let (format, entries) =
            (options.format_for(&self.name), &mut EntryWriter::new(sink, options, helpers));
        let (format, result) = if parse::is_binary_cdb(&mut self.stream, format, options) {
            (Format::Cdb, parse::parse_binary_cdb(self.stream, options, entries))
        } else if options.gives_ids()
            && options.pointer.is_none()
            && Format::of_file(&self.name) == Format::Json
        {
            // A vocabulary with a pointer is JSON, and the empty pointer is the whole document.
            (format, parse::parse(self.stream, format, &options.clone().pointer(""), entries))
        } else {
            (format, parse::parse(self.stream, format, options, entries))
        };
        let in_input = |error: ReadError| error.in_input(&self.name, format).into();
        result.map_err(|error| entries.sink_error.take().unwrap_or_else(|| in_input(error)))
    }

    /// Passes the decompressed bytes that have not been read yet through another reader.
    #[cfg(feature = "build")]
    pub(crate) fn wrap_unread(
        &mut self,
        wrap: impl FnOnce(Box<dyn Read + Send>) -> Box<dyn Read + Send>,
    ) {
        self.stream.wrap_rest(wrap);
    }

    pub(super) fn into_parts(self) -> (String, Peeked) {
        (self.name, self.stream)
    }
}

impl Read for Source {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.stream.read(out)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source")
            .field("name", &self.name)
            .field("compressed", &self.compressed)
            .finish_non_exhaustive()
    }
}

/// The stream of plain bytes, and whether it had to be decompressed.
fn decompress(name: &str, reader: impl Read + Send + 'static) -> ReadResult<(Peeked, bool)> {
    let mut stream = Peeked::new(reader)?;
    // A binary cdb file starts with a position, which may happen to equal a magic number.
    if matches!(stream.mark, Some(Mark::Gzip | Mark::Zstd)) {
        stream.extend_head_while(|head| {
            head.len() < header::HEADER_LEN && header::is_consistent(head)
        });
    }
    match stream.mark {
        _ if header::is_header(stream.head()) => Ok((stream, false)),
        Some(Mark::Gzip) => Ok((Peeked::new(compression::gzip(stream))?, true)),
        Some(Mark::Zstd) => Ok((Peeked::new(compression::zstd(stream)?)?, true)),
        // A failed download, which must not pass for an empty list.
        _ if stream.is_empty() && without_compression(name).is_some() => {
            Err(io::Error::from(CompressionError::CutOff("compressed")).into())
        }
        _ => Ok((stream, false)),
    }
}
