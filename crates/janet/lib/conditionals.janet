# Macros that choose. The other macros are written with these.

(defmacro comment "Is nil. Its forms are not compiled." [&] nil)

(defmacro when
  "Runs `body` if `condition` is truthy."
  [condition & body]
  ~(if ,condition (do ,;body)))

(defmacro unless
  "Runs `body` if `condition` is nil or false."
  [condition & body]
  ~(if ,condition nil (do ,;body)))

(defmacro if-not
  "The same as `if`, with the branches the other way round."
  [condition then &opt else]
  ~(if ,condition ,else ,then))

# Nested `if`s for the tests and results in `pairs`. `make-test` gives the form for a test.
(defn- %branches [pairs make-test]
  (var index (- (length pairs) (% (length pairs) 2)))
  (var form (get pairs index))
  (while (> index 0)
    (set index (- index 2))
    (set form ~(if ,(make-test (in pairs index)) ,(in pairs (+ index 1)) ,form)))
  form)

(defmacro cond
  "Runs the form after the first test in `pairs` that is truthy, or else a last, lone form."
  [& pairs]
  (%branches pairs (fn [test] test)))

(defmacro case
  "Runs the form after the first value in `pairs` that is `dispatch`, or else a last, lone form."
  [dispatch & pairs]
  (def value (gensym))
  ~(do (def ,value ,dispatch) ,(%branches pairs (fn [key] ~(,= ,value ,key)))))

(defn- %short-circuit [forms goes-on-if]
  (var index (- (length forms) 1))
  (var form (get forms index))
  (while (> index 0)
    (set index (- index 1))
    (def value (gensym))
    (def test ~(def ,value ,(in forms index)))
    (set form (if goes-on-if ~(if ,test ,form ,value) ~(if ,test ,value ,form))))
  form)

(defmacro and
  "Runs `forms` until one is nil or false, and is the last value. With none, it is true."
  [& forms]
  (if (= 0 (length forms)) true (%short-circuit forms true)))

(defmacro or
  "Runs `forms` until one is truthy, and is the last value."
  [& forms]
  (%short-circuit forms false))

(defn- %conditional-bindings [bindings yes no]
  (if (= 0 (length bindings)) (error "expected at least 1 binding"))
  (if (= 1 (% (length bindings) 2)) (error "expected an even number of bindings"))
  # Each failed test has its own copy of `no`, whose macros must run only once.
  (def otherwise (if (and (> (length bindings) 2) (= (type no) :tuple)) (macex no) no))
  (var form yes)
  (var index (length bindings))
  (while (> index 0)
    (set index (- index 2))
    (def pattern (in bindings index))
    (def value (if (= (type pattern) :symbol) pattern (gensym)))
    (if (not= value pattern) (set form ~(do (def ,pattern ,value) ,form)))
    (set form ~(if (def ,value ,(in bindings (+ index 1))) ,form ,otherwise)))
  form)

(defmacro if-let
  "Binds as `let` does and runs `tru`, but runs `fal` as soon as a value is nil or false."
  [bindings tru &opt fal]
  (%conditional-bindings bindings tru fal))

(defmacro when-let
  "Binds as `let` does and runs `body`, but stops as soon as a value is nil or false."
  [bindings & body]
  (%conditional-bindings bindings ~(do ,;body) nil))

(defn- %checked [x complaint]
  (def value (gensym))
  ~(do (def ,value ,x) (if ,value ,value (,error ,complaint))))

(defmacro assert
  "Is `x` if that is truthy. Otherwise raises `err`, which only then is evaluated."
  [x &opt err]
  (%checked x (or err (string "assert failure in " (%source-text x)))))

(defmacro assertf
  "The same as `assert`, with an error that `string/format` makes."
  [x fmt & args]
  (%checked x ~(,string/format ,fmt ,;args)))
