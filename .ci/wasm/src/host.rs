//! What run.mjs provides, since the module has neither files nor an output.

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    fn print(text: *const u8, len: usize);
    /// Copies as much of the file as fits, and returns its whole length.
    fn read(name: *const u8, name_len: usize, buffer: *mut u8, capacity: usize) -> usize;
}

/// Reads a file of fixtures/frozen.
pub fn frozen(name: &str) -> Vec<u8> {
    // SAFETY: the host reads only the name, and writes only within the buffer.
    let read_into = |buffer: &mut [u8]| unsafe {
        read(name.as_ptr(), name.len(), buffer.as_mut_ptr(), buffer.len())
    };
    let mut bytes = vec![0; read_into(&mut [])];
    read_into(&mut bytes);
    bytes
}

/// Makes a panic print its message before it traps.
pub fn show_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.to_string();
        // SAFETY: the host reads only the message.
        unsafe { print(message.as_ptr(), message.len()) }
    }));
}
