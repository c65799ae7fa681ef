//! Templates for binding, branching, looping, control, statements and errors.

pub const BINDINGS_AND_BRANCHES: &[&str] = &[
    "(if {bool!} {T!} {T!})",
    "(if {late} {T!} {T!})",
    "(cond ({bool!} {T!}) ({bool} {T!}) (else {T!}))",
    "(cond ((memv {int} {list}) => (lambda ({l}) {bind l list} {T!})) {reset} (else {T!}))",
    "(case (modulo {int!} 7) ((0 3) {T!}) ((1) {T!}) (else {T!}))",
    "(case {any!} ((red #t) {T!}) ((0 1 #\\a ()) {T!}) (else {T!}))",
    "(begin {do} {T!})",
    "(let (({a} {U!})) {bind a U} {T!})",
    "(let (({a} {U}) ({b} {V})) {bind a U} {bind b V} {T!})",
    "(let* (({a} {U!}) {bind a U} ({b} {V!})) {bind b V} {T!})",
    "(let (({a} {T!})) {assignable a T} {do} {do} {a})",
    "(let (({a} {U!})) {assignable a U} {do} {T!})",
    "(let* (({a} {T!}) ({b} {a}) ({f} (lambda () {a})))
       {assignable a T} {bind b T} (set! {a} {T!~}) (if {bool} {b} ({f})))",
    "(let (({f} {function})) {bind f function} (let (({a} ({f} {int}))) {bind a int} {T!}))",
    "((lambda ({a} {b}) {bind a U} {bind b V} {T!}) {reset} {U} {V})",
    "(let () (define {a} {U!}) {bind a U} (define {b} {V!}) {assignable b V} {do} {T!})",
    "(letrec* (({f} (lambda () {a})) ({a} {U!}) ({b} ({f}))) {bind b U} {T!})",
    "(let-values ((({a} {b}) (if {bool!} (values {U} {V}) (values {U} {V}))))
       {bind a U} {bind b V} {T!})",
    "(call-with-values (lambda () {do} (apply values {U} {list~}))
       (lambda ({a} . {r}) {bind a U} {bind r list} {T!}))",
    "(let (({a} {any!}))
       (cond ((exact-integer? {a}) {bind a int} {T!}) {reset}
             ((number? {a}) {bind a number} {T!}) {reset}
             (else {T!})))",
    "(let (({a} {any!}))
       (cond ((point? {a}) {bind a point} {T!}) {reset}
             ((vector? {a}) {bind a vector} {T!}) {reset}
             (else {T!})))",
];

pub const LOOPS: &[&str] = &[
    "(let {l} (({i} 0) ({a} {T!})) {bind i int} {bind a T} {times 6}
       (if (< {i} {1..6}) ({l} (+ {i} 1) {T!~}) {a}))",
    "(do (({i} {0..6} (- {i} 1))
          ({a} {T} {bind i int} {bind a T} {times 6} {T~}))
         ((<= {i} 0) {a})
       {do})",
    // The variables swap, so the jump must move them all at once.
    "(let {l} (({i} (logand {int} 7)) ({a} {T}) ({b} {T}) ({c} {T}))
       {bind a T} {bind b T} {bind c T} {times 7}
       (cond ((zero? {i}) {a})
             ({bool} ({l} (- {i} 1) {b} {c} {a}))
             (else ({l} (- {i} 1) {T~} {a} {b}))))",
    // The counter leaves the fixnums.
    "(let (({s} (+ 2305843009213693700 tick)))
       (do (({i} {s} (+ {i} 1)) ({a} {T} {bind i int} {bind a T} {times 4} {T~}))
           ((>= {i} (+ {s} 4)) {a})))",
    "(let {l} (({r} {list!~}))
       (if (null? {r})
           {T!}
           (let* (({a} ({l} (cdr {r}))) ({x} (car {r})))
             {bind a T} {bind x int} {times 6} {T!~})))",
    "(letrec (({f} (lambda ({i} {a})
                     {bind i int} {bind a T} {times 3} (if (<= {i} 0) {a} ({g} (- {i} 1) {T!~}))))
              ({g} (lambda ({i} {a}) (if (<= {i} 0) {T!} ({f} (- {i} 1) {a})))))
       {reset} ((if {bool} {f} {g}) (modulo {int} 6) {T}))",
    "(let ()
       (define ({f} {i} {a}) {bind i int} {bind a T} {times 4}
         (if (= {i} 0) (values {a} {i}) ({g} {i} {T!~})))
       (define ({g} {i} {a})
         (call-with-values (lambda () ({f} (- {i} 1) {a}))
           (lambda ({b} {j}) (values {b} (+ {j} 1)))))
       {reset}
       (let-values ((({a} {j}) ({f} {1..4} {T}))) {bind a T} {bind j int} {T!}))",
    "(let (({a} {T!})) {assignable a T}
       (let (({l} {list~}))
         (for-each (lambda ({x}) {bind x int} {times 6} {do} (set! {a} {T!~})) {l}))
       {a})",
    // Each closure must keep the variables of its own iteration.
    "(let {l} (({i} 0) ({r} '()))
       (if (< {i} 3)
           ({l} (+ {i} 1) (cons (lambda () {seal} {bind i int} {T!}) {r}))
           {reset} ((list-ref {r} (modulo {int} 3)))))",
    "(let (({k} #f) ({n} 0) ({b} {U})) {assignable b U} {times 3}
       (let (({a} (call/cc (lambda ({c}) (set! {k} {c}) {T!}))))
         {bind a T} {do}
         (set! {n} (+ {n} 1))
         (if (< {n} 3) ({k} {T!~}) {T!})))",
    "(let (({t} (make-prompt-tag)) ({a} {T!})) {assignable a T} {times 3}
       (let {l} (({k} (lambda ({v})
                        (do (({i} 0 (+ {i} 1))) ((= {i} 3) {a})
                          (set! {a} (abort-to-prompt {t} {U}))))))
         (call-with-prompt {t}
           (lambda () ({k} {T~}))
           (lambda ({r} {y}) {bind y U} {do} ({l} {r})))))",
];

pub const CONTROL: &[&str] = &[
    "(call/cc (lambda ({k}) {exit k T} {do} (when {bool} ({k} {T!})) {T!}))",
    "(call-with-values
       (lambda () (call/cc (lambda ({k}) (when {bool!} ({k} {U} {V})) (values {U} {V}))))
       (lambda ({a} {b}) {bind a U} {bind b V} {T!}))",
    "(let* (({t} (make-prompt-tag)) ({k} (lambda ({v}) (abort-to-prompt {t} {v}))))
       (call-with-prompt {t}
         (lambda () {exit k U} {do} (when {bool} ({k} {U})) {T!}) {reset}
         (lambda ({r} {a}) {bind a U} {T!})))",
    // The continuation runs twice, outside its prompt.
    "(let (({t} (make-prompt-tag)))
       (call-with-prompt {t}
         (lambda () (let (({a} (abort-to-prompt {t}))) {seal} {bind a T} {times 2} {T!})) {reset}
         (lambda ({k}) ({k} ({k} {T!})))))",
    "(let (({k} (lambda ({v}) (throw '{t} {v}))))
       (catch '{t}
         (lambda () {exit k U} {do} (when {bool} ({k} {U})) {T!}) {reset}
         (lambda ({t} {a}) {bind a U} {T!})))",
    "(parameterize ((setting {int~})) {do} {T!})",
    "(with-fluids ((level {int~})) {do} {T!})",
    "(let* (({n} 0)
            ({a} (dynamic-wind (lambda () (set! {n} (+ {n} 1)))
                               (lambda () {do} {T!})
                               (lambda () (set! {n} (* {n} 3))))))
       {bind a T} {bind n int} {T!})",
];

/// Forms that add to the checksum, and so need a scope that allows any effect.
pub const NOTED: &[&str] = &[
    "(let (({a} {T!})) (note! {a}) {a})",
    "(dynamic-wind (lambda () (note! (setting))) (lambda () {do} {T!}) (lambda () (note! 2)))",
    "(catch #t
       (lambda () {catching} {do} (note! {fault}) {T!}) {reset}
       (lambda ({k} . {r}) (caught! {k}) {T!}))",
];

/// These too need a scope that allows any effect.
pub const STATEMENTS: &[&str] = &[
    "(note! {U!})",
    "(note! {int!})",
    "(note! {number!})",
    "({one of when unless} {bool!} {do} {do})",
    "(vector-set! {vector} (logand {int} 3) {int~})",
    "(vector-fill! {vector} {int~})",
    "(set-car! {pair} {int~})",
    "(set-cdr! {pair} {number~})",
    "(set-point-count! {point} {int~})",
    "(set-point-weight! {point} {float~})",
    "(set-point-amount! {point} {number~})",
    "(bytevector-u8-set! {bytes} (modulo {int} 16) (logand {int} 255))",
    "(bytevector-u32-set! {bytes} {0..12} (logand {int} 4294967295) '{one of big little})",
    "(bytevector-s64-native-set! {bytes} {one of 0 8} (remainder {int} 9223372036854775807))",
    "(fluid-set! level {int~})",
    // A store through one name must be seen through another.
    "(let* (({v} {vector}) ({w} (if {late} {v} {vector})) ({a} (vector-ref {v} 1)))
       (vector-set! {w} 1 {int~})
       (note! (- {a} (vector-ref {v} 1))))",
    "(let* (({p} {point}) ({a} (point-count {p}))) {bind p point} {do}
       (note! (- {a} (point-count {p}))))",
    "(catch #t (lambda () {catching} (note! {fault}) {do}) (lambda ({k} . {r}) (caught! {k})))",
];

/// Each has one operation that may fail, most of them only after succeeding for a long time.
pub const FAULTS: &[&str] = &[
    "({one of car cdr} (if {late} {any} {pair}))",
    "(cadr {list})",
    "({one of + - * < =} (if {late} {any} {int}) {2..9})",
    "({one of + - * < =} 1.5 (if {late} {any} {float}))",
    "({one of logand logxor} {int} (if {late} {any} {int}))",
    "({one of quotient remainder modulo /} {int} (- tick {120..400}))",
    "(vector-ref {vector} (quotient tick {30..100}))",
    "(vector-ref {vector} (if {late} {one of -1 4 1.0 'one} 2))",
    "(vector-ref (if {late} {any} {vector}) 0)",
    "(vector-length (if {late} {any} {vector}))",
    "(string-ref {string} (quotient tick 150))",
    "(string-length (if {late} {any} {string}))",
    "(char->integer (if {late} {any} {char}))",
    "(bytevector-u8-ref {bytes} (quotient tick {8..25}))",
    "(bytevector-u32-ref {bytes} (quotient tick {10..30}) 'little)",
    "(let (({b} (make-bytevector 2 0))) (bytevector-u8-set! {b} 1 tick) {b})",
    "(point-count (if {late} {any} {point}))",
    "((if {late} {any} {function}) {int})",
    "((if {late} (lambda ({a} {b}) {a}) {function}) {int})",
    "(let (({f} (lambda ({a}) {a}))) (if {late} ({f} {one of 1 2} {int}) ({f} {int})))",
    "(apply (case-lambda (({a}) {a}) (({a} {b} {c}) {b})) {list})",
    "(if {late} (error \"late\" {int}) {int})",
    "(if {late} never-defined {int})",
];
