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
}

impl Peeked {
    /// Reads only while a magic number is still possible, so that someone who
    /// types one short line is not kept waiting.
    pub(crate) fn new(reader: impl Read + Send + 'static) -> io::Result<Self> {
        let mut stream = Self { mark: None, head: Cursor::default(), rest: Some(Box::new(reader)) };
        let mut head = vec![0; FIRST_READ];
        let mut len = 0;
        while stream.rest.is_some() && Mark::is_open(&head[..len]) {
            len += stream.read(&mut head[len..])?;
        }
        head.truncate(len);
        Ok(Self { mark: Mark::of(&head), head: Cursor::new(head), ..stream })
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
        while let Some(rest) = &mut self.rest {
            match rest.read(out) {
                Ok(0) => self.rest = None,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
        Ok(0)
    }
}
