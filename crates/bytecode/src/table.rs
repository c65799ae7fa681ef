//! The one table of instructions.

use crate::Operand;

/// Passes every instruction to a macro, in opcode order. A row gives the [`Op`], the name, the
/// interpreter's method and the operands; `-> !` marks one that never reaches the next instruction.
///
/// Opcodes are positions in this table, so a new instruction goes at the end.
#[macro_export]
macro_rules! for_each_instruction {
    ($callback:ident) => {
        $callback! {
            // Slots and constants
            /// Does nothing.
            Nop "nop" nop();
            /// Prefix: the next byte is the opcode, and each operand takes a whole word.
            Wide "wide" wide();
            /// Calls the break hook, if there is one.
            Break "break" breakpoint();
            /// Copies `src` to `dst`.
            Mov "mov" mov(dst: Dst, src: Src);
            /// Two copies; both read before either writes.
            Mov2 "mov2" mov2(dst: Dst, src: Src, dst2: Dst, src2: Src);
            /// Three copies; all read before any writes.
            Mov3 "mov3" mov3(dst: Dst, src: Src, dst2: Dst, src2: Src, dst3: Dst, src3: Src);
            /// Sets `dst` to the integer `n`.
            LoadInteger "load-integer" load_integer(dst: Dst, n: Int);
            /// Sets `dst` to `#f`, `#t`, `()` or their kind.
            LoadSpecial "load-special" load_special(dst: Dst, which: Special);
            /// Sets `dst` to a constant of the unit.
            LoadStatic "load-static" load_static(dst: Dst, cell: Cell);

            // Boxes and closures
            /// Makes a box that holds `src`.
            Box "box" make_box(dst: Dst, src: Src);
            /// Makes a box that it is an error to read until it is set.
            EmptyBox "empty-box" empty_box(dst: Dst);
            /// Reads a box.
            BoxRef "box-ref" box_ref(dst: Dst, boxed: Src);
            /// Writes a box.
            BoxSet "box-set!" box_set(boxed: Src, src: Src);
            /// Makes a closure of the procedure at `entry`.
            MakeClosure "make-closure" make_closure(dst: Dst, entry: Entry, free: Srcs);
            /// Reads a free variable.
            FreeRef "free-ref" free_ref(dst: Dst, closure: Src, index: Count);
            /// Sets a free variable, to tie mutually recursive closures together.
            FreeSet "free-set!" free_set(closure: Src, index: Count, src: Src);

            // Top-level variables
            /// Finds the variable that `cell` names, and caches it there.
            ToplevelBox "toplevel-box" toplevel_box(dst: Dst, cell: Cell);
            /// Reads that variable.
            ToplevelRef "toplevel-ref" toplevel_ref(dst: Dst, cell: Cell);
            /// Writes that variable.
            ToplevelSet "toplevel-set!" toplevel_set(src: Src, cell: Cell);
            /// Writes the variable that `cell` names, making it in the cell's own module if need be.
            Define "define!" define(src: Src, cell: Cell);
            /// Makes a variable that holds `src`.
            MakeVariable "make-variable" make_variable(dst: Dst, src: Src);
            /// Reads a variable.
            VariableRef "variable-ref" variable_ref(dst: Dst, variable: Src);
            /// Writes a variable.
            VariableSet "variable-set!" variable_set(variable: Src, src: Src);

            // Calls and returns
            /// Calls slot `proc`, with a new frame of `nlocals` slots that starts there.
            Call "call" call(proc: Slot, nlocals: Count);
            /// As `call`, to the procedure at `entry`. Slot `proc` is its closure, if it has one.
            CallLabel "call-label" call_label(proc: Slot, nlocals: Count, entry: Entry);
            /// Calls slot 0 in place of this frame, which now has `nlocals` slots.
            TailCall "tail-call" tail_call(nlocals: Count) -> !;
            /// As `tail-call`, to the procedure at `entry`.
            TailCallLabel "tail-call-label" tail_call_label(nlocals: Count, entry: Entry) -> !;
            /// Tail-calls slot 0 with the values from slot `from` to the top.
            TailCallShuffle "tail-call/shuffle" tail_call_shuffle(from: Slot) -> !;
            /// Tail-calls slot 1 with the slots after it, the last being a list of more.
            Apply "apply" apply() -> !;
            /// Takes the first value that the call of `proc` returned. There must be one.
            Receive "receive" receive(dst: Dst, proc: Slot);
            /// Checks the number of values, which lie after `proc`.
            ReceiveValues "receive-values" receive_values(proc: Slot, allow_extra: Flag, count: Count);
            /// Returns one value.
            Return "return" return_value(src: Src) -> !;
            /// Returns the slots from 1 up to `nlocals`.
            ReturnValues "return-values" return_values(nlocals: Count) -> !;
            /// Returns the values from slot `from` to the top.
            ReturnValuesShuffle "return-values/shuffle" return_values_shuffle(from: Slot) -> !;
            /// Tail-calls slot 1 with the current continuation.
            CallCc "call/cc" call_cc() -> !;

            // Prologues. `nlocals` counts the procedure and its arguments
            /// `assert-nargs-ee`, then `reserve-locals`.
            AssertNargsEeLocals "assert-nargs-ee/locals" assert_nargs_ee_locals(nlocals: Count, size: Count);
            /// Checks that the frame has exactly `nlocals` slots.
            AssertNargsEe "assert-nargs-ee" assert_nargs_ee(nlocals: Count);
            /// Checks that the frame has at least `nlocals` slots.
            AssertNargsGe "assert-nargs-ge" assert_nargs_ge(nlocals: Count);
            /// Checks that the frame has at most `nlocals` slots.
            AssertNargsLe "assert-nargs-le" assert_nargs_le(nlocals: Count);
            /// Jumps if the frame has other than `nlocals` slots.
            BrIfNargsNe "br-if-nargs-ne" br_if_nargs_ne(nlocals: Count, to: Label);
            /// Jumps if the frame has fewer than `nlocals` slots.
            BrIfNargsLt "br-if-nargs-lt" br_if_nargs_lt(nlocals: Count, to: Label);
            /// Jumps if the frame has more than `nlocals` slots.
            BrIfNargsGt "br-if-nargs-gt" br_if_nargs_gt(nlocals: Count, to: Label);
            /// Jumps if more than `nlocals` slots precede the first keyword after `required`.
            BrIfNposGt "br-if-npos-gt" br_if_npos_gt(required: Count, nlocals: Count, to: Label);
            /// Grows the frame to `nlocals` slots with unbound values.
            BindOptionals "bind-optionals" bind_optionals(nlocals: Count);
            /// Gathers the slots from `dst` to the top into a list.
            BindRest "bind-rest" bind_rest(dst: Dst);
            /// Binds the optional slots, then any rest list, then a slot for each keyword.
            BindKwargs "bind-kwargs" bind_kwargs(required: Count, positional: Count, flags: Count, keywords: Cell);
            /// Ends a prologue: the frame has `size` slots. A safepoint.
            ReserveLocals "reserve-locals" reserve_locals(size: Count);

            // Branches
            /// Jumps forward.
            Br "br" br(to: Label) -> !;
            /// Jumps back. A safepoint.
            Loop "loop" loop_back(to: Label) -> !;
            /// Jumps if `a` is neither `#f` nor `#nil`.
            BrIfTrue "br-if-true" br_if_true(a: Src, to: Label);
            /// Jumps unless `a` is neither `#f` nor `#nil`.
            BrUnlessTrue "br-unless-true" br_unless_true(a: Src, to: Label);
            /// Jumps if `a` is `()` or `#nil`.
            BrIfNull "br-if-null" br_if_null(a: Src, to: Label);
            /// Jumps unless `a` is `()` or `#nil`.
            BrUnlessNull "br-unless-null" br_unless_null(a: Src, to: Label);
            /// Jumps if `a` is a pair.
            BrIfPair "br-if-pair" br_if_pair(a: Src, to: Label);
            /// Jumps unless `a` is a pair.
            BrUnlessPair "br-unless-pair" br_unless_pair(a: Src, to: Label);
            /// Jumps if `a` is a value, not the mark of a missing argument.
            BrIfBound "br-if-bound" br_if_bound(a: Src, to: Label);
            /// Jumps unless `a` is a value, not the mark of a missing argument.
            BrUnlessBound "br-unless-bound" br_unless_bound(a: Src, to: Label);
            /// Jumps if `a` is of the type `kind`.
            BrIfType "br-if-type" br_if_type(a: Src, kind: Type, to: Label);
            /// Jumps unless `a` is of the type `kind`.
            BrUnlessType "br-unless-type" br_unless_type(a: Src, kind: Type, to: Label);
            /// Jumps if `a` is a struct with this vtable.
            BrIfInstance "br-if-instance" br_if_instance(a: Src, vtable: Src, to: Label);
            /// Jumps unless `a` is a struct with this vtable.
            BrUnlessInstance "br-unless-instance" br_unless_instance(a: Src, vtable: Src, to: Label);
            /// Jumps if `(eq? a b)`.
            BrIfEq "br-if-eq" br_if_eq(a: Src, b: Src, to: Label);
            /// Jumps unless `(eq? a b)`.
            BrUnlessEq "br-unless-eq" br_unless_eq(a: Src, b: Src, to: Label);
            /// Jumps if `a` is `eq?` to a constant.
            BrIfEqStatic "br-if-eq/static" br_if_eq_static(a: Src, cell: Cell, to: Label);
            /// Jumps unless `a` is `eq?` to a constant.
            BrUnlessEqStatic "br-unless-eq/static" br_unless_eq_static(a: Src, cell: Cell, to: Label);
            /// Jumps if `(eqv? a b)`.
            BrIfEqv "br-if-eqv" br_if_eqv(a: Src, b: Src, to: Label);
            /// Jumps unless `(eqv? a b)`.
            BrUnlessEqv "br-unless-eqv" br_unless_eqv(a: Src, b: Src, to: Label);
            /// Jumps if `(equal? a b)`.
            BrIfAlike "br-if-equal" br_if_alike(a: Src, b: Src, to: Label);
            /// Jumps unless `(equal? a b)`.
            BrUnlessAlike "br-unless-equal" br_unless_alike(a: Src, b: Src, to: Label);
            /// Jumps if `(= a b)`.
            BrIfEquals "br-if-=" br_if_equals(a: Src, b: Src, to: Label);
            /// Jumps unless `(= a b)`.
            BrUnlessEquals "br-unless-=" br_unless_equals(a: Src, b: Src, to: Label);
            /// Jumps if `(< a b)`.
            BrIfLess "br-if-<" br_if_less(a: Src, b: Src, to: Label);
            /// Jumps unless `(< a b)`.
            BrUnlessLess "br-unless-<" br_unless_less(a: Src, b: Src, to: Label);
            /// Jumps if `(<= a b)`.
            BrIfLessOrEqual "br-if-<=" br_if_less_or_equal(a: Src, b: Src, to: Label);
            /// Jumps unless `(<= a b)`.
            BrUnlessLessOrEqual "br-unless-<=" br_unless_less_or_equal(a: Src, b: Src, to: Label);
            /// Jumps if `(= a n)`.
            BrIfEqualsImmediate "br-if-=/immediate" br_if_equals_immediate(a: Src, n: Int, to: Label);
            /// Jumps unless `(= a n)`.
            BrUnlessEqualsImmediate "br-unless-=/immediate" br_unless_equals_immediate(a: Src, n: Int, to: Label);
            /// Jumps if `(< a n)`.
            BrIfLessImmediate "br-if-</immediate" br_if_less_immediate(a: Src, n: Int, to: Label);
            /// Jumps unless `(< a n)`.
            BrUnlessLessImmediate "br-unless-</immediate" br_unless_less_immediate(a: Src, n: Int, to: Label);
            /// Jumps if `(<= a n)`.
            BrIfLessOrEqualImmediate "br-if-<=/immediate" br_if_less_or_equal_immediate(a: Src, n: Int, to: Label);
            /// Jumps unless `(<= a n)`.
            BrUnlessLessOrEqualImmediate "br-unless-<=/immediate" br_unless_less_or_equal_immediate(a: Src, n: Int, to: Label);
            /// Jumps if `(> a n)`.
            BrIfGreaterImmediate "br-if->/immediate" br_if_greater_immediate(a: Src, n: Int, to: Label);
            /// Jumps unless `(> a n)`.
            BrUnlessGreaterImmediate "br-unless->/immediate" br_unless_greater_immediate(a: Src, n: Int, to: Label);
            /// Jumps if `(>= a n)`.
            BrIfGreaterOrEqualImmediate "br-if->=/immediate" br_if_greater_or_equal_immediate(a: Src, n: Int, to: Label);
            /// Jumps unless `(>= a n)`.
            BrUnlessGreaterOrEqualImmediate "br-unless->=/immediate" br_unless_greater_or_equal_immediate(a: Src, n: Int, to: Label);
            /// Jumps if `(char=? a b)`.
            BrIfCharEquals "br-if-char=" br_if_char_equals(a: Src, b: Src, to: Label);
            /// Jumps unless `(char=? a b)`.
            BrUnlessCharEquals "br-unless-char=" br_unless_char_equals(a: Src, b: Src, to: Label);
            /// Jumps if `(char<? a b)`.
            BrIfCharLess "br-if-char<" br_if_char_less(a: Src, b: Src, to: Label);
            /// Jumps unless `(char<? a b)`.
            BrUnlessCharLess "br-unless-char<" br_unless_char_less(a: Src, b: Src, to: Label);

            // The dynamic stack
            /// Pushes two thunks, to call when a jump enters or leaves.
            Wind "wind" wind(before: Src, after: Src);
            /// Pops a winder or a prompt.
            Unwind "unwind" unwind();
            /// Binds a fluid.
            PushFluid "push-fluid" push_fluid(fluid: Src, src: Src);
            /// Pops a binding.
            PopFluid "pop-fluid" pop_fluid();
            /// Reads a fluid.
            FluidRef "fluid-ref" fluid_ref(dst: Dst, fluid: Src);
            /// Writes a fluid.
            FluidSet "fluid-set!" fluid_set(fluid: Src, src: Src);
            /// Pushes a prompt. An abort returns to `handler` as the call of `proc` would.
            Prompt "prompt" prompt(tag: Src, escape_only: Flag, proc: Slot, handler: Label);
            /// Aborts to the prompt whose tag is in slot 1, passing the slots after it.
            Abort "abort" abort() -> !;

            // Trampolines, which only the VM itself emits
            /// Calls the primitive in slot 0, and returns its results.
            SubrCall "subr-call" subr_call() -> !;
            /// Calls the C function that the closure in slot 0 describes, and returns its results.
            ForeignCall "foreign-call" foreign_call() -> !;
            /// Returns the arguments to the continuation in slot 0.
            ContinuationCall "continuation-call" continuation_call() -> !;
            /// Pushes the composable continuation in slot 0, and returns the arguments to it.
            PartialContCall "partial-cont-call" partial_cont_call() -> !;
            /// Takes a step of a jump: sets the dynamic stack, and `dst` to a thunk, or ends at `done`.
            NextWinder "next-winder" next_winder(dst: Dst, steps: Slot, done: Label);
            /// Returns the slots after 1 to the prompt in slot 1.
            FinishAbort "finish-abort" finish_abort() -> !;
            /// Brings back sealed frames, and returns to them.
            Underflow "underflow" underflow() -> !;
            /// Returns to Rust.
            Halt "halt" halt() -> !;
            /// Written over an entry or a `loop` that has native code: runs that code.
            EnterNative "enter-native" enter_native() -> !;

            // Pairs, vectors, structs and strings
            /// Makes a pair.
            Cons "cons" cons(dst: Dst, car: Src, cdr: Src);
            /// `(car pair)`
            Car "car" car(dst: Dst, pair: Src);
            /// `(cdr pair)`
            Cdr "cdr" cdr(dst: Dst, pair: Src);
            /// `(caar pair)`
            Caar "caar" caar(dst: Dst, pair: Src);
            /// `(cadr pair)`
            Cadr "cadr" cadr(dst: Dst, pair: Src);
            /// `(cdar pair)`
            Cdar "cdar" cdar(dst: Dst, pair: Src);
            /// `(cddr pair)`
            Cddr "cddr" cddr(dst: Dst, pair: Src);
            /// `(set-car! pair src)`
            SetCar "set-car!" set_car(pair: Src, src: Src);
            /// `(set-cdr! pair src)`
            SetCdr "set-cdr!" set_cdr(pair: Src, src: Src);
            /// Makes a list.
            List "list" list(dst: Dst, items: Srcs);
            /// Makes a vector.
            Vector "vector" vector(dst: Dst, items: Srcs);
            /// `(vector-length vector)`
            VectorLength "vector-length" vector_length(dst: Dst, vector: Src);
            /// `(vector-ref vector index)`
            VectorRef "vector-ref" vector_ref(dst: Dst, vector: Src, index: Src);
            /// The same, with a constant index.
            VectorRefImmediate "vector-ref/immediate" vector_ref_immediate(dst: Dst, vector: Src, index: Count);
            /// `(vector-set! vector index src)`
            VectorSet "vector-set!" vector_set(vector: Src, index: Src, src: Src);
            /// The same, with a constant index.
            VectorSetImmediate "vector-set!/immediate" vector_set_immediate(vector: Src, index: Count, src: Src);
            /// Makes a struct.
            MakeStruct "make-struct" make_struct(dst: Dst, vtable: Src, fields: Srcs);
            /// Reads a struct's vtable.
            StructVtable "struct-vtable" struct_vtable(dst: Dst, object: Src);
            /// Reads a field of a struct.
            StructRef "struct-ref" struct_ref(dst: Dst, object: Src, index: Src);
            /// The same, with a constant index.
            StructRefImmediate "struct-ref/immediate" struct_ref_immediate(dst: Dst, object: Src, index: Count);
            /// Writes a field of a struct.
            StructSet "struct-set!" struct_set(object: Src, index: Src, src: Src);
            /// The same, with a constant index.
            StructSetImmediate "struct-set!/immediate" struct_set_immediate(object: Src, index: Count, src: Src);
            /// Reads the vtable of a struct, applicable or not. Other values give a key for their class.
            ClassOf "class-of" class_of(dst: Dst, src: Src);
            /// Reads a field of a struct, applicable or not.
            SlotRef "slot-ref" slot_ref(dst: Dst, object: Src, index: Src);
            /// Writes one.
            SlotSet "slot-set" slot_set(object: Src, index: Src, src: Src);
            /// `(string-length string)`
            StringLength "string-length" string_length(dst: Dst, string: Src);
            /// `(string-ref string index)`
            StringRef "string-ref" string_ref(dst: Dst, string: Src, index: Src);
            /// `(string-set! string index src)`
            StringSet "string-set!" string_set(string: Src, index: Src, src: Src);
            /// `(char->integer src)`
            CharToInteger "char->integer" char_to_integer(dst: Dst, src: Src);
            /// `(integer->char src)`
            IntegerToChar "integer->char" integer_to_char(dst: Dst, src: Src);

            // Arithmetic
            /// `(+ a b)`
            Add "add" add(dst: Dst, a: Src, b: Src);
            /// `(+ a n)`
            AddImmediate "add/immediate" add_immediate(dst: Dst, a: Src, n: Byte);
            /// `(- a b)`
            Sub "sub" sub(dst: Dst, a: Src, b: Src);
            /// `(- a n)`
            SubImmediate "sub/immediate" sub_immediate(dst: Dst, a: Src, n: Byte);
            /// `(* a b)`
            Mul "mul" mul(dst: Dst, a: Src, b: Src);
            /// `(/ a b)`
            Div "div" div(dst: Dst, a: Src, b: Src);
            /// `(quotient a b)`
            Quo "quo" quo(dst: Dst, a: Src, b: Src);
            /// `(remainder a b)`
            Rem "rem" rem(dst: Dst, a: Src, b: Src);
            /// `(modulo a b)`
            Mod "mod" modulo(dst: Dst, a: Src, b: Src);
            /// `(ash a b)`
            Ash "ash" ash(dst: Dst, a: Src, b: Src);
            /// `(logand a b)`
            Logand "logand" logand(dst: Dst, a: Src, b: Src);
            /// `(logior a b)`
            Logior "logior" logior(dst: Dst, a: Src, b: Src);
            /// `(logxor a b)`
            Logxor "logxor" logxor(dst: Dst, a: Src, b: Src);

            // Bytevectors. `order` is the symbol `big` or `little`
            /// Counts the bytes.
            BvLength "bv-length" bv_length(dst: Dst, bv: Src);
            /// Reads an unsigned 8-bit integer.
            BvU8Ref "bv-u8-ref" bv_u8_ref(dst: Dst, bv: Src, index: Src);
            /// Writes one.
            BvU8Set "bv-u8-set!" bv_u8_set(bv: Src, index: Src, src: Src);
            /// Reads a signed 8-bit integer.
            BvS8Ref "bv-s8-ref" bv_s8_ref(dst: Dst, bv: Src, index: Src);
            /// Writes one.
            BvS8Set "bv-s8-set!" bv_s8_set(bv: Src, index: Src, src: Src);
            /// Reads an unsigned 16-bit integer.
            BvU16NativeRef "bv-u16-native-ref" bv_u16_native_ref(dst: Dst, bv: Src, index: Src);
            /// Writes one.
            BvU16NativeSet "bv-u16-native-set!" bv_u16_native_set(bv: Src, index: Src, src: Src);
            /// Reads a signed 16-bit integer.
            BvS16NativeRef "bv-s16-native-ref" bv_s16_native_ref(dst: Dst, bv: Src, index: Src);
            /// Writes one.
            BvS16NativeSet "bv-s16-native-set!" bv_s16_native_set(bv: Src, index: Src, src: Src);
            /// Reads an unsigned 32-bit integer.
            BvU32NativeRef "bv-u32-native-ref" bv_u32_native_ref(dst: Dst, bv: Src, index: Src);
            /// Writes one.
            BvU32NativeSet "bv-u32-native-set!" bv_u32_native_set(bv: Src, index: Src, src: Src);
            /// Reads a signed 32-bit integer.
            BvS32NativeRef "bv-s32-native-ref" bv_s32_native_ref(dst: Dst, bv: Src, index: Src);
            /// Writes one.
            BvS32NativeSet "bv-s32-native-set!" bv_s32_native_set(bv: Src, index: Src, src: Src);
            /// Reads an unsigned 64-bit integer.
            BvU64NativeRef "bv-u64-native-ref" bv_u64_native_ref(dst: Dst, bv: Src, index: Src);
            /// Writes one.
            BvU64NativeSet "bv-u64-native-set!" bv_u64_native_set(bv: Src, index: Src, src: Src);
            /// Reads a signed 64-bit integer.
            BvS64NativeRef "bv-s64-native-ref" bv_s64_native_ref(dst: Dst, bv: Src, index: Src);
            /// Writes one.
            BvS64NativeSet "bv-s64-native-set!" bv_s64_native_set(bv: Src, index: Src, src: Src);
            /// Reads a 32-bit float.
            BvF32NativeRef "bv-f32-native-ref" bv_f32_native_ref(dst: Dst, bv: Src, index: Src);
            /// Writes one.
            BvF32NativeSet "bv-f32-native-set!" bv_f32_native_set(bv: Src, index: Src, src: Src);
            /// Reads a 64-bit float.
            BvF64NativeRef "bv-f64-native-ref" bv_f64_native_ref(dst: Dst, bv: Src, index: Src);
            /// Writes one.
            BvF64NativeSet "bv-f64-native-set!" bv_f64_native_set(bv: Src, index: Src, src: Src);
            /// Reads an unsigned 16-bit integer in the given byte order.
            BvU16Ref "bv-u16-ref" bv_u16_ref(dst: Dst, bv: Src, index: Src, order: Src);
            /// Writes one.
            BvU16Set "bv-u16-set!" bv_u16_set(bv: Src, index: Src, src: Src, order: Src);
            /// Reads a signed 16-bit integer in the given byte order.
            BvS16Ref "bv-s16-ref" bv_s16_ref(dst: Dst, bv: Src, index: Src, order: Src);
            /// Writes one.
            BvS16Set "bv-s16-set!" bv_s16_set(bv: Src, index: Src, src: Src, order: Src);
            /// Reads an unsigned 32-bit integer in the given byte order.
            BvU32Ref "bv-u32-ref" bv_u32_ref(dst: Dst, bv: Src, index: Src, order: Src);
            /// Writes one.
            BvU32Set "bv-u32-set!" bv_u32_set(bv: Src, index: Src, src: Src, order: Src);
            /// Reads a signed 32-bit integer in the given byte order.
            BvS32Ref "bv-s32-ref" bv_s32_ref(dst: Dst, bv: Src, index: Src, order: Src);
            /// Writes one.
            BvS32Set "bv-s32-set!" bv_s32_set(bv: Src, index: Src, src: Src, order: Src);
            /// Reads an unsigned 64-bit integer in the given byte order.
            BvU64Ref "bv-u64-ref" bv_u64_ref(dst: Dst, bv: Src, index: Src, order: Src);
            /// Writes one.
            BvU64Set "bv-u64-set!" bv_u64_set(bv: Src, index: Src, src: Src, order: Src);
            /// Reads a signed 64-bit integer in the given byte order.
            BvS64Ref "bv-s64-ref" bv_s64_ref(dst: Dst, bv: Src, index: Src, order: Src);
            /// Writes one.
            BvS64Set "bv-s64-set!" bv_s64_set(bv: Src, index: Src, src: Src, order: Src);
            /// Reads a 32-bit float in the given byte order.
            BvF32Ref "bv-f32-ref" bv_f32_ref(dst: Dst, bv: Src, index: Src, order: Src);
            /// Writes one.
            BvF32Set "bv-f32-set!" bv_f32_set(bv: Src, index: Src, src: Src, order: Src);
            /// Reads a 64-bit float in the given byte order.
            BvF64Ref "bv-f64-ref" bv_f64_ref(dst: Dst, bv: Src, index: Src, order: Src);
            /// Writes one.
            BvF64Set "bv-f64-set!" bv_f64_set(bv: Src, index: Src, src: Src, order: Src);

            // Doubles. The language that uses these says what they do with other operands
            /// Adds.
            FlAdd "fl-add" fl_add(dst: Dst, a: Src, b: Src);
            /// Subtracts.
            FlSub "fl-sub" fl_sub(dst: Dst, a: Src, b: Src);
            /// Multiplies.
            FlMul "fl-mul" fl_mul(dst: Dst, a: Src, b: Src);
            /// Divides.
            FlDiv "fl-div" fl_div(dst: Dst, a: Src, b: Src);
            /// Divides, and rounds down.
            FlFloorDiv "fl-floor-div" fl_floor_div(dst: Dst, a: Src, b: Src);
            /// What that leaves, or `a` if `b` is zero.
            FlMod "fl-mod" fl_mod(dst: Dst, a: Src, b: Src);
            /// The remainder that has the sign of `a`.
            FlRem "fl-rem" fl_rem(dst: Dst, a: Src, b: Src);
            /// Bitwise and, of two that are signed 32-bit integers.
            FlAnd "fl-and" fl_and(dst: Dst, a: Src, b: Src);
            /// Bitwise or.
            FlOr "fl-or" fl_or(dst: Dst, a: Src, b: Src);
            /// Bitwise exclusive or.
            FlXor "fl-xor" fl_xor(dst: Dst, a: Src, b: Src);
            /// Shifts left, by `b` modulo 32.
            FlShiftLeft "fl-shift-left" fl_shift_left(dst: Dst, a: Src, b: Src);
            /// Shifts right, with the sign.
            FlShiftRight "fl-shift-right" fl_shift_right(dst: Dst, a: Src, b: Src);
            /// Shifts an unsigned 32-bit integer right.
            FlShiftRightUnsigned "fl-shift-right-unsigned" fl_shift_right_unsigned(dst: Dst, a: Src, b: Src);
            /// Jumps if `a` is less than `b`.
            BrIfFlLess "br-if-fl<" br_if_fl_less(a: Src, b: Src, to: Label);
            /// Jumps unless `a` is less than `b`.
            BrUnlessFlLess "br-unless-fl<" br_unless_fl_less(a: Src, b: Src, to: Label);
            /// Jumps if `a` is at most `b`.
            BrIfFlLessOrEqual "br-if-fl<=" br_if_fl_less_or_equal(a: Src, b: Src, to: Label);
            /// Jumps unless `a` is at most `b`.
            BrUnlessFlLessOrEqual "br-unless-fl<=" br_unless_fl_less_or_equal(a: Src, b: Src, to: Label);

            // Collections: arrays, tuples, dictionaries, byte strings and buffers. Indices are doubles
            /// Jumps if the two are one object, equal doubles, or immutable collections of the same items.
            BrIfSame "br-if-same" br_if_same(a: Src, b: Src, to: Label);
            /// Jumps unless they are.
            BrUnlessSame "br-unless-same" br_unless_same(a: Src, b: Src, to: Label);
            /// Makes a tuple.
            Tuple "tuple" tuple(dst: Dst, items: Srcs);
            /// Reads an item. A bad index is an error, and a missing key gives `#nil`.
            ItemRef "item-ref" item_ref(dst: Dst, collection: Src, key: Src);
            /// The same, but an index past the end gives `#nil`.
            ItemAt "item-at" item_at(dst: Dst, collection: Src, key: Src);
            /// The same, but nothing is an error.
            ItemGet "item-get" item_get(dst: Dst, collection: Src, key: Src);
            /// Writes an item, and grows the collection if need be.
            ItemSet "item-set!" item_set(collection: Src, key: Src, src: Src);
            /// Counts the items.
            ItemCount "item-count" item_count(dst: Dst, collection: Src);
            /// Finds the key after `key`. A walk starts and ends with `#nil`.
            ItemNext "item-next" item_next(dst: Dst, collection: Src, key: Src);
            /// Finds the procedure that a call of `callee` means. A keyword names a method of `first`.
            Callable "callable" callable(dst: Dst, callee: Src, first: Src);
            /// Resumes, cancels or stops a fiber, with slots 1 and 2. Only the VM itself emits this.
            SwitchFiber "switch-fiber" switch_fiber(how: Count) -> !;

            // For languages in which `#nil` is the empty list, and stands for what is missing
            /// Drops values, or adds `#nil`, until the call of `proc` has returned `count`.
            FitValues "fit-values" fit_values(proc: Slot, count: Count);
            /// As `bind-rest`, but the list ends in `#nil`.
            BindRestNil "bind-rest/nil" bind_rest_nil(dst: Dst);
            /// The car of a pair, or `#nil` for an empty list.
            First "first" first(dst: Dst, list: Src);
            /// The same for the cdr.
            Rest "rest" rest(dst: Dst, list: Src);
        }
    };
}

/// What the table says of an instruction.
#[derive(Debug)]
pub struct Description {
    pub name: &'static str,
    pub operands: &'static [(&'static str, Operand)],
    pub falls_through: bool,
    pub meaning: &'static str,
}

macro_rules! define_ops {
    ($(#[doc = $doc:literal] $op:ident $name:literal $method:ident($($operand:ident: $kind:ident),*)
       $(-> $never:tt)?;)*) => {
        /// An opcode.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        #[repr(u8)]
        pub enum Op {
            $(#[doc = $doc] $op,)*
        }

        impl Op {
            pub const ALL: &[Op] = &[$(Op::$op),*];
        }

        static DESCRIPTIONS: &[Description] = &[$(Description {
            name: $name,
            operands: &[$((stringify!($operand), Operand::$kind)),*],
            falls_through: stringify!($($never)?).is_empty(),
            meaning: $doc.trim_ascii(),
        }),*];
    };
}

for_each_instruction!(define_ops);

impl Op {
    pub fn from_byte(byte: u8) -> Option<Op> {
        Op::ALL.get(usize::from(byte)).copied()
    }

    pub fn describe(self) -> &'static Description {
        &DESCRIPTIONS[self as usize]
    }

    /// For a `br-if-` test, its `br-unless-` twin, and the reverse.
    pub fn negated(self) -> Option<Op> {
        let is_unless = |op: &Op| op.describe().name.starts_with("br-unless-");
        if is_unless(&self) {
            Op::from_byte(self as u8 - 1)
        } else {
            Op::from_byte(self as u8 + 1).filter(is_unless)
        }
    }
}
