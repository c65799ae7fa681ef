# Loops over arrays of numbers: a sieve, a product of matrices, and Collatz chains.

(defn count-primes [limit]
  (def composite (array/new-filled limit false))
  (var found 0)
  (for i 2 limit
    (unless (in composite i)
      (++ found)
      (loop [multiple :range [(* i i) limit i]]
        (put composite multiple true))))
  found)

(defn matrix [size f]
  (seq [row :range [0 size]]
    (seq [column :range [0 size]] (f row column))))

(defn multiply [a b]
  (matrix (length a)
          (fn [row column]
            (var total 0)
            (for k 0 (length b)
              (+= total (* ((a row) k) ((b k) column))))
            total)))

(defn longest-chain [limit]
  (var best 0)
  (for start 1 limit
    (var n start)
    (var steps 0)
    (while (not= n 1)
      (set n (if (even? n) (/ n 2) (+ (* 3 n) 1)))
      (++ steps))
    (set best (max best steps)))
  best)

(def a (matrix 200 |(% (+ $0 (* 2 $1)) 7)))
(print (count-primes 3000000) " " (sum (map sum (multiply a a))) " " (longest-chain 60000))
