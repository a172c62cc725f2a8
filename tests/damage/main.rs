//! The readers on damaged, crafted and awkwardly placed files.

mod allocation;
mod answers;
mod compressed;
mod flips;
#[cfg(unix)]
mod guard_pages;
mod huge;
mod mutate;
mod placement;
mod refusal;
mod repaired;
mod values;

#[cfg(not(unix))]
#[test]
#[ignore = "needs mprotect"]
fn guard_pages() {
    unreachable!("the module of this name is compiled only on Unix");
}
