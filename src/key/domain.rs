//! The keys under which a block list may hold a host name.

/// Far more than the 253 bytes of a domain name, even one written in another script.
/// Without a limit, a huge query that is mostly dots would take quadratic time.
const MAX_PARENT_LEN: usize = 1024;

/// `name` itself and then its parents, longest first. A name that ends in the root's dot,
/// as in DNS logs, gives each both with and without that dot.
pub(crate) fn domain_and_parents(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    let first_dot = name.len().saturating_sub(MAX_PARENT_LEN + 1);
    let dots = (first_dot..name.len()).filter(|&at| name[at] == b'.');
    let parents = dots.map(|dot| &name[dot + 1..]).filter(|parent| !parent.is_empty());
    core::iter::once(name).chain(parents).flat_map(|domain| {
        let without_root = domain.strip_suffix(b".").filter(|rest| !rest.is_empty());
        core::iter::once(domain).chain(without_root)
    })
}
