//! What a Scheme program cannot see: messages, short forms, and the R7RS dialect.

use std::sync::atomic::Ordering::Relaxed;

use tercet_library::equivalence::equal;
use tercet_library::ports::open_input_text;
use tercet_vm::{Value, Vm};

use super::{Style, format_message, to_short_string, to_string};
use crate::read::{Options, read};

fn machine(is_r7rs: bool) -> Box<Vm> {
    let mut vm = Vm::new(tercet_vm::Options::default()).unwrap();
    vm.state::<Options>().r7rs.store(is_r7rs, Relaxed);
    vm
}

fn parse(vm: &mut Vm, text: &str) -> Value {
    let port = open_input_text(vm, text, None).unwrap();
    read(vm, Some(port)).unwrap()
}

#[test]
fn r7rs_notation() {
    let vm = &mut *machine(true);
    let text =
        r#"(#u8(1 2) #\null #\escape #\x80 "\xb;\n" |a b| |1+| |.5x| |-inf.0x| |é| ... -> +)"#;
    let datum = parse(vm, text);
    assert_eq!(to_string(vm, datum, Style::Write), text);
}

#[test]
fn all_short_texts_read_back_in_both_dialects() {
    let alphabet = "a1x+.i#|\\\"';{}( \n\r\0\u{A0}λ\u{301}\u{25CC}\u{10FFFF}";
    for is_r7rs in [false, true] {
        let vm = &mut *machine(is_r7rs);
        let mut texts = vec![String::new()];
        for index in 0..=alphabet.chars().count() * (alphabet.chars().count() + 1) {
            let stem = texts[index].clone();
            texts.extend(alphabet.chars().map(|c| format!("{stem}{c}")));
        }
        for text in texts {
            let first = Value::char(text.chars().next().unwrap_or('a'));
            let items = [vm.symbol(&text), vm.string(&text).unwrap(), first];
            let datum = vm.list(&items);
            let written = to_string(vm, datum, Style::Write);
            assert!(equal(parse(vm, &written), datum), "{written}");
        }
    }
}

#[test]
fn short_forms_stop_early() {
    let vm = &mut *machine(false);
    let huge = (0..200).fold(Value::NULL, |half, _| vm.cons(half, half));
    assert_eq!(to_short_string(vm, huge, Style::Write, 4), "((((...");
    let circular = parse(vm, "#0=(λ . #0#)");
    assert_eq!(to_short_string(vm, circular, Style::Write, 12), "#0=(λ . #0#)");
    assert_eq!(to_short_string(vm, circular, Style::Write, 5), "#0=(λ...");
}

#[test]
fn messages_tolerate_any_template() {
    let vm = &mut *machine(false);
    let text = vm.string("x").unwrap();
    assert_eq!(format_message(vm, "~A ~s~%~~", &[text, text]), "x \"x\"\n~");
    assert_eq!(format_message(vm, "~A ~S ~λ ~", &[text]), "x ~S ~λ ~");
    assert_eq!(format_message(vm, "Spare:", &[text, Value::TRUE]), "Spare: \"x\" #t");
}
