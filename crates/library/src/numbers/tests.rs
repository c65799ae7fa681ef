//! Sweeps that compare the tower with an independent answer. The language tests cover the rest.

use dashu_int::ops::{BitTest, Gcd};
use dashu_int::{IBig, UBig};
use tercet_vm::{Arguments, Value, Vm};

use super::{TABLES, parse, write};

fn machine() -> Box<Vm> {
    Vm::new(tercet_vm::Options::default()).unwrap()
}

fn call(vm: &mut Vm, name: &str, arguments: &[Value]) -> Value {
    let primitive = TABLES.iter().copied().flatten().find(|it| it.names.contains(&name)).unwrap();
    primitive.call(vm, Arguments::new(arguments)).unwrap()
}

fn read(vm: &mut Vm, text: impl ToString) -> Value {
    parse(vm, &text.to_string(), 10).unwrap().unwrap()
}

fn text(number: Value) -> String {
    let mut out = String::new();
    write(&mut out, number, 10);
    out
}

fn random_words() -> impl Iterator<Item = u64> {
    std::iter::successors(Some(0x9E37_79B9_7F4A_7C15_u64), |&x| {
        let x = x ^ x << 13;
        let x = x ^ x >> 7;
        Some(x ^ x << 17)
    })
}

/// Integers on both sides of each size at which the representation or the algorithm changes.
fn edge_integers() -> Vec<IBig> {
    let mut words = random_words();
    let mut edges = Vec::new();
    for bits in [0, 53, 61, 63, 64, 127, 128, 192, 512, 768, 1024, 4096] {
        let power = IBig::ONE << bits;
        let noise = UBig::from_words(&words.by_ref().take(bits / 64 + 1).collect::<Vec<_>>());
        edges.extend([&power - 1, &power + 1, power, noise.into()]);
    }
    edges.iter().flat_map(|n| [n.clone(), -n]).collect()
}

#[test]
fn integer_arithmetic_agrees_with_dashu() {
    let vm = &mut *machine();
    let edges: Vec<_> = edge_integers().into_iter().map(|n| (read(vm, &n), n)).collect();
    for (x, a) in &edges {
        for (y, b) in &edges {
            let mut cases =
                vec![("+", a + b), ("-", a - b), ("*", a * b), ("max", a.max(b).clone())];
            cases.extend([("logand", a & b), ("logior", a | b), ("logxor", a ^ b)]);
            if !b.is_zero() {
                cases.extend([("quotient", a / b), ("remainder", a % b), ("gcd", a.gcd(b).into())]);
                cases.push(("modulo", (a % b + b) % b));
            }
            for (name, expected) in cases {
                // `eqv` also fails if a small result was left as a bignum.
                assert!(call(vm, name, &[*x, *y]).eqv(read(vm, expected)), "({name} {a} {b})");
            }
        }
        for index in [0, 1, 61, 63, 64, 65, 128, 5000] {
            let is_set = call(vm, "logbit?", &[index.into(), *x]).is_true();
            assert_eq!(is_set, (a >> index).bit(0), "bit {index} of {a}");
        }
    }
}

#[test]
fn floats_survive_text_and_exactness() {
    let vm = &mut *machine();
    let subnormals = random_words().take(500).map(|bits| bits >> (12 + bits % 52));
    for x in random_words().take(5000).chain(subnormals).map(f64::from_bits) {
        let float = vm.float(x);
        assert!(read(vm, text(float)).eqv(float), "{x:e}");
        if x.is_finite() {
            let exact = call(vm, "exact", &[float]);
            assert!(call(vm, "=", &[exact, float]).is_true(), "{x:e}");
            assert_eq!(call(vm, "inexact", &[exact]).as_float(), Some(x));
        }
    }
}

#[test]
fn exact_decimals_round_as_the_standard_library_does() {
    let vm = &mut *machine();
    for word in random_words().take(5000) {
        let decimal = format!("{}e{}", word >> (word % 60), (word % 677) as i64 - 350);
        let exact = read(vm, format!("#e{decimal}"));
        assert_eq!(call(vm, "inexact", &[exact]).as_float(), decimal.parse().ok(), "{decimal}");
    }
    for n in edge_integers() {
        let exact = read(vm, &n);
        assert_eq!(call(vm, "inexact", &[exact]).as_float(), n.to_string().parse().ok(), "{n}");
    }
}

#[test]
fn whatever_is_read_is_written_so_that_it_reads_the_same() {
    let vm = &mut *machine();
    let pieces = ["0", "1", "25", ".", "/", "+", "-", "e", "i", "@", "#", "#e", "#x", "inf.0", "é"];
    let mut numbers = 0;
    for word in random_words().take(100_000) {
        let chosen = word.to_le_bytes().map(|byte| pieces[usize::from(byte) % pieces.len()]);
        let token = chosen[..1 + (word >> 56) as usize % 6].concat();
        if let Ok(Some(number)) = parse(vm, &token, 10) {
            assert!(read(vm, text(number)).eqv(number), "{token}");
            numbers += 1;
        }
    }
    assert!(numbers > 5000);
}
