//! Keys grouped by bucket.

/// All keys in one array, bucket after bucket.
pub struct Buckets {
    /// Where each bucket starts in `keys`, and where the last one ends.
    starts: Vec<u32>,
    keys: Vec<u64>,
}

impl Buckets {
    /// Puts each key in its home, one of as many buckets as there are keys.
    /// Within a bucket they keep their order.
    pub fn new(keys: &[u64], homes: &[usize]) -> Self {
        // A counting sort. `starts` first holds the loads, then where each bucket ends. Filling the
        // buckets from the back moves each end down to the start.
        let mut starts = vec![0_u32; keys.len() + 1];
        for &home in homes {
            starts[home] += 1;
        }
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        let mut grouped = vec![0; keys.len()];
        for (&key, &home) in keys.iter().zip(homes).rev() {
            starts[home] -= 1;
            grouped[starts[home] as usize] = key;
        }
        Self { starts, keys: grouped }
    }

    pub fn get(&self, bucket: usize) -> &[u64] {
        &self.keys[self.starts[bucket] as usize..self.starts[bucket + 1] as usize]
    }

    /// The number of keys in each bucket.
    pub fn loads(&self) -> impl Iterator<Item = usize> {
        self.starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize)
    }
}
