use std::collections::BTreeMap;
use std::fmt::Debug;

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use tercet::{ErrorKind, Runtime, Serde, Value};

use crate::{failure, in_each_runtime};

#[derive(Serialize, Deserialize, PartialEq, Debug, Clone)]
struct Server {
    host_name: String,
    port: u16,
    weight: Option<f64>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
#[serde(deny_unknown_fields)]
struct Farm {
    servers: Vec<Server>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum Order {
    StandStill,
    Wait(u8),
    Visit(Vec<u8>),
    Move(i32, i32),
    Grow { by: u8 },
}

fn server() -> Server {
    Server { host_name: "a".into(), port: 80, weight: None }
}

/// Checks what a value becomes, and that it comes back.
#[track_caller]
fn round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(
    runtime: &mut Runtime,
    value: T,
    written: &str,
) {
    let lisp = Value::new(runtime, Serde(&value)).unwrap();
    assert_eq!(lisp.write(runtime).unwrap(), written);
    assert_eq!(lisp.to::<Serde<T>>(runtime).unwrap().0, value);
}

#[track_caller]
fn read<T: DeserializeOwned>(runtime: &mut Runtime, source: &str) -> T {
    runtime.eval::<Serde<T>>(source).unwrap().0
}

#[track_caller]
fn refusal<T: DeserializeOwned>(runtime: &mut Runtime, source: &str) -> String {
    runtime.eval::<Serde<T>>(source).err().expect("it was accepted").message().to_owned()
}

#[test]
fn each_part_of_the_model_goes_there_and_back() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Metres(f32);

    in_each_runtime(|runtime| {
        round_trip(runtime, server(), r#"((host_name . "a") (port . 80) (weight . #f))"#);
        round_trip(runtime, (true, 'λ', Metres(0.5), [1u8, 2]), r"(#t #\λ 0.5 (1 2))");
        let wide = (u64::MAX, i128::MIN + 1);
        round_trip(runtime, wide, &format!("({} {})", wide.0, wide.1));
        round_trip(runtime, vec![Some(true), Some(false), None], "(#t #f #nil)");
        round_trip(runtime, (), "#<unspecified>");
        round_trip(runtime, std::ffi::CString::new("hi").unwrap(), "#vu8(104 105)");
        round_trip(runtime, BTreeMap::from([("k".to_owned(), vec![1])]), "((k 1))");
        round_trip(runtime, BTreeMap::from([((1, 2), 3)]), "(((1 2) . 3))");
        let orders = [
            Order::StandStill,
            Order::Wait(5),
            Order::Visit(vec![5]),
            Order::Move(1, -2),
            Order::Grow { by: 3 },
        ];
        round_trip(
            runtime,
            orders,
            "(StandStill (Wait . 5) (Visit 5) (Move 1 -2) (Grow (by . 3)))",
        );
        Ok(())
    });
}

#[test]
fn a_struct_has_many_spellings() {
    in_each_runtime(|runtime| {
        runtime.exec(
            "(use-modules (srfi srfi-9))
             (define-record-type <server> (server host-name port) server? (host-name name) (port port))",
        )?;
        for source in [
            r#"'((port . 80) (host-name . "a") (unknown 1 2 . 3))"#,
            r#"'(("host_name" . a) ("port" . 80) (port . shadowed))"#,
            r#"'((host-name "a") (port 80))"#,
            r#"'(#:host-name "a" #:port 80 #:weight #f)"#,
            r#"#((hostName . "a") (port . 80))"#,
            r#"(let ((t (make-hash-table))) (hash-set! t "port" 80) (hashq-set! t 'host-name "a") t)"#,
            r#"(server "a" 80)"#,
        ] {
            assert_eq!(read::<Server>(runtime, source), server(), "{source}");
        }
        Ok(())
    });
}

#[test]
fn so_do_variants_and_sequences() {
    in_each_runtime(|runtime| {
        let orders = r#"#(stand-still "StandStill" #:stand_still (stand-still))"#;
        assert!(read::<[Order; 4]>(runtime, orders).iter().all(|it| *it == Order::StandStill));
        let orders = r#"'((wait 5) ("Wait" . 5) ((wait . 5)))"#;
        assert!(read::<[Order; 3]>(runtime, orders).iter().all(|it| *it == Order::Wait(5)));
        let record = "((record-constructor (make-record-type '<grow> '(by))) 2)";
        assert_eq!(read::<Order>(runtime, record), Order::Grow { by: 2 });
        assert_eq!(read::<Order>(runtime, "'(grow #:by 2)"), Order::Grow { by: 2 });
        assert_eq!(read::<(Vec<u8>, f64)>(runtime, "'(#vu8(1 2) . 1/2)"), (vec![1, 2], 0.5));
        let numbered: BTreeMap<u8, u8> = read(runtime, "'((1 . 2) (1 . 3))");
        assert_eq!(numbered, [(1, 2)].into());
        Ok(())
    });
}

#[test]
fn data_describes_itself() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serde(untagged)]
    enum Address {
        Port(u16),
        Named { name: String },
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serde(tag = "type")]
    enum Route {
        To { address: Address, order: Order },
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Flat {
        id: u8,
        #[serde(flatten)]
        rest: BTreeMap<String, Address>,
    }

    in_each_runtime(|runtime| {
        let data = json!({"a": [["b", "c"]], "d": {"e": ["f"], "g": [{"h": false}]}, "i": null});
        let written = r#"((a ("b" "c")) (d (e "f") (g ((h . #f)))) (i . #<unspecified>))"#;
        round_trip(runtime, data, written);
        let data = r#"'((("a" . 1.5)) (#:b -2) (c d) #((e . f)) (1 . 2) ())"#;
        let expected = json!([{"a": 1.5}, {"b": -2}, ["c", "d"], [{"e": "f"}], [1, 2], []]);
        assert_eq!(read::<Json>(runtime, data), expected);

        for (order, written) in [
            (Order::StandStill, "(order . StandStill)"),
            (Order::Wait(2), "(order Wait . 2)"),
            (Order::Grow { by: 1 }, "(order Grow (by . 1))"),
        ] {
            let written = format!(r#"((type . "To") (address . 1) {written})"#);
            round_trip(runtime, Route::To { address: Address::Port(1), order }, &written);
        }
        let Route::To { order, .. } =
            read(runtime, "'(#:type To #:address 1 #:order ((Move 1 2)))");
        assert_eq!(order, Order::Move(1, 2));
        let rest = [("x".into(), Address::Named { name: "n".into() })].into();
        round_trip(runtime, Flat { id: 1, rest }, r#"((id . 1) (x (name . "n")))"#);
        Ok(())
    });
}

#[test]
fn an_error_names_the_path_to_the_culprit() {
    let runtime = &mut Runtime::new().unwrap();
    for (second, expected) in [
        ("((host-name . b) (port . \"x\"))", "servers[1].port: Expected u16, got \"x\""),
        ("((host-name . b) (port . 70000))", "servers[1].port: Expected u16, got 70000"),
        ("((host-name . b))", "servers[1]: The field `port` is missing"),
        ("((1 . 2))", "servers[1]: Expected the name of a field, got 1"),
        ("5", "servers[1]: Expected struct Server, got 5"),
    ] {
        let source = format!("'((servers (#:host-name a #:port 1) {second}))");
        assert_eq!(refusal::<Farm>(runtime, &source), expected);
    }
    assert!(refusal::<Farm>(runtime, "'((barns))").contains("unknown field `barns`"));
    assert!(refusal::<Vec<Order>>(runtime, "'(fly)").starts_with("[0]: unknown variant `fly`"));
    assert_eq!(
        refusal::<Order>(runtime, "'(move 1 2 3)"),
        "Move: Expected a list of 2, got one of 3"
    );
    assert!(refusal::<Json>(runtime, "`((f . ,car))").starts_with("f: Expected any valid JSON"));
    let error = runtime.set("x", Serde(BTreeMap::from([("k", [0, u128::MAX])]))).unwrap_err();
    assert!(error.message().starts_with("k[1]: Expected an integer that fits"));
}

#[test]
fn a_host_function_takes_and_returns_it() {
    in_each_runtime(|runtime| {
        let next = |Serde(it): Serde<Server>| Serde(Server { port: it.port + 1, ..it });
        runtime.register("next", next)?;
        assert_eq!(runtime.call::<Serde<Server>>("next", (Serde(server()),))?.port, 81);
        let error = failure(runtime, "(next '((port . x)))", ErrorKind::Type);
        assert!(error.message().ends_with("position 1: port: Expected u16, got x"));
        Ok(())
    });
}

#[test]
fn endless_and_immense_data_is_refused() {
    #[derive(Deserialize)]
    struct Onion(#[expect(dead_code)] Option<Box<Onion>>);

    #[derive(Deserialize)]
    struct Tree(#[expect(dead_code)] Vec<Tree>);

    let work = || {
        let runtime = &mut Runtime::new().unwrap();
        let nest = "(define (nest n wrap) (do ((n n (- n 1)) (x '() (wrap x))) ((= n 0) x)))";
        runtime.exec(nest).unwrap();
        for (source, cause) in [
            ("(let ((x (list 1))) (set-cdr! x x) x)", "Expected"),
            ("(let ((x (list 1))) (set-car! x x) x)", "circular"),
            ("(let ((x (list (cons 'k 1)))) (set-cdr! (car x) x) x)", "circular"),
            ("(nest 100000 vector)", "over 256 deep"),
            ("(make-list 100000 (make-string 100000))", "too large"),
            ("(make-list 100000 (make-hash-table 100000))", "too large"),
        ] {
            let message = refusal::<Json>(runtime, source);
            assert!(message.contains(cause) && message.len() < 300, "{source}: {message}");
        }
        assert!(refusal::<Onion>(runtime, "1").contains("circular"));
        read::<IgnoredAny>(runtime, "(nest 100 (lambda (x) (list x x)))");

        let runtime = &mut Runtime::new().unwrap();
        runtime.exec(nest).unwrap();
        assert!(
            refusal::<Tree>(runtime, "(nest 100 (lambda (x) (list x x)))").contains("too large")
        );
        let each_is_small = "(make-list 100000 (make-string 100000))";
        assert!(runtime.eval::<Vec<Serde<String>>>(each_is_small).is_err());
        assert_eq!(
            read::<[String; 1]>(runtime, "(list (make-string 40000000))")[0].len(),
            40_000_000
        );
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
