//! Sends each instruction to its translation, and does those that compute or jump.

use tercet_bytecode::{Op, Type};
use tercet_vm::{Keyword, Status, Symbol, Value};

use super::Translator;
use super::slots::Known;
use crate::machine::instruction::Operand;
use crate::machine::{Instruction, Opcode};

/// The instruction that makes the same of the same two operands.
fn counterpart(opcode: Opcode) -> Option<Op> {
    use Opcode::*;
    Some(match opcode {
        Add | AddImmediate | AddIntegers | AddReals => Op::FlAdd,
        Subtract | SubtractImmediate => Op::FlSub,
        Multiply | MultiplyImmediate | MultiplyIntegers | MultiplyReals => Op::FlMul,
        Divide | DivideImmediate | DivideReals => Op::FlDiv,
        FloorDivide => Op::FlFloorDiv,
        Modulo => Op::FlMod,
        Remainder => Op::FlRem,
        And => Op::FlAnd,
        Or => Op::FlOr,
        Xor => Op::FlXor,
        ShiftLeft | ShiftLeftImmediate => Op::FlShiftLeft,
        ShiftRight | ShiftRightImmediate => Op::FlShiftRight,
        ShiftUnsigned | ShiftUnsignedImmediate => Op::FlShiftRightUnsigned,
        In => Op::ItemRef,
        Get => Op::ItemGet,
        GetIndex => Op::ItemAt,
        _ => return None,
    })
}

/// For a comparison, the branch that jumps if it holds, and whether that swaps the operands.
fn comparison(opcode: Opcode) -> Option<(Op, bool)> {
    use Opcode::*;
    Some(match opcode {
        Less | LessImmediate | LessIntegers | LessReals => (Op::BrIfFlLess, false),
        Greater | GreaterImmediate | GreaterIntegers | GreaterReals => (Op::BrIfFlLess, true),
        AtMost => (Op::BrIfFlLessOrEqual, false),
        AtLeast | AtLeastReals => (Op::BrIfFlLessOrEqual, true),
        Equal | EqualImmediate | EqualIntegers | EqualReals => (Op::BrIfSame, false),
        Unequal | UnequalImmediate => (Op::BrUnlessSame, false),
        _ => return None,
    })
}

fn negated(test: Op) -> Op {
    test.negated().expect("every test has a twin")
}

impl Translator<'_, '_> {
    /// Returns how many instructions it has translated.
    pub(super) fn instruction(&mut self, instruction: Instruction) -> usize {
        use Opcode::*;
        let slots @ [a, b, c] = instruction.operands.map(|operand| operand as usize);
        let base = self.base;
        match instruction.opcode {
            opcode if let Some(op) = counterpart(opcode) => {
                let [x, y] = self.operands(instruction);
                self.write(a, |this, dst| this.emit(op, &[dst, x, y]));
            }
            opcode if let Some((test, is_swapped)) = comparison(opcode) => {
                return self.compare(instruction, test, is_swapped);
            }
            Noop => {}
            Move | MoveFar => {
                let (dst, src) = if instruction.opcode == Move { (a, b) } else { (b, a) };
                match self.known(src) {
                    Some(known) => self.write_known(dst, known),
                    None => self.write(dst, |this, dst| this.read_into(src, dst)),
                }
            }
            LoadNil => self.write_known(a, Known::Value(Value::NIL)),
            LoadTrue | LoadFalse => {
                self.write_known(a, Known::Value((instruction.opcode == LoadTrue).into()))
            }
            LoadInteger => {
                let number = self.unit.vm.float(instruction.operands[1].into());
                self.write_known(a, Known::Value(number));
            }
            LoadConstant => {
                self.write_known(a, Known::Value(self.unit.literals[self.definition.constants[b]]))
            }
            LoadSelf => self.write_known(a, Known::Itself),
            LoadCaptured => self.load_captured(slots),
            SetCaptured => self.set_captured(slots),
            Closure => self.closure(a, b),
            Jump | JumpIf | JumpUnless | JumpIfNil | JumpUnlessNil => self.jump(instruction),
            Push | Push2 | Push3 | PushAll => self.push(instruction),
            Call => self.call(Some(a), b),
            TailCall => self.call(None, a),
            Return | ReturnNil => {
                let result = match instruction.opcode {
                    Return => self.read(a, base),
                    _ => self.load(base, Value::NIL),
                };
                self.emit(Op::Return, &[result]);
            }
            Error => {
                self.read_into(a, base + 1);
                self.call_primitive("error", 1);
                self.emit(Op::ReturnValuesShuffle, &[base + 1]);
            }
            CheckType => {
                self.read_into(a, base + 1);
                self.number(base + 2, instruction.operands[1]);
                self.call_primitive("%check-type", 2);
            }
            Not => self.call_with("bnot", a, &[b]),
            Compare => self.call_with("cmp", a, &[b, c]),
            Resume => self.call_with("%resume", a, &[b, c]),
            Cancel => self.call_with("%cancel", a, &[b, c]),
            Propagate => self.call_with("%propagate", a, &[b, c]),
            Signal => {
                self.emit(Op::LoadInteger, &[base + 1, c.min(Status::SUSPENDED.number()) as i32]);
                self.read_into(b, base + 2);
                self.call_primitive("%signal", 2);
                self.receive(a);
            }
            Put => {
                let operands =
                    [0, 1, 2].map(|index| self.read(slots[index], self.scratch(index as i32)));
                self.emit(Op::ItemSet, &operands);
            }
            PutIndex => {
                let (holder, value) =
                    (self.read(a, self.scratch(0)), self.read(b, self.scratch(1)));
                let index = self.number(self.scratch(2), instruction.operands[2]);
                self.emit(Op::ItemSet, &[holder, index, value]);
            }
            Length => {
                let holder = self.read(b, self.scratch(0));
                self.write(a, |this, dst| this.emit(Op::ItemCount, &[dst, holder]));
            }
            Next => self.next(instruction),
            DivideIntegers => {
                let [x, y] = self.operands(instruction);
                self.emit(Op::FlRem, &[base, x, y]);
                self.emit(Op::FlSub, &[base, x, base]);
                self.write(a, |this, dst| this.emit(Op::FlDiv, &[dst, base, y]));
            }
            constructor => self.construct(constructor, a),
        }
        1
    }

    /// The slots that hold an instruction's last two operands, of which one may be immediate.
    fn operands(&mut self, instruction: Instruction) -> [i32; 2] {
        let [_, b, c] = instruction.operands;
        let first = self.read(b as usize, self.scratch(0));
        match instruction.opcode.operands()[2] {
            Operand::Src => [first, self.read(c as usize, self.scratch(1))],
            _ => [first, self.number(self.scratch(1), c)],
        }
    }

    fn next(&mut self, instruction: Instruction) {
        let ([holder, key], done) = (self.operands(instruction), self.unit.asm.label());
        self.write(instruction.operands[0] as usize, |this, dst| {
            this.unless(Op::BrUnlessType, &[holder, Type::Fiber as i32], |this| {
                this.emit(Op::Mov, &[this.base + 1, holder]);
                this.call_primitive("%advance", 1);
                this.emit(Op::Receive, &[dst, this.base]);
                this.emit(Op::Br, &[done.operand()]);
            });
            this.emit(Op::ItemNext, &[dst, holder, key]);
            this.unit.asm.bind(done);
        });
    }

    /// Jumps to instruction `target` if `test` does.
    fn branch(&mut self, test: Op, operands: &[i32], target: usize) {
        let label = self.labels[&target].operand();
        if target > self.index {
            self.emit(test, &[operands, &[label]].concat());
        } else {
            self.unless(negated(test), operands, |this| this.emit(Op::Loop, &[label]));
        }
    }

    fn jump(&mut self, instruction: Instruction) {
        let target = instruction.target(self.index).expect("a jump has a target");
        self.load_deferred(&[target]);
        if instruction.opcode == Opcode::Jump {
            let op = if target > self.index { Op::Br } else { Op::Loop };
            return self.emit(op, &[self.labels[&target].operand()]);
        }
        let tested = self.read(instruction.operands[0] as usize, self.scratch(0));
        let nil = self.cell(Value::NIL);
        match instruction.opcode {
            Opcode::JumpIf => self.branch(Op::BrIfTrue, &[tested], target),
            Opcode::JumpUnless => self.branch(Op::BrUnlessTrue, &[tested], target),
            Opcode::JumpIfNil => self.branch(Op::BrIfEqStatic, &[tested, nil], target),
            _ => self.branch(Op::BrUnlessEqStatic, &[tested, nil], target),
        }
    }

    /// The branch that jumps if a comparison holds, and its operands.
    fn test(&mut self, instruction: Instruction, test: Op, is_swapped: bool) -> (Op, [i32; 2]) {
        let [_, b, c] = instruction.operands.map(|operand| operand as usize);
        if matches!(instruction.opcode, Opcode::Equal | Opcode::Unequal) {
            for (constant, other) in [(b, c), (c, b)] {
                if let Some(Known::Value(value)) = self.known(constant)
                    && (value.is_boolean() || value.is::<Keyword>() || value.is::<Symbol>())
                {
                    let test =
                        if test == Op::BrIfSame { Op::BrIfEqStatic } else { Op::BrUnlessEqStatic };
                    return (test, [self.read(other, self.scratch(0)), self.cell(value)]);
                }
            }
        }
        let [x, y] = self.operands(instruction);
        (test, if is_swapped { [y, x] } else { [x, y] })
    }

    /// If the next instruction jumps on the result, and nothing else needs that, this does both.
    fn compare(&mut self, instruction: Instruction, test: Op, is_swapped: bool) -> usize {
        let (dst, following) = (instruction.operands[0] as usize, self.index + 1);
        let jump = self.definition.code[following];
        let target = jump.target(following).filter(|&target| {
            matches!(jump.opcode, Opcode::JumpIf | Opcode::JumpUnless)
                && jump.operands[0] as usize == dst
                && !(self.flow.is_target[following] || self.is_boxed(dst))
                && [target, following + 1]
                    .iter()
                    .all(|&block| !self.flow.live_at(block).contains(dst))
        });
        if let Some(target) = target {
            self.load_deferred(&[target]);
            let (test, operands) = self.test(instruction, test, is_swapped);
            self.branch(
                if jump.opcode == Opcode::JumpIf { test } else { negated(test) },
                &operands,
                target,
            );
            return 2;
        }
        let ((test, operands), result) =
            (self.test(instruction, test, is_swapped), self.scratch(2));
        self.load(result, Value::TRUE);
        self.unless(test, &operands, |this| _ = this.load(result, Value::FALSE));
        self.write(dst, |this, dst| this.emit(Op::Mov, &[dst, result]));
        1
    }
}
