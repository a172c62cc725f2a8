//! The `fks` program, as people and scripts use it.

#![cfg(feature = "cli")]

mod support;

mod analyze;
mod build;
mod cases;
mod cdb;
mod damage;
mod dump;
mod duplicates;
mod ids;
mod joins;
mod layouts;
mod limits;
mod lookup;
mod manual;
mod pipes;
mod recipes;
mod resources;
mod stats;
mod unicode;
mod update;
mod usage;

// These rest on Linux's devices and system calls.
#[cfg(target_os = "linux")]
mod output;
#[cfg(target_os = "linux")]
mod terminal;
