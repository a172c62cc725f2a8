extern crate std;

mod guarantees;
mod stored;
