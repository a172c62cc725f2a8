//! The one byte form of integer keys.

/// An integer as a key: eight bytes, little-endian, two's complement, whatever
/// the integer's own width. So `7_u8` and `7_i64` are one key, on any machine;
/// so are `-1` and `u64::MAX`.
///
/// ```
/// use fks::IntKey;
///
/// let mut builder = fks::Builder::new();
/// builder.insert(IntKey::from(404_u16), "Not Found")?;
/// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
///
/// assert!(dict.contains(IntKey::from(404_u64)));
/// assert!(dict.contains(404_u64.to_le_bytes()));
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntKey([u8; 8]);

impl AsRef<[u8]> for IntKey {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

macro_rules! from {
    ($($integer:ty)*) => {$(
        impl From<$integer> for IntKey {
            #[inline]
            fn from(number: $integer) -> Self {
                Self((number as u64).to_le_bytes())
            }
        }
    )*};
}

from!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);
