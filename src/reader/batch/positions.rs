//! Picking keys out of a batch without branching on each.

use crate::reader::fast::pipeline::BATCH;

/// The positions of some of a batch's keys, collected without a branch.
pub(crate) struct Positions {
    all: [u8; BATCH],
    len: usize,
}

impl Positions {
    pub(crate) const EMPTY: Self = Self { all: [0; BATCH], len: 0 };

    #[inline(always)]
    pub(crate) fn push_if(&mut self, is_wanted: bool, position: usize) {
        self.all[self.len % BATCH] = position as u8;
        self.len += usize::from(is_wanted);
    }

    #[inline(always)]
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.all[..self.len].iter().map(|&position| position.into())
    }
}

/// XXH3 branches on the length at 8 and at 16 bytes. Within each of these three runs of a
/// batch's keys, that branch is predictable.
#[inline(always)]
pub(crate) fn runs_by_length(keys: &[&[u8]]) -> [Positions; 3] {
    let [mut up_to_8, mut up_to_16, mut longer] = [Positions::EMPTY; 3];
    for (position, key) in keys.iter().enumerate() {
        up_to_8.push_if(key.len() <= 8, position);
        up_to_16.push_if((9..=16).contains(&key.len()), position);
        longer.push_if(key.len() > 16, position);
    }
    [up_to_8, up_to_16, longer]
}
