//! A thin layer over Cranelift's IR builder, in which everything is a 64-bit word or a double.

use std::mem::offset_of;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
pub use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
pub use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    self, AbiParam, AliasRegionData, BlockArg, Function, MemFlagsData, SigRef, Signature,
};
pub use cranelift_codegen::ir::{Block, InstBuilder, Value as Ssa};
use cranelift_codegen::isa::CallConv;
use rustc_hash::FxHashMap;
use tercet_vm::native::Mailbox;
use tercet_vm::{Value, Vm};

/// The parts of memory that never overlap, so that a store to one leaves loads from the rest valid.
#[derive(Clone, Copy)]
pub enum Area {
    Machine,
    /// Headers, and the other fields that do not change.
    Fixed,
    Pairs,
    Elements,
    Fields,
    Bytes,
    /// The poll word. No two reads of it count as the same.
    Poll,
}

pub const SPILL: usize = Vm::MAILBOX_OFFSET + offset_of!(Mailbox, spill);
pub const SPILL_START: usize = Vm::MAILBOX_OFFSET + offset_of!(Mailbox, spill_start);
pub const JUMP_TARGET: usize = Vm::MAILBOX_OFFSET + offset_of!(Mailbox, jump_target);
pub const IS_LEAVING: usize = Vm::MAILBOX_OFFSET + offset_of!(Mailbox, is_leaving);
pub const CALLEE: usize = Vm::MAILBOX_OFFSET + offset_of!(Mailbox, callee);
pub const COUNT: usize = Vm::MAILBOX_OFFSET + offset_of!(Mailbox, count);
pub const VALUES: usize = Vm::MAILBOX_OFFSET + offset_of!(Mailbox, values);

/// The signature of a function of `count` words that returns one.
pub fn signature(convention: CallConv, count: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); count],
        returns: vec![AbiParam::new(I64)],
        call_conv: convention,
    }
}

pub struct Emitter<'f> {
    pub cursor: FuncCursor<'f>,
    /// How Rust's `extern "C"` functions are called.
    host: CallConv,
    signatures: FxHashMap<(CallConv, usize), SigRef>,
    polls: u32,
    /// Whether new blocks are rarely reached.
    pub is_cold: bool,
}

impl<'f> Emitter<'f> {
    /// Starts at the function's entry, and returns its parameters.
    pub fn new(function: &'f mut Function, host: CallConv) -> (Emitter<'f>, Vec<Ssa>) {
        let count = function.signature.params.len();
        let mut emitter = Emitter {
            cursor: FuncCursor::new(function),
            host,
            signatures: FxHashMap::default(),
            polls: 0,
            is_cold: false,
        };
        let entry = emitter.block();
        emitter.switch_to(entry);
        let parameters = (0..count).map(|_| emitter.parameter(entry, I64)).collect();
        (emitter, parameters)
    }

    pub fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.ins()
    }

    pub fn block(&mut self) -> Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        if self.is_cold {
            self.cursor.func.layout.set_cold(block);
        }
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.cursor.func.layout.set_cold(block);
        block
    }

    pub fn parameter(&mut self, block: Block, kind: ir::Type) -> Ssa {
        self.cursor.func.dfg.append_block_param(block, kind)
    }

    pub fn current(&self) -> Block {
        self.cursor.current_block().expect("the cursor is in a block")
    }

    pub fn switch_to(&mut self, block: Block) {
        self.cursor.goto_bottom(block);
        self.is_cold = self.cursor.func.layout.is_cold(block);
    }

    pub fn jump(&mut self, to: Block, arguments: &[Ssa]) {
        let arguments: Vec<BlockArg> = arguments.iter().map(|&argument| argument.into()).collect();
        self.ins().jump(to, &arguments);
    }

    /// Goes to `to` if the condition is `when`, and otherwise carries on in a new block.
    pub fn branch(&mut self, condition: Ssa, when: bool, to: Block) {
        let next = self.block();
        let (yes, no) = if when { (to, next) } else { (next, to) };
        self.ins().brif(condition, yes, &[], no, &[]);
        self.switch_to(next);
    }

    pub fn word(&mut self, bits: impl Bits) -> Ssa {
        self.ins().iconst(I64, bits.bits())
    }

    pub fn add(&mut self, a: Ssa, b: impl Bits) -> Ssa {
        self.ins().iadd_imm_s(a, b.bits())
    }

    pub fn and(&mut self, a: Ssa, b: impl Bits) -> Ssa {
        self.ins().band_imm_s(a, b.bits())
    }

    /// Shifts left, or for a negative count, right with the sign.
    pub fn shift(&mut self, a: Ssa, count: i64) -> Ssa {
        if count >= 0 { self.ins().ishl_imm_u(a, count) } else { self.ins().sshr_imm_u(a, -count) }
    }

    pub fn compare(&mut self, condition: IntCC, a: Ssa, b: impl Bits) -> Ssa {
        self.ins().icmp_imm_s(condition, a, b.bits())
    }

    pub fn equals(&mut self, a: Ssa, b: impl Bits) -> Ssa {
        self.compare(IntCC::Equal, a, b)
    }

    pub fn flags(&mut self, area: Area) -> MemFlagsData {
        self.polls += u32::from(matches!(area, Area::Poll));
        let user_id = area as u32 + if let Area::Poll = area { self.polls } else { 0 };
        let regions = &mut self.cursor.func.dfg.alias_regions;
        let region = regions
            .get(user_id)
            .unwrap_or_else(|| regions.insert(AliasRegionData { user_id, description: "".into() }));
        MemFlagsData::new().with_notrap().with_alias_region(Some(region))
    }

    pub fn load(&mut self, area: Area, base: Ssa, offset: impl Bits) -> Ssa {
        self.load_as(I64, area, base, offset)
    }

    pub fn load_as(&mut self, kind: ir::Type, area: Area, base: Ssa, offset: impl Bits) -> Ssa {
        let flags = self.flags(area);
        self.ins().load(kind, flags, base, offset.bits() as i32)
    }

    pub fn store(&mut self, area: Area, base: Ssa, offset: impl Bits, value: Ssa) {
        let flags = self.flags(area);
        self.ins().store(flags, value, base, offset.bits() as i32);
    }

    /// Loads a word that does not change while native code runs.
    pub fn load_steady(&mut self, base: Ssa, offset: impl Bits) -> Ssa {
        self.ins().load(
            I64,
            MemFlagsData::trusted().with_readonly().with_can_move(),
            base,
            offset.bits() as i32,
        )
    }

    pub fn vm(&mut self) -> Ssa {
        self.ins().get_pinned_reg(I64)
    }

    pub fn read_vm(&mut self, offset: usize) -> Ssa {
        let vm = self.vm();
        self.load(Area::Machine, vm, offset)
    }

    pub fn write_vm(&mut self, offset: usize, value: Ssa) {
        let vm = self.vm();
        self.store(Area::Machine, vm, offset, value);
    }

    pub fn set_vm(&mut self, offset: usize, bits: impl Bits) {
        let value = self.word(bits);
        self.write_vm(offset, value);
    }

    pub fn signature(&mut self, convention: CallConv, count: usize) -> SigRef {
        let function = &mut *self.cursor.func;
        *self
            .signatures
            .entry((convention, count))
            .or_insert_with(|| function.import_signature(signature(convention, count)))
    }

    pub fn result_of(&self, call: ir::Inst) -> Ssa {
        self.cursor.func.dfg.first_result(call)
    }

    /// Calls one of the [`helpers`](crate::helpers), which gets the VM before `arguments`.
    pub fn call_helper(&mut self, helper: *const (), arguments: &[Ssa]) -> Ssa {
        let arguments = [&[self.vm()], arguments].concat();
        let (signature, address) =
            (self.signature(self.host, arguments.len()), self.word(helper as usize));
        let call = self.ins().call_indirect(signature, address, &arguments);
        self.result_of(call)
    }

    pub fn call(&mut self, target: Ssa, arguments: &[Ssa]) -> Ssa {
        let signature = self.signature(CallConv::Tail, arguments.len());
        let call = self.ins().call_indirect(signature, target, arguments);
        self.result_of(call)
    }

    pub fn tail_call(&mut self, target: Ssa, arguments: &[Ssa]) {
        let signature = self.signature(CallConv::Tail, arguments.len());
        self.ins().return_call_indirect(signature, target, arguments);
    }

    /// Writes the words of a record, after the place for its head, and returns its address.
    pub fn spill(&mut self, words: &[Ssa]) -> Ssa {
        let record = self.read_vm(SPILL);
        words
            .iter()
            .zip(1usize..)
            .for_each(|(&word, index)| self.store(Area::Bytes, record, index * 8, word));
        record
    }

    /// Ends the record at `end`, and returns from the function.
    pub fn leave(&mut self, end: Ssa) {
        self.write_vm(SPILL, end);
        self.set_vm(IS_LEAVING, 1);
        let marker = self.word(Value::MULTIPLE);
        self.ins().return_(&[marker]);
    }
}

/// Anything that can be an immediate operand.
pub trait Bits {
    fn bits(self) -> i64;
}

macro_rules! integer_bits {
    ($($type:ty),*) => {$(
        impl Bits for $type {
            fn bits(self) -> i64 {
                self as i64
            }
        }
    )*};
}

integer_bits!(i32, i64, u16, u64, usize);

impl Bits for Value {
    fn bits(self) -> i64 {
        Value::bits(self) as i64
    }
}
