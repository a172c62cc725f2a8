//! The user's notes: names and values by turns, each a heap string in UTF-8.

use super::header::Header;
use super::heap;
use super::section::{ByteSource, SectionKind};
use crate::error::Damage;

/// The notes, ending after the first damage.
pub(crate) fn read<'a>(
    source: impl ByteSource<'a>,
    header: &Header,
) -> impl Iterator<Item = Result<(&'a str, &'a str), Damage>> {
    let section = header.sections[SectionKind::Meta];
    let text = move |offset: u64| {
        let string = heap::read(source, section, offset)?;
        let text = str::from_utf8(string.bytes)
            .map_err(|_| Damage::at(section.start + offset, "a note is not UTF-8"));
        Ok((text?, string.end))
    };
    let mut offset = 0;
    core::iter::from_fn(move || {
        (offset < section.len).then(|| {
            let (name, middle) = text(core::mem::replace(&mut offset, section.len))?;
            let (value, end) = text(middle)?;
            offset = end;
            Ok((name, value))
        })
    })
}

#[cfg(feature = "build")]
pub(crate) fn encode(notes: &std::collections::BTreeMap<String, String>) -> Vec<u8> {
    let mut out = Vec::new();
    let texts = notes.iter().flat_map(|(name, value)| [name, value]);
    texts.for_each(|text| heap::write_text(&mut out, text));
    out
}
