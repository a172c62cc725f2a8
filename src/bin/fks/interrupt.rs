//! Leaving no temporary file behind when a build or a copy is interrupted.

#![allow(unsafe_code)]

/// Hands the signals that ask a program to end to a thread, which cleans up and
/// then lets them take their course. Must come before other threads start.
#[cfg(unix)]
pub(crate) fn clean_up_on_signals() {
    use std::ptr::{null, null_mut};

    // SAFETY: both structures are valid as zeros, and every pointer is null
    // where that is allowed or else points to one of them.
    let signals = unsafe {
        let (mut signals, mut action): (libc::sigset_t, libc::sigaction) = std::mem::zeroed();
        libc::sigemptyset(&raw mut signals);
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
            libc::sigaction(signal, null(), &raw mut action);
            // What `nohup` has had ignored stays so.
            if action.sa_sigaction != libc::SIG_IGN {
                libc::sigaddset(&raw mut signals, signal);
            }
        }
        signals
    };
    // SAFETY: the set is initialised, and the old mask is not asked for.
    let mask = move |how| unsafe { libc::pthread_sigmask(how, &raw const signals, null_mut()) };

    mask(libc::SIG_BLOCK);
    let waiter = std::thread::Builder::new().spawn(move || {
        let mut signal = 0;
        // SAFETY: both pointers are to initialised locals.
        while unsafe { libc::sigwait(&raw const signals, &raw mut signal) } != 0 {}
        fks::Builder::abandon_all(|| {
            mask(libc::SIG_UNBLOCK);
            // SAFETY: the signal has no handler, so no code runs in one.
            unsafe { libc::raise(signal) };
            // The first process of a container survives its own signals.
            std::process::exit(128 + signal)
        })
    });
    if waiter.is_err() {
        mask(libc::SIG_UNBLOCK);
    }
}

#[cfg(not(unix))]
pub(crate) fn clean_up_on_signals() {}
