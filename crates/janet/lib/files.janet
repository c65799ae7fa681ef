# The standard files, and what is built on printing and reading.

(def stdin "The file that standard input is read from." (%standard-file 0))

(def stdout "The file that standard output goes to." (%standard-file 1))

(def stderr "The file that errors go to." (%standard-file 2))

(defn pp
  "Prints `x` and a newline, with the template `(dyn :pretty-format \"%q\")`."
  [x]
  (printf (dyn :pretty-format "%q") x)
  (flush))
