# The debugging functions that print or switch fibers.

(defn debug/stacktrace
  "Prints the frames of `fiber` and its children to (dyn :err). With a `prefix`, a line with that
  and `err` comes first. Returns `fiber`."
  [fiber &opt err prefix]
  (eprin (%stacktrace fiber err prefix))
  fiber)
