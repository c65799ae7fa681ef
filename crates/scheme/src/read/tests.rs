//! What a Scheme program cannot see: positions, the places of errors, and the R7RS dialect.

use std::sync::atomic::Ordering::Relaxed;

use tercet_library::ports::open_input_text;
use tercet_vm::{Pair, Signal, Value, Vm};

use super::{Options, read, read_source};
use crate::print::{Style, format_message, to_string};

fn machine() -> Box<Vm> {
    Vm::new(tercet_vm::Options::default()).unwrap()
}

fn open(vm: &mut Vm, text: &str) -> Value {
    open_input_text(vm, text, Some("in.scm")).unwrap()
}

/// Reads up to an error, and describes it.
fn first_error(vm: &mut Vm, port: Value) -> String {
    loop {
        match read_source(vm, port).map_err(|error| *error.0) {
            Ok(source) => assert!(source.is_some()),
            Err(Signal::Fault(fault)) => {
                assert_eq!(fault.key, "read-error");
                let cause = format_message(vm, &fault.message, &fault.irritants);
                return format!("{}: {cause}", fault.location.unwrap());
            }
            Err(signal) => panic!("{signal:?}"),
        }
    }
}

#[test]
fn each_pair_has_the_position_of_its_car() {
    let vm = &mut *machine();
    let port = open(vm, "\u{FEFF}first ; note\r\n  (\"λλ\"\t#;x b\n 'c)");
    assert_eq!(read_source(vm, port).unwrap().unwrap().start, (1, 1));

    let source = read_source(vm, port).unwrap().unwrap();
    let places = |list: Value| -> Vec<(u32, u32)> {
        let pairs = std::iter::successors(list.to::<Pair>(), |pair| pair.cdr().to());
        pairs.map(|pair| source.positions[&pair.into()]).collect()
    };
    assert_eq!(source.start, (2, 3));
    assert_eq!(places(source.datum), [(2, 4), (2, 13), (3, 2)]);
    assert_eq!(places(source.datum.items().last().unwrap()), [(3, 2), (3, 3)]);
    assert!(read_source(vm, port).unwrap().is_none());
}

#[test]
fn errors_give_a_cause_and_a_place() {
    let vm = &mut *machine();
    for (text, expected) in [
        ("ok\n (a (b)\n c", "2:2: unexpected end of input while searching for: )"),
        ("(a \"b\n c)", "1:4: unexpected end of input while reading string"),
        ("a #| #| |#\n", "1:3: unterminated `#| ... |#' comment"),
        ("a #! b", "1:3: unterminated `#! ... !#' comment"),
        ("λ )", "1:3: unexpected \")\""),
        ("(a]", "1:3: mismatched close paren: ], expected )"),
        ("(a . b c)", "1:8: more than one datum after a dot"),
        ("\"a\\λ\"", "1:3: invalid character in escape sequence: \\λ"),
        ("#\\nope", "1:1: unknown character name #\\nope"),
        ("#2@1(a)", "1:1: the number of bounds must match the array's rank: #2@1"),
        ("(#3#)", "1:2: undefined datum label: #3#"),
        ("#what", "1:1: Unknown # object: #what"),
    ] {
        let port = open(vm, text);
        assert_eq!(first_error(vm, port), format!("in.scm:{expected}"));
    }
}

#[test]
fn the_dialect_settles_conflicts() {
    let vm = &mut *machine();
    for (text, guile, r7rs) in [
        (r#""\x41;""#, "A;", "A"),
        (r#""\x41 \x3bb;""#, "A λ", "A λ"),
        ("\"a\\\n  b\"", "a  b", "ab"),
        ("\"a\r\nb\"", "a\r\nb", "a\nb"),
        ("(a|b c|)", "(a|b c|)", "(a b c)"),
    ] {
        for (is_r7rs, expected) in [(false, guile), (true, r7rs)] {
            vm.state::<Options>().r7rs.store(is_r7rs, Relaxed);
            let port = open(vm, text);
            let datum = read(vm, Some(port)).unwrap();
            assert_eq!(to_string(vm, datum, Style::Display), expected);
        }
    }
}

#[test]
fn a_million_levels_are_read_and_printed() {
    let vm = &mut *machine();
    let text = "(#(".repeat(500_000) + &")".repeat(1_000_000);
    let port = open(vm, &text);
    let datum = read(vm, Some(port)).unwrap();
    assert!(to_string(vm, datum, Style::Write) == text);
}
