use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Debug;

use tercet::{Bytes, ErrorKind, FromLisp, IntoLisp, Keyword, Kind, Runtime, Symbol, Value};

use crate::in_each_runtime;

#[track_caller]
fn both_ways<T: FromLisp + IntoLisp + Clone + PartialEq + Debug>(
    runtime: &mut Runtime,
    rust: T,
    lisp: &str,
) {
    let value = Value::new(runtime, rust.clone()).unwrap();
    runtime.collect_garbage().unwrap();
    assert_eq!(value.write(runtime).unwrap(), lisp);
    assert_eq!(runtime.eval::<T>(&format!("'{lisp}")).unwrap(), rust);
}

#[test]
fn values_go_both_ways() {
    in_each_runtime(|runtime| {
        both_ways(runtime, true, "#t");
        both_ways(runtime, u64::MAX, "18446744073709551615");
        both_ways(runtime, i128::MIN, "-170141183460469231731687303715884105728");
        both_ways(runtime, -8i8, "-8");
        both_ways(runtime, 1e-300, "1.0e-300");
        both_ways(runtime, 0.5f32, "0.5");
        both_ways(runtime, 'λ', "#\\λ");
        both_ways(runtime, "a\"λ".to_owned(), "\"a\\\"λ\"");
        both_ways(runtime, (Symbol("a".into()), Keyword("b".into())), "(a #:b)");
        both_ways(runtime, Bytes(vec![1, 255]), "#vu8(1 255)");
        both_ways(runtime, vec![Some(1), None], "(1 #f)");
        both_ways(runtime, [vec!["a".to_owned()], vec![]], "((\"a\") ())");
        both_ways(runtime, BTreeSet::from([1, 2]), "(1 2)");
        Ok(())
    });
}

#[test]
fn maps_are_hash_tables_and_come_from_association_lists() {
    in_each_runtime(|runtime| {
        let map = HashMap::from([("one".to_owned(), vec![1]), ("none".to_owned(), vec![])]);
        runtime.set("table", map.clone())?;
        assert_eq!(runtime.eval::<Vec<i64>>("(hash-ref table \"one\")")?, [1]);
        assert_eq!(runtime.get::<HashMap<String, Vec<i64>>>("table")?, map);
        let list: BTreeMap<char, i64> = runtime.eval("'((#\\a . 1) (#\\b . 2) (#\\a . 3))")?;
        assert_eq!(list, BTreeMap::from([('a', 1), ('b', 2)]));
        assert_eq!(runtime.eval::<(i64, f64)>("(cons 1 1/2)")?, (1, 0.5));
        assert_eq!(runtime.eval::<Vec<u8>>("(vector 1 2)")?, [1, 2]);
        Ok(())
    });
}

#[test]
fn a_mismatch_says_what_was_expected() {
    let mut runtime = Runtime::new().unwrap();
    let errors = [
        (runtime.eval::<u8>("256").err(), "an integer that fits in u8, got 256"),
        (runtime.eval::<i64>("1.5").err(), "an integer that fits in i64, got 1.5"),
        (runtime.eval::<Vec<String>>("'(\"a\" b)").err(), "a string, got b"),
        (runtime.eval::<(i64, i64, i64)>("'(1 2)").err(), "a list of 3, got (1 2)"),
        (runtime.eval::<Vec<i64>>("'#0=(1 . #0#)").err(), "a list, got #0=(1 . #0#)"),
    ];
    for (error, expected) in errors {
        let error = error.unwrap();
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::Type, &*format!("Expected {expected}"))
        );
    }
}

#[test]
fn a_handle_can_be_looked_into() {
    in_each_runtime(|runtime| {
        let pair = Value::cons(runtime, "a", 1.5)?;
        let (car, cdr): (Value, f64) = pair.uncons(runtime)?;
        assert_eq!((pair.kind(runtime)?, car.kind(runtime)?, cdr), (Kind::Pair, Kind::String, 1.5));
        let same = runtime.eval("'(\"a\" . 1.5)")?;
        assert!(pair.equals(runtime, &same)? && !pair.equals(runtime, &car)?);
        assert_eq!(pair.display(runtime)?, "(a . 1.5)");
        Ok(())
    });
}

#[test]
fn a_handle_works_only_in_its_own_runtime() {
    let [mut first, mut second] = [(); 2].map(|()| Runtime::new().unwrap());
    let values = ["1", "(list 1)"].map(|text| first.eval::<Value>(text).unwrap());
    let function: tercet::Function = first.get("list").unwrap();
    assert_eq!(function.call::<()>(&mut second, ()).unwrap_err().kind(), ErrorKind::Misuse);
    drop(first);
    for value in values {
        assert_eq!(second.set("x", &value).unwrap_err().kind(), ErrorKind::Misuse);
        assert_eq!(value.write(&mut second).unwrap_err().kind(), ErrorKind::Misuse);
        second.register("leak", move || value.clone()).unwrap();
        crate::failure(&mut second, "(leak)", ErrorKind::Misuse);
    }
}

#[test]
fn the_host_can_make_garbage_without_running_anything() {
    let mut runtime = Runtime::new().unwrap();
    let text = "x".repeat(1000);
    for _ in 0..50_000 {
        Value::new(&mut runtime, &text).unwrap();
    }
    assert!(runtime.eval::<i64>("(assq-ref (gc-stats) 'gc-times)").unwrap() > 1);
}
