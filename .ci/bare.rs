//! Links only if the reader pulls in neither `std`, which has a panic handler
//! of its own, nor `alloc`, which would need an allocator.

#![no_std]

pub fn contains(file: &[u8], key: &[u8]) -> bool {
    fks::Dict::from_bytes(file).is_ok_and(|dict| dict.verify().is_ok() && dict.contains(key))
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {}
}
