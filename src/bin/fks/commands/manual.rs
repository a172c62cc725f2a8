//! `fks completions` and `fks man`, both made from the argument definitions.

use std::io::{self, Write};

use clap::{Args, Command};
use clap_complete::Shell;

use crate::outcome::{Outcome, Status};
use crate::stdio;

/// Print a shell's completion script
#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  fks completions bash > ~/.local/share/bash-completion/completions/fks"
)]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

/// Print the manual page
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  fks man | man -l -")]
pub(crate) struct Man {}

impl Completions {
    pub(crate) fn run(self, mut program: Command) -> Outcome {
        // Into memory first: the generator panics if a write fails.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "fks", &mut script);
        print(&script)
    }
}

impl Man {
    /// One page, with a section for each command.
    pub(crate) fn run(self, program: Command) -> Outcome {
        let mut program = program.disable_help_subcommand(true);
        program.build();
        let mut page = Vec::new();
        let top = clap_mangen::Man::new(program.clone());
        top.render_title(&mut page)?;
        top.render_name_section(&mut page)?;
        top.render_synopsis_section(&mut page)?;
        writeln!(page, ".SH DESCRIPTION")?;
        page.extend(body(|part| top.render_description_section(part))?);
        page.extend(examples(&top)?);
        for command in program.get_subcommands() {
            let man = clap_mangen::Man::new(command.clone());
            writeln!(page, ".SH \"FKS {}\"", command.get_name().to_uppercase())?;
            let usage = command.clone().render_usage().to_string().replace('-', "\\-");
            writeln!(page, ".B {}\n.PP", usage.trim_start_matches("Usage: "))?;
            page.extend(body(|part| man.render_description_section(part))?);
            page.extend(body(|part| man.render_options_section(part))?);
            page.extend(examples(&man)?);
        }
        print(&page)
    }
}

/// A rendered section without its preamble and heading; further headings go down a level.
fn body(render: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> io::Result<Vec<u8>> {
    let mut part = Vec::new();
    render(&mut part)?;
    let text = String::from_utf8_lossy(&part);
    let lines = text.lines().skip_while(|line| !line.starts_with(".SH")).skip(1);
    let demoted = lines.map(|line| {
        line.strip_prefix(".SH")
            .map_or_else(|| format!("{line}\n"), |heading| format!(".SS{heading}\n"))
    });
    Ok(demoted.collect::<String>().into_bytes())
}

/// The text after the help, with its lines kept as they are.
fn examples(man: &clap_mangen::Man) -> io::Result<Vec<u8>> {
    Ok([&b".PP\n.nf\n"[..], &body(|part| man.render_extra_section(part))?, b".fi\n"].concat())
}

pub(crate) fn print(bytes: &[u8]) -> Outcome {
    let mut out = stdio::output(stdio::Escapes::Text);
    out.write_all(bytes)?;
    out.flush()?;
    Ok(Status::Success)
}
