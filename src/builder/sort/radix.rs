//! A radix sort for sort keys, whose top bits are spread evenly.

/// The top bits that are sorted without comparisons: the table, and 16 bits of the hash.
const RADIX_BITS: u32 = 27;
const PASSES: usize = 3;
const DIGIT_BITS: u32 = RADIX_BITS / PASSES as u32;
const DIGITS: usize = 1 << DIGIT_BITS;

/// Sorts `keys`. It makes room for a second copy of them in `moved`, unless that would take
/// more than `spare_bytes`.
pub(super) fn sort(keys: &mut Vec<u64>, moved: &mut Vec<u64>, spare_bytes: usize) {
    if keys.len() < DIGITS || size_of_val(&keys[..]) > spare_bytes {
        return keys.sort_unstable();
    }
    let digit = |key: u64, pass: usize| {
        (key >> (64 - RADIX_BITS + DIGIT_BITS * pass as u32)) as usize % DIGITS
    };
    let mut counts = [[0_u32; DIGITS]; PASSES];
    for &key in keys.iter() {
        (0..PASSES).for_each(|pass| counts[pass][digit(key, pass)] += 1);
    }

    // Each pass is stable, so going from the lowest digit to the highest sorts by all.
    moved.resize(keys.len(), 0);
    for (pass, next_index) in counts.iter_mut().enumerate() {
        let mut start = 0;
        for count in next_index.iter_mut() {
            start += std::mem::replace(count, start);
        }
        for &key in keys.iter() {
            let index = &mut next_index[digit(key, pass)];
            moved[*index as usize] = key;
            *index += 1;
        }
        std::mem::swap(keys, moved);
    }
    let ties = keys.chunk_by_mut(|a, b| (a ^ b).leading_zeros() >= RADIX_BITS);
    ties.filter(|tie| tie.len() > 1).for_each(<[u64]>::sort_unstable);
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_standard_sort() {
        // Shifting the keys down makes more and more of them tie in their top bits.
        for (count, shift) in [(0, 0), (511, 0), (512, 0), (9000, 0), (9000, 17), (9000, 40)] {
            let key = |number: u64| number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> shift;
            let mut keys: Vec<_> = (0..count).map(key).collect();
            let mut expected = keys.clone();
            expected.sort_unstable();
            super::sort(&mut keys, &mut Vec::new(), usize::MAX);
            assert!(keys == expected, "{count} keys, shifted by {shift}");
        }
    }
}
