//! The header's list of sections.

use core::ops::Index;

use super::section::{Section, SectionKind};
use super::{checksum, number};
use crate::error::Damage;

/// The bytes of the header that come before the list.
pub(super) const FIXED_LEN: usize = 112;
const SECTION_ENTRY_LEN: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sections([Section; SectionKind::ALL.len()]);

impl Index<SectionKind> for Sections {
    type Output = Section;

    #[inline(always)]
    fn index(&self, kind: SectionKind) -> &Section {
        &self.0[kind as usize - 1]
    }
}

impl Sections {
    fn empty() -> Self {
        let mut by_code = SectionKind::ALL;
        by_code.sort_unstable_by_key(|&kind| kind as u8);
        Self(by_code.map(|kind| Section { kind, start: 0, len: 0 }))
    }

    pub(super) fn parse(list: &[u8], file_len: u64) -> Result<Self, Damage> {
        let mut sections = Self::empty();
        let mut end = header_len(list.len() / SECTION_ENTRY_LEN) as u64;
        for (index, entry) in list.chunks_exact(SECTION_ENTRY_LEN).enumerate() {
            let at = (FIXED_LEN + index * SECTION_ENTRY_LEN) as u64;
            let misplaced = Damage::at(at, "a section overlaps another or the end of the file");
            let [code, start, len] = number::read_words(entry).ok_or(misplaced)?;
            if start < end || start > file_len || len > file_len - start {
                return Err(misplaced);
            }
            end = start + len;
            // A section that a reader must understand comes with a feature bit.
            if let Some(kind) = SectionKind::from_code(code) {
                if sections[kind].start != 0 {
                    return Err(Damage::at(at, "a section is listed twice"));
                }
                sections.0[kind as usize - 1] = Section { kind, start, len };
            }
        }
        let checksums = sections[SectionKind::Checksums];
        if checksums.end() != file_len || checksums.len != checksum::section_len(checksums.start) {
            return Err(Damage::at(FIXED_LEN as u64, "the checksums do not cover the file"));
        }
        Ok(sections)
    }

    #[cfg(feature = "build")]
    pub(super) fn present(&self) -> impl Iterator<Item = &Section> {
        SectionKind::ALL.iter().map(|&kind| &self[kind]).filter(|section| section.len > 0)
    }

    /// Lays out sections of the given lengths, and their checksums. The pool starts at a
    /// multiple of `pool_align`.
    #[cfg(feature = "build")]
    pub(crate) fn lay_out(pool_align: u64, len_of: impl Fn(SectionKind) -> u64) -> Self {
        /// Rows and filter blocks then never straddle a cache line.
        const ALIGN: u64 = 64;
        let present = |&kind: &SectionKind| kind == SectionKind::Checksums || len_of(kind) > 0;
        let mut sections = Self::empty();
        let mut end = header_len(SectionKind::ALL.into_iter().filter(present).count()) as u64;
        for kind in SectionKind::ALL.into_iter().filter(present) {
            let align = if kind == SectionKind::Pool { ALIGN.max(pool_align) } else { ALIGN };
            let start = end.next_multiple_of(align);
            let len = if kind == SectionKind::Checksums {
                checksum::section_len(start)
            } else {
                len_of(kind)
            };
            sections.0[kind as usize - 1] = Section { kind, start, len };
            end = start + len;
        }
        sections
    }
}

/// The header's length, with its list of so many sections and its checksum.
pub(super) const fn header_len(sections: usize) -> usize {
    FIXED_LEN + sections * SECTION_ENTRY_LEN + 8
}
