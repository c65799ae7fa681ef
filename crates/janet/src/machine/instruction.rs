//! The one table of Janet's instructions.

/// What an operand means.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    /// A slot that the instruction writes.
    Dst,
    /// A slot that it reads.
    Src,
    Signed,
    Unsigned,
    /// A distance in instructions from this one.
    Label,
    /// A mask of types.
    Types,
    Constant,
    Child,
    Environment,
    /// A slot of that environment.
    Captured,
}

macro_rules! opcodes {
    ($($opcode:ident $name:literal ($($operand:ident)*))*) => {
        /// In the order of Janet's numbers. Those after `Cancel` are from its older machine.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Opcode {
            $($opcode,)*
        }

        impl Opcode {
            pub const ALL: &[Opcode] = &[$(Opcode::$opcode),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            pub fn operands(self) -> &'static [Operand] {
                const SHAPES: &[&[Operand]] = &[$(&[$(Operand::$operand),*]),*];
                SHAPES[self as usize]
            }
        }
    };
}

opcodes! {
    Noop "noop" ()
    Error "err" (Src)
    CheckType "tchck" (Src Types)
    Return "ret" (Src)
    ReturnNil "retn" ()
    AddImmediate "addim" (Dst Src Signed)
    Add "add" (Dst Src Src)
    SubtractImmediate "subim" (Dst Src Signed)
    Subtract "sub" (Dst Src Src)
    MultiplyImmediate "mulim" (Dst Src Signed)
    Multiply "mul" (Dst Src Src)
    DivideImmediate "divim" (Dst Src Signed)
    Divide "div" (Dst Src Src)
    FloorDivide "divf" (Dst Src Src)
    Modulo "mod" (Dst Src Src)
    Remainder "rem" (Dst Src Src)
    And "band" (Dst Src Src)
    Or "bor" (Dst Src Src)
    Xor "bxor" (Dst Src Src)
    Not "bnot" (Dst Src)
    ShiftLeft "sl" (Dst Src Src)
    ShiftLeftImmediate "slim" (Dst Src Signed)
    ShiftRight "sr" (Dst Src Src)
    ShiftRightImmediate "srim" (Dst Src Signed)
    ShiftUnsigned "sru" (Dst Src Src)
    ShiftUnsignedImmediate "sruim" (Dst Src Unsigned)
    MoveFar "movf" (Src Dst)
    Move "movn" (Dst Src)
    Jump "jmp" (Label)
    JumpIf "jmpif" (Src Label)
    JumpUnless "jmpno" (Src Label)
    JumpIfNil "jmpni" (Src Label)
    JumpUnlessNil "jmpnn" (Src Label)
    Greater "gt" (Dst Src Src)
    GreaterImmediate "gtim" (Dst Src Signed)
    Less "lt" (Dst Src Src)
    LessImmediate "ltim" (Dst Src Signed)
    Equal "eq" (Dst Src Src)
    EqualImmediate "eqim" (Dst Src Signed)
    Compare "cmp" (Dst Src Src)
    LoadNil "ldn" (Dst)
    LoadTrue "ldt" (Dst)
    LoadFalse "ldf" (Dst)
    LoadInteger "ldi" (Dst Signed)
    LoadConstant "ldc" (Dst Constant)
    LoadCaptured "ldu" (Dst Environment Captured)
    LoadSelf "lds" (Dst)
    SetCaptured "setu" (Src Environment Captured)
    Closure "clo" (Dst Child)
    Push "push" (Src)
    Push2 "push2" (Src Src)
    Push3 "push3" (Src Src Src)
    PushAll "pusha" (Src)
    Call "call" (Dst Src)
    TailCall "tcall" (Src)
    Resume "res" (Dst Src Src)
    Signal "sig" (Dst Src Unsigned)
    Propagate "prop" (Dst Src Src)
    In "in" (Dst Src Src)
    Get "get" (Dst Src Src)
    Put "put" (Src Src Src)
    GetIndex "geti" (Dst Src Unsigned)
    PutIndex "puti" (Src Src Unsigned)
    Length "len" (Dst Src)
    MakeArray "mkarr" (Dst)
    MakeBuffer "mkbuf" (Dst)
    MakeString "mkstr" (Dst)
    MakeStruct "mkstu" (Dst)
    MakeTable "mktab" (Dst)
    MakeTuple "mktup" (Dst)
    MakeBrackets "mkbtp" (Dst)
    AtLeast "gte" (Dst Src Src)
    AtMost "lte" (Dst Src Src)
    Next "next" (Dst Src Src)
    Unequal "neq" (Dst Src Src)
    UnequalImmediate "neqim" (Dst Src Signed)
    Cancel "cncl" (Dst Src Src)
    AddIntegers "addi" (Dst Src Src)
    AddReals "addr" (Dst Src Src)
    MultiplyIntegers "muli" (Dst Src Src)
    MultiplyReals "mulr" (Dst Src Src)
    DivideIntegers "divi" (Dst Src Src)
    DivideReals "divr" (Dst Src Src)
    EqualIntegers "eqi" (Dst Src Src)
    EqualReals "eqr" (Dst Src Src)
    GreaterIntegers "gti" (Dst Src Src)
    GreaterReals "gtr" (Dst Src Src)
    LessIntegers "lti" (Dst Src Src)
    LessReals "ltr" (Dst Src Src)
    AtLeastReals "gter" (Dst Src Src)
}

impl Opcode {
    pub fn falls_through(self) -> bool {
        use Opcode::*;
        !matches!(self, Error | Return | ReturnNil | Jump | TailCall)
    }

    pub fn pushes(self) -> bool {
        matches!(self, Opcode::Push | Opcode::Push2 | Opcode::Push3 | Opcode::PushAll)
    }

    /// For one that makes a value of what has been pushed, the function that does the same.
    pub fn constructor(self) -> Option<&'static str> {
        let index = (self as usize).checked_sub(Opcode::MakeArray as usize)?;
        ["array", "buffer", "string", "struct", "table", "tuple", "tuple/brackets"]
            .get(index)
            .copied()
    }

    /// Whether it uses up what has been pushed.
    pub fn takes_pending(self) -> bool {
        matches!(self, Opcode::Call | Opcode::TailCall) || self.constructor().is_some()
    }
}

/// An instruction, decoded. Its operands may be too large for Janet's 32-bit encoding.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Instruction {
    pub opcode: Opcode,
    /// In the order of Janet's assembly, padded with zeros.
    pub operands: [i32; 3],
}

impl Instruction {
    pub fn new(opcode: Opcode, operands: &[i32]) -> Instruction {
        Instruction {
            opcode,
            operands: [0, 1, 2].map(|index| operands.get(index).copied().unwrap_or(0)),
        }
    }

    pub fn fields(self) -> impl Iterator<Item = (Operand, i32)> {
        self.opcode.operands().iter().copied().zip(self.operands)
    }

    pub fn operands_of(self, kind: Operand) -> impl Iterator<Item = usize> {
        self.fields().filter(move |field| field.0 == kind).map(|field| field.1 as usize)
    }

    /// Where it may jump to, if it is at `index`.
    pub fn target(self, index: usize) -> Option<usize> {
        self.operands_of(Operand::Label).next().map(|distance| index.wrapping_add(distance))
    }
}
