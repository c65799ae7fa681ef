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
