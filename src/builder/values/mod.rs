//! The values stage: shares, aligns or compresses the values of the sorted items.
//!
//! It leaves each item with the string that the file stores in its value's place: the value's
//! number in the pool, or its compressed form. The later stages treat that as any other value.
//!
//! | file | job |
//! | --- | --- |
//! | `pool`, `share` | moving values to the pool, and finding the equal ones |
//! | `sample`, `train` | choosing the tokens |
//! | `matcher`, `encode` | cutting values into tokens |
//! | `estimate` | what sharing or compressing a finished file would save |

mod encode;
#[cfg_attr(not(all(feature = "input", feature = "mmap")), allow(dead_code))]
pub(crate) mod estimate;
mod matcher;
mod pool;
mod sample;
mod share;
pub(crate) mod store;
mod train;
