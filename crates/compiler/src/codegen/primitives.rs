//! Inlined instructions, in the form that has an immediate operand where there is one.

use tercet_bytecode::{Op, Position};

use super::expressions::cell_of;
use super::{Generator, Goal};
use crate::ir::*;

/// The variant of `op` that takes argument `index` as the integer `n`. If it is the first of two,
/// the variant takes the other argument first.
fn with_immediate(op: Op, index: usize, n: i64) -> Option<Op> {
    use Op::*;
    let (is_byte, is_index, is_short) =
        (i8::try_from(n).is_ok(), u8::try_from(n).is_ok(), i16::try_from(n).is_ok());
    Some(match (op, index) {
        (Add, _) if is_byte => AddImmediate,
        (Sub, 1) if is_byte => SubImmediate,
        (VectorRef, 1) if is_index => VectorRefImmediate,
        (VectorSet, 1) if is_index => VectorSetImmediate,
        (StructRef, 1) if is_index => StructRefImmediate,
        (StructSet, 1) if is_index => StructSetImmediate,
        (BrIfEquals, _) if is_short => BrIfEqualsImmediate,
        (BrIfLess, 0) if is_short => BrIfGreaterImmediate,
        (BrIfLess, 1) if is_short => BrIfLessImmediate,
        (BrIfLessOrEqual, 0) if is_short => BrIfGreaterOrEqualImmediate,
        (BrIfLessOrEqual, 1) if is_short => BrIfLessOrEqualImmediate,
        _ => return None,
    })
}

impl<'a> Generator<'a> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &'a [Node<'a>],
        position: Position,
        goal: Goal,
    ) {
        if primitive.is_test() && !matches!(goal, Goal::Branch { .. }) {
            let test = self.ir.alloc(Expr::Primitive(primitive, arguments, position));
            return self.generate(
                self.ir.branch(test, self.ir.boolean(true), self.ir.boolean(false)),
                goal,
            );
        }

        let immediate =
            arguments.iter().enumerate().take(2).rev().find_map(|(index, node)| match **node {
                Expr::Constant(constant) if primitive.op == Op::BrIfEq => {
                    Some((Op::BrIfEqStatic, index, self.asm.cell(cell_of(constant))))
                }
                Expr::Constant(Constant::Integer(n)) => {
                    Some((with_immediate(primitive.op, index, n)?, index, n as i32))
                }
                _ => None,
            });
        let is_leaf = |node: &Node| matches!(node, Expr::Constant(_) | Expr::Ref(..));
        let last_complex = arguments.iter().rposition(|node| !is_leaf(node));
        let evaluate = |(index, &node)| match immediate {
            Some((_, chosen, operand)) if chosen == index => operand,
            _ if Some(index) > last_complex => self.steady_operand(node),
            _ => self.operand(node),
        };
        let mut operands: Vec<i32> = arguments.iter().enumerate().map(evaluate).collect();
        if let Some((_, 0, _)) = immediate {
            operands.swap(0, 1);
        }
        operands.extend(primitive.kind.map(|kind| kind as i32));
        let op = immediate.map_or(primitive.op, |(op, ..)| op);

        self.at(position);
        match goal {
            Goal::Branch { yes, no } if primitive.is_test() => {
                operands.push(yes.operand());
                self.emit(op, &operands);
                self.jump(Some(no));
            }
            _ if primitive.is_effect() => self.effect(op, &operands, goal),
            _ => self.produce(goal, |this, dst| {
                operands.insert(0, dst);
                this.emit(op, &operands);
            }),
        }
    }
}
