//! Keeps the integer keys of a build to one kind.
//!
//! A key with its top bit set is either negative or 2⁶³ and more. The first such key settles
//! which, because a file with both could not tell -1 from 2⁶⁴ - 1. A number that is only excluded
//! settles nothing.

use super::position::{InputPosition, Inputs};
use crate::builder::api::options::BuildOptions;
use crate::{Error, IntKey, Integers, Result};

/// A number that only one kind has, and where it came from.
type Witness = (i128, InputPosition);

#[derive(Clone, Copy, Debug)]
pub(crate) struct IntegerKeys {
    pub(crate) kind: Integers,
    may_switch: bool,
    /// The first key that only `kind` has.
    settled_by: Option<Witness>,
    /// The first negative number and the first one from 2⁶³ on that were excluded while the kind
    /// was open. Their bytes would also remove a key of the other kind.
    early_exclusions: [Option<Witness>; 2],
}

impl IntegerKeys {
    pub(super) fn new(options: &BuildOptions) -> Option<Self> {
        Some(Self {
            kind: options.integers?,
            may_switch: options.may_switch_integers,
            settled_by: None,
            early_exclusions: [None; 2],
        })
    }

    /// Checks a key that is about to be added.
    #[inline]
    pub(super) fn admit(
        &mut self,
        key: &[u8],
        position: InputPosition,
        inputs: &Inputs,
    ) -> Result<()> {
        let key = int_key(key, position, inputs)?;
        if self.settled_by.is_none() && i64::from(key) < 0 {
            self.settle(self.kind, (self.kind.number(key), position), inputs)?;
        }
        Ok(())
    }

    /// The key that excludes `number`, unless no entry can have that number.
    pub(super) fn key_to_exclude(
        &mut self,
        number: i128,
        position: InputPosition,
    ) -> Option<IntKey> {
        if !self.may_switch || self.settled_by.is_some() {
            return self.kind.key(number);
        }
        let key = Integers::Signed.key(number).or(Integers::Unsigned.key(number))?;
        if i64::from(key) < 0 {
            self.early_exclusions[usize::from(number > 0)].get_or_insert((number, position));
        }
        Some(key)
    }

    /// The key of `number`. It switches to the other kind if only that has the number.
    #[inline]
    pub(super) fn key(
        &mut self,
        number: i128,
        position: InputPosition,
        inputs: &Inputs,
    ) -> Result<IntKey> {
        if let Some(key) = self.kind.key(number) {
            return Ok(key);
        }
        let other =
            if self.kind == Integers::Signed { Integers::Unsigned } else { Integers::Signed };
        let fault = match (other.key(number), self.settled_by) {
            (None, _) => TOO_LARGE,
            _ if !self.may_switch && self.kind == Integers::Signed => {
                "is too large for signed keys"
            }
            _ if !self.may_switch => "is negative, and the keys are unsigned",
            (Some(_), Some(earlier)) => return Err(mixed([earlier, (number, position)], inputs)),
            (Some(key), None) => {
                return self.settle(other, (number, position), inputs).map(|()| key);
            }
        };
        Err(not_an_integer(number.to_string().as_bytes(), fault, position, inputs))
    }

    #[cold]
    fn settle(&mut self, kind: Integers, witness: Witness, inputs: &Inputs) -> Result<()> {
        let mut exclusions = self.early_exclusions.into_iter().flatten();
        if let Some(foreign) = exclusions.find(|&(number, _)| kind.key(number).is_none()) {
            return Err(mixed([foreign, witness], inputs));
        }
        (self.kind, self.settled_by) = (kind, Some(witness));
        Ok(())
    }
}

/// The integer key that a program has passed as bytes.
#[inline]
pub(super) fn int_key(key: &[u8], position: InputPosition, inputs: &Inputs) -> Result<IntKey> {
    let fault = "is not an `IntKey`, and this dictionary's keys are integers";
    IntKey::try_from(key).map_err(|_| not_an_integer(key, fault, position, inputs))
}

const TOO_LARGE: &str = "does not fit in 64 bits";

/// The number that a key of a text input spells.
#[inline]
pub(crate) fn parse_key(text: &[u8], position: InputPosition, inputs: &Inputs) -> Result<i128> {
    match crate::key::int::parse_decimal(text) {
        Some(number) if number.unsigned_abs() <= u64::MAX.into() => Ok(number),
        Some(_) => Err(not_an_integer(text, TOO_LARGE, position, inputs)),
        None if text.len() == size_of::<IntKey>() && text.contains(&0) => {
            let fault = "is not a decimal integer; if it is an `IntKey` in a file that does not \
                         record that, insert the file's entries into a builder with integer keys";
            Err(not_an_integer(text, fault, position, inputs))
        }
        None => Err(not_an_integer(text, "is not a decimal integer", position, inputs)),
    }
}

/// Whether a number that [`parse_key`] has accepted would be printed as it is written.
#[inline]
pub(crate) fn is_plain_decimal(text: &[u8]) -> bool {
    matches!(text, [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..])
        && text.last().is_some_and(u8::is_ascii_digit)
}

#[cold]
fn mixed(witnesses: [Witness; 2], inputs: &Inputs) -> Error {
    Error::MixedIntegers {
        numbers: witnesses.map(|(number, _)| number).into(),
        origins: witnesses.map(|(_, position)| inputs.origin(position)).into(),
    }
}

#[cold]
fn not_an_integer(
    key: &[u8],
    fault: &'static str,
    position: InputPosition,
    inputs: &Inputs,
) -> Error {
    Error::NotAnInteger { key: key.into(), origin: inputs.origin(position).into(), fault }
}
