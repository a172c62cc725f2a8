//! The machine's own limit: one read at a random place.

use std::hint::black_box;

use anyhow::Result;
use memmap2::MmapMut;

use crate::race::timed;
use crate::results::median;

const READS: usize = 500_000;

pub fn run() -> Result<()> {
    println!("### One random read\n\n| region | dependent | overlapped |\n| --- | ---: | ---: |");
    for mib in [1, 8, 64, 512] {
        let mut region = MmapMut::map_anon(mib << 20)?;
        // As a freshly built file is mapped.
        #[cfg(target_os = "linux")]
        region.advise(memmap2::Advice::HugePage)?;
        region.fill(0);
        let region = black_box(&region[..]);
        let (mut dependent, mut overlapped) = (Vec::new(), Vec::new());
        for _ in 0..11 {
            dependent.push(walk(region, |state, byte| state + u64::from(byte))?);
            // With nothing to wait for, the processor runs dozens of reads ahead:
            // all that prefetching could do.
            overlapped.push(walk(region, |state, _| state)?);
        }
        let [dependent, overlapped] =
            [dependent, overlapped].map(|times| median(&times).unwrap_or_default());
        println!("| {mib} MiB | {dependent:.1} | {overlapped:.1} |");
    }
    println!();
    Ok(())
}

fn walk(region: &[u8], feed_back: impl Fn(u64, u8) -> u64) -> Result<f64> {
    let walked = timed(|| {
        let (mut state, mut any) = (1_u64, 0);
        for _ in 0..READS {
            state = state.wrapping_mul(0xd134_2543_de82_ef95).wrapping_add(1);
            let byte = region[(state >> 32) as usize & (region.len() - 1)];
            (state, any) = (feed_back(state, byte), any | byte);
        }
        Ok(black_box(any))
    })?;
    Ok(walked.seconds * 1e9 / READS as f64)
}
