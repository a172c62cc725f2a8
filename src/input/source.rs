//! One input: opened, decompressed and handed to its format's parser.

use std::{
    fmt,
    fs::File,
    io::{self, Read},
    path::Path,
};

use super::{
    Encoding, Error, Format, Note, Options, Report, Sink, cdb,
    entry::EntryWriter,
    error::{ReadError, ReadOrSinkError},
    format::without_compression,
    json, lines, null, table,
    text::TextReader,
};
use crate::reader::open::compression::{self, CompressionError};
use crate::reader::open::peek::Peeked;
use crate::reader::open::signature::Mark;

/// An input that is read once, from start to end.
///
/// gzip and zstd are known by their first bytes. As a [`Read`], a source gives
/// its decompressed bytes.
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

    /// The format that it is read in: that of `options`, or else of its name.
    pub fn format(&self, options: &Options) -> Format {
        options.format.unwrap_or_else(|| Format::of_file(&self.name))
    }

    /// What its entries are counted in: `"line"` or `"record"`.
    #[doc(hidden)]
    pub fn unit(&self, options: &Options) -> &'static str {
        self.format(options).unit()
    }

    /// Gives every entry to `sink`, in the input's order.
    ///
    /// After an error the sink may hold entries, and pieces of a value, from
    /// the part that was read.
    pub fn read_into<S: Sink>(self, options: &Options, sink: &mut S) -> Result<Report, S::Error> {
        let format = self.format(options);
        parse(self.stream, format, options, sink).map_err(|stop| match stop {
            ReadOrSinkError::Input(error) => error.in_input(&self.name, format).into(),
            ReadOrSinkError::Sink(error) => error,
        })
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
fn decompress(name: &str, reader: impl Read + Send + 'static) -> Result<(Peeked, bool), ReadError> {
    let stream = Peeked::new(reader)?;
    match stream.mark {
        Some(Mark::Gzip) => Ok((Peeked::new(compression::gzip(stream))?, true)),
        Some(Mark::Zstd) => Ok((Peeked::new(compression::zstd(stream)?)?, true)),
        // A failed download, which must not pass for an empty list.
        _ if stream.is_empty() && without_compression(name).is_some() => {
            Err(io::Error::from(CompressionError::CutOff("compressed")).into())
        }
        _ => Ok((stream, false)),
    }
}

fn parse<S: Sink>(
    stream: Peeked,
    format: Format,
    options: &Options,
    sink: &mut S,
) -> Result<Report, ReadOrSinkError<S::Error>> {
    options.check(format)?;
    let encoding = options.encoding_for(format);
    let mut entries = EntryWriter::new(sink, options);
    if encoding == Encoding::BYTES {
        let what = stream
            .mark
            .map(|mark| mark.foreign().map_or("text with a byte-order mark", |f| f.what));
        entries.notes.guesses.extend(what.map(|what| Note::Signature { what }));
    }
    let text = &mut TextReader::new(stream, encoding)?;
    let has_values = match format {
        Format::Lines => lines::read(text, options, &mut entries).map(|()| false),
        Format::Null => null::read(text, &mut entries).map(|()| false),
        Format::Tsv | Format::Csv => table::read(text, format, options, &mut entries),
        Format::Json => json::read_document(text, options, &mut entries),
        Format::Jsonl => json::read_lines(text, options, &mut entries),
        Format::Cdb => cdb::read(text, options, &mut entries),
    }?;
    Ok(Report { notes: entries.notes.into_vec(), has_values })
}
