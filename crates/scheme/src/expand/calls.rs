//! Procedure calls, and the built-in procedures that become instructions.
//!
//! A call is inlined when its operator is the core module's own variable, and that still holds the
//! built-in. So a program's definition of `car` wins, and an assignment affects later code.

use tercet_bytecode::{Op, Position, Special, Type};
use tercet_compiler::{Constant, Expr, Hint, Node};
use tercet_vm::{Closure, Primitive, Result, Variable, Vm};

use super::resolve::{Meaning, variable};
use super::{Expander, NO_MATCH};
use crate::syntax::{Env, Syntax};

/// The procedures that are one instruction, for which each is in turn the fallback.
static INSTRUCTIONS: &[(&str, Op)] = &[
    ("cons", Op::Cons),
    ("car", Op::Car),
    ("cdr", Op::Cdr),
    ("caar", Op::Caar),
    ("cadr", Op::Cadr),
    ("cdar", Op::Cdar),
    ("cddr", Op::Cddr),
    ("set-car!", Op::SetCar),
    ("set-cdr!", Op::SetCdr),
    ("list", Op::List),
    ("null?", Op::BrIfNull),
    ("pair?", Op::BrIfPair),
    ("eq?", Op::BrIfEq),
    ("eqv?", Op::BrIfEqv),
    ("equal?", Op::BrIfAlike),
    ("vector", Op::Vector),
    ("vector-length", Op::VectorLength),
    ("vector-ref", Op::VectorRef),
    ("vector-set!", Op::VectorSet),
    ("%make-struct", Op::MakeStruct),
    ("%instance?", Op::BrIfInstance),
    ("struct-vtable", Op::StructVtable),
    ("struct-ref", Op::StructRef),
    ("struct-set!", Op::StructSet),
    ("%class-of", Op::ClassOf),
    ("%slot-ref", Op::SlotRef),
    ("%slot-set!", Op::SlotSet),
    ("string-length", Op::StringLength),
    ("string-ref", Op::StringRef),
    ("string-set!", Op::StringSet),
    ("char->integer", Op::CharToInteger),
    ("integer->char", Op::IntegerToChar),
    ("char=?", Op::BrIfCharEquals),
    ("char<?", Op::BrIfCharLess),
    ("fluid-ref", Op::FluidRef),
    ("fluid-set!", Op::FluidSet),
    ("make-variable", Op::MakeVariable),
    ("variable-ref", Op::VariableRef),
    ("variable-set!", Op::VariableSet),
    ("+", Op::Add),
    ("-", Op::Sub),
    ("*", Op::Mul),
    ("/", Op::Div),
    ("quotient", Op::Quo),
    ("remainder", Op::Rem),
    ("modulo", Op::Mod),
    ("ash", Op::Ash),
    ("logand", Op::Logand),
    ("logior", Op::Logior),
    ("logxor", Op::Logxor),
    ("=", Op::BrIfEquals),
    ("<", Op::BrIfLess),
    ("<=", Op::BrIfLessOrEqual),
    ("bytevector-length", Op::BvLength),
    ("bytevector-u8-ref", Op::BvU8Ref),
    ("bytevector-u8-set!", Op::BvU8Set),
    ("bytevector-s8-ref", Op::BvS8Ref),
    ("bytevector-s8-set!", Op::BvS8Set),
    ("bytevector-u16-native-ref", Op::BvU16NativeRef),
    ("bytevector-u16-native-set!", Op::BvU16NativeSet),
    ("bytevector-u16-ref", Op::BvU16Ref),
    ("bytevector-u16-set!", Op::BvU16Set),
    ("bytevector-s16-native-ref", Op::BvS16NativeRef),
    ("bytevector-s16-native-set!", Op::BvS16NativeSet),
    ("bytevector-s16-ref", Op::BvS16Ref),
    ("bytevector-s16-set!", Op::BvS16Set),
    ("bytevector-u32-native-ref", Op::BvU32NativeRef),
    ("bytevector-u32-native-set!", Op::BvU32NativeSet),
    ("bytevector-u32-ref", Op::BvU32Ref),
    ("bytevector-u32-set!", Op::BvU32Set),
    ("bytevector-s32-native-ref", Op::BvS32NativeRef),
    ("bytevector-s32-native-set!", Op::BvS32NativeSet),
    ("bytevector-s32-ref", Op::BvS32Ref),
    ("bytevector-s32-set!", Op::BvS32Set),
    ("bytevector-u64-native-ref", Op::BvU64NativeRef),
    ("bytevector-u64-native-set!", Op::BvU64NativeSet),
    ("bytevector-u64-ref", Op::BvU64Ref),
    ("bytevector-u64-set!", Op::BvU64Set),
    ("bytevector-s64-native-ref", Op::BvS64NativeRef),
    ("bytevector-s64-native-set!", Op::BvS64NativeSet),
    ("bytevector-s64-ref", Op::BvS64Ref),
    ("bytevector-s64-set!", Op::BvS64Set),
    ("bytevector-ieee-single-native-ref", Op::BvF32NativeRef),
    ("bytevector-ieee-single-native-set!", Op::BvF32NativeSet),
    ("bytevector-ieee-single-ref", Op::BvF32Ref),
    ("bytevector-ieee-single-set!", Op::BvF32Set),
    ("bytevector-ieee-double-native-ref", Op::BvF64NativeRef),
    ("bytevector-ieee-double-native-set!", Op::BvF64NativeSet),
    ("bytevector-ieee-double-ref", Op::BvF64Ref),
    ("bytevector-ieee-double-set!", Op::BvF64Set),
];

static TYPE_TESTS: &[(&str, Type)] = &[
    ("symbol?", Type::Symbol),
    ("keyword?", Type::Keyword),
    ("string?", Type::String),
    ("vector?", Type::Vector),
    ("bytevector?", Type::Bytevector),
    ("struct?", Type::Struct),
    ("variable?", Type::Variable),
    ("char?", Type::Char),
    ("boolean?", Type::Boolean),
    ("procedure?", Type::Procedure),
    ("number?", Type::Number),
    ("exact-integer?", Type::ExactInteger),
    ("list?", Type::List),
];

/// The primitive that does what `op` does.
pub fn fallback(op: Op) -> Option<&'static Primitive> {
    crate::core::primitive(INSTRUCTIONS.iter().find(|entry| entry.1 == op)?.0)
}

/// The name of the procedure that an instruction was inlined from.
pub(super) fn name_of_instruction(primitive: tercet_compiler::Primitive) -> &'static str {
    let test = TYPE_TESTS.iter().find(|entry| Some(entry.1) == primitive.kind).map(|it| it.0);
    let plain = || INSTRUCTIONS.iter().find(|entry| entry.1 == primitive.op).map(|it| it.0);
    test.or_else(plain).unwrap_or(primitive.op.describe().name)
}

/// Whether calls of the core module's `name` may be compiled without reading its variable.
pub fn is_inlined(vm: &mut Vm, variable: Variable) -> bool {
    builtin_name(vm, variable).is_some()
}

/// The name of the primitive or control operator in one of the core module's own variables.
fn builtin_name(vm: &mut Vm, variable: Variable) -> Option<&'static str> {
    let procedure = variable.value().to::<Closure>()?;
    let name = crate::core::name_of(vm, variable)?;
    match vm.as_primitive(procedure) {
        Some(primitive) => primitive.names.contains(&name.as_str()).then(|| primitive.name()),
        None => vm
            .as_builtin(procedure)
            .map(|builtin| builtin.name())
            .filter(|&own| own == name.as_str()),
    }
}

impl<'a> Expander<'a> {
    pub(super) fn application(
        &mut self,
        form: &Syntax,
        head: Option<Meaning>,
        env: &Env,
    ) -> Result<Node<'a>> {
        let Some([operator, operands @ ..]) = form.items() else {
            let summary = if form.items().is_some() { ("", "unexpected syntax") } else { NO_MATCH };
            let problem = "A call must be a proper list with a procedure first";
            return Err(self.summarised(summary, problem, form));
        };
        let (mut builtin, mut raises) = (None, false);
        let global = match &head {
            Some(Meaning::Global { module, name, is_redefined: false }) if self.inlines => {
                Some(variable(self.vm, module, name))
            }
            _ => None,
        };
        // An unknown operator at top level is often a missing macro: blame it, not its operands.
        let is_suspect = self.depth == 1 && global == Some(None);
        if let Some(Some(variable)) = global {
            builtin = builtin_name(self.vm, variable);
            raises = crate::core::name_of(self.vm, variable).is_some_and(|name| {
                matches!(
                    name.as_str(),
                    "error" | "raise" | "raise-exception" | "throw" | "scm-error"
                )
            });
            // A debugger should see the caller of a primitive that fails.
            raises |= self.ir.is_for_debugging()
                && builtin.is_some()
                && variable.value().to().and_then(|it| self.vm.as_primitive(it)).is_some();
        }
        let callee = match head {
            Some(meaning) => self.reference(meaning, operator)?,
            None => self.expression(operator, env)?,
        };
        let (arguments, position) = (self.expressions(operands, env)?, self.position(form));
        if let Some(node) = builtin.and_then(|name| self.inline(name, &arguments, position)) {
            return Ok(node);
        }
        let hint = match builtin {
            Some("values") => Hint::Values,
            Some("call-with-values") => Hint::CallWithValues,
            Some("call-with-prompt") => {
                Hint::CallWithPrompt { escape: self.core_global("%call-with-escape-prompt") }
            }
            _ if raises => Hint::Raises,
            _ => Hint::None,
        };
        let call = self.ir.hinted_call(callee, &arguments, position, hint);
        Ok(if is_suspect { self.ir.then(callee, call) } else { call })
    }

    fn inline(&self, name: &str, arguments: &[Node<'a>], position: Position) -> Option<Node<'a>> {
        let ir = self.ir;
        let apply = |op: Op, arguments: &[Node<'a>]| ir.primitive(op, arguments, position);
        let number = |n| ir.constant(Constant::Integer(n));
        let swapped = |op, a: Node<'a>, b| {
            let first = ir.var("first");
            if matches!(a, Expr::Constant(_)) || matches!(b, &Expr::Constant(_)) {
                apply(op, &[b, a])
            } else {
                ir.bind(first, a, apply(op, &[b, ir.get(first)]))
            }
        };
        Some(match (name, arguments) {
            ("not", &[a]) => ir.not(a),
            ("eof-object?", &[a]) => apply(Op::BrIfEq, &[a, ir.special(Special::Eof)]),
            ("zero?", &[a]) => apply(Op::BrIfEquals, &[a, number(0)]),
            ("positive?", &[a]) => apply(Op::BrIfLess, &[number(0), a]),
            ("negative?", &[a]) => apply(Op::BrIfLess, &[a, number(0)]),
            ("1+", &[a]) => apply(Op::Add, &[a, number(1)]),
            ("1-", &[a]) => apply(Op::Sub, &[a, number(1)]),
            (">", &[a, b]) => swapped(Op::BrIfLess, a, b),
            (">=", &[a, b]) => swapped(Op::BrIfLessOrEqual, a, b),
            ("char>?", &[a, b]) => swapped(Op::BrIfCharLess, a, b),
            ("char<=?", &[a, b]) => ir.not(swapped(Op::BrIfCharLess, a, b)),
            ("char>=?", &[a, b]) => ir.not(apply(Op::BrIfCharLess, &[a, b])),
            ("<" | "<=" | "=" | ">" | ">=" | "char<?" | "char<=?" | "char=?", &[_, _, _]) => {
                let vars = ["first", "second", "third"].map(|name| ir.var(name));
                let [a, b, c] = vars.map(|var| ir.get(var));
                let (first, second) =
                    (self.inline(name, &[a, b], position)?, self.inline(name, &[b, c], position)?);
                ir.bind_all(
                    vars.into_iter().zip(arguments.iter().copied()),
                    ir.branch(first, second, ir.boolean(false)),
                )
            }
            ("+" | "-" | "*" | "/" | "logand" | "logior" | "logxor", &[first, ref rest @ ..])
                if rest.len() > 1 =>
            {
                return rest
                    .iter()
                    .try_fold(first, |total, &next| self.inline(name, &[total, next], position));
            }
            (_, &[a]) if let Some((outer, inner)) = split_accessor(name) => {
                return self.inline(&outer, &[self.inline(&inner, &[a], position)?], position);
            }
            (_, &[a]) if let Some(&(_, kind)) = TYPE_TESTS.iter().find(|entry| entry.0 == name) => {
                ir.primitive(kind, &[a], position)
            }
            _ => {
                let op = INSTRUCTIONS.iter().find(|entry| entry.0 == name)?.1;
                tercet_compiler::Primitive::from(op)
                    .accepts(arguments.len())
                    .then(|| apply(op, arguments))?
            }
        })
    }
}

/// `caddr` as `car` of `cddr`, and so on.
fn split_accessor(name: &str) -> Option<(String, String)> {
    let path = name.strip_prefix('c')?.strip_suffix('r')?;
    let is_long = path.len() > 2 && path.bytes().all(|step| step == b'a' || step == b'd');
    let (outer, inner) = is_long.then(|| path.split_at(path.len() - 2))?;
    Some((format!("c{outer}r"), format!("c{inner}r")))
}
