# Reads and evaluates texts, and announces the index of each. A call is appended to this file.

(defmacro circle
  "Expands to a form that contains itself, which no text can."
  []
  (def items @[])
  (array/push items ['do items]))

(defn evaluate-all [texts]
  (def env (make-env (curenv)))
  (eachp [index text] texts
    (print index)
    (flush)
    (merge-into env {:out @"" :err @""})
    (resume (fiber/new |(eval-string text) :a env)))
  (print "done"))
