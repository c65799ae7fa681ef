# Checking a file without running it. Only what later forms may need in order to compile is run.

(def- %harmless-heads
  '{defn true defn- true defmacro true defmacro- true varfn true defdyn true})

(def- %definers '{def true def- true var true var- true defglobal true varglobal true})

# Whether evaluating `form` calls nothing.
(defn- %inert? [form]
  (cond
    (%call? form) (index-of (in form 0) '[fn short-fn quote])
    (or (indexed? form) (dictionary? form)) (and (all %inert? form) (all %inert? (keys form)))
    true))

# The :flycheck metadata of a definition, which may be false, or nil if there is none.
(defn- %own-flycheck [form]
  (def modifiers (take-until tuple? (drop 2 (slice form 0 -2))))
  (if (index-of :flycheck modifiers)
    true
    (get (find (fn [item] (and (struct? item) (has-key? item :flycheck))) modifiers) :flycheck)))

(defn- %flycheck-evaluator [thunk form env where]
  (unless (%call? form) (break))
  (def head (in form 0))
  (def rule (if (symbol? head) (get (in env head) :flycheck)))
  (def own (if (or (in %harmless-heads head) (in %definers head)) (%own-flycheck form)))
  (cond
    (function? rule) (rule thunk form env where)
    (not= nil own) (if own (thunk))
    (or rule (in %harmless-heads head)) (thunk)
    (in %definers head) (if (%inert? (last form)) (thunk))
    (= head 'use) (each path (slice form 1)
                    (import* (string path) :prefix "" :evaluator %flycheck-evaluator))
    (index-of head '[import import* require]) (eval [;form :evaluator %flycheck-evaluator])))

(defn flycheck
  ``Compiles the file at `path` and reports its errors. It runs only imports, the definitions of
  functions, macros and constants, and what has the metadata :flycheck. That may be a function like
  the :evaluator of `run-context`. The options are those of `dofile`.``
  [path &keys kwargs]
  (def cache (table/clone (dyn :module-cache module/cache)))
  (def make-outer (dyn :module-make-env make-env))
  (defn make-checking [&]
    (merge-into (make-outer)
                {:flychecking true :module-cache cache :module-make-env make-checking}))
  (try
    (with-dyns [:module-make-env make-checking]
      (dofile path :evaluator %flycheck-evaluator ;(kvs kwargs)))
    ([err fiber] (debug/stacktrace fiber err "")))
  nil)
