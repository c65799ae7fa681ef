//! Tercet's optimiser and code generator.
