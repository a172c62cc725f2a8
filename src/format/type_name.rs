//! The name of the values' type, which is all that its section holds.

use super::header::{BINCODE, Header};
use super::section::{ByteSource, SectionKind};
use crate::error::Damage;

/// The name, if the file has one. For plain bytes it spells a `DataType`, and for bincode it is
/// whatever the program that wrote the file chose.
#[inline]
pub(crate) fn read<'a>(
    source: impl ByteSource<'a>,
    header: &Header,
) -> Result<Option<&'a str>, Damage> {
    let section = header.sections[SectionKind::TypeName];
    if section.len == 0 || !matches!(header.codec, 0 | BINCODE) || !header.has_values() {
        return Ok(None);
    }
    let name = str::from_utf8(section.read_all(source)?);
    name.map(Some).map_err(|_| Damage::at(section.start, "the name of the type is not UTF-8"))
}
