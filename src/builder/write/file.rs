//! Writing the file from start to end, with its checksums.

use crate::Result;
use crate::builder::api::progress::Stage;
use crate::builder::context::BuildContext;
use crate::builder::scratch::in_order::ByteSink;
use crate::builder::scratch::spool::Spool;
use crate::format::checksum::{self, BLOCK_LEN};
use crate::format::header::Header;
use crate::format::number;
use crate::format::section::SectionKind;

/// Linux caches a file in huge pages if it is written in aligned pieces this large, which
/// makes later lookups faster.
const BUFFER_LEN: usize = 4 << 20;

/// Pads the sections to their offsets, and computes the checksums as the bytes pass.
pub(crate) struct FileWriter<'a> {
    context: &'a BuildContext,
    header: &'a Header,
    output: ByteSink<'a>,
    buffer: Vec<u8>,
    sent_len: u64,
    checksums: Spool,
}

/// Writes the header, the sections that `write` gives, and the checksums.
pub(crate) fn write_file(
    context: &BuildContext,
    header: &Header,
    output: ByteSink<'_>,
    write: impl FnOnce(&mut FileWriter<'_>) -> Result<()>,
) -> Result<()> {
    let mut file = FileWriter {
        context,
        header,
        output,
        buffer: Vec::with_capacity(header.file_len.min(BUFFER_LEN as u64) as usize),
        sent_len: 0,
        checksums: Spool::new(&context.new_spill_file()),
    };
    file.write(&header.encode())?;
    write(&mut file)?;
    file.finish()
}

impl FileWriter<'_> {
    /// Pads up to the start of a section.
    pub(crate) fn start(&mut self, kind: SectionKind) -> Result<()> {
        let section = self.header.sections[kind];
        if section.len == 0 {
            return Ok(());
        }
        self.write(&vec![0; (section.start - self.position()) as usize])
    }

    pub(crate) fn bytes(&mut self, kind: SectionKind, bytes: &[u8]) -> Result<()> {
        self.start(kind)?;
        self.write(bytes)
    }

    pub(crate) fn spool(&mut self, kind: SectionKind, spool: Spool) -> Result<()> {
        self.start(kind)?;
        self.append(&spool)
    }

    pub(crate) fn append(&mut self, spool: &Spool) -> Result<()> {
        spool.read(0..spool.len(), |bytes| self.write(bytes))
    }

    pub(crate) fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while let Some((head, rest)) = bytes.split_at_checked(BUFFER_LEN - self.buffer.len()) {
            self.buffer.extend_from_slice(head);
            // The checksums section itself has no checksums.
            if self.position() <= self.header.sections[SectionKind::Checksums].start {
                self.checksum_buffer()?;
            }
            self.send_buffer()?;
            bytes = rest;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        self.start(SectionKind::Checksums)?;
        self.checksum_buffer()?;
        let checksums =
            std::mem::replace(&mut self.checksums, Spool::new(&self.context.new_spill_file()));
        self.spool(SectionKind::Checksums, checksums)?;
        let planned_len = self.header.file_len;
        assert_eq!(self.position(), planned_len, "the sections must be as long as planned");
        self.send_buffer()
    }

    fn position(&self) -> u64 {
        self.sent_len + self.buffer.len() as u64
    }

    fn checksum_buffer(&mut self) -> Result<()> {
        for (index, block) in
            (self.sent_len / BLOCK_LEN..).zip(self.buffer.chunks(BLOCK_LEN as usize))
        {
            number::write_words(&mut self.checksums.tail, [checksum::of_block(index, block)]);
        }
        self.checksums.flush_if_full()
    }

    fn send_buffer(&mut self) -> Result<()> {
        self.context.options.cancellation.check()?;
        self.sent_len = self.position();
        (self.output)(&self.buffer)?;
        self.buffer.clear();
        self.context.options.progress.report(Stage::Writing, self.sent_len, self.header.file_len);
        Ok(())
    }
}
