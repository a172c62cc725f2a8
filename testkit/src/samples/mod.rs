//! Small files of every kind, with what they hold. The damage tests and the fuzzer use them too.

pub mod compact;
pub mod crafted;
pub mod parts;
pub mod types;
pub mod universal;
pub mod values;

use fks::{BuildOptions, Builder, Duplicates, Family, Integers, Normalization};

use crate::reader::bytes::number;
use crate::reader::file::{File, HASH};

/// A key with its values, of which a key list has none.
pub type Entry = (Vec<u8>, Vec<Vec<u8>>);

pub struct Sample {
    pub name: String,
    pub bytes: Vec<u8>,
    /// In the order of insertion.
    pub entries: Vec<Entry>,
    /// The ids that the entries were given, or none.
    pub given_ids: Vec<u64>,
}

impl Sample {
    pub fn build(name: &str, options: BuildOptions, entries: Vec<Entry>) -> Self {
        let mut builder = Builder::with_options(options.threads(1)).unwrap();
        for (key, values) in &entries {
            if values.is_empty() {
                builder.insert_key(key).unwrap();
            }
            values.iter().for_each(|value| builder.insert(key, value).unwrap());
        }
        Self {
            name: name.into(),
            bytes: builder.into_bytes().unwrap(),
            entries,
            given_ids: Vec::new(),
        }
    }

    /// A dictionary in which each entry has the id at its place in `given_ids`.
    pub fn with_ids(
        name: &str,
        options: BuildOptions,
        entries: Vec<Entry>,
        given_ids: Vec<u64>,
    ) -> Self {
        let mut builder = Builder::with_options(options.threads(1)).unwrap();
        for ((key, values), &id) in entries.iter().zip(&given_ids) {
            if values.is_empty() {
                builder.insert_key_with_id(key, id).unwrap();
            }
            values.iter().for_each(|value| builder.insert_with_id(key, value, id).unwrap());
        }
        Self { name: name.into(), bytes: builder.into_bytes().unwrap(), entries, given_ids }
    }

    /// The id of each entry, if the file has ids. Unordered ones are as the second reader finds them.
    pub fn ids(&self) -> impl Iterator<Item = u64> {
        let file = File::open(&self.bytes);
        self.entries.iter().enumerate().map(move |(i, (key, _))| match file.has(11) {
            true => file.probable_find(key).unwrap().id.unwrap(),
            false => self.given_ids.get(i).copied().unwrap_or(i as u64),
        })
    }

    /// Every key, and for each some others that nearly are it or fold to it.
    pub fn queries(&self) -> Vec<Vec<u8>> {
        let mut queries = vec![Vec::new()];
        for (key, _) in &self.entries {
            let changed =
                key.iter().map(|byte| byte ^ 1).take(1).chain(key.iter().skip(1).copied());
            queries.extend([
                key.clone(),
                changed.collect(),
                [key, &b"\0"[..]].concat(),
                key.to_ascii_uppercase(),
            ]);
        }
        queries
    }
}

pub fn numbered(count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|i| format!("k{}", i * 37).into_bytes()).collect()
}

pub fn bare(keys: &[Vec<u8>]) -> Vec<Entry> {
    keys.iter().map(|key| (key.clone(), Vec::new())).collect()
}

/// Gives key `i` a value of each of the lengths `lens(i)`.
pub fn valued<const N: usize>(keys: &[Vec<u8>], lens: impl Fn(usize) -> [usize; N]) -> Vec<Entry> {
    let value = |i: usize, len| (0..len).map(|at| (i * 7 + at) as u8).collect();
    keys.iter()
        .enumerate()
        .map(|(i, key)| (key.clone(), lens(i).map(|len| value(i, len)).into()))
        .collect()
}

/// Keys with one hash under the default seed: their first half cancels its addend.
pub fn colliding(count: u32) -> Vec<Vec<u8>> {
    let empty = Sample::build("", BuildOptions::new(), Vec::new()).bytes;
    let addend = number(File::open(&empty).sections[HASH], 0, 4) as u32;
    (0..count).map(|i| [addend.wrapping_neg(), i].map(u32::to_le_bytes).concat()).collect()
}

fn of_lens(lens: &[usize]) -> Vec<Vec<u8>> {
    lens.iter().map(|&len| vec![b'a' + len as u8 % 26; len]).collect()
}

fn spellings() -> Vec<Vec<u8>> {
    let long = "ÄÖÜ and a spelling that is too long for its cell ".repeat(2);
    let texts = [
        "",
        "plain",
        "Größe",
        "ΣΊΣΥΦΟΣ",
        "e\u{301}\u{323}",
        "ﬁ²",
        "ᾼ\u{301}",
        "㎒",
        "İ",
        "한",
        &long,
    ];
    texts.map(Vec::from).into_iter().chain([b"A\xffE\xcc\x81\xcc".to_vec()]).collect()
}

/// Dictionaries of a few KiB at most, one for each thing that a `Dict` treats differently.
pub fn dictionaries() -> Vec<Sample> {
    let plain = BuildOptions::new;
    let all = || plain().duplicates(Duplicates::All);
    let keys = numbered(9);
    let integers: Vec<_> = (0..9_u64).map(|i| i.to_le_bytes().to_vec()).collect();
    let mut several = valued(&keys, |i| [i, 0, 20]);
    several[0].1.truncate(1);
    let folding = plain().ignore_case(true).normalize(Normalization::Nfkc);

    let mut samples: Vec<_> = [
        ("no keys", plain(), Vec::new()),
        ("the empty key", plain().ids(true), bare(&of_lens(&[0]))),
        ("key list", plain(), bare(&[keys.clone(), of_lens(&[0, 1])].concat())),
        ("integers", plain(), valued(&integers, |_| [4])),
        ("medium keys", plain(), bare(&of_lens(&[17, 32, 33, 65]))),
        ("long keys", plain(), valued(&of_lens(&[2, 129, 300, 1024]), |i| [i])),
        ("fixed values", plain(), valued(&keys, |_| [3])),
        ("empty values", plain(), valued(&keys, |_| [0])),
        ("tagged values", plain(), valued(&keys, |i| [i % 4])),
        ("heap values", plain(), valued(&keys, |i| [if i % 4 == 0 { 100 } else { i }])),
        ("several values", all(), several.clone()),
        ("ids", plain().ids(true), valued(&keys, |i| [i])),
        ("notes", plain().meta("source", "żółw").meta("", "").meta("a", "b"), bare(&keys)),
        ("folding", folding.ids(true), valued(&spellings(), |i| [i])),
        ("wide bucket", plain().ids(true), bare(&[colliding(5), keys.clone()].concat())),
        ("classic", all().classic(Family::CarterWegman).ids(true), several),
        ("classic, no keys", plain().classic(Family::MultiplyShift), Vec::new()),
        ("three blocks", plain().ids(true).meta("a", "b"), valued(&numbered(24), |i| [30 * i])),
    ]
    .map(|(name, options, entries)| Sample::build(name, options, entries))
    .into();
    samples.push(with_hash_code(1));
    let small_ids = vec![300, 0, 2, 255, 256, 7, 9, 8, 1000];
    samples.push(Sample::with_ids("ids with gaps", plain(), bare(&keys), small_ids));
    let (entries, huge_ids) = (valued(&keys[..3], |i| [i, 20]), vec![u64::MAX, 1, 1 << 40]);
    samples.push(Sample::with_ids(
        "huge ids",
        all().classic(Family::CarterWegman),
        entries,
        huge_ids,
    ));
    samples.extend(values::borrowable());
    samples.extend(compact::dictionaries());
    samples
}

/// Every other family in both layouts, every other way of folding, and other mixes of features.
pub fn variants() -> Vec<Sample> {
    let mut samples: Vec<_> = (2..=6).map(with_hash_code).collect();
    for (name, _) in &crate::reader::family::FAMILIES[1..] {
        let options = BuildOptions::new().classic(name.parse().unwrap());
        samples.push(Sample::build(name, options, valued(&numbered(20), |i| [i])));
    }
    let (nfc, nfkc) = (Some(Normalization::Nfc), Some(Normalization::Nfkc));
    for (case, form) in [(true, None), (false, nfc), (false, nfkc), (true, nfc)] {
        let options = BuildOptions::new().ignore_case(case).normalize(form);
        samples.push(Sample::build(&format!("case {case}, {form:?}"), options, bare(&spellings())));
    }
    samples.extend(compact::variants());
    samples
}

/// The files that a `Filter` can open.
pub fn filters() -> Vec<Sample> {
    bloom_filters().into_iter().chain(compact::fingerprints()).collect()
}

pub fn bloom_filters() -> Vec<Sample> {
    let bloom = |rate| BuildOptions::new().bloom(rate);
    vec![
        Sample::build("filter, no keys", bloom(0.01), Vec::new()),
        Sample::build("filter", bloom(0.1).meta("a", "b"), bare(&numbered(20))),
        Sample::build("folding filter", bloom(0.01).ignore_case(true), bare(&spellings())),
        Sample::build("filter of two blocks", bloom(1e-12), bare(&numbered(420))),
        Sample::build(
            "filter of integers",
            bloom(0.1).integers(Integers::Signed),
            bare(&[vec![7; 8]]),
        ),
    ]
}

fn with_hash_code(code: u8) -> Sample {
    let keys: Vec<_> = (0..24_u32).map(|i| format!("{:03}", i * 41).into_bytes()).collect();
    Sample {
        name: format!("hash code {code}"),
        bytes: universal::write(code, &keys),
        entries: bare(&keys),
        given_ids: Vec::new(),
    }
}
