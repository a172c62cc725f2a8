//! Keys and queries.

use std::fmt::Write;

use anyhow::{Context, Result};
use hashbrown::HashSet;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub const ENGLISH: &str = "/usr/share/dict/american-english-insane";
pub const POLISH: &str = "/usr/share/dict/polish";
/// The queries of one timing.
pub const QUERIES: usize = 400_000;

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

    fn letter(&mut self) -> char {
        char::from(b'a' + self.below(26) as u8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    English,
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
            Kind::Polish => POLISH,
            Kind::Urls => return Ok(Self::urls(count)),
        };
        let all = Self(std::fs::read_to_string(path).with_context(|| format!("reading {path}"))?);
        let words = all.all();
        let count = count.min(words.len());
        Ok((0..count).map(|index| words[index * words.len() / count]).collect())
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
    pub fn misses(keys: &[&str], count: usize) -> Self {
        let present: HashSet<&str> = keys.iter().copied().collect();
        let mut random = Random::new(3);
        let near_miss = |_| loop {
            let mut letters: Vec<char> = keys[random.below(keys.len())].chars().collect();
            let at = random.below(letters.len());
            letters[at] = random.letter();
            let key = String::from_iter(letters);
            if !present.contains(key.as_str()) {
                return key;
            }
        };
        (0..count).map(near_miss).collect()
    }
}

impl<S: AsRef<str>> FromIterator<S> for Lines {
    fn from_iter<I: IntoIterator<Item = S>>(lines: I) -> Self {
        Self(lines.into_iter().fold(String::new(), |text, line| text + line.as_ref() + "\n"))
    }
}

/// `663473` as `663,473`.
pub fn grouped(number: usize) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}
