//! The part of the core library that is written in Rust. The rest is in `lib`.

mod basics;

use tercet_vm::Primitive;

use crate::abstracts::AbstractType;

pub static TABLES: &[&[Primitive]] = &[
    crate::access::PRIMITIVES,
    crate::calls::PRIMITIVES,
    crate::compile::PRIMITIVES,
    crate::fibers::PRIMITIVES,
    crate::library::PRIMITIVES,
    crate::operators::PRIMITIVES,
    crate::script::PRIMITIVES,
    basics::PRIMITIVES,
];

pub static ABSTRACT_TYPES: &[&AbstractType] = &[];
