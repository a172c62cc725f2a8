//! gzip and zstd, with errors that say what is wrong with the stream.

use std::io::{self, Read};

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
    Explained { codec: "gzip", decoder: flate2::read::MultiGzDecoder::new(Labelled(stream)) }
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
