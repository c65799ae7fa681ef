# Environments: tables from symbols to bindings, and from keywords to dynamic bindings.

(defn make-env
  "Returns a new environment that inherits from `parent`, or from the root environment."
  [&opt parent]
  (table/setproto @{} (or parent root-env)))

(defn curenv
  "Returns the current environment, or the one that is `n` prototypes above it."
  [&opt n]
  (var env (fiber/getenv (fiber/current)))
  (repeat (or n 0)
    (if env (set env (table/getproto env)) (break)))
  env)

(defn- %keys-in-environment [pred env local]
  (default env (or (curenv) @{}))
  (sort (filter pred (keys (if local env (table/proto-flatten env))))))

(defn all-bindings
  "Returns the sorted symbols of `env`, or the current environment. If `local`, only its own."
  [&opt env local]
  (%keys-in-environment symbol? env local))

(defn all-dynamics
  "The same as `all-bindings`, for the keywords of dynamic bindings."
  [&opt env local]
  (%keys-in-environment keyword? env local))

(defn defglobal
  "Binds `name` to `value` in the current environment, as `def` would."
  [name value]
  (setdyn (symbol name) @{:value value})
  nil)

(defn varglobal
  "Binds `name` to a variable in the current environment, as `var` would."
  [name init]
  (setdyn (symbol name) @{:ref @[init]})
  nil)

(defn- %redefine [entry metadata function]
  (put (in (merge-into entry metadata) :ref) 0 function)
  function)

(defmacro varfn
  "The same as `defn`, but sets a global variable, so that code compiled earlier sees the change."
  [name & body]
  (def [_ _ & parts] (%function-definition name body))
  (def function (last parts))
  (def metadata @{})
  (each item (slice parts 0 -2)
    (cond
      (keyword? item) (put metadata item true)
      (string? item) (put metadata :doc item)
      (dictionary? item) (merge-into metadata item)
      (errorf "invalid metadata %v" item)))
  (unless (get (dyn name) :ref) (varglobal name nil))
  ~(,%redefine ',(dyn name) ,metadata ,function))

(defmacro defdyn
  "Defines `alias`, which is like *name*, as the keyword of a dynamic binding, like :name."
  [alias & more]
  (unless (symbol? alias) (error "alias must be a symbol"))
  (unless (and (> (length alias) 2) (= (chr "*") (first alias) (last alias)))
    (error "name must have leading and trailing '*' characters"))
  ~(def ,alias :dyn ,;more ,(keyword (dyn :defdyn-prefix) (slice alias 1 -2))))

(defmacro chr
  "Is the byte of the string `c`, which must have only one."
  [c]
  (if (and (string? c) (= 1 (length c)))
    (in c 0)
    (errorf "expected string of length 1, got %v" c)))

(defmacro comptime "Evaluates `x` now, and compiles its value." [x] (eval x))

(defmacro compif
  "Evaluates `cnd` now, and compiles only `tru` if it is truthy, or else only `fals`."
  [cnd tru &opt fals]
  (if (eval cnd) tru fals))

(defmacro compwhen
  "Evaluates `cnd` now, and compiles `body` only if it is truthy. That opens no scope."
  [cnd & body]
  (if (eval cnd) ~(upscope ,;body)))
