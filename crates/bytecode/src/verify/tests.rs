//! A unit that breaks each rule, and some that only come close.

use super::verify;
use crate::Op::{self, *};
use crate::{Assembler, Cell, Literal, Position, Procedure, Unit};

/// A label is the index of a line, and an entry is 0.
type Code<'a> = &'a [(Op, &'a [i32])];

const FRAME_SIZE: usize = 8;
/// The prologue of a procedure of one argument.
const START: (Op, &[i32]) = (AssertNargsEeLocals, &[2, 8]);
const END: (Op, &[i32]) = (Return, &[1]);
/// With `CALL`, calls the argument.
const CALLEE: (Op, &[i32]) = (Mov, &[4, 1]);
const CALL: (Op, &[i32]) = (Call, &[4, 1]);
const VARIABLE: i32 = 1;
const KEYWORDS: i32 = 2;

fn unit(code: Code) -> Unit {
    let mut asm = Assembler::default();
    asm.cell(Cell::Integer(1));
    asm.cell(Cell::Variable { module: Literal(0), name: Literal(1) });
    asm.cell(Cell::List(vec![Literal(1)]));
    let labels: Vec<_> = code.iter().map(|_| asm.label()).collect();
    asm.begin_procedure(labels[0], Procedure { name: Some("f".into()), ..Procedure::default() });
    for (&(op, operands), label) in code.iter().zip(labels) {
        asm.bind(label);
        asm.emit(op, operands);
    }
    asm.end_procedure(FRAME_SIZE);
    asm.finish()
}

#[track_caller]
fn refuses_unit(unit: &Unit, cause: &str) {
    let message = verify(unit, 2).expect_err("the unit was accepted").to_string();
    assert!(message.contains(cause), "{message}");
}

#[track_caller]
fn refuses(code: Code, cause: &str) {
    refuses_unit(&unit(code), cause);
}

#[track_caller]
fn refuses_changed(change: impl FnOnce(&mut Unit), cause: &str) {
    let mut changed = unit(&[START, (BrIfTrue, &[1, 2]), END]);
    assert_eq!(verify(&changed, 2), Ok(()));
    change(&mut changed);
    refuses_unit(&changed, cause);
}

#[track_caller]
fn accepts(code: Code) {
    assert_eq!(verify(&unit(code), 2), Ok(()));
}

#[test]
fn a_message_has_the_cause_and_the_place() {
    let invalid = verify(&unit(&[START, (Car, &[1, 8]), END]), 2).unwrap_err();
    let message = "`car` names slot 8, and the frame has 8 slots, in procedure 0 (f) at offset 1";
    assert_eq!((invalid.to_string(), invalid.offset()), (message.to_owned(), Some(5)));
}

#[test]
fn layout() {
    refuses_unit(&Unit::default(), "has no procedures");
    refuses_changed(|unit| unit.procedures[0].code.start = 5, "belongs at 4");
    refuses_changed(|unit| unit.procedures[0].code.end = 4, "there are no instructions");
    refuses_changed(|unit| unit.procedures[0].code.end += 1, "past the end of the unit");
    refuses_changed(|unit| unit.code[3] = 1, "the header is not zero");
    refuses_changed(|unit| unit.code.push(0), "code after the last procedure");
    refuses_changed(|unit| unit.procedures[0].frame_size = 1 << 21, "more than 1048576 slots");
}

#[test]
fn tables() {
    let somewhere = Position { file: 0, line: 1, column: 1 };
    refuses_changed(|unit| unit.cells.push(Cell::Literal(Literal(2))), "cell 3 names a literal");
    refuses_changed(|unit| unit.cells.push(Cell::Closure(1)), "cell 3 names a procedure");
    refuses_changed(|unit| unit.positions[0].1 = somewhere, "a file that does not exist");
    refuses_changed(|unit| unit.positions[0].0 = 6, "not at an instruction");
    refuses_changed(|unit| unit.positions.push(unit.positions[0]), "out of order");
}

#[test]
fn encoding() {
    refuses_changed(|unit| unit.code[7] = 255, "unknown or cut short");
    refuses_changed(|unit| unit.code[7] = Br as u32, "unknown or cut short");
    refuses_changed(|unit| unit.code[7] |= 1 << 31, "stray bits");
    let wide_return = [Wide as u32 | (Return as u32) << 8, 1];
    refuses_changed(|unit| unit.code[5..7].copy_from_slice(&wide_return), "needlessly wide");
}

#[test]
fn operands() {
    refuses(&[START, (Mov, &[-1, 1]), END], "names slot -1");
    refuses(&[START, (List, &[1, 0, 1, 9]), END], "names slot 9");
    refuses(&[START, (FreeRef, &[1, 0, -1]), END], "negative count");
    refuses(&[START, (LoadSpecial, &[1, 7]), END], "unknown constant 7");
    refuses(&[START, (BrIfType, &[1, 200, 2]), END], "unknown type 200");
    refuses(&[START, CALLEE, CALL, (ReceiveValues, &[4, 2, 0]), END], "not 0 or 1");
    refuses(&[START, (MakeClosure, &[1, 2]), END], "not the entry of a procedure");
    refuses(&[(BindKwargs, &[1, 1, 4, KEYWORDS]), END], "unknown flags");
    refuses(&[(BindKwargs, &[2, 1, 0, KEYWORDS]), END], "more required slots");
    refuses(&[(BindKwargs, &[1, 8, 0, KEYWORDS]), END], "needs 9 slots");
    refuses(&[START, (Call, &[1, 1]), END], "2 free slots");
    refuses(&[START, (Call, &[4, 5]), END], "needs 9 slots");
    refuses(&[START, (ReturnValues, &[0])], "a count of 0");
    for op in [Apply, CallCc, Abort, SubrCall, ContinuationCall, Underflow, Halt, EnterNative] {
        refuses(&[START, (op, &[])], "only for the VM's own procedures");
    }
}

#[test]
fn cells() {
    refuses(&[START, (LoadStatic, &[1, 3]), END], "names cell 3");
    refuses(&[START, (LoadStatic, &[1, VARIABLE]), END], "needs a constant");
    refuses(&[START, (LoadStatic, &[1, KEYWORDS]), END], "needs a constant");
    refuses(&[START, (ToplevelRef, &[1, 0]), END], "needs a variable");
    refuses(&[START, (Define, &[1, VARIABLE]), END], "needs a definition");
    refuses(&[(BindKwargs, &[1, 1, 0, 0]), END], "needs a list of keywords");
}

#[test]
fn jumps() {
    refuses_changed(|unit| unit.code[6] = 3, "jumps out of the procedure");
    refuses_changed(|unit| unit.code[6] = 1, "middle of an instruction");
    refuses(&[START, (Nop, &[])], "falls off the end");
    refuses(&[START, (Br, &[1])], "jumps back");
    refuses(&[START, (Loop, &[2]), END], "jumps forward");
    accepts(&[START, (Loop, &[1])]);
    accepts(&[START, END, (Car, &[1, 7]), (Loop, &[2])]);
}

#[test]
fn prologues() {
    const RESERVE: (Op, &[i32]) = (ReserveLocals, &[8]);
    refuses(&[(TailCall, &[1])], "before a prologue has reserved the frame");
    refuses(&[START, RESERVE, END], "after the prologue has ended");
    refuses(&[START, (Loop, &[0])], "both within a prologue and after one");
    refuses(&[(BrIfNargsLt, &[2, 2]), RESERVE, END], "both within a prologue and after one");
    refuses(&[(BindOptionals, &[2]), START, END], "after the arguments have been bound");
    refuses(&[(BindRest, &[2]), RESERVE, END], "only 1 are sure to be set");
    refuses(&[(BindKwargs, &[2, 2, 0, KEYWORDS]), RESERVE, END], "only 1 are sure to be set");
    refuses(&[(AssertNargsLe, &[2]), RESERVE, END], "reads slot 1, which may not");
    accepts(&[(BindOptionals, &[2]), (BindRest, &[2]), RESERVE, (Return, &[2])]);
    accepts(&[(BrIfNargsGt, &[1, 3]), RESERVE, (Return, &[0]), RESERVE, END]);
}

#[test]
fn returned_values() {
    const TWO: (Op, &[i32]) = (ReceiveValues, &[4, 1, 2]);
    refuses(&[START, (Receive, &[1, 4]), END], "straight after a call");
    refuses(&[START, CALLEE, CALL, (Nop, &[]), (ReturnValuesShuffle, &[5])], "straight after");
    refuses(&[START, CALLEE, (BrIfTrue, &[1, 4]), CALL, (Receive, &[1, 4]), END], "every path");
    refuses(&[START, CALLEE, CALL, (Receive, &[1, 4]), (Loop, &[3])], "every path");
    refuses(&[START, CALLEE, CALL, (Receive, &[1, 3]), END], "does not match the call of slot 4");
    refuses(&[START, CALLEE, CALL, (TailCallShuffle, &[6])], "does not match");
    accepts(&[START, CALLEE, CALL, TWO, (BindRest, &[7]), (List, &[1, 5, 6, 7]), END]);
    accepts(&[
        START,
        CALLEE,
        CALL,
        (FitValues, &[4, 2]),
        (BindRestNil, &[7]),
        (List, &[1, 5, 6, 7]),
        END,
    ]);
    refuses(&[START, CALLEE, CALL, (FitValues, &[4, 1]), (Return, &[6])], "does not keep");
    refuses(
        &[START, CALLEE, CALL, TWO, (FitValues, &[4, 0]), (BindRestNil, &[7]), END],
        "does not match",
    );
    refuses(&[START, CALLEE, (FitValues, &[4, 1]), END], "straight after a call");
    refuses(&[START, CALLEE, CALL, TWO, (Return, &[7])], "slot 7, which the `call`");
}

#[test]
fn slots() {
    refuses(&[START, (Return, &[2])], "reads slot 2, which may not");
    refuses(
        &[START, (BrIfTrue, &[1, 3]), (Mov, &[2, 1]), (Return, &[2])],
        "reads slot 2, which may not",
    );
    refuses(&[START, CALL, END], "reads slot 4, which may not");
    refuses(&[START, (Mov2, &[2, 1, 4, 1]), CALL, (Return, &[2])], "slot 2, which the `call`");
    refuses(&[START, CALLEE, CALL, (Loop, &[2])], "slot 4, which the `call`");
}

#[test]
fn the_dynamic_stack() {
    const WIND: (Op, &[i32]) = (Wind, &[1, 1]);
    const UNWIND: (Op, &[i32]) = (Unwind, &[]);
    refuses(&[START, UNWIND, END], "pops what the procedure has not pushed");
    refuses(&[START, WIND, END], "leaves a winder or a fluid");
    refuses(&[START, (PushFluid, &[1, 1]), (TailCall, &[1])], "leaves a winder or a fluid");
    refuses(&[START, WIND, (Loop, &[1])], "two depths");
    accepts(&[START, WIND, CALLEE, CALL, UNWIND, (ReturnValuesShuffle, &[5])]);

    const PROMPT: (Op, &[i32]) = (Prompt, &[1, 0, 4, 5]);
    accepts(&[START, CALLEE, PROMPT, CALL, UNWIND, (Receive, &[1, 4]), END]);
    refuses(&[START, CALLEE, PROMPT, (Nop, &[]), UNWIND, END], "a call of its slot");
    refuses(&[START, CALLEE, PROMPT, CALL, (Nop, &[]), END], "then `unwind`");
    refuses(&[START, (BrIfTrue, &[1, 3]), PROMPT, CALL, UNWIND, END], "a jump leads into");
    let handled = [START, CALLEE, (Prompt, &[1, 0, 4, 6]), CALL, UNWIND, END, (Return, &[4])];
    refuses(&handled, "reads slot 4, which the `prompt` at offset 2");
}

#[test]
fn ties() {
    const CLOSE: (Op, &[i32]) = (MakeClosure, &[1, 0, 0]);
    const TIE: (Op, &[i32]) = (FreeSet, &[1, 0, 1]);
    accepts(&[START, CLOSE, TIE, END]);
    refuses(&[START, TIE, END], "a slot that `make-closure` set");
    refuses(&[START, CLOSE, (Mov, &[1, 0]), TIE, END], "a slot that `make-closure` set");
    refuses(&[START, CLOSE, CALLEE, CALL, TIE, END], "since the last call");
    refuses(&[START, (BrIfTrue, &[1, 3]), CLOSE, TIE, END], "or label");
    refuses(&[START, CLOSE, (FreeSet, &[1, 1, 1]), END], "past the 1 free variables");
}

#[test]
fn the_work_is_bounded() {
    let calls = vec![(Call, &[2, 1_000_000][..]); 1000];
    let mut wasteful = unit(&[&[START], &calls[..], &[END]].concat());
    wasteful.procedures[0].frame_size = 1 << 20;
    assert!(verify(&wasteful, 2).unwrap_err().is_too_large());
}
