//! Pairs, and the compositions of `car` and `cdr`.

use tercet_vm::{Error, Pair, Result, Value, primitives};

/// Applies the steps that an accessor's name, such as `cadr`, spells.
#[inline(always)]
fn follow(name: &str, start: Value) -> Result {
    name.as_bytes()[1..name.len() - 1].iter().try_rfold(start, |value, step| {
        let pair = value.to::<Pair>().ok_or_else(|| Error::wrong_type(1, "pair", value))?;
        Ok(if *step == b'a' { pair.car() } else { pair.cdr() })
    })
}

macro_rules! pair_primitives {
    ($($accessor:ident $name:literal)*) => {
        primitives!(
            /// Returns a new pair of `car` and `cdr`.
            #[name("cons")]
            fn cons(vm: &mut Vm, car: Value, cdr: Value) -> Value {
                vm.cons(car, cdr)
            }

            /// Returns whether `value` is a pair.
            #[name("pair?")]
            fn is_pair(_: &mut Vm, value: Value) -> bool {
                value.is::<Pair>()
            }

            /// Returns the first field of `pair`.
            #[name("car")]
            fn car(_: &mut Vm, pair: Pair) -> Value {
                pair.car()
            }

            /// Returns the second field of `pair`.
            #[name("cdr")]
            fn cdr(_: &mut Vm, pair: Pair) -> Value {
                pair.cdr()
            }

            /// Stores `value` in the first field of `pair`.
            #[name("set-car!")]
            fn set_car(vm: &mut Vm, pair: Pair, value: Value) {
                pair.set_car(vm, value);
            }

            /// Stores `value` in the second field of `pair`.
            #[name("set-cdr!")]
            fn set_cdr(vm: &mut Vm, pair: Pair, value: Value) {
                pair.set_cdr(vm, value);
            }

            $(
                /// Takes a car for each `a` in its name and a cdr for each `d`, from right to left.
                #[name($name)]
                fn $accessor(_: &mut Vm, pair: Value) -> Result {
                    follow($name, pair)
                }
            )*
        );
    };
}

pair_primitives! {
    caar "caar" cadr "cadr" cdar "cdar" cddr "cddr"
    caaar "caaar" caadr "caadr" cadar "cadar" caddr "caddr"
    cdaar "cdaar" cdadr "cdadr" cddar "cddar" cdddr "cdddr"
    caaaar "caaaar" caaadr "caaadr" caadar "caadar" caaddr "caaddr"
    cadaar "cadaar" cadadr "cadadr" caddar "caddar" cadddr "cadddr"
    cdaaar "cdaaar" cdaadr "cdaadr" cdadar "cdadar" cdaddr "cdaddr"
    cddaar "cddaar" cddadr "cddadr" cdddar "cdddar" cddddr "cddddr"
}
