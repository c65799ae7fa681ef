//! Templates for the primitive operations, by the type that they give.
//!
//! None of them can fail. Products and left shifts are bounded at once, as they grow fastest.

use super::types::Type;

pub fn of(result: Type) -> &'static [&'static str] {
    match result {
        Type::Int => INT,
        Type::Float => FLOAT,
        Type::Number => NUMBER,
        Type::Bool => BOOL,
        Type::Char => CHAR,
        Type::String => STRING,
        Type::List => LIST,
        Type::Pair => &["(cons {int~} {number~})"],
        Type::Vector => VECTOR,
        Type::Bytes => &["(make-bytevector 16 (logand {int} 255))", "(bytevector-copy {bytes})"],
        Type::Point => &["(make-point {int~} {float~} {number~})"],
        Type::Any => ANY,
        Type::Function => FUNCTION,
    }
}

const INT: &[&str] = &[
    "(+ {int} {int})",
    "(- {int} {int})",
    "({one of + -} {int} {int} {int})",
    "({one of + -} {1..9} {int!})",
    "({one of 1+ 1- - abs lognot} {int!})",
    "(+ tick {one of 2305843009213693651 -2305843009213694200 2147483400 0})",
    "(- -2305843009213693700 tick)",
    "(remainder (* {int} {int}) {one of 1000003 2305843009213693951 36893488147419103363})",
    "(quotient (* {int~} {2..9}) {2..9})",
    "({one of quotient remainder modulo} {int!} {one of 1 -1 2 3 -7 8 1000 4294967296})",
    "(let (({d} {int!})) (if (zero? {d}) 0 ({one of quotient remainder modulo} {int} {d})))",
    "(call-with-values (lambda () ({one of floor/ truncate/} {int} {one of 3 -5 16})) -)",
    "({one of min max} {int} {int})",
    "(gcd {int} {1..60})",
    "({one of logand logior logxor} {int} {int})",
    "(logand {int!} {one of 1 255 -16 4294967295 18446744073709551615})",
    "(ash {int!} {one of -1 -3 -32 -61 -62 -63 -64 -70})",
    "(ash {int~} {one of 0 1 4 30 59 61 62 64})",
    "(ash {int~} (- (modulo {int} 140) 70))",
    "({one of logcount integer-length} {int})",
    "(inexact->exact ({one of floor round truncate ceiling} {float~}))",
    "(length {list})",
    "(apply + {list})",
    "(let (({l} {list!})) (if (pair? {l}) (car {l}) {int}))",
    "(car {pair})",
    "(vector-ref {vector} {0..3})",
    "(vector-ref {vector} (logand {int} 3))",
    "(string-length {string})",
    "(char->integer {char})",
    "(point-count {point})",
    "({one of bytevector-u8-ref bytevector-s8-ref} {bytes} (modulo {int} 16))",
    "(bytevector-{one of u16 s16 u32 s32 u64 s64}-native-ref {bytes} {one of 0 8})",
    "(bytevector-{one of u16 s16 u32 s32 u64 s64}-ref {bytes} {0..8} '{one of big little})",
    "({function} {int})",
    "{one of (setting) tick}",
    "(fluid-ref level)",
    "(digest {any})",
];

const FLOAT: &[&str] = &[
    "({one of + - *} {float} {float})",
    "(+ (* {float} {float}) {float})",
    "({one of + -} {float} {number})",
    "(/ {float} {float})",
    "(* 0.75 {float!})",
    "({one of - abs floor round truncate} {float!})",
    "({one of min max} {float~} {float~})",
    "(sqrt (abs {float}))",
    "(exact->inexact {number!})",
    "(exact->inexact {int!})",
    "(point-weight {point})",
    "(let (({b} (make-bytevector 8 0)))
       (bytevector-ieee-double-native-set! {b} 0 {float})
       (bytevector-ieee-double-native-ref {b} 0))",
    "(let (({b} (make-bytevector 8 0)))
       (bytevector-ieee-single-set! {b} 3 {float~} 'big)
       (bytevector-ieee-single-ref {b} 3 'big))",
];

const NUMBER: &[&str] = &[
    "{int!}",
    "(if {late} {float!} {int!})",
    "(if {late} {int!} {float!})",
    "(cond ((< tick {120..200}) (logand {int} 1023))
           ((< tick {220..300}) {float})
           (else (+ {int} 18446744073709551616)))",
    "({one of + -} {number} {number})",
    "({one of + -} {number} {1..9})",
    "(bound-number (* {number} {number}))",
    "(/ {number~} {one of 2 3 -4 2.0})",
    "({one of 1+ - abs floor} {number!})",
    "({one of min max} {number~} {number~})",
    "(cdr {pair})",
    "(point-amount {point})",
];

const BOOL: &[&str] = &[
    "({one of < <= = >= >} {int} {int})",
    "({one of < <= = >= >} {float} {float})",
    "({one of < <= = >= >} {number} {number})",
    "({one of < <=} {int} {int} {int})",
    "({one of zero? positive? negative? exact? integer?} {number!})",
    "({one of odd? even?} {int!})",
    "(= (modulo tick {2..9}) 1)",
    "{late}",
    "(logbit? {0..70} {int})",
    "({one of eqv? equal?} {int} {int})",
    "(equal? {list} {list})",
    "(not {bool!})",
    "({one of and or} {bool!} {bool!})",
    "(null? {list})",
    "({one of pair? vector? string? symbol? char? number? boolean? point? not} {any!})",
    "({one of char<? char=? eqv?} {char} {char})",
    "({one of string<? string=? equal?} {string} {string})",
    "(pair? ({one of memv member} {int} {list}))",
];

const CHAR: &[&str] = &[
    "(integer->char (+ {one of 32 64 945} (modulo {int} 24)))",
    "({one of char-upcase char-downcase} {char!})",
    "(let (({s} {string!})) (string-ref {s} (modulo {int} (string-length {s}))))",
];

const STRING: &[&str] = &[
    "(string-append {string~} {string~})",
    "(number->string {int~} {one of 10 16})",
    "(string {char} {char})",
    "(make-string {1..4} {char})",
    "(list->string (reverse (string->list {string})))",
    "(symbol->string (string->symbol {string}))",
    "(let (({s} {string!})) (substring {s} (modulo {int} (string-length {s}))))",
    "(let (({s} (string-copy {string}))) (string-set! {s} 0 {char}) {s})",
];

const LIST: &[&str] = &[
    "(cons {int~} {list})",
    "(list {int~} {int~})",
    "`(1 ,{int~} ,@{list~} 2)",
    "(append {list~} {list~})",
    "(reverse {list!})",
    "(let (({l} {list!})) (if (null? {l}) {l} (cdr {l})))",
    "(map (lambda ({a}) {bind a int} {times 6} {int~}) {reset} {list~})",
    "(map (lambda ({a}) (remainder {a} 99991)) (map {function} {list~}))",
    "(let (({l} {list~}))
       (map (lambda ({a} {b}) {bind a int} {bind b int} {times 6} {int~}) {l} (reverse {l})))",
    "(vector->list {vector})",
];

const VECTOR: &[&str] = &[
    "(vector {int~} {int~} 0 {int~})",
    "(make-vector 4 {int~})",
    "(vector-copy {vector!})",
    "(list->vector (reverse (vector->list {vector})))",
];

const ANY: &[&str] = &[
    "{U!~}",
    "(if {late} {U~} {V~})",
    "(and {bool!} {U~})",
    "(catch #t (lambda () (digest {fault})) (lambda ({k} . {r}) {k}))",
];

const FUNCTION: &[&str] = &[
    "(lambda ({a}) {seal} {bind a int} {times 6} {int!})",
    "(let (({c} {U})) {bind c U} (lambda ({a}) {seal} {bind a int} {times 6} {int!}))",
    "(if {late} {function} {function})",
    "(if (odd? tick) {function} {function})",
];
