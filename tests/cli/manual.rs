//! Help, the manual page and completions.

use crate::support::Folder;

const COMMANDS: [&str; 9] =
    ["build", "lookup", "dump", "stats", "verify", "clean", "analyze", "completions", "man"];

/// The long options in a command's help, which must have an example.
fn options(folder: &Folder, command: &str) -> Vec<String> {
    let help = folder.run(&format!("{command} --help")).succeeds().says_nothing().text();
    let (help, _) = help.split_once("\nExample").expect("an example");
    let lines = help.lines().filter(|line| line.trim_start().starts_with('-'));
    let options =
        lines.filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--")));
    options.filter(|option| *option != "--help").map(str::to_owned).collect()
}

#[test]
fn the_manual_page_and_the_docs_have_every_option() {
    let folder = Folder::new();
    let page = folder.run("man").succeeds().text().replace("\\-", "-");
    let docs = [
        include_str!("../../docs/cli.md"),
        include_str!("../../docs/analyze.md"),
        include_str!("../../docs/shards.md"),
    ]
    .concat();
    assert!(page.contains(".TH fks 1"));
    for command in COMMANDS {
        assert!(page.contains(&format!(".B fks {command}")), "{command}");
        for option in options(&folder, command) {
            assert!(page.contains(&option) && docs.contains(&option), "{command} {option}");
        }
    }
}

#[test]
fn completions_know_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = Folder::new().run(&format!("completions {shell}")).succeeds().text();
        let mut words = COMMANDS.into_iter().chain(["ignore-case", "by-id"]);
        assert!(words.all(|word| script.contains(word)), "{shell}");
    }
}

#[test]
fn the_version_is_the_package_s() {
    Folder::new()
        .run("--version")
        .succeeds()
        .prints(format!("fks {}\n", env!("CARGO_PKG_VERSION")));
}
