# The standard files, and what is built on printing and reading.

(def stdin "The file that standard input is read from." (%standard-file 0))

(def stdout "The file that standard output goes to." (%standard-file 1))

(def stderr "The file that errors go to." (%standard-file 2))

(defn pp
  "Prints `x` and a newline, with the template `(dyn :pretty-format \"%q\")`."
  [x]
  (printf (dyn :pretty-format "%q") x)
  (flush))

(defn slurp
  "Returns a buffer of the contents of the file at `path`."
  [path]
  (with [file (or (file/open path :rb) (error (string "could not open file " path)))]
    (file/read file :all)))

(defn spit
  "Writes `contents` to the file at `path`. `mode` is as for `file/open`, and by default :wb."
  [path contents &opt mode]
  (default mode :wb)
  (def opened (file/open path mode))
  (unless opened (error (string "could not open file " path " with mode " mode)))
  (with [file opened]
    (file/write file contents)
    nil))

(defn file/lines
  "Returns a fiber that yields each line of `file`, with its line break."
  [file]
  (generate [line :iterate (file/read file :line)] line))
