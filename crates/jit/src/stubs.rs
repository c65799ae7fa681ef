//! The small functions that join native code to the interpreter.

use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Function, JumpTableData, UserFuncName};
use cranelift_codegen::isa::CallConv;
use tercet_vm::native::MOST_PASSED;

use crate::emit::{Area, Emitter, I64, InstBuilder, Ssa, signature};
use crate::exits::BY_LABEL;
use crate::helpers;

#[derive(Clone, Copy, Debug)]
pub enum Stub {
    /// Called from Rust with the VM, [`Stub::Spread`], and that one's three arguments.
    Enter,
    /// Given native code, the address of some words and their count, tail-calls it with them.
    Spread,
    /// What calls of a procedure with no native code reach, for each number of slots.
    ByClosure(usize),
    ByLabel(usize),
}

impl Stub {
    pub fn all() -> impl Iterator<Item = Stub> {
        let entries =
            (1..=MOST_PASSED).flat_map(|count| [Stub::ByClosure(count), Stub::ByLabel(count)]);
        [Stub::Enter, Stub::Spread].into_iter().chain(entries)
    }

    pub fn build(self, host: CallConv) -> Function {
        let signature = match self {
            Stub::Enter => signature(host, 5),
            Stub::Spread => signature(CallConv::Tail, 3),
            Stub::ByClosure(count) | Stub::ByLabel(count) => signature(CallConv::Tail, count),
        };
        let mut function = Function::with_name_signature(UserFuncName::default(), signature);
        let (mut out, parameters) = Emitter::new(&mut function, host);
        match self {
            Stub::Enter => {
                // Rust expects the pinned register to be preserved, and Cranelift never saves it.
                let outer = out.vm();
                let slot = out.cursor.func.create_sized_stack_slot(
                    cranelift_codegen::ir::StackSlotData::new(
                        cranelift_codegen::ir::StackSlotKind::ExplicitSlot,
                        8,
                        3,
                    ),
                );
                out.ins().stack_store(I64, outer, slot, 0);
                out.ins().set_pinned_reg(parameters[0]);
                let result = out.call(parameters[1], &parameters[2..]);
                let outer = out.ins().stack_load(I64, I64, slot, 0);
                out.ins().set_pinned_reg(outer);
                out.ins().return_(&[result]);
            }
            Stub::Spread => spread(&mut out, parameters[0], parameters[1], parameters[2]),
            Stub::ByClosure(count) => {
                out.spill(&parameters);
                let count = out.word(count);
                let result = out.call_helper(helpers::call_uncompiled as _, &[count]);
                out.ins().return_(&[result]);
            }
            Stub::ByLabel(count) => {
                let (record, head) = (out.spill(&parameters), out.word(BY_LABEL + count));
                out.store(Area::Bytes, record, 0, head);
                let end = out.add(record, (1 + count) * 8);
                out.leave(end);
            }
        }
        function
    }
}

fn spread(out: &mut Emitter, target: Ssa, words: Ssa, count: Ssa) {
    let blocks: Vec<_> = (0..=MOST_PASSED).map(|_| out.block()).collect();
    let calls: Vec<_> =
        blocks.iter().map(|&block| out.cursor.func.dfg.block_call(block, &[])).collect();
    let table = out.cursor.func.create_jump_table(JumpTableData::new(calls[0], &calls));
    let index = out.ins().ireduce(I32, count);
    out.ins().br_table(index, table);
    for (count, block) in blocks.into_iter().enumerate() {
        out.switch_to(block);
        let arguments: Vec<Ssa> =
            (0..count).map(|index| out.load(Area::Bytes, words, index * 8)).collect();
        out.tail_call(target, &arguments);
    }
}
