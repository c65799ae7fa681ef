# Ten million times, resumes a fiber that yields.

(defn run [count]
  (def fiber (fiber/new (fn [] (forever (yield 1)))))
  (var total 0)
  (repeat count (+= total (resume fiber)))
  total)

(print (run 10000000))
