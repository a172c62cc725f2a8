//! What the integration tests and the fuzz targets share: sample files, a second
//! reader written from the specification, and helpers for text inputs.

pub mod agreement;
pub mod collected;
pub mod compress;
pub mod exercise;
pub mod reader;
pub mod samples;
