//! Looking into fibers and functions while a program runs.

pub mod breakpoints;
pub mod stack;
