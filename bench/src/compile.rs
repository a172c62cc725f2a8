//! Clean builds of a program that embeds 250,000 words, beside phf_codegen.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::data::{Kind, Lines};
use crate::race::timed;
use crate::shell::{succeed, with};

struct Project {
    name: &'static str,
    dependencies: &'static str,
    build_script: &'static str,
    program: &'static str,
}

const FKS: Project = Project {
    name: "fks",
    dependencies: concat!(
        "[dependencies]\nfks = { path = '",
        env!("CARGO_MANIFEST_DIR"),
        "/..', default-features = false }\n",
        "[build-dependencies]\nfks = { path = '",
        env!("CARGO_MANIFEST_DIR"),
        "/..', default-features = false, features = ['build'] }\n",
    ),
    build_script: r#"
        let mut builder = fks::Builder::new();
        words.lines().for_each(|word| builder.insert_key(word).unwrap());
        builder.write_to_path(out).unwrap();"#,
    program: r#"
        let words = fks::Dict::from_bytes(include_bytes!(concat!(env!("OUT_DIR"), "/words"))).unwrap();
        assert!(words.contains(query));"#,
};

const PHF: Project = Project {
    name: "phf",
    dependencies: "[dependencies]\nphf = '0.14'\n[build-dependencies]\nphf_codegen = '0.14'\n",
    build_script: r#"
        let mut set = phf_codegen::Set::new();
        words.lines().for_each(|word| _ = set.entry(word));
        std::fs::write(out, set.build().to_string()).unwrap();"#,
    program: r#"
        static WORDS: phf::Set<&str> = include!(concat!(env!("OUT_DIR"), "/words"));
        assert!(WORDS.contains(query.as_str()));"#,
};

pub fn run() -> Result<()> {
    let words = Lines::keys(Kind::English, 250_000)?;
    let folder = tempfile::tempdir()?;
    println!(
        "### Embedding 250,000 words\n\n| build | fks, s | phf_codegen, s | ratio |\n| --- | ---: | ---: | ---: |"
    );
    for profile in ["dev", "release"] {
        let [ours, theirs] =
            [FKS, PHF].map(|project| project.time(&folder.path().join(profile), &words, profile));
        for (what, (ours, theirs)) in
            ["clean", "after the list changes"].iter().zip(ours?.into_iter().zip(theirs?))
        {
            println!("| {profile}, {what} | {ours:.1} | {theirs:.1} | **{:.2}** |", ours / theirs);
        }
    }
    println!();
    Ok(())
}

impl Project {
    /// The seconds of a clean build, dependencies included, and of a rebuild.
    fn time(&self, parent: &Path, words: &Lines, profile: &str) -> Result<[f64; 2]> {
        let Self { name, dependencies, build_script, program } = self;
        let root = parent.join(name);
        fs::create_dir_all(root.join("src"))?;
        fs::write(
            root.join("Cargo.toml"),
            format!("[package]\nname = 'embeds'\nedition = '2024'\n{dependencies}"),
        )?;
        let prelude = r#"let words = std::fs::read_to_string("words.txt").unwrap(); let out = std::env::var("OUT_DIR").unwrap() + "/words";"#;
        fs::write(root.join("build.rs"), format!("fn main() {{ {prelude} {build_script} }}"))?;
        fs::write(
            root.join("src/main.rs"),
            format!("fn main() {{ let query = std::env::args().nth(1).unwrap(); {program} }}"),
        )?;

        let cargo = |command: Command| {
            succeed({ command }.current_dir(&root).env_remove("CARGO_TARGET_DIR"))
        };
        cargo(with(Command::new("cargo"), &[&"fetch", &"-q"]))?;
        let build = |extra: &str| {
            fs::write(root.join("words.txt"), format!("{}{extra}\n", words.0))?;
            let seconds = timed(|| {
                cargo(with(Command::new("cargo"), &[&"build", &"-q", &"--profile", &profile]))
            })?
            .seconds;
            cargo(with(
                Command::new("cargo"),
                &[&"run", &"-q", &"--profile", &profile, &"--", &extra],
            ))?;
            anyhow::Ok(seconds)
        };
        Ok([build("first-extra")?, build("second-extra")?])
    }
}
