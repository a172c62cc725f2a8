//! From users' files to entries, and back to text.

#![cfg(feature = "input")]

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
