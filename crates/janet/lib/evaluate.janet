# Reading, compiling and running code.

(defn- %check-parser [parser]
  (if (= (parser/status parser) :error) (error (parser/error parser))))

(defn- %parser-of [text]
  (def parser (parser/new))
  (parser/consume parser text)
  (%check-parser parser)
  parser)

(defn- %finish-parsing [parser]
  (parser/eof parser)
  (%check-parser parser))

(defn parse
  "Returns the first form in `str`."
  [str]
  (def parser (%parser-of str))
  (unless (parser/has-more parser) (%finish-parsing parser))
  (if (parser/has-more parser) (parser/produce parser) (error "no value")))

(defn parse-all
  "Returns an array of the forms in `str`."
  [str]
  (def parser (%parser-of str))
  (%finish-parsing parser)
  (seq [_ :iterate (parser/has-more parser)] (parser/produce parser)))

(defn eval
  "Compiles `form` in `env`, or the current environment, and returns its value."
  [form &opt env]
  (def compiled (compile form env :eval))
  (if (table? compiled) (error (in compiled :error)) (compiled)))

(defn eval-string
  "Evaluates each form in `str` as `eval` does, and returns the last value."
  [str &opt env]
  (var result nil)
  (each form (parse-all str)
    (set result (eval form env)))
  result)

(defn- %complaint [where line column kind message]
  (string where ":" line ":" column ": " kind ": " message))

(defn- %complain [color text]
  (if (dyn :err-color) (eprint "\e[" color "m" text "\e[0m") (eprint text))
  (eflush))

(defn- %parse-complaint [parser where]
  (def [line column] (parser/where parser))
  (%complaint where line column "parse error" (parser/error parser)))

(defn bad-parse
  "Reports the error that the parser `p` has found in the source `where`."
  [p where]
  (%complain 31 (%parse-complaint p where)))

(defn bad-compile
  "Reports a compile error. `macrof` is the fiber of the macro that failed, if one did."
  [msg macrof where &opt line col]
  (%complain 31 (%complaint where line col "compile error" msg))
  (if macrof (debug/stacktrace macrof)))

(defn warn-compile
  "Reports a warning from the compiler."
  [msg level where &opt line col]
  (%complain 33 (%complaint where line col (string "compile warning (" level ")") msg)))

# The number for a level of warnings. The higher it is, the more particular.
(defn- %lint-rank [env level]
  (def ranks (in env :lint-levels {:none 0 :relaxed 1 :normal 2 :strict 3 :all math/inf}))
  (get ranks level level))

# Shows the `lints` that `env` asks for, and returns the first that it counts as an error.
(defn- %review-lints [lints env where [form-line form-column] warn]
  (var refusal nil)
  (each [level line column message] lints
    (def rank (%lint-rank env level))
    (cond
      (<= rank (%lint-rank env (in env :lint-error 0)))
      (set refusal (or refusal @{:error message :line line :column column}))
      (<= rank (%lint-rank env (in env :lint-warn 2)))
      (warn message level where (or line form-line) (or column form-column))))
  refusal)

# Returns a function for `form`, or reports why there is none. `place` is where the form was read.
(defn- %compile-in-context [options form place]
  (def [line column] place)
  (def {:env env :source where} options)
  (def lints @[])
  (def compiled (compile form env where lints))
  (def warn (in options :on-compile-warning))
  (def refusal (%review-lints lints env where place (or warn warn-compile)))
  (def failure (if (table? compiled) compiled refusal))
  (unless failure (break compiled))
  ((or (in options :on-compile-error) bad-compile)
    (in failure :error) (in failure :fiber) where
    (in failure :line line) (in failure :column column))
  nil)

(defn- %run-in-context [options form place]
  (def {:env env :source where :expander expander :evaluator evaluator} options)
  (var is-refused false)
  (defn run []
    (def source (if expander (expander form) form))
    (def thunk (%compile-in-context options source place))
    (cond
      (not thunk) (set is-refused true)
      evaluator (evaluator thunk source env where)
      (thunk)))
  (def fiber (fiber/setenv (fiber/new run (in options :fiber-flags :ydt)) env))
  (def on-status (in options :on-status))
  (var reply nil)
  (while (fiber/can-resume? fiber)
    (def value (resume fiber reply))
    (cond
      is-refused nil
      on-status (set reply (on-status fiber value))
      (not= (fiber/status fiber) :dead) (debug/stacktrace fiber value ""))))

# Runs the forms that `parser` has ready, and then reports its error if it has one.
(defn- %drain-parser [options parser]
  (def {:env env :source where} options)
  (while (and (parser/has-more parser) (not (in env :exit)))
    (def wrapped (parser/produce parser true))
    (%run-in-context options (in wrapped 0) (tuple/sourcemap wrapped)))
  (when (and (= (parser/status parser) :error) (not (in env :exit)))
    (with-env env ((or (in options :on-parse-error) bad-parse) parser where))
    # A handler may have left the error there.
    (parser/error parser)))

(defn- %typed-chunks [env]
  (fn [buffer _] (getline "" buffer env)))

(defn- %run-chunks [options]
  (def env (in options :env))
  (def parser (or (in options :parser) (parser/new)))
  (def chunks (or (in options :chunks) (%typed-chunks env)))
  (def chunk @"")
  (while (not (in env :exit))
    (def reply (chunks (buffer/clear chunk) parser))
    (cond
      (= reply :cancel) (parser/flush parser)
      (empty? chunk) (do (parser/eof parser) (%drain-parser options parser) (break))
      (do
        (if (and (tuple? reply) (= (get reply 0) :source)) (put options :source (in reply 1)))
        (var done 0)
        (while (and (< done (length chunk)) (not (in env :exit)))
          (+= done (parser/consume parser chunk done))
          (%drain-parser options parser))))))

(defn run-context
  ``Reads, compiles and runs forms until they end or :exit is set in the environment. Returns its
  :exit-value, or else the environment. `opts` may have:

  * `:env`, by default the current environment, and `:source`, its name in messages.
  * `:chunks`, `(fn [buffer parser])`, which adds more text or at the end nothing, and `:parser`.
  * `:read`, `(fn [env source])`, which returns each form in place of those two.
  * `:expander`, `(fn [form])`, which returns the form to compile.
  * `:evaluator`, `(fn [thunk form env source])`, which runs it.
  * `:fiber-flags` for each form's fiber, and `:on-status`, `(fn [fiber value])`, for its stops.
  * `:on-parse-error`, `:on-compile-error` and `:on-compile-warning`, which are by default
    `bad-parse`, `bad-compile` and `warn-compile`.``
  [opts]
  (def env (or (in opts :env) (curenv) @{}))
  (def where (in opts :source :<anonymous>))
  (def options (merge opts {:env env :source (if (keyword? where) where (string where))}))
  (if (string? where) (put env :current-file where))
  (if-let [read (in opts :read)]
    (while (not (in env :exit))
      (def form (read env where))
      (unless (in env :exit) (%run-in-context options form [])))
    (%run-chunks options))
  (in env :exit-value env))

(defn quit
  "Ends the current file or REPL after this form, and has `run-context` return `value` if given."
  [&opt value]
  (setdyn :exit true)
  (setdyn :exit-value value)
  nil)

(defn- %prompt-for [parser]
  (if-let [custom (dyn :repl-prompt)]
    (custom parser)
    (string "repl:" (first (parser/where parser)) ":" (parser/state parser :delimiters) "> ")))

(defn- %show-outcome [env fiber value]
  (with-env env
    (if (= (fiber/status fiber) :dead)
      (do (put env '_ @{:value value}) (pp value) (flush))
      (do (debug/stacktrace fiber value "") (eflush)))))

(defn repl
  ``Reads forms, runs them and prints their values, the last of which is `_`. The arguments are the
  :chunks, :on-status, :env, :parser and :read of `run-context`.``
  [&opt chunks onsignal env parser read]
  (default env (make-env))
  (run-context
    {:env env
     :source :repl
     :chunks (or chunks (fn [buffer p] (getline (with-env env (%prompt-for p)) buffer env)))
     :on-status (or onsignal (partial %show-outcome env))
     :parser parser
     :read read}))
