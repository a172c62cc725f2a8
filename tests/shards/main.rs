//! Sharded dictionaries, through the library.

mod support;

mod agreement;
mod building;
mod damage;
mod engine;
mod format;
mod publishing;
