//! Writing the file from start to end, with its checksums.

use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::options::Stage;
use crate::builder::scratch::spool::Spool;
use crate::builder::scratch::threads::SendBuffer;
use crate::format::checksum::{self, BLOCK_LEN};
use crate::format::header::Header;
use crate::format::number;
use crate::format::section::SectionKind;

/// Linux keeps a file that is written in aligned pieces this large in huge
/// pages, which makes later lookups faster.
const PIECE_LEN: usize = 4 << 20;

/// Takes the file's bytes, in order.
pub(crate) type Emit<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

pub(crate) struct FileWriter<'a> {
    context: &'a BuildContext,
    header: &'a Header,
    hand: SendBuffer<'a>,
    piece: Vec<u8>,
    emitted: u64,
    checksums: Spool,
}

/// Writes the header, the sections that `write` gives, and the checksums. One
/// thread makes the bytes while another hands them to the system.
pub(crate) fn write_file(
    context: &BuildContext,
    header: &Header,
    emit: Emit<'_>,
    write: impl FnOnce(&mut FileWriter<'_>) -> Result<()> + Send,
) -> Result<()> {
    let produce = |hand: SendBuffer<'_>| {
        let mut file = FileWriter {
            context,
            header,
            hand,
            piece: Vec::new(),
            emitted: 0,
            checksums: Spool::new(&context.store()),
        };
        file.clear_piece();
        file.write(&header.encode())?;
        write(&mut file)?;
        file.finish()
    };
    context.workers.pipe(header.file_len, produce, emit)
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
        spool.read(0..spool.len(), |bytes| self.write(bytes))
    }

    pub(crate) fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while let Some((head, rest)) = bytes.split_at_checked(PIECE_LEN - self.piece.len()) {
            self.piece.extend_from_slice(head);
            if self.position() <= self.header.sections[SectionKind::Checksums].start {
                self.sum_piece()?;
            }
            self.emit_piece()?;
            bytes = rest;
        }
        self.piece.extend_from_slice(bytes);
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        self.start(SectionKind::Checksums)?;
        self.sum_piece()?;
        let checksums = std::mem::replace(&mut self.checksums, Spool::new(&self.context.store()));
        self.spool(SectionKind::Checksums, checksums)?;
        assert_eq!(
            self.position(),
            self.header.file_len,
            "the sections must be as long as planned"
        );
        self.emit_piece()
    }

    fn position(&self) -> u64 {
        self.emitted + self.piece.len() as u64
    }

    fn sum_piece(&mut self) -> Result<()> {
        for (index, block) in
            (self.emitted / BLOCK_LEN..).zip(self.piece.chunks(BLOCK_LEN as usize))
        {
            number::write_words(&mut self.checksums.tail, [checksum::of_block(index, block)]);
        }
        self.checksums.settle()
    }

    fn clear_piece(&mut self) {
        self.piece.clear();
        self.piece
            .reserve_exact((self.header.file_len - self.emitted).min(PIECE_LEN as u64) as usize);
    }

    fn emit_piece(&mut self) -> Result<()> {
        self.emitted = self.position();
        (self.hand)(&mut self.piece)?;
        self.clear_piece();
        self.context.options.progress.report(Stage::Writing, self.emitted, self.header.file_len);
        Ok(())
    }
}
