//! Telling what a word is: a host name, an address, a number or the name of a column.

use std::net::Ipv6Addr;

/// What systems call themselves and their own network in a hosts file.
#[rustfmt::skip]
const LOCAL_NAMES: [&str; 16] = [
    "localhost", "localhost.localdomain", "localhost4", "localhost4.localdomain4", "localhost6",
    "localhost6.localdomain6", "local", "loopback", "broadcasthost", "ip6-localhost",
    "ip6-loopback", "ip6-localnet", "ip6-mcastprefix", "ip6-allnodes", "ip6-allrouters",
    "ip6-allhosts",
];

/// What people often name a column.
#[rustfmt::skip]
const COLUMN_NAMES: [&str; 30] = [
    "id", "key", "k", "value", "v", "name", "word", "term", "token", "code", "label", "type",
    "count", "frequency", "rank", "score", "price", "date", "domain", "host", "url", "email",
    "description", "desc", "text", "category", "sku", "index", "hash", "definition",
];

/// Whether `word` is an IPv4 or IPv6 address. The latter may have a zone, as in `fe80::1%lo0`.
pub(crate) fn is_address(word: &[u8]) -> bool {
    if word.contains(&b':') {
        let address = str::from_utf8(word).ok().and_then(|text| text.split('%').next());
        return address.is_some_and(|address| address.parse::<Ipv6Addr>().is_ok());
    }
    // Not `Ipv4Addr`, which refuses the leading zeros that some files have.
    let is_octet =
        |part: &[u8]| (1..=3).contains(&part.len()) && part.iter().all(u8::is_ascii_digit);
    let parts = || word.split(|&byte| byte == b'.');
    parts().all(is_octet) && parts().count() == 4
}

/// Whether `word` has only the characters of a host name, international ones included.
pub(crate) fn is_host_name(word: &[u8]) -> bool {
    let belongs = |byte: &u8| is_word_byte(byte) || *byte == b'.';
    let has_empty_label = word.starts_with(b".") || word.windows(2).any(|two| two == b"..");
    !word.is_empty() && !has_empty_label && word.iter().all(belongs)
}

/// Whether `word` is a host name of several labels, and no number or abbreviation with a full stop.
pub(crate) fn is_dotted_name(word: &[u8]) -> bool {
    let last = word.rsplit(|&byte| byte == b'.').next().unwrap_or_default();
    is_host_name(word) && last.len() < word.len() && !last.iter().all(u8::is_ascii_digit)
}

/// Whether `word` is a name of the machine itself.
pub(crate) fn is_local_name(word: &[u8]) -> bool {
    is_listed(word.strip_suffix(b".").unwrap_or(word), &LOCAL_NAMES)
}

/// Whether `cell` is a word that people often name a column.
pub(crate) fn is_usual_name(cell: &[u8]) -> bool {
    is_listed(cell, &COLUMN_NAMES)
}

/// Whether `word` is one of `names`, in any letter case.
pub(crate) fn is_listed(word: &[u8], names: &[&str]) -> bool {
    names.iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes()))
}

pub(crate) fn is_word_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_-".contains(byte) || !byte.is_ascii()
}

pub(crate) fn is_hash(word: &[u8]) -> bool {
    word.len() >= 16 && word.iter().all(u8::is_ascii_hexdigit)
}

/// Whether `word` is a decimal number.
pub(crate) fn is_number(word: &[u8]) -> bool {
    // The first test keeps out `inf` and `nan`.
    word.iter().any(u8::is_ascii_digit)
        && str::from_utf8(word).is_ok_and(|text| text.parse::<f64>().is_ok())
}
