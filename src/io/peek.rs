//! A look at a stream's first bytes that does not use them up.

use std::io::{self, Cursor, Read};

use super::signature::Mark;

/// Large enough to take all that waits in a pipe.
const FIRST_READ: usize = 64 << 10;

/// A stream, from its start, and the mark that it begins with.
pub(crate) struct Peeked {
    pub(crate) mark: Option<Mark>,
    head: Cursor<Vec<u8>>,
    /// `None` once it has ended: a terminal would wait again if asked again.
    rest: Option<Box<dyn Read + Send>>,
    /// An error from reading ahead, which waits until the bytes before it have been read.
    pending: Option<io::Error>,
}

impl Peeked {
    /// Reads only while a magic number is still possible, so that someone who
    /// types one short line is not kept waiting.
    pub(crate) fn new(reader: impl Read + Send + 'static) -> io::Result<Self> {
        let mut stream = Self {
            mark: None,
            head: Cursor::default(),
            rest: Some(Box::new(reader)),
            pending: None,
        };
        let mut head = vec![0; FIRST_READ];
        let mut len = 0;
        while stream.rest.is_some() && Mark::is_open(&head[..len]) {
            len += stream.read(&mut head[len..])?;
        }
        head.truncate(len);
        Ok(Self { mark: Mark::of(&head), head: Cursor::new(head), ..stream })
    }

    /// The bytes that have been read ahead and not yet used.
    pub(crate) fn head(&self) -> &[u8] {
        &self.head.get_ref()[self.head.position() as usize..]
    }

    /// Reads further ahead while `wants_more` says so of the head, or until the stream ends.
    pub(crate) fn extend_head_while(&mut self, wants_more: impl Fn(&[u8]) -> bool) {
        let mut more = [0; 4096];
        while self.rest.is_some() && self.pending.is_none() && wants_more(self.head()) {
            match self.read_rest(&mut more) {
                Ok(len) => self.head.get_mut().extend_from_slice(&more[..len]),
                Err(error) => self.pending = Some(error),
            }
        }
    }

    fn read_rest(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(rest) = &mut self.rest {
            match rest.read(out) {
                Ok(0) => self.rest = None,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
        Ok(0)
    }

    /// Passes all that has not been read ahead through another reader.
    #[cfg(feature = "build")]
    pub(crate) fn wrap_rest(
        &mut self,
        wrap: impl FnOnce(Box<dyn Read + Send>) -> Box<dyn Read + Send>,
    ) {
        self.rest = self.rest.take().map(wrap);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.head.get_ref().is_empty()
    }

    /// Drops the mark, which is `len` bytes long.
    pub(crate) fn skip_mark(&mut self, len: u64) {
        self.head.set_position(self.head.position().max(len));
    }
}

impl Read for Peeked {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.head.read(out)?;
        if len > 0 || out.is_empty() {
            return Ok(len);
        }
        self.pending.take().map_or_else(|| self.read_rest(out), Err)
    }
}
