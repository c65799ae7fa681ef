//! The part of the core library that is written in Rust. The rest is in `lib`.

mod arrays;
mod basics;
mod dictionaries;
pub mod tuples;

use tercet_vm::Primitive;

use crate::abstracts::AbstractType;

pub static TABLES: &[&[Primitive]] = &[
    crate::access::PRIMITIVES,
    crate::calls::PRIMITIVES,
    crate::compile::PRIMITIVES,
    crate::debug::stack::PRIMITIVES,
    crate::fibers::PRIMITIVES,
    crate::library::PRIMITIVES,
    crate::operators::PRIMITIVES,
    crate::script::PRIMITIVES,
    arrays::PRIMITIVES,
    basics::PRIMITIVES,
    dictionaries::PRIMITIVES,
    tuples::PRIMITIVES,
];

pub static ABSTRACT_TYPES: &[&AbstractType] = &[];
