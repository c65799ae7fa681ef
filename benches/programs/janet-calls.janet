# Plain recursion: Fibonacci numbers, Takeuchi's function, and counting partitions.

(defn fib [n]
  (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))

(defn tak [x y z]
  (if (< y x)
    (tak (tak (dec x) y z) (tak (dec y) z x) (tak (dec z) x y))
    z))

(defn partitions [n &opt most]
  (default most n)
  (cond
    (zero? n) 1
    (or (neg? n) (zero? most)) 0
    (+ (partitions (- n most) most) (partitions n (dec most)))))

(print (fib 33) " " (tak 27 18 9) " " (partitions 52))
