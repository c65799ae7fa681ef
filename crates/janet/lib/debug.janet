# The debugging functions that print or switch fibers.

(defn debug/stacktrace
  "Prints the frames of `fiber` and its children to (dyn :err). With a `prefix`, a line with that
  and `err` comes first. Returns `fiber`."
  [fiber &opt err prefix]
  (eprin (%stacktrace fiber err prefix))
  fiber)

# What a grammar's (??) pattern does.
(defn- %show-match [text index accumulated captures tags tagged]
  (def style (if (dyn :err-color) "%M" "%m"))
  (eprintf "?? at [%s] (index %d)" text index)
  (unless (empty? accumulated)
    (eprintf "accumulate buffer: %v" (buffer accumulated)))
  (unless (empty? captures)
    (eprintf "stack [%d]:" (length captures))
    (eachp [i capture] captures
      (eprintf (string "  [%d]: " style) i capture)))
  (unless (empty? tags)
    (eprintf "tag stack [%d]:" (length tags))
    (eachp [i tag] tags
      (eprintf (string "  [%d] tag=%d: " style) i tag (in tagged i)))))

(defn- %pause [trap]
  (debug)
  (%pass-trap trap))

(defn debug/break
  "Has the code at `line` and `col` of the file `source` raise a debug signal when it is reached."
  [source line col]
  (%break-at source line col %pause))

(defn debug/unbreak
  "Removes a breakpoint that `debug/break` set."
  [source line col]
  (%break-at source line col))

(defn debug/fbreak
  "Has `fun` raise a debug signal before its instruction `pc`, by default the first."
  [fun &opt pc]
  (%break-in fun pc %pause))

(defn debug/unfbreak
  "Removes a breakpoint that `debug/fbreak` set."
  [fun &opt pc]
  (%break-in fun pc))

(defn debug/step
  "Resumes `fiber` with `x` for one instruction, of which a call is one. Returns what it stops
  with."
  [fiber &opt x]
  (def trap (%trap-next-step fiber %pause))
  (def mask (%catch-all-signals fiber))
  (defer (%end-step fiber mask trap)
    (resume fiber x)))

(defn trace
  "Has each call of `func` printed to (dyn :err). Returns `func`."
  [func]
  (def name (or (disasm func :name) func))
  (%trace-with func (fn [trap]
                      (def arguments (map |(string/format " %p" $) (%traced-arguments func)))
                      (eprint "trace (" name ;arguments ")")
                      (%pass-trap trap))))

(defn untrace
  "Undoes `trace`. Returns `func`."
  [func]
  (%trace-with func))
