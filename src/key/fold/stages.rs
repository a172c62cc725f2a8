//! The steps of normalisation (Unicode Standard Annex 15) and case folding.
//!
//! Each step is a [`FoldStep`] that takes characters one at a time and passes its output to the next,
//! so a key of any length is folded in one pass. A *mark* is a character whose combining class is
//! not 0, such as an accent; any other is a *starter*. Only a run of marks is ever held back.

use tinyvec::TinyVec;

use super::hangul;
use super::tables::{self, Properties};

/// The longest run of marks that is held without allocating. Unicode's stream-safe text has at
/// most 30.
const INLINE_MARKS: usize = 32;

/// One step of folding.
pub(super) trait FoldStep {
    fn push(&mut self, c: char);

    /// Takes a character whose properties the previous stage has already looked up.
    #[inline]
    fn push_with(&mut self, c: char, _: Properties) {
        self.push(c);
    }

    /// Passes on whatever is held back, at the end of the text.
    fn finish(&mut self);
}

/// Whether `text` is certainly in NFC, or with `compatibility` in NFKC. This is the standard's
/// quick check, with "maybe" taken as "no".
pub(super) fn is_normalized(text: &str, compatibility: bool) -> bool {
    let mut previous_class = 0;
    text.chars().map(Properties::of).all(|properties| {
        let in_order = properties.class == 0 || properties.class >= previous_class;
        previous_class = properties.class;
        in_order && !properties.may_change(compatibility)
    })
}

/// Full case folding.
pub(super) struct CaseFold<Next>(pub(super) Next);

impl<Next: FoldStep> FoldStep for CaseFold<Next> {
    #[inline]
    fn push(&mut self, c: char) {
        if c.is_ascii() {
            self.0.push(c.to_ascii_lowercase());
        } else if let Some(folded) = tables::case_folding(c) {
            tables::chars(folded).for_each(|c| self.0.push(c));
        } else {
            self.0.push(c);
        }
    }

    fn finish(&mut self) {
        self.0.finish();
    }
}

/// NFD, or with `compatibility` NFKD: decomposes each character, and sorts each run of marks by
/// combining class.
pub(super) struct Decompose<Next> {
    compatibility: bool,
    /// The marks since the last starter, not yet sorted.
    marks: TinyVec<[(char, Properties); INLINE_MARKS]>,
    next: Next,
}

impl<Next: FoldStep> Decompose<Next> {
    #[inline]
    pub(super) fn new(compatibility: bool, next: Next) -> Self {
        Self { compatibility, marks: TinyVec::new(), next }
    }

    /// Takes a character that decomposes no further.
    #[inline]
    fn push_part(&mut self, c: char) {
        let properties = Properties::of(c);
        if properties.class != 0 {
            self.marks.push((c, properties));
            return;
        }
        if !self.marks.is_empty() {
            self.flush_marks();
        }
        self.next.push_with(c, properties);
    }

    fn flush_marks(&mut self) {
        // The sort must be stable, as the order of marks of one class has meaning.
        self.marks.sort_by_key(|(_, properties)| properties.class);
        for &(mark, properties) in &self.marks {
            self.next.push_with(mark, properties);
        }
        self.marks.clear();
    }
}

impl<Next: FoldStep> FoldStep for Decompose<Next> {
    fn push(&mut self, c: char) {
        if c.is_ascii() {
            self.push_part(c);
        } else if let Some(letters) = hangul::decomposition(c) {
            letters.into_iter().flatten().for_each(|letter| self.push_part(letter));
        } else if let Some(parts) = tables::decomposition(c, self.compatibility) {
            tables::chars(parts).for_each(|part| self.push_part(part));
        } else {
            self.push_part(c);
        }
    }

    fn finish(&mut self) {
        self.flush_marks();
        self.next.finish();
    }
}

/// Canonical composition, which turns NFD into NFC and NFKD into NFKC.
pub(super) struct Compose<Next> {
    /// The last starter, which later characters may still join.
    starter: Option<char>,
    /// The marks after it that did not join it, each with its class.
    marks: TinyVec<[(char, u8); INLINE_MARKS]>,
    next: Next,
}

impl<Next: FoldStep> Compose<Next> {
    #[inline]
    pub(super) fn new(next: Next) -> Self {
        Self { starter: None, marks: TinyVec::new(), next }
    }

    /// The result of joining `c` to the starter, if the standard allows that.
    #[inline]
    fn joined(&self, c: char, properties: Properties) -> Option<char> {
        let starter = self.starter.filter(|_| properties.may_join_previous())?;
        // A mark in between blocks `c` unless its class is lower. The marks are sorted, so the
        // last one has the highest class.
        if self.marks.last().is_some_and(|&(_, class)| class >= properties.class) {
            return None;
        }
        hangul::composition(starter, c).or_else(|| tables::composition(starter, c))
    }

    #[inline]
    fn flush(&mut self) {
        if let Some(starter) = self.starter.take() {
            self.next.push(starter);
        }
        if !self.marks.is_empty() {
            self.marks.iter().for_each(|&(mark, _)| self.next.push(mark));
            self.marks.clear();
        }
    }
}

impl<Next: FoldStep> FoldStep for Compose<Next> {
    fn push(&mut self, c: char) {
        self.push_with(c, Properties::of(c));
    }

    #[inline]
    fn push_with(&mut self, c: char, properties: Properties) {
        if let Some(composite) = self.joined(c, properties) {
            self.starter = Some(composite);
        } else if properties.class == 0 {
            self.flush();
            self.starter = Some(c);
        } else {
            self.marks.push((c, properties.class));
        }
    }

    fn finish(&mut self) {
        self.flush();
        self.next.finish();
    }
}
