//! Sizing and filling a Bloom filter.
//!
//! Only IEEE 754's exactly rounded operations are used, so that every machine
//! arrives at the same size.

use crate::builder::context::BuildContext;
use crate::builder::scratch::spool::Spool;
use crate::builder::sort::sorted::Sorted;
use crate::format::bloom::{BLOCK_BITS, BLOCK_LEN, Parameters};
use crate::key::hash::scale;
use crate::{Error, Result};

/// How far the rate that the bits give may be from the one asked for.
const TOLERANCE: f64 = 0.04;
const MAX_PROBES: u64 = 32;

pub(crate) struct FilterBlocks {
    pub(crate) parameters: Parameters,
    pub(crate) blocks: Spool,
    rate: f64,
}

/// Starts from the size that theory gives, and corrects it by the rate that
/// the bits really have: a small filter strays far from its expectation.
pub(crate) fn build(
    context: &BuildContext,
    sorted: &Sorted,
    seed: u64,
    rate: f64,
) -> Result<FilterBlocks> {
    let best = (1..=MAX_PROBES)
        .map(|probes| (probes, keys_per_block(probes, rate)))
        .max_by(|a, b| a.1.total_cmp(&b.1));
    let (probes, load) = best.unwrap_or((1, 1.0));
    let fill = |bits: u64| {
        let blocks = bits.div_ceil(BLOCK_BITS);
        let parameters = Parameters { seed, probes, block_bits: bits.div_ceil(blocks), rate };
        fill(context, sorted, parameters, blocks)
    };

    let mut bits = ((sorted.counts.total_keys() * BLOCK_BITS) as f64 / load) as u64 + 1;
    let (mut too_few, mut enough) = (0, None);
    let mut step = bits / 64 + 1;
    loop {
        let filled = fill(bits)?;
        if (filled.rate / rate - 1.0).abs() <= TOLERANCE {
            return Ok(filled);
        } else if filled.rate > rate {
            too_few = bits;
        } else {
            enough = Some(bits);
        }
        bits = match enough {
            Some(enough) if enough == too_few + 1 => return fill(enough),
            Some(enough) => enough.saturating_sub(step).max(too_few.midpoint(enough)),
            None => bits + step,
        };
        step = step.saturating_mul(2);
    }
}

/// Fills `count` blocks in one pass, which is possible because the keys come in hash order.
fn fill(
    context: &BuildContext,
    sorted: &Sorted,
    parameters: Parameters,
    count: u64,
) -> Result<FilterBlocks> {
    let mut blocks = Spool::new(&context.new_spill_file());
    let (mut block, mut closed, mut rates) = ([0; BLOCK_LEN], 0, 0.0);
    let mut close_up_to = |index: u64, block: &mut [u8; BLOCK_LEN]| {
        while closed < index {
            rates += parameters.rate_of(block);
            blocks.append(&std::mem::replace(block, [0; BLOCK_LEN]))?;
            closed += 1;
        }
        Ok::<_, Error>(())
    };
    sorted.for_each_from_table(0, |item| {
        close_up_to(scale(item.hash(), count), &mut block)?;
        parameters.set(&mut block, item.hash());
        Ok(())
    })?;
    close_up_to(count, &mut block)?;
    Ok(FilterBlocks { parameters, blocks, rate: rates / count as f64 })
}

/// Finds by bisection the mean number of keys per block that gives the false-positive
/// `rate`.
fn keys_per_block(probes: u64, rate: f64) -> f64 {
    let (mut low, mut high) = (1e-9, 32.0 * BLOCK_BITS as f64);
    for _ in 0..24 {
        let middle = f64::sqrt(low * high);
        *(if expected_rate(probes, middle) <= rate { &mut low } else { &mut high }) = middle;
    }
    low
}

/// A block's rate, averaged over the Poisson distribution of its keys.
fn expected_rate(probes: u64, load: f64) -> f64 {
    let reach = 8.0 * load.sqrt() + 30.0;
    let first = (load - reach).max(0.0) as u64;
    let clear_after_key = power(1.0 - 1.0 / BLOCK_BITS as f64, probes);
    let mut clear = power(clear_after_key, first);
    let (mut weight, mut weights, mut sum) = (1.0, 0.0, 0.0);
    for keys in first..(load + reach) as u64 {
        weights += weight;
        sum += weight * power(1.0 - clear, probes);
        weight *= load / (keys + 1) as f64;
        clear *= clear_after_key;
    }
    sum / weights
}

/// Exponentiation by squaring. `powi` may round differently from one machine to another.
fn power(base: f64, exponent: u64) -> f64 {
    let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
    bits.fold(1.0, |result, bit| {
        result * result * if exponent >> bit & 1 == 1 { base } else { 1.0 }
    })
}
