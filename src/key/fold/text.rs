//! Chains the stages for each kind of folding, and runs them over the bytes of a key.

use tinyvec::TinyVec;

use super::stages::{CaseFold, Compose, Decompose, FoldStep, is_normalized};

/// Holds a folded key, on the stack unless it is longer than 256 bytes.
pub(crate) type FoldBuffer = TinyVec<[u8; 256]>;

/// A growing buffer that folded keys are appended to.
pub(crate) trait FoldOutput {
    /// Appends `bytes`, and returns the copy.
    fn append_bytes(&mut self, bytes: &[u8]) -> &mut [u8];

    fn append_byte(&mut self, byte: u8);
}

/// Implements [`FoldOutput`] for types that have the methods of `Vec`.
macro_rules! impl_fold_output {
    ($($buffer:ty),*) => {$(
        impl FoldOutput for $buffer {
            #[inline]
            fn append_bytes(&mut self, bytes: &[u8]) -> &mut [u8] {
                let start = self.len();
                self.extend_from_slice(bytes);
                &mut self[start..]
            }

            #[inline]
            fn append_byte(&mut self, byte: u8) {
                self.push(byte);
            }
        }
    )*};
}

impl_fold_output!(FoldBuffer, Vec<u8>);

/// The last stage, which writes UTF-8.
struct Encode<'a, Output>(&'a mut Output);

impl<Output: FoldOutput> FoldStep for Encode<'_, Output> {
    #[inline]
    fn push(&mut self, c: char) {
        // Up to four single bytes are cheaper than a call of `memcpy`.
        c.encode_utf8(&mut [0; 4]).bytes().for_each(|byte| self.0.append_byte(byte));
    }

    fn finish(&mut self) {}
}

/// The Unicode normal form that a key is brought into.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NormalForm {
    Unchanged,
    Nfc,
    Nfkc,
}

/// Appends the folded form of `key` to `out`. Bytes that are not valid UTF-8 are copied.
pub(super) fn fold(key: &[u8], ignore_case: bool, form: NormalForm, out: &mut impl FoldOutput) {
    if key.is_ascii() {
        // ASCII is in every normal form.
        let copy = out.append_bytes(key);
        if ignore_case {
            copy.make_ascii_lowercase();
        }
        return;
    }
    for chunk in key.utf8_chunks() {
        fold_text(chunk.valid(), ignore_case, form, out);
        out.append_bytes(chunk.invalid());
    }
}

fn fold_text(text: &str, ignore_case: bool, form: NormalForm, out: &mut impl FoldOutput) {
    let compatibility = form == NormalForm::Nfkc;
    if !ignore_case && (form == NormalForm::Unchanged || is_normalized(text, compatibility)) {
        out.append_bytes(text.as_bytes());
        return;
    }
    if form == NormalForm::Unchanged {
        return run(text, &mut CaseFold(Encode(out)));
    }
    // Case folding and normalising do not commute. These orders, which read from left to right,
    // are those of the standard's canonical and compatibility caseless matches.
    let mut normalize = Decompose::new(compatibility, Compose::new(Encode(out)));
    if !ignore_case {
        run(text, &mut normalize);
    } else if compatibility {
        let second_pass = Decompose::new(true, CaseFold(normalize));
        run(text, &mut Decompose::new(false, CaseFold(second_pass)));
    } else {
        run(text, &mut Decompose::new(false, CaseFold(normalize)));
    }
}

#[inline]
fn run(text: &str, stages: &mut impl FoldStep) {
    text.chars().for_each(|c| stages.push(c));
    stages.finish();
}
