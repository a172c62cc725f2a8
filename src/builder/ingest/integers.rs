//! Keeps the integer keys of a build to one kind.
//!
//! A key with its top bit set is either negative or 2⁶³ and more. The first such key settles
//! which, because a file with both could not tell -1 from 2⁶⁴ - 1.

use super::position::{InputPosition, Inputs};
use crate::builder::options::BuildOptions;
use crate::{Error, IntKey, Integers, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) struct IntegerKeys {
    pub(crate) kind: Integers,
    may_switch: bool,
    /// The first number that only `kind` has, and where it came from.
    settled_by: Option<(i128, InputPosition)>,
}

impl IntegerKeys {
    pub(super) fn new(options: &BuildOptions) -> Option<Self> {
        Some(Self {
            kind: options.integers?,
            may_switch: options.may_switch_integers,
            settled_by: None,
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
        let Ok(key) = IntKey::try_from(key) else {
            let fault = "is not an `IntKey`, and this dictionary's keys are integers";
            return Err(not_an_integer(key, fault, position, inputs));
        };
        if self.settled_by.is_none() && i64::from(key) < 0 {
            self.settled_by = Some((self.kind.number(key), position));
        }
        Ok(())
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
            (Some(_), Some((earlier, earlier_position))) => {
                let origins = [earlier_position, position].map(|at| inputs.origin(at)).into();
                return Err(Error::MixedIntegers { numbers: [earlier, number].into(), origins });
            }
            (Some(key), None) => {
                (self.kind, self.settled_by) = (other, Some((number, position)));
                return Ok(key);
            }
        };
        Err(not_an_integer(number.to_string().as_bytes(), fault, position, inputs))
    }
}

const TOO_LARGE: &str = "does not fit in 64 bits";

/// The number that a key of a text input spells.
#[inline]
pub(crate) fn parse_key(text: &[u8], position: InputPosition, inputs: &Inputs) -> Result<i128> {
    match crate::key::int::parse_decimal(text) {
        Some(number) if number.unsigned_abs() <= u64::MAX.into() => Ok(number),
        Some(_) => Err(not_an_integer(text, TOO_LARGE, position, inputs)),
        None => Err(not_an_integer(text, "is not a decimal integer", position, inputs)),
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
