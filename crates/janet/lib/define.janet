# Macros that define and assign. Nearly every program waits for some of these, so they use no macro.

(defn- %source-text [form]
  (string/format "%j" form))

(defn- %signature [name parameters]
  (def words @["(" name])
  (var index 0)
  (while (< index (length parameters))
    (def parameter (in parameters index))
    (array/push words " " (if (= (type parameter) :symbol) parameter (%source-text parameter)))
    (set index (+ index 1)))
  (string ;words ")"))

# `more` has a docstring and other metadata, then the parameters, and then the body.
(defn- %function-definition [name more & flags]
  (def metadata @[;flags])
  (var text "")
  (var index 0)
  (while (not= (type (def item (in more index))) :tuple)
    (if (= (type item) :string) (set text item) (array/push metadata item))
    (set index (+ index 1)))
  (def documentation (string (%signature name (in more index)) "\n\n" text))
  ~(def ,name ,;metadata ,documentation (fn ,name ,;(tuple/slice more index))))

(defmacro defn
  "Defines a function. A docstring and other metadata may come before its parameters."
  [name & more]
  (%function-definition name more))

(defmacro defn-
  "The same as `defn`, for a function that its module does not export."
  [name & more]
  (%function-definition name more :private))

(defmacro defmacro
  "Defines a function that the compiler calls on forms, to get the form to compile."
  [name & more]
  (%function-definition name more :macro))

(defmacro defmacro-
  "The same as `defmacro`, for a macro that its module does not export."
  [name & more]
  (%function-definition name more :macro :private))

(defmacro def-
  "The same as `def`, for a name that its module does not export."
  [name & more]
  ~(def ,name :private ,;more))

(defmacro var-
  "The same as `var`, for a name that its module does not export."
  [name & more]
  ~(var ,name :private ,;more))

(defmacro default
  "Binds `sym` again: to `val` if it is nil, and otherwise to what it is."
  [sym val]
  ~(def ,sym :shadow (if (,= nil ,sym) ,val ,sym)))

(defmacro let
  "Runs `body` in a scope where each pattern in `bindings` is bound to the value after it."
  [bindings & body]
  (if (= 1 (% (length bindings) 2)) (error "expected even number of bindings to let"))
  (def steps @[])
  (var index 0)
  (while (< index (length bindings))
    (array/push steps ~(def ,(in bindings index) ,(in bindings (+ index 1))))
    (set index (+ index 2)))
  ~(do ,;steps ,;body))

(defmacro with-syms
  "Runs `body` with each name in `syms` bound to a new symbol."
  [syms & body]
  (def steps @[])
  (while (< (length steps) (length syms))
    (array/push steps ~(def ,(in syms (length steps)) (,gensym))))
  ~(do ,;steps ,;body))

(defmacro ++ "Adds 1 to the variable `x`." [x] ~(set ,x (,+ ,x 1)))
(defmacro -- "Takes 1 from the variable `x`." [x] ~(set ,x (,- ,x 1)))
(defmacro += "Adds `ns` to the variable `x`." [x & ns] ~(set ,x (,+ ,x ,;ns)))
(defmacro -= "Takes `ns` from the variable `x`." [x & ns] ~(set ,x (,- ,x ,;ns)))
(defmacro *= "Multiplies the variable `x` by `ns`." [x & ns] ~(set ,x (,* ,x ,;ns)))
(defmacro /= "Divides the variable `x` by `ns`." [x & ns] ~(set ,x (,/ ,x ,;ns)))
(defmacro %= "Sets the variable `x` to its remainder by `ns`." [x & ns] ~(set ,x (,% ,x ,;ns)))
(defmacro toggle "Sets the variable `value` to its negation." [value] ~(set ,value (,not ,value)))
