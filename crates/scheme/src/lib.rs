//! Tercet's Scheme front end.
