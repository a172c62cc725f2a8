//! Choosing the draws of a run of compact buckets.
//!
//! The sweep goes from the first bucket to the last, and gives each the draw that puts its keys
//! furthest back, into the gaps that earlier buckets have left. Small buckets fit such gaps best,
//! so they wait for a while, and larger ones choose before them. No choice is ever taken back,
//! which makes the time linear for any hashes.

use std::ops::Range;

use crate::format::compact::{BUMPED, Level, Probe};

/// A larger bucket is bumped without a try. Chance makes none.
const MAX_BUCKET: usize = 32;
const PATTERNS: usize = 4;
const ROTATIONS: u64 = 64;

/// Consecutive buckets of one level. They have a range of slots to themselves, so that chunks
/// can be placed in any order and on any thread.
pub(super) struct Chunk {
    pub(super) level: Level,
    pub(super) buckets: Range<u64>,
    /// The number in the file of the level's first slot.
    pub(super) first_slot: u64,
    /// Those of its keys, in ascending order.
    pub(super) hashes: Vec<u64>,
}

/// What became of a chunk.
pub(super) struct SweptChunk {
    /// One for each bucket.
    pub(super) draws: Vec<u8>,
    /// The same once for each key.
    pub(super) draws_of_keys: Vec<u8>,
    /// The numbers of the slots that have stayed empty.
    pub(super) holes: Vec<u64>,
}

impl Chunk {
    pub(super) fn sweep(self) -> SweptChunk {
        let Self { level, ref buckets, ref hashes, .. } = self;
        let bucket_of = |hash: u64| (level.probe(hash).bucket - buckets.start) as usize;
        let mut bounds = vec![0_u32; (buckets.end - buckets.start) as usize + 1];
        hashes.iter().for_each(|&hash| bounds[bucket_of(hash) + 1] += 1);
        (1..bounds.len()).for_each(|bucket| bounds[bucket] += bounds[bucket - 1]);
        let keys_of = |bucket: usize| &hashes[bounds[bucket] as usize..bounds[bucket + 1] as usize];

        // A bucket of one key waits for 0.4 buckets for each slot of a window. That and the root
        // bumped the fewest random keys.
        let delays: [u64; MAX_BUCKET + 1] = std::array::from_fn(|size| {
            (level.window.pow(2) * 4 / (25 * size.max(1) as u64)).isqrt()
        });
        let turn = |bucket: usize| {
            let delay = delays[keys_of(bucket).len().min(MAX_BUCKET)];
            (bucket as u64 + delay) << 32 | bucket as u64
        };
        let mut turns: Vec<u64> = (0..bounds.len() - 1).map(turn).collect();
        turns.sort_unstable();

        let slots = self.border(buckets.start)..self.border(buckets.end);
        let mut free = FreeSlots::new(level, slots.clone());
        let (mut draws, mut probes) = (vec![BUMPED; turns.len()], Vec::new());
        for bucket in turns.into_iter().map(|turn| turn as u32 as usize) {
            if keys_of(bucket).len() <= MAX_BUCKET {
                probes.clear();
                probes.extend(keys_of(bucket).iter().map(|&hash| level.probe(hash)));
                draws[bucket] = free.place(&probes);
            }
        }
        SweptChunk {
            draws_of_keys: hashes.iter().map(|&hash| draws[bucket_of(hash)]).collect(),
            holes: slots
                .filter(|&slot| free.has(slot))
                .map(|slot| self.first_slot + slot)
                .collect(),
            draws,
        }
    }

    /// The first slot of the chunk that starts with `bucket`: the middle of that bucket's window.
    fn border(&self, bucket: u64) -> u64 {
        let Level { buckets, starts, window } = self.level;
        match bucket {
            0 => 0,
            _ if bucket == buckets => self.level.slots(),
            _ => {
                (u128::from(bucket) * u128::from(starts) / u128::from(buckets)) as u64 + window / 2
            }
        }
    }
}

/// A bit for each slot that is free.
///
/// The 64 rotations of a pattern take a key to slots that are one *step* apart. So slots with the
/// same remainder by the step share their words, and a key's 64 slots are 64 neighbouring bits.
struct FreeSlots {
    level: Level,
    /// The step is 2 to this power.
    step_bits: u32,
    /// The slot of the first bit.
    origin: u64,
    words: Vec<u64>,
}

impl FreeSlots {
    /// All of `slots`. Those within a window's reach on either side are there too, but taken.
    fn new(level: Level, slots: Range<u64>) -> Self {
        let step_bits = (level.window / ROTATIONS).max(1).ilog2();
        let origin = slots.start.saturating_sub(level.window);
        let len = (slots.end - origin + level.window) / 64 + (3 << step_bits);
        let mut free = Self { level, step_bits, origin, words: vec![0; len as usize] };
        slots.for_each(|slot| _ = free.flip(slot));
        free
    }

    /// The word of a slot, and its bit in there.
    #[inline(always)]
    fn position(&self, slot: u64) -> (usize, u32) {
        let index = (slot - self.origin) as usize;
        let (steps, remainder) = (index >> self.step_bits, index & ((1 << self.step_bits) - 1));
        ((steps / 64) << self.step_bits | remainder, steps as u32 % 64)
    }

    #[inline(always)]
    fn has(&self, slot: u64) -> bool {
        let (word, bit) = self.position(slot);
        self.words[word] >> bit & 1 != 0
    }

    /// Takes a free slot or frees a taken one, and returns whether it was free.
    #[inline(always)]
    fn flip(&mut self, slot: u64) -> bool {
        let (word, bit) = self.position(slot);
        self.words[word] ^= 1 << bit;
        self.words[word] >> bit & 1 == 0
    }

    /// A bit for each rotation of `pattern` that takes the key to a free slot.
    #[inline(always)]
    fn rotations(&self, key: Probe, pattern: usize) -> u64 {
        if self.level.window < ROTATIONS {
            let is_free = |rotation| self.has(self.level.slot(key, draw(pattern, rotation)));
            return (0..64).rfold(0, |bits, rotation| 2 * bits + u64::from(is_free(rotation)));
        }
        let place = self.level.place(key, draw(pattern, 0));
        let (word, bit) = self.position(key.start + (place & ((1 << self.step_bits) - 1)));
        let pair = u128::from(self.words[word + (1 << self.step_bits)]) << 64
            | u128::from(self.words[word]);
        ((pair >> bit) as u64).rotate_right((place >> self.step_bits) as u32)
    }

    /// Takes the slots of the best draw for a bucket, and returns that draw.
    fn place(&mut self, keys: &[Probe]) -> u8 {
        if keys.is_empty() {
            // Absent keys then stop at this level.
            return BUMPED + 1;
        }
        let mut open = [u64::MAX; PATTERNS];
        open[0] &= !(1 << BUMPED);
        for &key in keys {
            (0..PATTERNS).for_each(|pattern| open[pattern] &= self.rotations(key, pattern));
        }
        loop {
            let best = self.cheapest(keys, open);
            let level = self.level;
            let mut flip_all =
                || keys.iter().fold(true, |all, &key| self.flip(level.slot(key, best)) & all);
            if best == BUMPED || flip_all() {
                return best;
            }
            // Two of the bucket's own keys have met. Flipping their slots again undoes that.
            flip_all();
            open[usize::from(best) % PATTERNS] &= !(1 << (usize::from(best) / PATTERNS));
        }
    }

    /// The open draw with the least product of its keys' places. Unlike a sum, a product rewards
    /// filling one slot far back, which is about to go out of reach. Multiplying floats gives the
    /// same result on every machine.
    #[inline(always)]
    fn cheapest(&self, keys: &[Probe], open: [u64; PATTERNS]) -> u8 {
        let mut best = (f64::MAX, BUMPED);
        for (pattern, mut rotations) in open.into_iter().enumerate() {
            while rotations != 0 {
                let draw = draw(pattern, rotations.trailing_zeros());
                rotations &= rotations - 1;
                let factor = |&key: &Probe| f64::from(self.level.place(key, draw) as i32 + 100);
                let cost = keys.iter().map(factor).product();
                best = std::hint::select_unpredictable(cost < best.0, (cost, draw), best);
            }
        }
        best.1
    }
}

fn draw(pattern: usize, rotation: u32) -> u8 {
    (rotation as usize * PATTERNS + pattern) as u8
}
