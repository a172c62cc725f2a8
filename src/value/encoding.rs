//! The stored bytes of a typed value.
//!
//! A row is one null bit for each column, and then the columns that are not null. A number has
//! its fixed width, and a string or a list starts with its length. A whole value that is a
//! string needs no length, because the file knows it.

use super::kind::{Kind, Number};
use crate::format::number;

/// A value that has been read. Its [`Kind`] says what it means.
#[derive(Clone, Debug, PartialEq)]
pub enum Value<'a> {
    /// A null in a row or a list.
    Null,
    /// An integer, a boolean, a decimal's digits, or a count of days or units of time.
    Integer(i128),
    /// A float of any width.
    Float(f64),
    /// Text or JSON.
    Text(&'a str),
    /// Bytes, or the numbers of an array.
    Bytes(&'a [u8]),
    /// The items of a list, or the columns of a row.
    Parts(Vec<Value<'a>>),
}

/// Reads a whole value, unless the bytes do not have its type.
pub(super) fn decode<'a>(kind: &Kind, stored: &'a [u8]) -> Option<Value<'a>> {
    match kind {
        Kind::Text(_) | Kind::Json => str::from_utf8(stored).ok().map(Value::Text),
        Kind::Bytes(flavor) => flavor.allows(stored.len()).then_some(Value::Bytes(stored)),
        Kind::Array { element, rows, inner } => {
            let row_len = Kind::array_row_len(*element, inner);
            let fits = stored.len().is_multiple_of(row_len) && rows.allows(stored.len() / row_len);
            fits.then_some(Value::Bytes(stored))
        }
        _ => {
            let mut rest = ValueReader(stored);
            rest.value(kind).filter(|_| rest.0.is_empty())
        }
    }
}

/// The bytes of a value that are yet to be read. Each method gives `None` if they run out.
#[derive(Debug)]
pub struct ValueReader<'a>(pub &'a [u8]);

/// Which items of a list, or columns of a row, are null.
#[derive(Clone, Copy, Debug)]
pub struct NullBits<'a>(&'a [u8]);

impl NullBits<'_> {
    /// Whether the part at `index` is null.
    #[inline]
    #[must_use]
    pub fn has(self, index: usize) -> bool {
        self.0[index / 8] >> (index % 8) & 1 != 0
    }
}

impl<'a> ValueReader<'a> {
    /// Takes `len` bytes.
    #[inline]
    pub fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    /// Takes the length of a string or a list.
    #[inline]
    pub fn length(&mut self) -> Option<usize> {
        number::take_varint(&mut self.0)?.try_into().ok()
    }

    /// Takes a string with its length.
    #[inline]
    pub fn string(&mut self) -> Option<&'a [u8]> {
        let len = self.length()?;
        self.take(len)
    }

    /// Takes the null bits of so many parts. That they are there bounds the number of parts.
    #[inline]
    pub fn null_bits(&mut self, parts: usize) -> Option<NullBits<'a>> {
        self.take(parts.div_ceil(8)).map(NullBits)
    }

    /// Takes a value that is not null.
    pub(super) fn value(&mut self, kind: &Kind) -> Option<Value<'a>> {
        Some(match kind {
            Kind::Null | Kind::Json | Kind::Array { .. } => return None,
            Kind::Text(_) | Kind::Bytes(_) => decode(kind, self.string()?)?,
            Kind::List(item, flavor) => {
                let len = self.length().filter(|&len| flavor.allows(len))?;
                self.parts(std::iter::repeat_n(&**item, len))?
            }
            Kind::Row(columns) => self.parts(columns.iter().map(|column| &column.1))?,
            &Kind::Number(number) if !number.is_integer() => {
                Value::Float(float(number, number::read(self.take(number.width())?)))
            }
            _ => {
                let is_unsigned = matches!(kind, Kind::Number(number) if !number.is_signed());
                Value::Integer(integer(self.take(kind.width()?)?, !is_unsigned))
            }
        })
    }

    fn parts<'k>(&mut self, kinds: impl ExactSizeIterator<Item = &'k Kind>) -> Option<Value<'a>> {
        let nulls = self.null_bits(kinds.len())?;
        let mut parts = Vec::with_capacity(kinds.len().min(64));
        for (index, kind) in kinds.enumerate() {
            parts.push(if nulls.has(index) { Value::Null } else { self.value(kind)? });
        }
        Some(Value::Parts(parts))
    }
}

/// Writes a string with its length.
#[cfg(all(feature = "build", feature = "input"))]
#[inline]
pub fn write_string(out: &mut Vec<u8>, bytes: &[u8]) {
    write_length(out, bytes.len());
    out.extend_from_slice(bytes);
}

/// Writes the length of a list.
#[cfg(all(feature = "build", feature = "input"))]
#[inline]
pub fn write_length(out: &mut Vec<u8>, len: usize) {
    number::write_varint(out, len as u64);
}

/// Writes the parts of a row or a list. `write_part` returns `false` for a null, and then
/// writes nothing.
#[cfg(all(feature = "build", feature = "input"))]
#[inline]
pub fn write_parts<E>(
    out: &mut Vec<u8>,
    parts: usize,
    mut write_part: impl FnMut(usize, &mut Vec<u8>) -> Result<bool, E>,
) -> Result<(), E> {
    let start = out.len();
    out.resize(start + parts.div_ceil(8), 0);
    for index in 0..parts {
        let is_null = !write_part(index, out)?;
        out[start + index / 8] |= u8::from(is_null) << (index % 8);
    }
    Ok(())
}

/// Reads a little-endian integer of 1 to 8 bytes, or a signed one of 16.
#[inline]
#[must_use]
pub fn integer(bytes: &[u8], is_signed: bool) -> i128 {
    if let Ok(all) = bytes.try_into() {
        return i128::from_le_bytes(all);
    }
    let (bits, unused) = (number::read(bytes), 64 - 8 * bytes.len());
    if is_signed { ((bits << unused) as i64 >> unused).into() } else { bits.into() }
}

/// The float of that width with these bits.
pub(super) fn float(number: Number, bits: u64) -> f64 {
    match number {
        Number::F64 => f64::from_bits(bits),
        Number::F32 => f32::from_bits(bits as u32).into(),
        _ => {
            // Rust has no 16-bit floats yet. They have a sign, 5 bits of exponent and 10 of fraction.
            let magnitude = match (bits >> 10 & 31, bits & 1023) {
                (31, 0) => f64::INFINITY,
                (31, _) => f64::NAN,
                (0, fraction) => fraction as f64 / f64::from(1 << 24),
                (exponent, fraction) => ((1024 + fraction) << exponent) as f64 / f64::from(1 << 25),
            };
            if bits >> 15 == 0 { magnitude } else { -magnitude }
        }
    }
}
