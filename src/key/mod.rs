//! What happens to a key before it is looked up or stored: folding, then hashing.

pub(crate) mod domain;
pub(crate) mod fold;
pub(crate) mod hash;
pub(crate) mod int;
