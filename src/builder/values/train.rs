//! Chooses the tokens, and the width of their codes.
//!
//! It starts with one token for each byte, and improves the table in rounds. A round cuts the
//! sample into the present tokens, proposes the most frequent pairs of neighbours as new ones,
//! and keeps the tokens that save the most. The codes start with 8 bits, and get one more after
//! every few rounds for as long as that promises a smaller file.
//!
//! All arithmetic is in integers and every order is total, so any machine chooses the same.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::matcher::{Code, Matcher};
use super::sample::{Pieces, ValueSample};
use crate::Result;
use crate::builder::scratch::cancel::Cancellation;
use crate::format::extensions::CODE_BITS;
use crate::format::tokens::{MAX_TOKEN_LEN, encode_table, row_len};

/// The rounds at the first width, in which tokens must grow from single bytes.
const FIRST_ROUNDS: usize = 6;
/// In the rounds at each width, the new tokens may be this fraction of the table. The last
/// round only drops those that have not been worth it.
const GROWTH_DIVISORS: [Option<usize>; 4] = [Some(2), Some(4), Some(12), None];
/// A round reads the sample until it has met this many codes for each place in the table.
const CODES_PER_PLACE: usize = 32;

type TokenBytes = Box<[u8]>;

/// The result of training.
#[derive(Clone)]
pub(super) struct Tokens {
    /// The single bytes, and then the others from the most useful down, which keeps the
    /// tokens that are used most in few cache lines.
    pub(super) all: Vec<TokenBytes>,
    pub(super) code_bits: u8,
    /// The bytes that all values and the table are expected to take.
    pub(super) expected_len: u64,
}

impl Tokens {
    /// The tokens section.
    pub(super) fn encode(&self) -> Vec<u8> {
        encode_table(&self.all, self.code_bits)
    }
}

/// The best tokens that were found, unless the values are smaller as they are.
pub(super) fn train(sample: ValueSample, cancellation: &Cancellation) -> Result<Option<Tokens>> {
    let [training, test] = sample.split();
    let bytes = (0..=u8::MAX).filter(|&byte| sample.alphabet[usize::from(byte)]);
    let tokens: Vec<TokenBytes> = bytes.map(|byte| [byte].into()).collect();
    let (total_len, alphabet_len) = (sample.total_len, tokens.len());
    let mut trainer = Trainer { training, total_len, tokens, alphabet_len, rounds: 0 };

    let mut best: Option<Tokens> = None;
    for code_bits in CODE_BITS {
        let extra_rounds = if code_bits == *CODE_BITS.start() { FIRST_ROUNDS } else { 0 };
        for divisor in std::iter::repeat_n(Some(2), extra_rounds).chain(GROWTH_DIVISORS) {
            cancellation.check()?;
            trainer.improve(code_bits, divisor.map_or(0, |divisor| (1 << code_bits) / divisor));
        }
        let expected_len = trainer.expected_len(code_bits, test);
        if expected_len < best.as_ref().map_or(total_len, |best| best.expected_len) {
            best = Some(Tokens { all: trainer.tokens.clone(), code_bits, expected_len });
            continue;
        }
        // Wider codes may yet pay, once the table has room for most words of a vocabulary.
        // That takes more candidates, and enough values to be worth a larger table.
        let is_full = trainer.tokens.len() > 3 << (code_bits - 2);
        if !is_full || total_len < 256 << code_bits {
            break;
        }
    }
    Ok(best)
}

struct Trainer<'a> {
    training: Pieces<'a>,
    total_len: u64,
    /// The single bytes come first, and always stay.
    tokens: Vec<TokenBytes>,
    alphabet_len: usize,
    rounds: u64,
}

/// What cutting a part of the sample into tokens has shown.
struct Usage {
    /// How often each token was used.
    counts: Vec<u32>,
    /// Each pair of neighbours that would fit in one token, as often as it came, sorted.
    pairs: Vec<[Code; 2]>,
    /// The bytes that were read.
    read_len: u64,
}

impl Trainer<'_> {
    /// One round, which adds at most `most_new` tokens.
    fn improve(&mut self, code_bits: u8, most_new: usize) {
        let (places, matcher) = (1 << code_bits, Matcher::new(&self.tokens));
        let usage = self.count_usage(&matcher, places * CODES_PER_PLACE);
        // The bytes that a token saves in the whole file, if it is worth its own bytes. Half a
        // use is taken off, because what is frequent in a sample is so partly by luck.
        let gain = |uses: u32, codes_saved: usize, len: usize| {
            let half_bits = u128::from((2 * uses).saturating_sub(1))
                * codes_saved as u128
                * u128::from(code_bits);
            let bytes =
                half_bits * u128::from(self.total_len) / u128::from(16 * usage.read_len.max(1));
            bytes.checked_sub(len as u128).filter(|_| uses > 1).map(|bytes| bytes as u64)
        };

        let mut gains = BTreeMap::<TokenBytes, u64>::new();
        for (token, &uses) in self.tokens.iter().zip(&usage.counts).skip(self.alphabet_len) {
            // Without this token, its longest prefix would match in its place.
            let prefix_len = matcher.longest(&token[..token.len() - 1]).map_or(1, |(_, len)| len);
            let codes_saved = matcher.codes(&token[prefix_len..]).count();
            gains.extend(gain(uses, codes_saved, token.len()).map(|gain| (token.clone(), gain)));
        }
        drop(matcher);
        for (pair, uses) in frequent_pairs(&usage, most_new) {
            let token: TokenBytes =
                pair.map(|code| &self.tokens[usize::from(code)][..]).concat().into();
            if let Some(gain) = gain(uses, 1, token.len()) {
                *gains.entry(token).or_default() += gain;
            }
        }

        // New tokens take uses from old ones, which shows only in the next round. Until then
        // the table may be too full.
        let room = places + most_new / 2 - self.alphabet_len;
        let mut ranked: Vec<_> = gains.into_iter().collect();
        ranked.sort_by_key(|&(_, gain)| Reverse(gain));
        self.tokens.truncate(self.alphabet_len);
        self.tokens.extend(ranked.into_iter().take(room).map(|(token, _)| token));
    }

    fn count_usage(&mut self, matcher: &Matcher, most_codes: usize) -> Usage {
        let mut usage =
            Usage { counts: vec![0; self.tokens.len()], pairs: Vec::new(), read_len: 0 };
        let len_of = |code: Code| self.tokens[usize::from(code)].len();
        let mut codes_read = 0;
        self.rounds += 1;
        for piece in self.training.rotated(self.rounds) {
            let mut previous = None;
            for code in matcher.codes(piece) {
                usage.counts[usize::from(code)] += 1;
                codes_read += 1;
                let first = previous
                    .replace(code)
                    .filter(|&first| len_of(first) + len_of(code) <= MAX_TOKEN_LEN);
                usage.pairs.extend(first.map(|first| [first, code]));
            }
            usage.read_len += piece.len() as u64;
            if codes_read >= most_codes {
                break;
            }
        }
        usage
            .pairs
            .sort_unstable_by_key(|&[first, second]| u32::from(first) << 16 | u32::from(second));
        usage
    }

    /// The bytes that the values and the table would take, judging by `test`.
    fn expected_len(&self, code_bits: u8, test: Pieces<'_>) -> u64 {
        let (matcher, mut plain_len, mut stored_len) = (Matcher::new(&self.tokens), 0, 0);
        for piece in test.rotated(0) {
            let (len, codes) = (piece.len() as u64, matcher.codes(piece).count() as u64);
            plain_len += len;
            stored_len += row_len(codes, code_bits).min(len + 1);
        }
        let values_len =
            (u128::from(stored_len) * u128::from(self.total_len)).checked_div(plain_len.into());
        values_len.map_or(self.total_len, |len| len as u64)
            + encode_table(&self.tokens, code_bits).len() as u64
    }
}

/// The most frequent pairs with their counts. Where `a b c` is frequent, `a b` and `b c` both
/// are, but only one of them can be used. So a pair is passed over if more frequent ones have
/// taken most uses of one of its halves from the other side.
fn frequent_pairs(usage: &Usage, most: usize) -> impl Iterator<Item = ([Code; 2], u32)> {
    let runs = usage.pairs.chunk_by(|a, b| a == b).filter(|run| run.len() > 1);
    let mut pairs: Vec<_> = runs.map(|run| (run[0], run.len() as u32)).collect();
    pairs.sort_unstable_by_key(|&(pair, count)| (Reverse(count), pair));

    let mut as_first = vec![0; usage.counts.len()];
    let mut as_second = as_first.clone();
    let is_free = move |&(pair, count): &([Code; 2], u32)| {
        let [first, second] = pair.map(usize::from);
        let is_free = 2 * as_second[first] <= usage.counts[first]
            && 2 * as_first[second] <= usage.counts[second];
        if is_free {
            as_first[first] += count;
            as_second[second] += count;
        }
        is_free
    };
    pairs.into_iter().filter(is_free).take(most)
}
