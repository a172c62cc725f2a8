//! From a key's bytes to 64 bits.

mod fast;
mod range;
mod universal;

pub(crate) use fast::{FastHash, MEDIUM_MAX, MEDIUM_MIN, SHORT_MAX, nh_of_chunk};
pub(crate) use range::{multiply, scale};
pub(crate) use universal::Universal;
