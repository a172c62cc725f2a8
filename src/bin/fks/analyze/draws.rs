//! Seeded draws of hash functions, from a family chosen at run time.

use fks::family::{
    CarterWegman, Family, HashFamily, Matrix, MultiplyShift, Polynomial, Tabulation, Toeplitz,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use xxhash_rust::xxh3::xxh3_64;

/// A generator that depends on nothing but the seed and what it is for.
pub fn generator(seed: u64, purpose: &str) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(xxh3_64(format!("{seed} {purpose}").as_bytes()))
}

/// A full-width hash, kept so that it can be scaled to several ranges.
#[derive(Clone, Copy)]
pub struct Hash(pub u64);

impl Hash {
    /// What [`HashFamily::bucket`] gives.
    pub fn bucket(self, buckets: usize) -> usize {
        ((u128::from(self.0) * buckets as u128) >> 64) as usize
    }
}

/// A drawn function. It is boxed so that each scheme is compiled once and not
/// once per family; no scheme measures time.
pub struct Function(Box<dyn Fn(u64) -> u64>);

impl Function {
    pub fn draw<F: HashFamily + 'static>(mut words: &mut dyn FnMut() -> u64) -> Self {
        let function = F::draw(&mut words);
        Self(Box::new(move |key| function.hash(key)))
    }

    pub fn bucket(&self, key: u64, buckets: usize) -> usize {
        Hash(self.0(key)).bucket(buckets)
    }

    pub fn buckets(&self, keys: &[u64], buckets: usize) -> Vec<usize> {
        keys.iter().map(|&key| self.bucket(key, buckets)).collect()
    }

    pub fn hashes(&self, keys: &[u64]) -> Vec<Hash> {
        keys.iter().map(|&key| Hash(self.0(key))).collect()
    }
}

/// Makes a function of one family from random words.
pub type DrawFn = fn(&mut dyn FnMut() -> u64) -> Function;

pub fn of_family(family: Family) -> DrawFn {
    match family {
        Family::CarterWegman => Function::draw::<CarterWegman>,
        Family::MultiplyShift => Function::draw::<MultiplyShift>,
        Family::Matrix => Function::draw::<Matrix>,
        Family::Toeplitz => Function::draw::<Toeplitz>,
        Family::Polynomial => Function::draw::<Polynomial<5>>,
        Family::Tabulation => Function::draw::<Tabulation>,
        _ => unreachable!("the program is built with its own library, which has no {family}"),
    }
}

/// Draws the functions of one trial, all from one family.
pub struct FunctionSource {
    draw: DrawFn,
    generator: Xoshiro256PlusPlus,
}

impl FunctionSource {
    pub fn new(draw: DrawFn, seed: u64, purpose: &str) -> Self {
        let generator = generator(seed, purpose);
        Self { draw, generator }
    }

    /// A function independent of all earlier ones.
    pub fn function(&mut self) -> Function {
        (self.draw)(&mut || self.generator.next_u64())
    }

    /// An endless sequence of independent functions.
    pub fn independent(&mut self) -> impl Iterator<Item = Function> {
        std::iter::repeat_with(|| self.function())
    }

    /// Two-point sampling: any number of pairwise independent functions for
    /// the random words of two. Each word of function `i` is `a·i + b` modulo
    /// a prime, with an `a` and a `b` of its own.
    pub fn two_point(&mut self) -> impl Iterator<Item = Function> {
        /// The largest prime below 2⁶⁴, so that residues are all but uniform 64-bit words.
        const PRIME: u128 = (1 << 64) - 59;
        // The `a` and `b` of each word. Families take different numbers of words, so these are drawn
        // when the first function asks for them.
        let mut lines: Vec<[u128; 2]> = Vec::new();
        (0..).map(move |i| {
            let mut word = 0;
            (self.draw)(&mut || {
                if word == lines.len() {
                    lines.push([(); 2].map(|()| self.generator.next_u64().into()));
                }
                let [a, b] = lines[word];
                word += 1;
                ((a * i + b) % PRIME) as u64
            })
        })
    }
}
