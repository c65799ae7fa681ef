//! The templates that Lisp programs are made of. See [`super`] for their notation.

/// The words that `{name}` chooses among.
pub fn words(name: &str) -> Option<&'static str> {
    Some(match name {
        "small" => "0 1 2 3 5 -1 -4",
        "whole" => {
            "0 1 -7 255 65536 2147483648 2305843009213693951 -2305843009213693952 \
             4611686018427387904"
        }
        "float" => "0.5 -2.25 0.1 3.0 1000.7 0.5d0 -0.1d0 7d0 123.456d0 2/3",
        "special" => "*a* *b*",
        _ => return None,
    })
}

pub fn leaves(wanted: &str) -> &'static [&'static str] {
    match wanted {
        "int" => {
            &["{small}", "{whole}", "*tick*", "{special}", "{known}", "{var}", "{var}", "{var}"]
        }
        "real" => {
            &["{float}", "(among {float} {float} {small})", "(rem {int} 99999989)", "{real-var}"]
        }
        "bool" => &["t", "nil", "(oddp *tick*)", "(> *tick* 90)", "(evenp {int})"],
        _ => &["{int}", "{real}", "{bool}", "(values)", "(values {int} {int})", ":key"],
    }
}

pub fn operations(wanted: &str) -> &'static [&'static str] {
    match wanted {
        "int" => &[
            "({one of + - logand logior logxor min max} {int} {int})",
            "({one of + - logxor} {int} {int} {int})",
            "(tame (* {int} {int}))",
            "({one of 1+ 1- - abs lognot integer-length signum note} {int})",
            "({one of floor ceiling truncate round mod rem} {int} (nonzero {int}))",
            "({one of floor truncate round} {real})",
            "(tame (ash {int} {small}))",
            "(integer-of {any})",
            "(setq {var} (tame {int}))",
            "(+ {var} (setq {var} {small}) {var})",
            "({one of incf decf} {var} (rem {int} 100))",
            "(shiftf {var} {var} (tame {int}))",
            "(setq {special} (tame {int}))",
            "(svref (vector {int} {int}) (mod {int} 2))",
            "(point-y (make-point :y {int} :x {any}))",
            "(nth-value 1 (floor {int} 7))",
            "(multiple-value-call #'+ (floor {int} 3) (some-values {int} 1 2 3) {int})",
            "(loop for {a} from 1 to 3 {bind a} sum {int})",
            "(reduce #'+ (mapcar (lambda ({a}) {assignable a} {int}) {reset} (list {int} {int})))",
            "{call}",
            "{call}",
            "{call}",
        ],
        "real" => &[
            "(tame ({one of + - * + - *} {real} {real}))",
            "(tame (/ {real} (nonzero (tame {real}))))",
            "(tame (+ (* {real} {real}) {real}))",
            "({one of - abs 1+ 1- note} {real})",
            "(coerce {real} '{one of single-float double-float})",
            "(sqrt (abs (float {real} 1d0)))",
            "(setq {real-var} (tame {real}))",
        ],
        "bool" => &[
            "({one of < <= = /= >= > eql} {int} {int})",
            "({one of < <= = /= >= >} {real} {real})",
            "({one of < <= = /=} {int} {int} {int})",
            "({one of zerop plusp minusp floatp} {real})",
            "({one of and or} {bool} {bool})",
            "({one of not null consp integerp symbolp} {any})",
        ],
        _ => &[
            "(values {any} {any} {any})",
            "(some-values {int} {any} {any} {any})",
            "(multiple-value-list {any})",
            "(multiple-value-call #'list {any} {any})",
            "({one of list cons and or} {any} {any})",
            "(list {var} {any} {var} {any} {var})",
            "({one of when unless} {bool} {any})",
            "(cond ({any}) ({bool} {any}))",
            "{int}",
            "{real}",
        ],
    }
}

/// Forms that have any type that is wanted.
pub const FORMS: &[&str] = &[
    "(if {bool} {T} {T})",
    "(if {bool} {exit} {T})",
    "(if {bool} {T} {exit})",
    "(case (mod {int} 4) (0 {T}) ((1 2) {T}) (t {exit}))",
    "(progn {do} {T})",
    "(progn {do} {do} {T})",
    "({one of prog1 multiple-value-prog1} {T} {do})",
    "(let (({a} {int}) ({b} {int})) {assignable a} {assignable b} {do} {T})",
    "(let* (({a} {int}) {assignable a} ({b} {real})) {real b} {do} {T})",
    "(let (({special} {int})) {do} {T})",
    "(let* ((*a* {int}) ({a} {int}) {assignable a} (*b* {int})) {T})",
    "(let (({a} {int})) (declare (special {a})) {assignable a} {do} {T})",
    "(progv '(*a* *b*) (list {int} {int}) {T})",
    "(block {a} {block a} {do} {T})",
    "(block {a} {block a} {do} {do} {T})",
    "(catch '{a} {catch a} {do} {T})",
    "(unwind-protect {T} {sealed} {do})",
    "(multiple-value-bind ({a} {b} {c}) {any} (note (list {a} {b} {c})) {T})",
    "(multiple-value-bind ({a} *a*) (floor {int} 5) {assignable a} {T})",
    "(destructuring-bind ({a} (&optional ({b} 4)) &key ({c} {a})) (list {int} nil :{c} {int})
       {assignable a} {assignable b} {bind c} {T})",
    "(let (({a} {int})) {assignable a}
       (let (({f} (lambda () (incf {a})))) {closure f} {do} {T}))",
    "(flet (({f} {function f})) {do} {T})",
    "(labels (({f} {function f}) ({g} {function g})) {do} {T})",
    "(labels (({f} ({a} {b}) {bind a} {assignable b} (if (< {a} 1) {T} ({f} (1- {a}) {int}))))
       {reset} ({f} 2 {int}))",
    "(call (lambda ({a}) {assignable a} {T}) {reset} {int})",
    "((lambda ({a} &optional ({b} {a})) {assignable a} {assignable b} {T}) {reset} {int})",
    "(handler-case (progn {handled} {do} {T}) {reset} (trouble ({a}) (note (code {a})) {T}))",
    "(handler-case (progn (note (/ {int} (opaque (mod *tick* 3)))) {T}) (division-by-zero () {T}))",
    "(handler-case (progn (note (car (among nil 5 '(1)))) {T}) (type-error () {T}))",
    "(block {a} (handler-bind ((trouble (lambda ({b}) (note (code {b}))
                                          (return-from {a} {sealed} {T}))))
       {reset} {handled} {do} {T}))",
    "(restart-case (if {bool} (invoke-restart '{a} {int}) {T}) ({a} ({b}) {assignable b} {T}))",
    "(let (({a} (list {int}))) (symbol-macrolet (({b} (car {a}))) {assignable b} {do} {T}))",
    "(do (({a} 0 (1+ {a})) ({b} {int} {bind a} {assignable b} (tame {int}))) ((= {a} 2) {T}) {do})",
];

pub const STATEMENTS: &[&str] = &[
    "(note {any})",
    "(note {real})",
    "(note (multiple-value-list {any}))",
    "(setq {var} (tame {int}))",
    "(setq {real-var} (tame {real}))",
    "(psetq *real* (tame {real}) {var} (tame {int}))",
    "(rotatef {var} {var})",
    "(multiple-value-setq ({var} {special}) (floor {int} 9))",
    "(when {bool} {exit})",
    "(when {bool} {exit})",
    "(dotimes ({a} 3) {bind a} {do})",
    "(dolist ({a} (list {int} {int})) {bind a} {do})",
    "(tagbody {go b} {go a} {do} {do} {a} {reset} {go b} {do} {b})",
    "(let (({n} 0))
       (tagbody {a} (when (> (incf {n}) 2) (go {b})) {go a} {go b} {do} {do} (go {a}) {b}))",
    "(let (({f} nil))
       (dotimes ({a} 2) (let (({b} {a})) {assignable b} (push (lambda () {int}) {f}) {do}))
       (note (mapcar #'funcall {f})))",
];

/// Lambda lists, each with some lists of arguments.
pub const SIGNATURES: &[(&str, &[&str])] = &[
    ("()", &[""]),
    ("({a} {b}) {assignable a} {assignable b}", &["{int} {int}"]),
    ("({a} *a*) {assignable a}", &["{int} {int}"]),
    (
        "({a} {assignable a} &optional ({b} {int} {p}) {assignable b} ({c} {int})) {bind c}
         (note {p})",
        &["{int}", "{int} {int}", "{int} {int} {int}"],
    ),
    ("(&optional (*b* {int}) ({a} {int})) {assignable a}", &["", "{int}", "{int} {int}"]),
    ("({a} &rest {r}) {assignable a} (note {r})", &["{int}", "{int} {any} {any}"]),
    (
        "(&key ((:x {a}) {int} {p}) {assignable a} ((:y {b}) {int})) {assignable b} (note {p})",
        &["", ":y {int}", ":y {int} :x {int}", ":x {int} :x {int}", ":z 1 :allow-other-keys t"],
    ),
    (
        "(&optional ({a} 1) {assignable a} &rest {r} &key ((:x *a*) {int}) &allow-other-keys
          &aux ({b} {int})) {assignable b} (note {r})",
        &["", "{int} :z {any}", "{int} :x {int}"],
    ),
];

pub const HOT_LOOPS: &[&str] = &[
    "(let ((total 1) (level 0.5)) (dotimes (turn 150) TURN))",
    "(let ((total 1) (level 0.5d0))
       (loop for turn below 150 do (call (lambda () TURN))))",
    "(labels ((run (turn total level) (when (< turn 150) TURN (run (1+ turn) total level))))
       (run 0 1 1.5))",
];
