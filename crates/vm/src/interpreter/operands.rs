//! Reads operands in place. Once inlined, each read is one load at a constant offset.

use tercet_bytecode::{Op, Operand};
use tercet_heap::Value;

use crate::stack::Fp;

/// A slot to write.
#[derive(Clone, Copy)]
pub(super) struct Dst(pub usize);

/// A place in the code.
pub(super) type Label = *const u32;

/// A word of a unit's static data.
#[derive(Clone, Copy)]
pub(super) struct Cell(pub *mut Value);

impl Cell {
    #[inline(always)]
    pub fn get(self) -> Value {
        // SAFETY: a cell operand points at a field of the running unit.
        unsafe { self.0.read() }
    }
}

/// The values of a list of slots.
#[derive(Clone, Copy)]
pub(super) struct Srcs {
    first: Cursor,
    pub count: usize,
}

impl Srcs {
    #[inline(always)]
    pub fn get(self, index: usize) -> Value {
        let mut cursor = self.first;
        cursor.offset += index * Operand::Src.place(0, cursor.wide).1;
        cursor.value()
    }

    #[inline(always)]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Value> {
        (0..self.count).map(move |index| self.get(index))
    }
}

#[inline(always)]
pub(super) fn opcode(ip: *const u32) -> Op {
    // SAFETY: `ip` is at an opcode, and the assembler writes only valid opcodes.
    unsafe { ip.cast::<Op>().read() }
}

/// Byte `index` of the narrow instruction at `ip`.
#[inline(always)]
pub(super) fn peek(ip: *const u32, index: usize) -> usize {
    // SAFETY: every instruction has at least one word.
    unsafe { ip.cast::<u8>().add(index % 4).read().into() }
}

#[derive(Clone, Copy)]
pub(super) struct Cursor {
    at: *const u32,
    fp: Fp,
    offset: usize,
    wide: bool,
}

impl Cursor {
    #[inline(always)]
    pub fn new(at: *const u32, fp: Fp, wide: bool) -> Cursor {
        Cursor { at, fp, offset: 1, wide }
    }

    #[inline(always)]
    pub fn number(&mut self, kind: Operand) -> isize {
        let (offset, size) = kind.place(self.offset, self.wide);
        self.offset = offset + size;
        // SAFETY: the table says that this operand is there, and `place` aligns it.
        unsafe {
            let address = self.at.byte_add(offset);
            match (size, kind.is_signed()) {
                (1, false) => address.cast::<u8>().read().into(),
                (1, true) => address.cast::<i8>().read().into(),
                (2, _) => address.cast::<i16>().read().into(),
                _ => address.cast::<i32>().read() as isize,
            }
        }
    }

    #[inline(always)]
    pub fn index(&mut self) -> usize {
        self.number(Operand::Count) as usize
    }

    #[inline(always)]
    pub fn value(&mut self) -> Value {
        self.fp.get(self.index())
    }

    #[inline(always)]
    pub fn address(&mut self) -> *const u32 {
        self.at.wrapping_offset(self.number(Operand::Label))
    }

    #[inline(always)]
    pub fn list(&mut self) -> Srcs {
        let count = self.index();
        let first = *self;
        self.offset += count * Operand::Src.place(0, self.wide).1;
        Srcs { first, count }
    }

    #[inline(always)]
    pub fn next_instruction(&self) -> *const u32 {
        self.at.wrapping_add(self.offset.div_ceil(4))
    }
}

/// Reads the next operand, as the type that methods take for its kind.
macro_rules! read {
    ($cursor:ident, Dst) => {
        operands::Dst($cursor.index())
    };
    ($cursor:ident, Src) => {
        $cursor.value()
    };
    ($cursor:ident, Srcs) => {
        $cursor.list()
    };
    ($cursor:ident, Flag) => {
        $cursor.index() != 0
    };
    ($cursor:ident, Byte) => {
        tercet_heap::Value::fixnum($cursor.number(tercet_bytecode::Operand::Byte) as i64)
    };
    ($cursor:ident, Int) => {
        tercet_heap::Value::fixnum($cursor.number(tercet_bytecode::Operand::Int) as i64)
    };
    ($cursor:ident, Special) => {
        tercet_bytecode::Special::ALL[$cursor.index()]
    };
    ($cursor:ident, Type) => {
        tercet_bytecode::Type::ALL[$cursor.index()]
    };
    ($cursor:ident, Label) => {
        $cursor.address()
    };
    ($cursor:ident, Entry) => {
        $cursor.address()
    };
    ($cursor:ident, Cell) => {
        operands::Cell($cursor.address().cast_mut().cast())
    };
    ($cursor:ident, $count_or_slot:ident) => {
        $cursor.index()
    };
}

pub(super) use read;

/// Defines instructions, each an always-inlined method that returns a `Step`.
macro_rules! instructions {
    ($($(#[$attribute:meta])* fn $name:ident(&mut $self:ident $(, $operand:tt: $type:ty)* $(,)?) -> Step $body:block)*) => {
        impl super::Cpu<'_> {$(
            $(#[$attribute])*
            #[inline(always)]
            pub(super) fn $name(&mut $self $(, $operand: $type)*) -> super::Step $body
        )*}
    };
}

pub(super) use instructions;
