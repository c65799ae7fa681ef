//! The procedures that the VM assembles for itself: trampolines and control operators.

use std::sync::Arc;

use tercet_bytecode::{Arity, Assembler, Label, Op, Procedure, Special, Type};
use tercet_heap::{Closure, Mutator, Root, Struct, TooLarge, Value};

use crate::code::{self, CodeMap, LoadedUnit};
use crate::fiber::Switch;
use crate::{Primitive, Result, Vm};

macro_rules! builtins {
    ($($(#[doc = $doc:literal])* $variant:ident $name:literal ($($parameter:ident)* $(; $rest:ident)?),)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Builtin {
            $($(#[doc = $doc])* $variant,)*
        }

        impl Builtin {
            const ALL: &[Builtin] = &[$(Builtin::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            pub fn documentation(self) -> &'static str {
                [$(concat!($($doc),*)),*][self as usize]
            }

            fn arity(self) -> Arity {
                match self {
                    $(Builtin::$variant => Arity {
                        required: vec![$(stringify!($parameter).into()),*],
                        rest: None$(.or(Some(stringify!($rest).into())))?,
                        ..Arity::default()
                    },)*
                }
            }
        }
    };
}

builtins! {
    /// Calls `procedure` with the arguments, of which the last is a list of more.
    Apply "apply" (procedure argument; arguments),
    /// Returns each of `values` to the caller.
    Values "values" (; values),
    /// Calls `consumer` on the values that the thunk `producer` returns.
    CallWithValues "call-with-values" (producer consumer),
    /// Calls `receiver` with the continuation of this call, as a procedure.
    CallCc "call-with-current-continuation" (receiver),
    /// Calls `thunk`, with a call of `before` on each way in and of `after` on each way out.
    DynamicWind "dynamic-wind" (before thunk after),
    /// Calls `thunk` with `fluid` bound to `value`.
    WithFluid "with-fluid*" (fluid value thunk),
    /// Calls `thunk`. An abort to `tag` calls `handler` with the continuation and the values.
    CallWithPrompt "call-with-prompt" (tag thunk handler),
    /// As `CallWithPrompt`, but the handler gets `#f` for the continuation.
    CallWithEscapePrompt "%call-with-escape-prompt" (tag thunk handler),
    /// Leaves everything inside the nearest prompt with `tag`, and gives its handler `values`.
    Abort "abort-to-prompt" (tag; values),
    /// Continues `fiber` with `value`, and returns what it next stops with.
    Resume "%resume" (fiber value),
    /// The same, but `fiber` continues with an error.
    Cancel "%cancel" (fiber error),
    /// Stops the current fiber with the signal `number`, and returns what it is resumed with.
    Signal "%signal" (number value),
    /// The same, with the signal that stopped `fiber`, which becomes the current one's child.
    Propagate "%propagate" (value fiber),
    /// Resumes `fiber` if it can be. Returns 0.0 if it can be resumed again, and otherwise `#nil`.
    Advance "%advance" (fiber),
    // The rest are not for programs to call.
    /// The oldest frame of a fiber.
    RunFiber "fiber" (procedure arguments),
    /// Calls the first field of the struct that it closes over.
    Applicable "applicable-struct" (; arguments),
    Subr "primitive" (; arguments),
    Foreign "foreign-procedure" (; arguments),
Continuation "continuation" (; values),
    Composable "composable-continuation" (; values),
    /// Runs the winders of a jump, then applies a procedure.
    Transfer "transfer" (steps procedure arguments),
    FinishAbort "finish-abort" (prompt; values),
    /// Applies the error hook.
    Raise "raise" (hook arguments),
    Underflow "underflow" (; values),
    Halt "halt" (; values),
}

impl Builtin {
    /// The ones that a language may bind to their names.
    pub fn public() -> &'static [Builtin] {
        &Builtin::ALL[..Builtin::Applicable as usize]
    }

    /// Enough for each of them.
    const FRAME_SIZE: i32 = 9;

    fn assemble(self, asm: &mut Assembler, entries: &[Label]) {
        use Op::*;
        let label = asm.label();
        let here = label.operand();
        let [apply, resume] =
            [Builtin::Apply, Builtin::Resume].map(|it| entries[it as usize].operand());
        let nlocals = self.arity().required.len() as i32 + 1;
        let mut emit = |code: &[(Op, &[i32])]| {
            for &(op, operands) in code {
                if op == Nop { asm.bind(label) } else { asm.emit(op, operands) }
            }
        };
        const HERE: (Op, &[i32]) = (Nop, &[]);
        if self.arity().rest.is_none() {
            emit(&[(AssertNargsEeLocals, &[nlocals, Builtin::FRAME_SIZE])]);
        } else if nlocals > 1 {
            emit(&[(AssertNargsGe, &[nlocals])]);
        }
        match self {
            Builtin::Apply => emit(&[(Apply, &[])]),
            Builtin::Values => emit(&[(ReturnValuesShuffle, &[1])]),
            Builtin::CallWithValues => {
                emit(&[(Mov2, &[0, 2, 3, 1]), (Call, &[3, 1]), (TailCallShuffle, &[4])])
            }
            Builtin::CallCc => emit(&[(CallCc, &[])]),
            Builtin::DynamicWind => emit(&[
                (Mov, &[6, 1]),
                (Call, &[6, 1]),
                (Wind, &[1, 3]),
                (Mov, &[6, 2]),
                (Call, &[6, 1]),
                (BindRest, &[7]),
                (Unwind, &[]),
                (Mov2, &[2, 7, 6, 3]),
                (Call, &[6, 1]),
                (LoadStatic, &[1, VALUES_CELL]),
                (Mov, &[0, 1]),
                (TailCallLabel, &[3, apply]),
            ]),
            Builtin::WithFluid => emit(&[
                (PushFluid, &[1, 2]),
                (Call, &[3, 1]),
                (PopFluid, &[]),
                (ReturnValuesShuffle, &[4]),
            ]),
            Builtin::CallWithPrompt | Builtin::CallWithEscapePrompt => emit(&[
                (Mov2, &[0, 3, 3, 2]),
                (Prompt, &[1, i32::from(self == Builtin::CallWithEscapePrompt), 3, here]),
                (Call, &[3, 1]),
                (Unwind, &[]),
                (ReturnValuesShuffle, &[4]),
                HERE,
                (TailCallShuffle, &[4]),
            ]),
            Builtin::Abort => emit(&[(Abort, &[])]),
            Builtin::Resume => emit(&[(SwitchFiber, &[Switch::Resume as i32])]),
            Builtin::Cancel => emit(&[(SwitchFiber, &[Switch::Cancel as i32])]),
            Builtin::Signal => emit(&[(SwitchFiber, &[Switch::Signal as i32])]),
            Builtin::Propagate => emit(&[(SwitchFiber, &[Switch::Propagate as i32])]),
            Builtin::Advance => emit(&[
                (BrUnlessType, &[1, Type::ResumableFiber as i32, here]),
                (Mov2, &[4, 1, 5, 1]),
                (LoadSpecial, &[6, Special::Nil as i32]),
                (CallLabel, &[4, 3, resume]),
                (BrUnlessType, &[1, Type::ResumableFiber as i32, here]),
                (LoadStatic, &[1, ZERO_CELL]),
                (Return, &[1]),
                HERE,
                (LoadSpecial, &[1, Special::Nil as i32]),
                (Return, &[1]),
            ]),
            Builtin::RunFiber => emit(&[
                (Mov3, &[2, 1, 3, 1, 4, 2]),
                (CallLabel, &[2, 3, apply]),
                (Receive, &[2, 2]),
                (LoadInteger, &[1, 0]),
                (SwitchFiber, &[Switch::Signal as i32]),
            ]),
            Builtin::Applicable => emit(&[
                (FreeRef, &[0, 0, 0]),
                (StructRefImmediate, &[0, 0, 0]),
                (TailCallShuffle, &[1]),
            ]),
            Builtin::Subr => emit(&[(SubrCall, &[])]),
            Builtin::Foreign => emit(&[(ForeignCall, &[])]),
            Builtin::Continuation => emit(&[(ContinuationCall, &[])]),
            Builtin::Composable => emit(&[(PartialContCall, &[])]),
            Builtin::Transfer => {
                let done = asm.label();
                asm.bind(label);
                asm.emit(NextWinder, &[6, 1, done.operand()]);
                asm.emit(Call, &[6, 1]);
                asm.emit(Loop, &[here]);
                asm.bind(done);
                asm.emit(Mov3, &[0, 2, 1, 2, 2, 3]);
                asm.emit(TailCallLabel, &[3, apply]);
            }
            Builtin::FinishAbort => emit(&[(FinishAbort, &[])]),
            Builtin::Raise => emit(&[
                HERE,
                (VariableRef, &[6, 1]),
                (Mov2, &[5, 1, 7, 2]),
                (CallLabel, &[5, 3, apply]),
                (Loop, &[here]),
            ]),
            Builtin::Underflow => emit(&[(Underflow, &[])]),
            Builtin::Halt => emit(&[(Halt, &[])]),
        }
    }
}

// The unit's cells, which hold `values` and 0.0.
const VALUES_CELL: i32 = 0;
const ZERO_CELL: i32 = 1;

#[derive(Clone)]
pub(crate) struct Builtins {
    pub loaded: Arc<LoadedUnit>,
    pub subr: *const u32,
    pub continuation: *const u32,
    pub underflow: *const u32,
    pub halt: *const u32,
    _keep_loaded: Root,
}

impl Builtins {
    pub fn new(heap: &mut Mutator, map: &Arc<CodeMap>) -> Result<Builtins, TooLarge> {
        let mut asm = Assembler::default();
        asm.cell(tercet_bytecode::Cell::Closure(Builtin::Values as u32));
        asm.cell(tercet_bytecode::Cell::Float(0));
        let entries: Vec<Label> = Builtin::ALL.iter().map(|_| asm.label()).collect();
        for (&builtin, &entry) in Builtin::ALL.iter().zip(&entries) {
            let (name, arities) = (Some(builtin.name().into()), vec![builtin.arity()]);
            asm.begin_procedure(entry, Procedure { name, arities, ..Procedure::default() });
            builtin.assemble(&mut asm, &entries);
            asm.end_procedure(Builtin::FRAME_SIZE as usize);
        }
        let loaded = code::load(heap, map, asm.finish(), &[])?;
        let entry =
            |builtin: Builtin| loaded.address(loaded.unit.procedures[builtin as usize].code.start);
        Ok(Builtins {
            subr: entry(Builtin::Subr),
            continuation: entry(Builtin::Continuation),
            underflow: entry(Builtin::Underflow),
            halt: entry(Builtin::Halt),
            _keep_loaded: Root::new(heap, loaded.code),
            loaded,
        })
    }

    #[inline]
    pub fn entry(&self, builtin: Builtin) -> *const u32 {
        self.loaded.address(self.loaded.unit.procedures[builtin as usize].code.start)
    }

    #[inline]
    pub fn contains(&self, ip: *const u32) -> bool {
        (self.loaded.address(0)..=self.loaded.address(self.loaded.unit.code.len())).contains(&ip)
    }

    /// The builtin that contains `ip`, if any.
    pub fn containing(&self, ip: *const u32) -> Option<Builtin> {
        self.contains(ip)
            .then(|| Builtin::ALL[self.loaded.unit.procedure_at(self.loaded.offset(ip))])
    }
}

impl Vm {
    /// A new closure of one of [`Builtin::public`].
    pub fn builtin(&mut self, builtin: Builtin) -> Value {
        assert!(Builtin::public().contains(&builtin));
        self.trampoline(builtin, &[])
    }

    #[inline]
    pub(crate) fn trampoline(&mut self, builtin: Builtin, free: &[Value]) -> Value {
        self.builtins.loaded.closure(&mut self.heap, builtin as usize, free).into()
    }

    /// Which builtin a procedure is, if any.
    pub fn as_builtin(&self, procedure: Closure) -> Option<Builtin> {
        self.builtins.containing(procedure.entry())
    }

    /// The procedure that stands for a struct, and calls the struct's first field.
    pub fn make_applicable(&mut self, object: Struct) -> Value {
        self.trampoline(Builtin::Applicable, &[object.into()])
    }

    /// The struct that `value` is, or that it stands for.
    #[inline]
    pub fn as_struct(&self, value: Value) -> Option<Struct> {
        value.to().or_else(|| {
            let entry = self.builtins.entry(Builtin::Applicable);
            value.to::<Closure>().filter(|closure| closure.entry() == entry)?.free(0)?.to()
        })
    }

    /// A procedure that calls a primitive.
    pub fn make_primitive(&mut self, primitive: &'static Primitive) -> Value {
        self.trampoline(Builtin::Subr, &[Value::address_of(primitive)])
    }

    #[inline(always)]
    pub fn as_primitive(&self, procedure: Closure) -> Option<&'static Primitive> {
        let address = procedure.free(0).filter(|_| procedure.entry() == self.builtins.subr)?;
        // SAFETY: only `make_primitive` makes closures with this entry.
        Some(unsafe { &*(address.bits() as *const Primitive) })
    }
}
