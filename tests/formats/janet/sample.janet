# The source of two images: `janet -c` made by-janet.jimage, and `make-image` made by-tercet.jimage.

(def words (peg/compile ~(any (+ (/ (<- :a+) ,string/ascii-upper) (number :d+) 1))))
(def limit (int/u64 "18446744073709551615"))
(var calls 0)

(def [deposit balance]
  (do
    (var total 10)
    [(fn [amount] (+= total amount)) (fn [] total)]))

(def squares (coro (for n 1 4 (yield (* n n)))))

(defn factorial [n]
  (++ calls)
  (if (< n 2) 1 (* n (factorial (- n 1)))))

(defn main [_ & arguments]
  (deposit 5)
  (printf "%j" [(peg/match words "one 2 three") (balance) (factorial 5) calls arguments])
  (printf "%j %v" (map inc squares) limit)
  (print (try (error "caught") ([message] message))))
