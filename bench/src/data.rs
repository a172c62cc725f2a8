//! Keys and queries.

use std::fmt::Write;

use anyhow::{Context, Result};
use hashbrown::HashSet;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub const ENGLISH: &str = "/usr/share/dict/american-english-insane";
pub const GERMAN: &str = "/usr/share/dict/ngerman";
pub const UKRAINIAN: &str = "/usr/share/dict/ukrainian";
/// In ISO 8859-7, after a line with the number of words.
const GREEK: &str = "/usr/share/hunspell/el_GR.dic";
pub const POLISH: &str = "/usr/share/dict/polish";
/// The queries of one timing.
pub const QUERIES: usize = 300_000;

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.word() % end as u64) as usize
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }

    /// A rank below `end` by Zipf's law, as words have in text: rank r has weight 1/(r + 1).
    fn zipf(&mut self, end: usize) -> usize {
        let uniform = (self.word() >> 11) as f64 / (1_u64 << 53) as f64;
        ((end as f64 + 1.0).powf(uniform) as usize - 1).min(end - 1)
    }

    fn letter(&mut self) -> char {
        char::from(b'a' + self.below(26) as u8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    English,
    German,
    Ukrainian,
    Greek,
    Polish,
    Urls,
}

/// Strings that lie one after another in a buffer of their own.
pub struct Lines(pub String);

impl Lines {
    /// `count` keys: words spread evenly over their list, or all if it has fewer.
    pub fn keys(kind: Kind, count: usize) -> Result<Self> {
        let path = match kind {
            Kind::English => ENGLISH,
            Kind::German => GERMAN,
            Kind::Ukrainian => UKRAINIAN,
            Kind::Greek => GREEK,
            Kind::Polish => POLISH,
            Kind::Urls => return Ok(Self::urls(count)),
        };
        let bytes = std::fs::read(path).with_context(|| format!("reading {path}"))?;
        let all = if kind == Kind::Greek { Self::greek(&bytes) } else { Self(bytes.try_into()?) };
        let words = all.all();
        let count = count.min(words.len());
        Ok((0..count).map(|index| words[index * words.len() / count]).collect())
    }

    fn greek(file: &[u8]) -> Self {
        // The letters of ISO 8859-7 are in the order of Unicode's.
        let letter =
            |byte: u8| char::from_u32(u32::from(byte) + if byte < 0x80 { 0 } else { 0x2D0 });
        let text: String = file.iter().filter_map(|&byte| letter(byte)).collect();
        let mut seen = HashSet::new();
        text.lines().skip(1).filter(|&word| seen.insert(word)).collect()
    }

    /// Distinct keys of about 35 to 100 bytes, with a few hosts to many paths.
    fn urls(count: usize) -> Self {
        let mut text = String::new();
        let mut random = Random::new(1);
        let word = |random: &mut Random, least: usize, most: usize| -> String {
            (0..least + random.below(most - least + 1)).map(|_| random.letter()).collect()
        };
        for index in 0..count {
            let host = word(&mut Random::new(random.below(count / 20 + 1) as u64), 5, 16);
            let (folder, page) = (word(&mut random, 3, 16), word(&mut random, 4, 40));
            writeln!(text, "https://www.{host}.com/{folder}/{page}?id={index}")
                .expect("a String takes all");
        }
        Self(text)
    }

    pub fn all(&self) -> Vec<&str> {
        self.0.lines().collect()
    }

    /// Keys drawn at random.
    pub fn hits(keys: &[&str], count: usize) -> Self {
        let mut random = Random::new(2);
        (0..count).map(|_| keys[random.below(keys.len())]).collect()
    }

    /// Keys drawn at random, with letters changed until they are absent.
    fn misses(keys: &[&str], is_present: impl Fn(&str) -> bool) -> Self {
        let mut random = Random::new(3);
        let near_miss = |_| loop {
            let mut letters: Vec<char> = keys[random.below(keys.len())].chars().collect();
            let at = random.below(letters.len());
            letters[at] = random.letter();
            let key = String::from_iter(letters);
            if !is_present(&key) {
                return key;
            }
        };
        (0..QUERIES).map(near_miss).collect()
    }
}

impl<S: AsRef<str>> FromIterator<S> for Lines {
    fn from_iter<I: IntoIterator<Item = S>>(lines: I) -> Self {
        Self(lines.into_iter().fold(String::new(), |text, line| text + line.as_ref() + "\n"))
    }
}

/// Which queries a workload has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Hits,
    Misses,
    /// Half of the queries are absent, in no pattern.
    Mixed,
    /// Hits, of which a few keys get most.
    Skewed,
}

/// The queries of each stream, and whether each is present.
pub struct Queries<Q>([(Vec<Q>, Vec<bool>); 4]);

impl<Q> Queries<Q> {
    pub fn stream(&self, stream: Stream) -> (&[Q], &[bool]) {
        let (keys, is_present) = &self.0[stream as usize];
        (keys, is_present)
    }
}

impl<Q: Copy> Queries<Q> {
    /// `hits` and `misses` are drawn at random already.
    pub fn new(keys: &[Q], hits: Vec<Q>, misses: Vec<Q>) -> Self {
        let mut random = Random::new(6);
        let is_hit: Vec<bool> = hits.iter().map(|_| random.below(2) == 0).collect();
        let mixed =
            (0..hits.len()).map(|at| if is_hit[at] { hits[at] } else { misses[at] }).collect();
        // Multiplying by a large prime scatters the ranks over the list.
        let skewed = hits
            .iter()
            .map(|_| keys[random.zipf(keys.len()) * 2_654_435_761 % keys.len()])
            .collect();
        let [all, none] = [true, false].map(|is_present| vec![is_present; hits.len()]);
        Self([(hits, all.clone()), (misses, none), (mixed, is_hit), (skewed, all)])
    }
}

/// Text queries. Each stream lies in order in a buffer of its own, as input does.
pub struct TextQueries([(Lines, Vec<bool>); 4]);

impl TextQueries {
    pub fn new(keys: &[&str]) -> Self {
        let present: HashSet<&str> = keys.iter().copied().collect();
        Self::with_absence(keys, |key| present.contains(key))
    }

    pub fn with_absence(keys: &[&str], is_present: impl Fn(&str) -> bool) -> Self {
        let (hits, misses) = (Lines::hits(keys, QUERIES), Lines::misses(keys, is_present));
        let Queries(streams) = Queries::new(keys, hits.all(), misses.all());
        Self(streams.map(|(keys, is_present)| (keys.into_iter().collect(), is_present)))
    }

    pub fn queries(&self) -> Queries<&str> {
        Queries(self.0.each_ref().map(|(lines, is_present)| (lines.all(), is_present.clone())))
    }
}

/// A set of keys: all of a list, or a given number.
#[derive(Clone, Copy)]
pub struct KeySet(pub Kind, pub Option<usize>);

impl KeySet {
    pub fn name(self) -> String {
        let kind = if self.0 == Kind::Urls { "URLs".into() } else { format!("{:?}", self.0) };
        self.1.map_or(kind.clone(), |count| format!("{} {kind}", grouped(count)))
    }

    pub fn load(self) -> Result<Lines> {
        Lines::keys(self.0, self.1.unwrap_or(usize::MAX))
    }
}

/// Calls `measure` with the name and the keys of each set that `SETS` does not leave out.
pub fn for_each_set(
    sets: &[KeySet],
    mut measure: impl FnMut(&str, &[&str]) -> Result<()>,
) -> Result<()> {
    let wanted = std::env::var("SETS").unwrap_or_default();
    for set in sets.iter().filter(|set| wanted.split(',').any(|word| set.name().contains(word))) {
        measure(&set.name(), &set.load()?.all())?;
    }
    Ok(())
}

/// `663473` as `663,473`.
pub fn grouped(number: usize) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}
