//! From users' files to entries, and back to text.

mod advice;
mod binary_cdb;
mod cdb;
mod chunking;
mod comments;
mod compression;
mod csv_writer;
mod fields;
mod guesses;
mod hosts;
mod json;
mod key_lists;
mod limits;
mod mistakes;
mod options;
mod pointer;
mod queries;
mod query_rows;
mod removal;
mod round_trip;
mod saved_forms;
mod support;
mod tables;
mod values;
mod vocab;
