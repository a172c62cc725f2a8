//! Every back end against the general lookup.
