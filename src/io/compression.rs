//! gzip and zstd, with errors that say what is wrong with the stream.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::peek::Peeked;

/// 16 MiB: twice what `zstd -19` asks for, and all the memory that can be spared.
const ZSTD_WINDOW_LOG: u32 = 24;

/// What is wrong with a compressed stream.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CompressionError {
    #[error("the {0} stream is cut off (truncated); fetch or compress the file again")]
    CutOff(&'static str),
    #[error("the {0} stream is damaged: {1}")]
    Corrupt(&'static str, #[source] io::Error),
    #[error(
        "the zstd stream needs a window above the limit of 16 MiB; \
         pipe it through `zstd -dc --long=31`"
    )]
    WindowTooLarge,
}

impl From<CompressionError> for io::Error {
    fn from(error: CompressionError) -> Self {
        Self::new(io::ErrorKind::InvalidData, error)
    }
}

pub(crate) fn gzip(stream: Peeked) -> impl Read + Send {
    let first = GzDecoder::new(BufReader::with_capacity(32 << 10, Labelled(stream)));
    Explained { codec: "gzip", decoder: GzipMembers(Some(first)) }
}

/// Decodes one gzip member after another. Like `gzip -dc`, and unlike flate2's own reader
/// of several members, it accepts the zeros with which tapes and block devices pad a file.
struct GzipMembers(Option<GzDecoder<BufReader<Labelled>>>);

impl Read for GzipMembers {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(out)?;
            if len > 0 || out.is_empty() {
                return Ok(len);
            }
            let is_last = skip_padding(member.get_mut())?;
            let finished = self.0.take().filter(|_| !is_last);
            self.0 = finished.map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Moves past the zeros after a member. True at the end of the stream, and false if another
/// member follows at once.
fn skip_padding(stream: &mut impl BufRead) -> io::Result<bool> {
    const MAX_PADDING: usize = 256 << 20;
    let mut padding = 0;
    loop {
        let ahead = stream.fill_buf()?;
        let zeros = ahead.iter().take_while(|&&byte| byte == 0).count();
        if ahead.is_empty() || padding + zeros == 0 {
            return Ok(ahead.is_empty());
        }
        padding += zeros;
        if zeros < ahead.len() || padding > MAX_PADDING {
            // Stopping here would silently lose whatever follows.
            return Err(io::Error::other("more data follows the padding at its end"));
        }
        stream.consume(zeros);
    }
}

pub(crate) fn zstd(stream: Peeked) -> io::Result<impl Read + Send> {
    let mut decoder = zstd::Decoder::new(Labelled(stream))?;
    decoder.window_log_max(ZSTD_WINDOW_LOG)?;
    Ok(Explained { codec: "zstd", decoder })
}

/// An error from below the decoder, which is no fault of the stream.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct Underlying(io::Error);

/// Marks the errors of the compressed stream itself, which the decoder passes on.
struct Labelled(Peeked);

impl Read for Labelled {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).map_err(|error| io::Error::other(Underlying(error)))
    }
}

/// A decoder whose own errors become [`CompressionError`]s.
struct Explained<D> {
    codec: &'static str,
    decoder: D,
}

impl<D: Read> Read for Explained<D> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(out).map_err(|error| {
            let damage = match error.downcast() {
                Ok(Underlying(error)) => return error,
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                    CompressionError::CutOff(self.codec)
                }
                // The zstd crate passes on the library's message and not its code.
                Err(error) if error.to_string().contains("too much memory") => {
                    CompressionError::WindowTooLarge
                }
                Err(error) => CompressionError::Corrupt(self.codec, error),
            };
            damage.into()
        })
    }
}
