//! Running jobs in parallel whose outputs must be used in order.
//!
//! *Helpers* on other threads run a few jobs ahead, each into a buffer. The caller's thread
//! consumes the buffers in order, and runs a job itself whenever the next buffer is not ready.
//! So all threads stay busy, whether producing or consuming is the larger part of the work.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::budget::MemoryBudget;
use super::threads::Workers;
use crate::process::lock;
use crate::{Error, Result};

/// Takes a stream of bytes, in order.
pub(crate) type ByteSink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// How many outputs may be ahead of the consumer, for each thread.
const JOBS_AHEAD_PER_THREAD: usize = 4;
/// Buffers up to this size are reused. They are too few and too small to count.
const MAX_SPARE_LEN: usize = 1 << 20;

/// Runs `produce` on each job, and passes the bytes that it sends to `consume`, in the order
/// of the jobs. What was sent in one call is never cut in two.
///
/// Each job comes with the memory that it needs to hold its output. A job that needs more than
/// the budget has to spare waits for its turn, and then sends its bytes straight to `consume`.
pub(crate) fn run_in_order<J: Send>(
    workers: &Workers,
    budget: &MemoryBudget,
    jobs: impl IntoIterator<Item = (u64, J)>,
    produce: impl Fn(J, ByteSink<'_>) -> Result<()> + Sync,
    mut consume: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let jobs: VecDeque<_> = jobs.into_iter().collect();
    let total_bytes = jobs.iter().map(|&(bytes, _)| bytes).sum();
    let state = JobsState {
        jobs,
        outputs: VecDeque::new(),
        first_output: 0,
        max_outputs: JOBS_AHEAD_PER_THREAD * budget.threads,
        bytes_left: (budget.sort_bytes * budget.threads) as u64,
        spare: Vec::new(),
        has_stopped: false,
    };
    let schedule = Schedule { produce, state: state.into(), has_changed: Condvar::new() };
    workers.with_helpers(total_bytes, || schedule.help(), || schedule.consume_all(&mut consume))
}

struct Schedule<J, P> {
    produce: P,
    state: Mutex<JobsState<J>>,
    has_changed: Condvar,
}

struct JobsState<J> {
    /// The jobs that have not been started, each with the memory that it needs.
    jobs: VecDeque<(u64, J)>,
    /// One place for each job that was started ahead, which is `None` while the job runs.
    outputs: VecDeque<Option<JobOutput>>,
    /// How many places have been taken from the front of `outputs`.
    first_output: usize,
    max_outputs: usize,
    bytes_left: u64,
    spare: Vec<Vec<u8>>,
    /// Set when the consumer has ended, or a thread has panicked.
    has_stopped: bool,
}

struct JobOutput {
    bytes: Result<Vec<u8>>,
    /// What the job took of `bytes_left`.
    charge: u64,
}

impl<J, P: Fn(J, ByteSink<'_>) -> Result<()>> Schedule<J, P> {
    fn help(&self) {
        let _stop_on_panic = StopGuard { schedule: self, only_on_panic: true };
        let mut state = lock(&self.state);
        while !state.has_stopped && !state.jobs.is_empty() {
            state = self.run_ahead_or_wait(state);
        }
    }

    fn consume_all(&self, consume: ByteSink<'_>) -> Result<()> {
        let _stop_helpers = StopGuard { schedule: self, only_on_panic: false };
        let mut state = lock(&self.state);
        while !state.has_stopped {
            state = match state.outputs.front_mut().map(Option::take) {
                // The next output is ready.
                Some(Some(JobOutput { bytes, charge })) => {
                    state.outputs.pop_front();
                    state.first_output += 1;
                    drop(state);
                    let bytes = bytes?;
                    consume(&bytes)?;
                    self.refund(bytes, charge)
                }
                // A helper is still making it.
                Some(None) => self.run_ahead_or_wait(state),
                // Nobody has started the next job, so it needs no buffer.
                None => {
                    let Some((_, job)) = state.jobs.pop_front() else { return Ok(()) };
                    self.has_changed.notify_all();
                    drop(state);
                    (self.produce)(job, consume)?;
                    lock(&self.state)
                }
            };
        }
        Err(Error::Aborted)
    }

    /// Runs the next job into a buffer if there is room for it. Otherwise waits for a change.
    fn run_ahead_or_wait<'a>(
        &'a self,
        mut state: MutexGuard<'a, JobsState<J>>,
    ) -> MutexGuard<'a, JobsState<J>> {
        let has_room = state.outputs.len() < state.max_outputs
            && state.jobs.front().is_some_and(|&(bytes, _)| bytes <= state.bytes_left);
        let Some((charge, job)) = has_room.then(|| state.jobs.pop_front()).flatten() else {
            return self.has_changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        };
        state.bytes_left -= charge;
        let place = state.first_output + state.outputs.len();
        state.outputs.push_back(None);
        let mut buffer = state.spare.pop().unwrap_or_default();
        drop(state);

        buffer.reserve_exact(charge as usize);
        let outcome = (self.produce)(job, &mut |bytes| {
            buffer.extend_from_slice(bytes);
            Ok(())
        });

        let mut state = lock(&self.state);
        let index = place - state.first_output;
        state.outputs[index] = Some(JobOutput { bytes: outcome.map(|()| buffer), charge });
        self.has_changed.notify_all();
        state
    }

    /// Gives back the memory of an output that has been consumed.
    fn refund(&self, mut buffer: Vec<u8>, charge: u64) -> MutexGuard<'_, JobsState<J>> {
        buffer.clear();
        let spare = Some(buffer).filter(|buffer| buffer.capacity() <= MAX_SPARE_LEN);
        let mut state = lock(&self.state);
        state.spare.extend(spare);
        state.bytes_left += charge;
        self.has_changed.notify_all();
        state
    }
}

/// Wakes and stops all threads when it is dropped, so that none waits for one that is gone.
struct StopGuard<'a, J, P> {
    schedule: &'a Schedule<J, P>,
    only_on_panic: bool,
}

impl<J, P> Drop for StopGuard<'_, J, P> {
    fn drop(&mut self) {
        if !self.only_on_panic || std::thread::panicking() {
            lock(&self.schedule.state).has_stopped = true;
            self.schedule.has_changed.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs 300 jobs that each send their number, of which some are too large to run ahead.
    fn run(threads: usize, fails_at: u16) -> (Result<()>, Vec<u8>) {
        let budget = MemoryBudget::new(Some(64 << 20), threads.try_into().ok());
        let jobs = (0..300_u16).map(|job| (if job % 7 == 0 { 1 << 40 } else { 1 << 20 }, job));
        let produce = |job: u16, send: ByteSink<'_>| {
            if job == fails_at { Err(Error::Cancelled) } else { send(&job.to_le_bytes()) }
        };
        let mut all = Vec::new();
        let outcome =
            run_in_order(&Workers::new(budget.threads), &budget, jobs, produce, |bytes| {
                all.extend(bytes);
                Ok(())
            });
        (outcome, all)
    }

    #[test]
    fn outputs_come_in_order_up_to_the_first_failure() {
        for threads in [1, 2, 8] {
            for fails_at in [0, 140, 141, 300] {
                let (outcome, all) = run(threads, fails_at);
                assert_eq!(matches!(outcome, Err(Error::Cancelled)), fails_at < 300);
                assert!(all.into_iter().eq((0..fails_at).flat_map(u16::to_le_bytes)));
            }
        }
    }
}
