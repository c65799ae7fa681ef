# Tables: a search of a grid keyed by tuples, counts of numbers, and a memo.

(defn flood [size]
  (def distances @{[0 0] 0})
  (def queue @[[0 0]])
  (each place queue
    (def [x y] place)
    (each [dx dy] [[1 0] [0 1] [-1 0] [0 -1]]
      (def neighbour [(+ x dx) (+ y dy)])
      (def [nx ny] neighbour)
      (when (and (<= 0 nx size) (<= 0 ny size)
                 (not= 3 (% (+ (* nx 7) (* ny ny)) 11))
                 (not (distances neighbour)))
        (put distances neighbour (inc (distances place)))
        (array/push queue neighbour))))
  (max-of distances))

(defn most-common [count]
  (def counts @{})
  (var seed 1)
  (repeat count
    (set seed (% (* seed 16807) 2147483647))
    (def key (% seed 5000))
    (put counts key (inc (get counts key 0))))
  (max-of counts))

(defn routes [size]
  (def known @{})
  (defn from [x y]
    (def key (+ (* x 1000) y))
    (or (known key)
        (set (known key)
             (if (or (zero? x) (zero? y)) 1 (% (+ (from (dec x) y) (from x (dec y))) 1000003)))))
  (from size size))

(print (flood 400) " " (most-common 2000000) " " (routes 500))
