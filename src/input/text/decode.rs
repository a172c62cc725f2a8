//! From an encoding's bytes to checked UTF-8.

use std::io::Read;

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::message::message;
use crate::input::error::{ReadError, ReadResult};
use crate::input::options::setting;
use crate::input::{Encoding, ErrorKind, Format};
use crate::io::peek::Peeked;
use crate::io::signature::{Foreign, Mark};

/// Gives whole characters only, and all the good text before any error.
pub(crate) struct Decoder {
    stream: Peeked,
    method: Method,
    /// An error that waits until the text before it has been parsed.
    pending: Option<ReadError>,
}

enum Method {
    Bytes,
    /// Checks in place, keeping the start of a character that a read has split.
    Utf8 {
        split: Vec<u8>,
    },
    /// UTF-8 that the caller checks line by line. Only NUL is refused.
    UncheckedUtf8,
    Transcode(Transcoder),
}

/// The length of some text, and the error that follows it.
type Decoded = ReadResult<(usize, Option<ReadError>)>;

impl Decoder {
    /// A byte-order mark overrules any encoding but [`Encoding::BYTES`].
    pub(crate) fn new(mut stream: Peeked, encoding: Encoding) -> ReadResult<Self> {
        let Some(named) = encoding.0 else {
            return Ok(Self { stream, method: Method::Bytes, pending: None });
        };
        if let Some(Foreign { what, advice }) = stream.mark.and_then(Mark::foreign) {
            let message = message!("this is {what}, not text; {advice}");
            return Err(ReadError::new(ErrorKind::Binary, message));
        }
        let (encoding, mark_len) = match stream.mark {
            Some(Mark::Utf8) => (UTF_8, 3),
            Some(Mark::Utf16Le) => (UTF_16LE, 2),
            Some(Mark::Utf16Be) => (UTF_16BE, 2),
            Some(Mark::Utf32) => {
                let message =
                    message!("the text is UTF-32, which cannot be read; save it as UTF-8");
                return Err(ReadError::new(ErrorKind::Encoding, message));
            }
            _ => (named, 0),
        };
        stream.skip_mark(mark_len);
        let method = match encoding == UTF_8 {
            true => Method::Utf8 { split: Vec::new() },
            false => Method::Transcode(Transcoder::new(encoding)),
        };
        Ok(Self { stream, method, pending: None })
    }

    /// Lets invalid UTF-8 through from now on. Returns whether the text is UTF-8, which
    /// means that the caller has to check it.
    pub(crate) fn allow_invalid_utf8(&mut self) -> bool {
        let is_utf8 = matches!(self.method, Method::Utf8 { .. });
        if is_utf8 {
            self.method = Method::UncheckedUtf8;
        }
        is_utf8
    }

    /// Fills the start of `out`, which must have room for a few characters.
    /// Waits only until there is one. 0 means the end.
    pub(crate) fn read(&mut self, out: &mut [u8]) -> ReadResult<usize> {
        if let Some(error) = self.pending.take() {
            return Err(error);
        }
        let (mut len, mut error) = match &mut self.method {
            Method::Bytes | Method::UncheckedUtf8 => return Ok(self.stream.read(out)?),
            Method::Utf8 { split } => read_utf8(&mut self.stream, split, out)?,
            Method::Transcode(transcoder) => transcoder.read(&mut self.stream, out)?,
        };
        if let Some(nul) = memchr::memchr(0, &out[..len]) {
            (len, error) = (nul, Some(nul_byte()));
        }
        if len == 0 {
            return error.map_or(Ok(0), Err);
        }
        self.pending = error;
        Ok(len)
    }
}

fn read_utf8(stream: &mut Peeked, split: &mut Vec<u8>, out: &mut [u8]) -> Decoded {
    let mut len = split.len();
    out[..len].copy_from_slice(split);
    split.clear();
    loop {
        let read = stream.read(&mut out[len..])?;
        len += read;
        let Err(error) = simdutf8::compat::from_utf8(&out[..len]) else {
            return Ok((len, None));
        };
        let valid = error.valid_up_to();
        if error.error_len().is_some() || read == 0 {
            return Ok((valid, Some(malformed("UTF-8", out[valid]))));
        }
        if valid > 0 {
            split.extend(&out[valid..len]);
            return Ok((valid, None));
        }
    }
}

fn malformed(encoding: &str, byte: u8) -> ReadError {
    let message = message!(
        "the text is not valid {encoding} (byte 0x{byte:02x}); name its encoding, as in ",
        setting::encoding("windows-1252"),
        ", or keep the bytes as they are with ",
        setting::encoding("bytes")
    );
    ReadError::new(ErrorKind::Encoding, message)
}

fn nul_byte() -> ReadError {
    let message = message!(
        "a NUL byte, so this may be a binary file; use ",
        setting::encoding("utf-16le"),
        " or utf-16be for UTF-16, ",
        setting::format(Format::Null),
        " for NUL-separated keys, or ",
        setting::encoding("bytes"),
        " to keep it"
    );
    ReadError::new(ErrorKind::Binary, message)
}

/// Converts any other encoding to UTF-8.
struct Transcoder {
    decoder: encoding_rs::Decoder,
    raw: Vec<u8>,
    unread: std::ops::Range<usize>,
    /// The latest byte that the decoder took, for messages.
    latest: u8,
    finished: bool,
}

impl Transcoder {
    fn new(encoding: &'static encoding_rs::Encoding) -> Self {
        let decoder = encoding.new_decoder_without_bom_handling();
        Self { decoder, raw: vec![0; 64 << 10], unread: 0..0, latest: 0, finished: false }
    }

    fn read(&mut self, stream: &mut Peeked, out: &mut [u8]) -> Decoded {
        while !self.finished {
            if self.unread.is_empty() {
                self.unread = 0..stream.read(&mut self.raw)?;
                self.finished = self.unread.is_empty();
            }
            let raw = &self.raw[self.unread.clone()];
            let (result, read, written) =
                self.decoder.decode_to_utf8_without_replacement(raw, out, self.finished);
            self.latest = raw[..read].last().copied().unwrap_or(self.latest);
            self.unread.start += read;
            if let DecoderResult::Malformed(..) = result {
                let encoding = self.decoder.encoding().name();
                return Ok((written, Some(malformed(encoding, self.latest))));
            }
            if written > 0 {
                return Ok((written, None));
            }
        }
        Ok((0, None))
    }
}
