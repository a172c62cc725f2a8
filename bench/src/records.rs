//! Keys with realistic values.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fks::{BuildOptions, Builder, Reader};
use foldhash::fast::FixedState;
use serde_json::{Map, Value};

use crate::data::{Kind, Lines, Random};

/// Distinct keys, each with a value.
pub struct Records {
    pub name: &'static str,
    pub keys: Vec<String>,
    pub values: Vec<Vec<u8>>,
}

/// The fields of one package in Debian's lists.
type Package = BTreeMap<String, String>;

impl Records {
    fn new(name: &'static str, pairs: impl Iterator<Item = (String, Vec<u8>)>) -> Self {
        let (keys, values) = pairs.unzip();
        Self { name, keys, values }
    }

    /// Each English word with one of four categories.
    pub fn categories() -> Result<Self> {
        const CATEGORIES: [&str; 4] = [
            "common noun",
            "proper noun or name of a place",
            "inflected form of a verb",
            "adjective or adverb",
        ];
        let (words, mut random) = (Lines::keys(Kind::English, usize::MAX)?, Random::new(7));
        let pairs = words.0.lines().map(|word| (word.into(), CATEGORIES[random.below(4)].into()));
        Ok(Self::new("four categories", pairs))
    }

    /// Debian's package names with JSON records of 100 to 300 bytes, one set with little free
    /// text and one with much; with their home pages; and with random bytes.
    pub fn packages() -> Result<[Self; 4]> {
        let packages = read_packages()?;
        let each = |name, value: &mut dyn FnMut(&Package) -> Option<Vec<u8>>| {
            let pairs =
                packages.iter().filter_map(|(key, package)| Some((key.clone(), value(package)?)));
            Self::new(name, pairs)
        };
        let facts = [
            "Version",
            "Architecture",
            "Section",
            "Priority",
            "Installed-Size",
            "Maintainer",
            "Homepage",
        ];
        let summary =
            ["Package", "Version", "Architecture", "Section", "Priority", "Size", "Description"];
        let mut random = Random::new(8);
        Ok([
            each("JSON of facts", &mut |package| json_record(package, &facts)),
            each("JSON with prose", &mut |package| json_record(package, &summary)),
            each("URLs", &mut |package| package.get("Homepage").map(|url| url.clone().into())),
            each("random bytes", &mut |_| {
                Some((0..100 + random.below(201)).map(|_| random.word() as u8).collect())
            }),
        ])
    }

    pub fn key_refs(&self) -> Vec<&str> {
        self.keys.iter().map(String::as_str).collect()
    }

    /// Maps a new file of these keys with `values`, whose name is gone at once.
    pub fn file_with(&self, values: &[Vec<u8>], options: BuildOptions) -> Result<Reader> {
        let file = tempfile::NamedTempFile::new()?;
        let mut builder = Builder::with_options(options)?;
        builder.try_extend(self.keys.iter().zip(values))?;
        builder.write_to_path(&file)?;
        // SAFETY: the file is private, and nothing writes to it again.
        Ok(unsafe { Reader::open(&file) }?)
    }

    /// As [`file_with`](Self::file_with) their own values, each of which is then checked.
    pub fn file(&self, options: BuildOptions) -> Result<Reader> {
        let reader = self.file_with(&self.values, options)?;
        for (found, value) in reader.get_many(&self.keys).zip(&self.values) {
            ensure!(found?.as_deref() == Some(value), "fks has a wrong value");
        }
        Ok(reader)
    }
}

/// Reads every byte of a value, by hashing it. It is true if there is one.
#[inline]
pub fn read_value(value: Option<&[u8]>) -> bool {
    value.map(|value| std::hint::black_box(FixedState::default().hash_one(value))).is_some()
}

fn read_packages() -> Result<BTreeMap<String, Package>> {
    let output =
        Command::new("apt-cache").arg("dumpavail").output().context("running apt-cache")?;
    let mut packages = BTreeMap::new();
    for paragraph in String::from_utf8(output.stdout)?.split("\n\n") {
        let fields = paragraph.lines().filter_map(|line| line.split_once(": "));
        let package: Package = fields.map(|(name, text)| (name.into(), text.into())).collect();
        packages.extend(package.get("Package").cloned().map(|name| (name, package)));
    }
    ensure!(packages.len() > 10_000, "Debian's package lists are missing; run apt-get update");
    Ok(packages)
}

fn json_record(package: &Package, fields: &[&str]) -> Option<Vec<u8>> {
    let mut record = Map::new();
    for (name, text) in fields.iter().filter_map(|&name| package.get_key_value(name)) {
        let number = text.parse::<u64>().ok().filter(|_| name.ends_with("Size"));
        record
            .insert(name.to_lowercase(), number.map_or_else(|| text.as_str().into(), Value::from));
    }
    serde_json::to_vec(&record).ok().filter(|json| (100..=300).contains(&json.len()))
}
