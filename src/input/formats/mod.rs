//! One parser for each input format.

pub(crate) mod cdb;
pub(crate) mod hosts;
pub(crate) mod json;
pub(crate) mod lines;
pub(crate) mod null;
pub(crate) mod table;
pub(crate) mod vectors;
pub(crate) mod vocab;
