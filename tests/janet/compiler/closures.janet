# Closures capture each iteration's variables, and share those that change.

(def check (fn [actual expected] (if (not= actual expected) (error [actual expected]))))

(def thunks @[])
(var i 0)
(while (< i 3)
  (def j i)
  (put thunks i (fn [] j))
  (set i (+ i 1)))
(check [((thunks 0)) ((thunks 2))] [0 2])

(def counter (fn [] (var n 0) [(fn [] (set n (+ n 1))) (fn [] (fn [] n))]))
(def [bump reader] (counter))
(def read (reader))
(bump)
(bump)
(check (read) 2)
