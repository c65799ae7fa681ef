# Questions about one value, and comparisons that a value's :compare method may answer.

(defn nil? "Whether `x` is nil." [x] (= x nil))
(defn true? "Whether `x` is true." [x] (= x true))
(defn false? "Whether `x` is false." [x] (= x false))
(defn truthy? "Whether `x` is neither nil nor false." [x] (if x true false))
(defn boolean? "Whether `x` is true or false." [x] (if (= x true) true (= x false)))
(defn fiber? "Whether `x` is a fiber." [x] (= (type x) :fiber))
(defn string? "Whether `x` is a string." [x] (= (type x) :string))
(defn symbol? "Whether `x` is a symbol." [x] (= (type x) :symbol))
(defn keyword? "Whether `x` is a keyword." [x] (= (type x) :keyword))
(defn buffer? "Whether `x` is a buffer." [x] (= (type x) :buffer))
(defn array? "Whether `x` is an array." [x] (= (type x) :array))
(defn tuple? "Whether `x` is a tuple." [x] (= (type x) :tuple))
(defn table? "Whether `x` is a table." [x] (= (type x) :table))
(defn struct? "Whether `x` is a struct." [x] (= (type x) :struct))
(defn function? "Whether `x` is a function, and not a built-in one." [x] (= (type x) :function))
(defn cfunction? "Whether `x` is a built-in function." [x] (= (type x) :cfunction))
(defn nan? "Whether `x` is the number that is not a number." [x] (if (number? x) (not= x x) false))
(defn empty? "Whether `iter` has no keys." [iter] (= nil (next iter nil)))

(defn idempotent?
  "Whether `x`, as a form, evaluates to itself."
  [x]
  (not (in {:symbol true :tuple true :array true :struct true :table true :buffer true} (type x))))

(defn inc "Returns `x` plus 1." [x] (+ x 1))
(defn dec "Returns `x` minus 1." [x] (- x 1))

(defn- %ask-to-compare [x y]
  (if (def method (get x :compare)) (method x y)))

(defn- %compare-by-methods [x y]
  (or (%ask-to-compare x y)
      (if (def order (%ask-to-compare y x)) (- 0 order) (cmp x y))))

(defn compare
  "Returns -1, 0 or 1 as `x` is before, with or after `y`, by the :compare method of either if any."
  [x y]
  (if (if (number? x) (number? y)) (cmp x y) (%compare-by-methods x y)))

(defn zero? "Whether `x` is 0, by `compare`." [x] (if (number? x) (= x 0) (= (compare x 0) 0)))
(defn one? "Whether `x` is 1, by `compare`." [x] (if (number? x) (= x 1) (= (compare x 1) 0)))

(defn pos?
  "Whether `x` is over 0, by `compare`."
  [x]
  (if (number? x) (not (<= x 0)) (= (compare x 0) 1)))

(defn neg?
  "Whether `x` is under 0, by `compare`."
  [x]
  (if (number? x) (< x 0) (= (compare x 0) -1)))

(defn even? "Whether `x` is an even integer." [x] (zero? (mod x 2)))
(defn odd? "Whether `x` is an odd integer." [x] (one? (mod x 2)))

(defn- %in-order? [holds? xs]
  (var index 1)
  (while (and (< index (length xs)) (holds? (compare (in xs (- index 1)) (in xs index)) 0))
    (++ index))
  (>= index (length xs)))

(defn compare= "The same as `=`, by `compare`." [& xs] (%in-order? = xs))
(defn compare< "The same as `<`, by `compare`." [& xs] (%in-order? < xs))
(defn compare> "The same as `>`, by `compare`." [& xs] (%in-order? > xs))
(defn compare<= "The same as `<=`, by `compare`." [& xs] (%in-order? <= xs))
(defn compare>= "The same as `>=`, by `compare`." [& xs] (%in-order? >= xs))
