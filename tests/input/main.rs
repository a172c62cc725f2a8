//! From users' files to entries, and back to text.

#![cfg(feature = "input")]

#[path = "../common/collected.rs"]
mod collected;
#[path = "../common/compress.rs"]
mod compress;

mod cdb;
mod chunking;
mod compression;
mod json;
mod key_lists;
mod limits;
mod options;
mod queries;
mod round_trip;
mod saved_forms;
mod support;
mod tables;
