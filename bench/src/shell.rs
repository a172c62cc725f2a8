//! Running whole programs.

use std::ffi::OsStr;
use std::process::{Child, Command};

use anyhow::{Context, Result, ensure};

use crate::race::timed;
use crate::results::median;

pub fn fks() -> Result<Command> {
    Ok(Command::new(
        std::env::var_os("FKS").context("FKS must name the program; bench/run sets it")?,
    ))
}

pub fn with(mut command: Command, arguments: &[&dyn AsRef<OsStr>]) -> Command {
    command.args(arguments);
    command
}

/// What a process has used.
pub struct Usage {
    pub major_faults: i64,
    pub minor_faults: i64,
    pub read_kib: i64,
    pub peak_kib: i64,
}

fn usage(fill: impl FnOnce(&mut libc::rusage)) -> Usage {
    // SAFETY: `rusage` is plain numbers, so zeros are a value of it.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    fill(&mut usage);
    Usage {
        major_faults: usage.ru_majflt,
        minor_faults: usage.ru_minflt,
        read_kib: usage.ru_inblock / 2,
        peak_kib: usage.ru_maxrss,
    }
}

pub fn own_usage() -> Usage {
    // SAFETY: the pointer is to a live `rusage`.
    usage(|usage| _ = unsafe { libc::getrusage(libc::RUSAGE_SELF, usage) })
}

/// Waits for a process that must succeed.
pub fn wait(child: Child) -> Result<Usage> {
    let mut status = -1;
    // SAFETY: both pointers are to live values of the right types.
    let usage = usage(|usage| {
        _ = unsafe { libc::wait4(child.id().cast_signed(), &raw mut status, 0, usage) }
    });
    ensure!(status == 0, "a command failed with wait status {status}");
    Ok(usage)
}

pub fn succeed(command: &mut Command) -> Result<()> {
    wait(command.spawn().with_context(|| format!("starting {command:?}"))?).map(drop)
}

/// The median seconds of each command, in interleaved rounds.
pub fn race<const N: usize>(
    rounds: usize,
    commands: [&dyn Fn() -> Result<Command>; N],
) -> Result<[f64; N]> {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (command, samples) in commands.iter().zip(&mut samples) {
            let mut command = command()?;
            samples.push(timed(|| succeed(&mut command))?.seconds);
        }
    }
    Ok(samples.map(|times| median(&times).unwrap_or_default()))
}
