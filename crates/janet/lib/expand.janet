# Expanding macros, and tools for writing them.

(defmacro as-macro
  "Uses the function `f` as a macro. A macro can so reach another that its caller may not have."
  [f & args]
  (f ;args))

(defn keep-syntax
  "Returns `after`. If it and `before` are tuples, it gets the brackets and the place of `before`."
  [before after]
  (if (and (tuple? before) (tuple? after)) (%tuple-like before after) after))

(defn keep-syntax!
  "The same as `keep-syntax`, but an array `after` becomes a tuple."
  [before after]
  (keep-syntax before (if (array? after) (tuple/slice after) after)))

(defn maclintf
  "Warns at `level` about the macro call being expanded. `string/format` makes the message."
  [level fmt & args]
  (when-let [lints (dyn :macro-lints)]
    (def form (dyn :macro-form))
    (def [line column] (if (tuple? form) (tuple/sourcemap form) []))
    (array/push lints [level line column (string/format fmt ;args)]))
  nil)

(defn- %call? [form]
  (and (= (type form) :tuple) (= (tuple/type form) :parens) (> (length form) 0)))

(defn- %entry-value [entry]
  (if (def cell (get entry :ref)) (get cell 0) (get entry :value)))

# A copy of the tuple `form` with `f` of each item from `start` on.
(defn- %map-from [start f form]
  (def items (array/slice form))
  (for index start (length items)
    (put items index (f (in items index))))
  (%tuple-like form items))

# Calls `expand` on what is unquoted in a template, inside `level` further quasiquotes.
(defn- %expand-template [form level expand]
  (def head (and (%call? form) (> (length form) 1) (in form 0)))
  (def inner (case head 'quasiquote (+ level 1) 'unquote (- level 1) level))
  (if (< inner 0)
    (%map-from 1 expand form)
    (walk (fn [part] (%expand-template part inner expand)) form)))

# The keys in a pattern are evaluated.
(defn- %expand-pattern [pattern expand]
  (cond
    (indexed? pattern) (walk (fn [part] (%expand-pattern part expand)) pattern)
    (dictionary? pattern)
    (let [parts (catseq [[key part] :pairs pattern] [(expand key) (%expand-pattern part expand)])]
      (if (table? pattern) (table ;parts) (struct ;parts)))
    pattern))

(defn- %expand-definition [form expand]
  (if (< (length form) 3) (break form))
  (def [head pattern] form)
  (def value (expand (in form (- (length form) 1))))
  (%tuple-like form [head (%expand-pattern pattern expand) ;(tuple/slice form 2 -2) value]))

# A place such as (table key) is not a call, whatever its head is named.
(defn- %expand-assignment [form expand]
  (def [head place] form)
  (if (tuple? place)
    (%map-from 2 expand (%tuple-like form [head (%map-from 0 expand place) ;(slice form 2)]))
    (%map-from 1 expand form)))

(def- %special-forms
  '{break :plain do :plain if :plain set :assignment splice :plain unquote :plain upscope :plain
    while :plain def :definition var :definition fn :function quote :quote quasiquote :template})

(defn- %call-macro [transformer form]
  (def outer (dyn :macro-form))
  (setdyn :macro-form form)
  (defer (setdyn :macro-form outer)
    (transformer ;(tuple/slice form 1))))

# `depth` counts the expansions in a row that gave `form`. If it is nil, results are left alone.
(defn- %expand [form on-binding depth]
  (defn expand [part] (%expand part on-binding (if depth 0)))
  (def head (if (%call? form) (in form 0)))
  (case (in %special-forms head)
    :plain (%map-from 1 expand form)
    :assignment (%expand-assignment form expand)
    :definition (%expand-definition form expand)
    :function (%map-from (if (tuple? (get form 1)) 2 3) expand form)
    :quote form
    :template (%map-from 1 (fn [part] (%expand-template part 0 expand)) form)
    (let [entry (if (symbol? head) (dyn head))]
      (cond
        (symbol? form) (if on-binding (on-binding form) form)
        (not (get entry :macro)) (walk expand form)
        (= depth 200) (error "macro expansion too nested")
        (let [result (%call-macro (%entry-value entry) form)]
          (if depth (%expand result on-binding (+ depth 1)) result))))))

(defn macex1
  "Expands the outermost macro calls in `x` once. `on-binding` is as for `macex`."
  [x &opt on-binding]
  (%expand x on-binding nil))

(defn macex
  "Expands every macro call in `x`. Each name that is evaluated becomes `on-binding` of it."
  [x &opt on-binding]
  (%expand x on-binding 0))

# The number of the argument that a name such as $1 stands for, or nil.
(defn- %argument-number [name]
  (def number (if (= (get name 0) (in "$" 0)) (if (= name '$) 0 (scan-number (slice name 1)))))
  (cond
    (= nil number) nil
    (>= number 10000) (errorf "too many short-fn parameters (%s)" name)
    (nat? number) number
    (errorf "expected indexed parameter, got %s" name)))

(defmacro short-fn
  ``Is a function whose body is `arg`, which `|arg` also means. There, $0 or $ is its first
  argument, $1 the next and so on, and $& is a tuple of the rest.``
  [arg &opt name]
  (def parameters @[])
  (var rest nil)
  (defn rename [binding]
    (def number (%argument-number binding))
    (while (and number (<= (length parameters) number))
      (array/push parameters (gensym)))
    (cond
      number (in parameters number)
      (= binding '$&) (set rest (or rest (gensym)))
      binding))
  (def body (macex arg rename))
  ~(fn ,(or name :short-fn) [,;parameters ,;(if rest ['& rest] [])] ,body))

(defn- %map-entries [f dictionary]
  (def result @{})
  (eachk key dictionary
    (put result (f key) (f (in dictionary key))))
  result)

(defn walk
  "Returns a collection like `form` with `f` of each item, key and value. Anything else is itself."
  [f form]
  (case (type form)
    :tuple (%map-from 0 f form)
    :array (seq [item :in form] (f item))
    :table (%map-entries f form)
    :struct (table/to-struct (%map-entries f form))
    form))

(defn postwalk
  "Replaces each part of `form` with `f` of it, from the inside out."
  [f form]
  (f (walk (fn [part] (postwalk f part)) form)))

(defn prewalk
  "Replaces each part of `form` with `f` of it, from the outside in."
  [f form]
  (walk (fn [part] (prewalk f part)) (f form)))
