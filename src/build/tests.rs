//! Paths that only degenerate hash functions reach.
