//! Tercet's instruction set.
