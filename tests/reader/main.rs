//! `Reader`, and the conveniences of the other readers.

#![allow(unsafe_code)]

mod batches;
mod conveniences;
mod errors;
mod lookups;
mod opening;
#[cfg(unix)]
mod reload;

use fks::{BuildOptions, Builder};

/// The bytes of a dictionary of two fruits, in which `Apple` is spelled with a capital.
fn fruit(options: BuildOptions) -> Vec<u8> {
    let mut builder = Builder::with_options(options).unwrap();
    builder.insert("Apple", "red").unwrap();
    builder.insert("lime", "green").unwrap();
    builder.into_bytes().unwrap()
}

fn key_list(options: BuildOptions, keys: &[&str]) -> Vec<u8> {
    let mut builder = Builder::with_options(options).unwrap();
    keys.iter().for_each(|key| builder.insert_key(key).unwrap());
    builder.into_bytes().unwrap()
}
