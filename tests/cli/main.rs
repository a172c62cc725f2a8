//! The `fks` program, as people and scripts use it.

mod support;

mod analyze;
mod build;
mod cases;
mod cdb;
mod damage;
#[cfg(unix)]
mod deploy;
mod dump;
mod duplicates;
mod ids;
mod integers;
mod joins;
mod layouts;
mod limits;
mod lookup;
mod manual;
mod pipes;
mod recipes;
mod resources;
mod shards;
mod stats;
mod unicode;
mod update;
mod usage;
mod value_types;
mod values;
mod vectors;

// These rest on Linux's devices and system calls.
#[cfg(target_os = "linux")]
mod output;
#[cfg(target_os = "linux")]
mod strict;
mod terminal;

#[test]
#[cfg(not(target_os = "linux"))]
#[ignore = "the modules `output` and `terminal` need Linux"]
fn output_and_terminal() {
    unreachable!("this only shows in the list of tests what was left out");
}
