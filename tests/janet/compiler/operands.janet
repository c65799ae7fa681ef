# stress: 300
# An operand that is a variable is read after the other operands have been evaluated.

(defmacro check-reads-of [x]
  ~(do
     (defn bump [] (++ ,x) 10)
     (assert (= [1 10] (do (set ,x 0) [,x (bump)])))
     (assert (= 11 (do (set ,x 0) (+= ,x (bump)))))
     (assert (= 13 (do (set ,x 0) (+ ,x 2 (bump)))))
     (assert (= [1 10] (do (set ,x 0) [(let [other 5] ,x) (bump)])))
     (assert (= [2 2] (do (set ,x 0) [(++ ,x) (++ ,x)])))
     (assert (do (set ,x 0) (< 0 ,x (bump))))
     (assert (= 1 (do (set ,x 0) (min ,x (bump)))))
     (assert (= [0 10] (do (set ,x 0) [(if true ,x) (bump)])))
     (assert (= [0 10] (do (set ,x 0) [(* 1 ,x) (bump)])))))

(var global 0)
(check-reads-of global)

(do
  (var local 0)
  (check-reads-of local)
  ((fn [] (check-reads-of local))))

(def items @[0])
(assert (= [1 2] [(set (items 0) 1) (set (items 0) 2)]))

# A splice gets through another splice, and through a quasiquote.
(def rows [[1 2] [3]])
(assert (= rows [;;rows] [~,;rows]))

# A missing method's message leaves out a small constant.
(defn complaint [f] (last (protect (f nil 1))))
(assert (= "could not find method :+ for nil" (complaint (fn [a b] (+ a 1)))))
(assert (= "could not find method :+ for nil or :r+ for 1" (complaint (fn [a b] (+ a b)))))
