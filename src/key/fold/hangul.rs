//! Hangul syllables, which decompose and compose by arithmetic (the Unicode Standard, 3.12).
//!
//! A syllable is a leading consonant, a vowel and perhaps a trailing consonant. The syllables are
//! numbered in that order, like three-digit numbers whose last digit is 0 if there is no trailing
//! consonant.

const FIRST_SYLLABLE: u32 = 0xac00;
const FIRST_LEADING: u32 = 0x1100;
const FIRST_VOWEL: u32 = 0x1161;
/// One below the first trailing consonant, since digit 0 stands for none.
const NO_TRAILING: u32 = 0x11a7;

const LEADING_COUNT: u32 = 19;
const VOWEL_COUNT: u32 = 21;
const TRAILING_COUNT: u32 = 28;
const SYLLABLE_COUNT: u32 = LEADING_COUNT * VOWEL_COUNT * TRAILING_COUNT;

/// The position of `c` among the `count` code points from `first` on.
#[inline]
fn position(c: char, first: u32, count: u32) -> Option<u32> {
    u32::from(c).checked_sub(first).filter(|&position| position < count)
}

/// The two or three letters of `c`, if it is a syllable.
#[inline]
pub(super) fn decomposition(c: char) -> Option<[Option<char>; 3]> {
    let syllable = position(c, FIRST_SYLLABLE, SYLLABLE_COUNT)?;
    let (start, trailing) = (syllable / TRAILING_COUNT, syllable % TRAILING_COUNT);
    Some([
        char::from_u32(FIRST_LEADING + start / VOWEL_COUNT),
        char::from_u32(FIRST_VOWEL + start % VOWEL_COUNT),
        char::from_u32(NO_TRAILING + trailing).filter(|_| trailing != 0),
    ])
}

/// Joins a leading consonant and a vowel, or such a syllable and a trailing consonant.
#[inline]
pub(super) fn composition(first: char, second: char) -> Option<char> {
    if let Some(leading) = position(first, FIRST_LEADING, LEADING_COUNT) {
        let vowel = position(second, FIRST_VOWEL, VOWEL_COUNT)?;
        return char::from_u32(FIRST_SYLLABLE + (leading * VOWEL_COUNT + vowel) * TRAILING_COUNT);
    }
    let syllable = position(first, FIRST_SYLLABLE, SYLLABLE_COUNT)?;
    let trailing = position(second, NO_TRAILING, TRAILING_COUNT)?;
    let joins = syllable.is_multiple_of(TRAILING_COUNT) && trailing != 0;
    char::from_u32(u32::from(first) + trailing).filter(|_| joins)
}
