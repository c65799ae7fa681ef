//! The templates that Janet programs are made of. See [`super::generator`] for their notation.
//!
//! One raises an error only inside `try`, or once its loop is hot.

use super::generator::Type;

/// The words that `{name}` chooses among.
pub fn words(name: &str) -> Option<&'static str> {
    Some(match name {
        "small" => "0 1 2 3 4 5 7",
        "whole" => "0 1 -1 2 3 -7 31 32 255 256 1000 65536 2147483647 -2147483648",
        "edge" => {
            "0 minus-zero 1 -1 2 0.5 -2.5 0.1 3 10 1e300 -1e300 1e-300 5e-324 2147483648 \
             -2147483649 4294967295 4294967296 2251799813685248 -2251799813685249 4503599627370497 \
             6755399441055744 9007199254740992 -9007199254740991 1e19 math/nan math/inf math/-inf"
        }
        "large" => "0:s 1:s -1:s 7:s 3:u 0:u 9007199254740993:s 18446744073709551615:u",
        "field" => ":a :b :c :size :left :right :next :x :y",
        "atom" => "nil true false :a :b 'a \"\" \"a\" \"12\"",
        "arithmetic" => "+ - * / % mod div + - *",
        "bitwise" => "band bor bxor",
        "shift" => "blshift brshift",
        "order" => "< <= > >= = not=",
        "binder" => "def var",
        _ => return None,
    })
}

pub fn leaves(wanted: Type) -> &'static [&'static str] {
    match wanted {
        Type::Int => &["{small}", "{small}", "{whole}", "tick", "(% tick 5)"],
        Type::Number => &["{edge}", "{int}", "(among {edge} {edge} {edge} {whole} {edge})"],
        Type::Operand => &["{number}", "{int}", "{int}", "{large}", "operand"],
        Type::Bool => &["true", "false", "{late}", "(odd? tick)"],
        Type::Key => &["{field}", "{field}", "{small}", "(% tick 4)", "{number}", "{atom}"],
        Type::Array => &["@[{int} {number} {int}]", "@[{int}]", "@[]"],
        Type::Buffer => &["@\"abcd\"", "(buffer/new 0)"],
        Type::Table => &["(table {field} {int} {field} {number} {small} 1)", "@«»"],
        Type::Indexed => &["{array}", "[{int} {number}]", "[]", "'(1 2 3)"],
        Type::Sequence => &["{indexed}", "{array}", "{buffer}", "\"hello\""],
        Type::Dictionary => &["{table}", "{table}", "«:a {int} :x {number}»"],
        Type::Collection => &["{sequence}", "{dictionary}"],
        Type::Function => &["inc", "-", "math/abs", "(fn [{x}] {bind x number} {number})"],
        Type::Any => &["{atom}", "{key}", "{number}", "{collection}", "{large}", "{bool}"],
    }
}

pub fn operations(wanted: Type) -> &'static [&'static str] {
    match wanted {
        Type::Int => &[
            "({bitwise} {int} {int})",
            "({bitwise} {int} {int} {whole})",
            "({shift} {int} (band {int} 31))",
            "({shift} {int} {small})",
            "(bnot {int})",
            "(clip {number})",
            "(mod {int} 7)",
            "(% {int} 1000)",
            "(length {collection})",
            "(cmp {key} {key})",
            "(cmp [{number} {key}] [{number} {key}])",
        ],
        Type::Number => &[
            "({arithmetic} {number} {number})",
            "({arithmetic} {number} {int})",
            "({arithmetic} {int} {int})",
            "({arithmetic} {number} {edge})",
            "({arithmetic} {whole} {number} {number})",
            "({arithmetic} {number})",
            "({arithmetic} ;[{number} {number}] {int})",
            "(apply {arithmetic} {number} [{number}])",
            "(brushift (band {int} 0x7fffffff) {small})",
            "({one of min max} {number} {number})",
            "({one of math/floor math/abs math/sqrt math/round math/ceil inc dec} {number})",
            "({function} {number})",
            "(:area (table/setproto @«:size {number}» (among shape square)) {number})",
            "(:area {one of shape square} {number})",
            "(do (def {x} {any}) (if (number? {x}) {x} {edge}))",
            "{int}",
        ],
        Type::Operand => &["{number}", "(if {late} {operand} {number})", "(among {operand} {int})"],
        Type::Bool => &[
            "({order} {number} {number})",
            "({order} {int} {small})",
            "({order} {number} {int} {number})",
            "({order} {key} {key})",
            "({one of = not=} {any} {any})",
            "({one of = not=} {atom} {any})",
            "({one of = not= <} [{int} {key}] [{int} {key}])",
            "({one of not nil? number? truthy? indexed? table?} {any})",
            "({one of zero? pos? neg? even? odd? nan? int?} {number})",
            "({one of and or} {bool} {bool})",
            "(empty? {collection})",
        ],
        Type::Key => &["{int}", "{number}", "(among {key} {key} {field})", "[{small} (% tick 2)]"],
        Type::Array => &[
            "@[{any} {number} {any}]",
            "(add {array} {any})",
            "(array ;(take 4 {indexed}) {any})",
            "(map {function} [{number} {int}])",
            "(seq [{i} :range [0 3] {bind i int} {times 3} :when {bool}] {any})",
        ],
        Type::Buffer => &["(buffer/push-byte @\"xy\" (band {int} 255))"],
        Type::Table => &[
            "@«{field} {any}»",
            "(table {key} {any} {field} {any})",
            "(put {table} {key} {any})",
            "(table/setproto @«{field} {any}» {table})",
            "(table/clone {table})",
        ],
        Type::Indexed => &[
            "{array}",
            "[{any} {any}]",
            "[;(take 3 {indexed}) {any} ;[{int}]]",
            "~(,{any} a ,;(take 2 {indexed}))",
            "(if {late} {indexed} {array})",
        ],
        Type::Sequence => &[
            "{indexed}",
            "{buffer}",
            "(string {int})",
            "(if {late} {sequence} {sequence})",
            "(among {sequence} {sequence} {sequence})",
        ],
        Type::Dictionary => &[
            "{table}",
            "(struct {key} {any} {field} {any})",
            "(struct/with-proto «:a 1 :x 2» {field} {any})",
            "(if {late} {dictionary} {table})",
        ],
        Type::Collection => {
            &["{sequence}", "{dictionary}", "(if {late} {collection} {collection})"]
        }
        Type::Function => &[
            "(fn [{x}] {bind x number} {do} {number})",
            "(do (var {n} {number}) (fn [{x}] (+= {n} {x})))",
            "(among {function} {function})",
            "(partial {arithmetic} {number})",
        ],
        Type::Any => &[
            "{number}",
            "{collection}",
            "(get {collection} {key})",
            "(get {sequence} {int} {any})",
            "(get {any} {key})",
            "({one of in get} {dictionary} {field})",
            "(in {dictionary} {key} {any})",
            "({table} {field})",
            "(next {sequence} {one of nil 0 1 -1 5})",
            "({one of first last} {indexed})",
            "({one of and or} {any} {any})",
            "(array/pop {array})",
            "(try {fault} ([{e}] (cause {e})))",
            "(try {fault} ([{e}] (cause {e})))",
            "(try {fault} ([{e}] (cause {e})))",
        ],
    }
}

/// Expressions that may raise an error.
pub const FAULTS: &[&str] = &[
    "({arithmetic} {operand} {operand})",
    "({arithmetic} {operand} {small})",
    "({arithmetic} {any} {any})",
    "({one of + - * / mod blshift} {atom} {small})",
    "({bitwise} {operand} {operand})",
    "({one of blshift brshift brushift} {operand} {small})",
    "(bnot (among {int} {large} operand))",
    "(in {sequence} {key})",
    "(in {sequence} (% tick 4))",
    "(in {any} {key})",
    "({sequence} (% {int} 3))",
    "(length {any})",
    "(next {sequence} {key})",
    "(put (among {array} {buffer}) (- (% tick 7) 1) {any})",
    "(put {buffer} {small} {number})",
    "(put {any} {field} {any})",
    "(do (def [{a} {b}] {any}) [{b} {a}])",
    "(tuple ;{any})",
    "(if {bool} (error {any}) {any})",
];

/// Expressions of any type.
pub const FORMS: &[&str] = &[
    "(if {bool} {T} {T})",
    "(if {any} {T} {T})",
    "(if {late} {T} {T})",
    "(cond {bool} {T} {bool} {T} {T})",
    "(case {key} {field} {T} {small} {T} {T})",
    "(do {do} {T})",
    "(note {T})",
    "(let [{a} {U} {bind a U} {b} {V}] {bind b V} {T})",
    "(do (var {a} {U}) {assignable a U} {do} (set {a} {U}) {T})",
    "(do (var {a} {T}) {assignable a T} (def {b} {a}) {do} (set {a} {T}) (note {a}) {b})",
    "(do (var {a} {T}) {assignable a T} (def {f} (fn [] (set {a} {T}))) {do} ({f}) {a})",
    "(do ({binder} [{a} [{b}] & {r}] [{U} @[{V}] {any}])
       {bind a U} {bind b V} {bind r indexed} {T})",
    "(do (var {a} {T}) (var {b} {T}) (def [{c} {d}] [{b} {a}]) (set {a} {c}) (set {b} {d}) {a})",
    "(let [«:a {a} :x {b}» {dictionary}] {bind a any} {bind b any} {T})",
    "(if-let [{a} {any}] (do (note {a}) {T}) {T})",
    "(match {any} [{a} {b}] (do (note {b}) {T}) «:a {a}» (do (note {a}) {T}) 1 {T} {T})",
    "((fn [{a}] (if {bool} (break {T})) {T}) {any})",
    "(try (do {do} (note {fault}) {T}) ([{e}] (note (cause {e})) {T}))",
    "(defer (note {any}) {do} {T})",
    "(prompt :out (defer {do} (if {bool} (return :out {T}))) {T})",
    "(label {l} (if {bool} (return {l} {T})) {T})",
    "(with-dyns [:depth {T}] {do} (dyn :depth))",
    "(do (def {f} (fiber/new (fn [] (note (yield {any})) {do} {T}))) (note (resume {f})) {do}
       (resume {f} {any}))",
    "(do (def {f} (fiber/new (fn [] (defer {do} (yield 1))) :yie)) (resume {f}) (cancel {f} {T}))",
];

/// Expressions of any type that repeat their parts.
pub const LOOPS: &[&str] = &[
    "(do (var {a} {T}) {assignable a T} {times 4} (for {i} 0 4 {bind i int} {do}
       (set {a} {T})) {a})",
    "(do (var {a} {T}) (var {i} 0) {assignable a T} {bind i int} {times 4}
       (while (< {i} 4) (++ {i}) {do} (set {a} (if {bool} (break) {T})))
       {a})",
    "(do (var {a} {T}) {assignable a T} {times 5} (var {n} 0)
       (each {x} {sequence} {bind x any} (if (> (++ {n}) 5) (break)) {do} (set {a} {T}))
       {a})",
    "(do (def {c} @[]) (var {i} 0) {times 3}
       (while true
         (var {a} {T}) {assignable a T} (def {j} (++ {i})) {bind j int}
         (array/push {c} (fn [] (note {j}) (set {a} {T})))
         (if (or (> {i} 2) {bool}) (break))
         {do})
       (each {f} {c} (note ({f})))
       (({c} 0)))",
    "((fn {f} [{i} {a} {b}] {times 4} {bind i int} {bind a T} {bind b T}
        (if (> {i} 3) {a} ({f} (+ {i} 1) {b} {T})))
      {reset} 0 {T} {T})",
    "(do {times 3} (each {x} (coro (for {i} 0 3 {do} (yield {U}))) {bind x U} {do}) {reset} {T})",
    "(do {times 6}
       (loop [{i} :down-to [2 0] {bind i int} {x} :in [{U} {U}] {bind x U} :when {bool}] {do})
       {reset} {T})",
];

pub const STATEMENTS: &[&str] = &[
    "(note {any})",
    "(note {number})",
    "(when {bool} {do} {do})",
    "(add {array} {any})",
    "(put {array} {small} {any})",
    "(put {buffer} {small} (band {int} 511))",
    "(put {table} {field} {any})",
    "(put {table} {key} {any})",
    "(put {table} {field} nil)",
    "(set ({table} {field}) {number})",
    "(put {one of shape square} :size {number})",
    "(if {late} (put square :area nil))",
    "(let [{t} {table}] (eachk {k} {t} (if (number? {k}) (put {t} {k} nil))))",
    "(do (var {n} 0) (eachp [{k} {v}] {collection} (if (= {k} {v}) (+= {n} 9) (++ {n})))
       (note {n}))",
    "(let [{a} {array}] (each {x} {a} (note {x}) (array/pop {a})))",
];

/// A function's parameters, and ways to call it.
pub const SIGNATURES: &[(&str, &[&str])] = &[
    ("[{a} {b}] {bind a number} {bind b any}", &["{number} {any}", ";[{number} {any}]"]),
    ("[{a} {b}] {bind a sequence} {bind b int}", &["{sequence} {int}"]),
    (
        "[{a} &opt {b}] (default {b} 2) {bind a table} {bind b number}",
        &["{table}", "{table} {number}"],
    ),
    ("[{a} & {r}] {bind a int} {bind r indexed}", &["{int}", "{int} {any} ;(take 3 {indexed})"]),
    ("[&keys {k}] {bind k dictionary}", &["", "{field} {any} {field} {any}"]),
    ("[{a} &named x y] (def {b} [x y]) {bind a any} {bind b indexed}", &["1", "{any} :y {any}"]),
    ("[[{a} {b}] &] {bind a number} {bind b any}", &["[{number} {any}]", "@[{int} 1] {any}"]),
];

/// Each runs TURN for `{i}` from 0 to 160, carrying `{a}` and `{b}`, in a shape of its own.
pub const HOT_LOOPS: &[&str] = &[
    "(do (var {a} {U}) (var {b} {V}) {assignable a U} {assignable b V}
       (for {i} 0 160 TURN (set {a} {U}) (set {b} {V})))",
    "(defn {f} [{i} {a} {b}] {bind a U} {bind b V} TURN (if (< {i} 160) ({f} (+ {i} 1) {U} {V})))
     {reset} ({f} 0 {U} {V})",
    "(defn {f} [{i} {a} {b}] {bind a U} {bind b V} TURN
       (if (< {i} 160) (let [{c} ({f} (+ {i} 1) {U} {b})] {bind c V} (note {c}) {V}) {b}))
     {reset} ({f} 0 {U} {V})",
    "(each {x} (coro (var {a} {U}) (var {b} {V}) {assignable a U} {assignable b V}
                 (each {i} (range 160) TURN (yield {a}) (set {a} {U})))
       (note {x}))",
    // An operand changes its type, with nothing close by to catch the error.
    "(try (do (var {a} {number}) (var {b} {V}) {assignable b V}
            (for {i} 0 160 TURN
              (set {a} ({arithmetic} {a} (if {late} {operand} {int})))
              (if {late} (note {fault}))))
       ([{e}] (note (cause {e}))))",
];
