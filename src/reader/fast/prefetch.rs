//! Asking for memory before it is needed. The addresses need not be valid: a prefetch never
//! faults, and changes nothing that a program can see.

/// Asks for the cache line at `address`, which is going to be read very soon.
#[inline(always)]
pub(crate) fn prefetch_now(address: *const u8) {
    into_cache::<true>(address);
}

/// Asks for a line that is read after other work. It goes to the second-level cache, which
/// can wait for more lines at once than the first.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    into_cache::<false>(address);
}

#[inline(always)]
fn into_cache<const FIRST_LEVEL: bool>(address: *const u8) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse", not(miri)))]
    // SAFETY: SSE is part of this target.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T2, _mm_prefetch};
        if FIRST_LEVEL {
            _mm_prefetch::<_MM_HINT_T0>(address.cast());
        } else {
            _mm_prefetch::<_MM_HINT_T2>(address.cast());
        }
    }
    // Stable Rust has no intrinsic for this instruction.
    #[cfg(all(target_arch = "aarch64", target_pointer_width = "64", not(miri)))]
    // SAFETY: it touches no register, no flag and no memory.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
