# Functions that walk the values of any collection, or of a fiber.

# Returns a function that calls `f` on the next value of each of `collections`. Once one of those
# has run out, it returns itself.
(defn- %in-step [f collections]
  (def count (length collections))
  (def keys (array/new-filled count))
  (def arguments (array/new-filled count))
  (fn step []
    (var index 0)
    (while (< index count)
      (def collection (in collections index))
      (def key (next collection (in keys index)))
      (if (= nil key) (break))
      (put keys index key)
      (put arguments index (in collection key))
      (++ index))
    (cond
      (< index count) step
      (= count 2) (f (in arguments 0) (in arguments 1))
      (f ;arguments))))

# Runs `body` with `result` bound to `f` of each value of `x` and of the collections in `xs`.
(defmacro- %each-result [result f x xs & body]
  ~(if (= 0 (length ,xs))
     (each value ,x (def ,result (,f value)) ,;body)
     (do
       (def step (%in-step ,f [,x ;,xs]))
       (while (not= step (def ,result (step))) ,;body))))

(defn- %array-for [x]
  (array/new (if (lengthable? x) (length x) 0)))

(defn map
  "Returns an array of `f` of each value of `x`. Any `xs` give it more arguments, until one ends."
  [f x & xs]
  (def results (%array-for x))
  (%each-result result f x xs (array/push results result))
  results)

(defn mapcat
  "The same as `map`, but joins the results as `array/concat` does."
  [f x & xs]
  (def results @[])
  (%each-result result f x xs (array/concat results result))
  results)

(defn keep
  "The same as `map`, but leaves out the results that are nil or false."
  [pred x & xs]
  (def results @[])
  (%each-result result pred x xs (if result (array/push results result)))
  results)

(defn count
  "Calls `pred` as `map` would, and returns how many results are truthy."
  [pred x & xs]
  (var total 0)
  (%each-result result pred x xs (if result (++ total)))
  total)

(defn some
  "Calls `pred` as `map` would until a result is truthy, and returns that, or else nil."
  [pred x & xs]
  (var found nil)
  (%each-result result pred x xs (when result (set found result) (break)))
  found)

(defn all
  "Calls `pred` as `map` would until a result is nil or false, and returns that, or else true."
  [pred x & xs]
  (var verdict true)
  (%each-result result pred x xs (unless result (set verdict result) (break)))
  verdict)

(defn filter
  "Returns an array of the values of `x` that satisfy `pred`."
  [pred x]
  (def results @[])
  (each value x
    (if (pred value) (array/push results value)))
  results)

(defn any?
  "Returns the first value of `x` that is truthy, or else its last, or nil."
  [x]
  (var result nil)
  (each value x
    (if (set result value) (break)))
  result)

(defn every?
  "Returns the first value of `x` that is nil or false, or else its last, or true."
  [x]
  (var result true)
  (each value x
    (unless (set result value) (break)))
  result)

(defn reduce
  "Calls `f` on `init` and the first value of `x`, then on the result and the next, and so on."
  [f init x]
  (var result init)
  (each value x
    (set result (f result value)))
  result)

# Folds the values of `x` into the variable `result`, which starts as the first. `x` may be empty.
(defmacro- %fold-from-first [x step]
  ~(do
     (var key (next ,x nil))
     (var result (if (not= nil key) (in ,x key)))
     (while (if (not= nil key) (not= nil (set key (next ,x key))))
       (def value (in ,x key))
       (set result ,step))
     result))

(defn reduce2
  "The same as `reduce`, starting from the first value of `x`. Returns nil if there is none."
  [f x]
  (%fold-from-first x (f result value)))

(defn accumulate
  "The same as `reduce`, but returns an array of every result."
  [f init x]
  (var result init)
  (seq [value :in x] (set result (f result value))))

(defn accumulate2
  "The same as `reduce2`, but returns an array of the first value and every result."
  [f x]
  (def results @[])
  (each value x
    (array/push results (if (empty? results) value (f (array/peek results) value))))
  results)

(defn extreme
  "Returns the value of `args` that comes first by `order`, such as `<`, or nil if there is none."
  [order args]
  (%fold-from-first args (if (order value result) value result)))

(defn min-of
  "Returns the least value of `args`, or nil."
  [args]
  (%fold-from-first args (min result value)))

(defn max-of
  "Returns the greatest value of `args`, or nil."
  [args]
  (%fold-from-first args (max result value)))

(defn min "Returns the least of `args`, or nil." [& args] (min-of args))
(defn max "Returns the greatest of `args`, or nil." [& args] (max-of args))

(defn sum
  "Returns the sum of the values of `x`."
  [x]
  (var total 0)
  (each value x (+= total value))
  total)

(defn product
  "Returns the product of the values of `x`."
  [x]
  (var total 1)
  (each value x (*= total value))
  total)

(defn mean
  "Returns the average of the values of `x`."
  [x]
  (def items (if (lengthable? x) x (values x)))
  (/ (sum items) (length items)))

(defn geomean
  "Returns the geometric mean of the values of `x`."
  [x]
  (math/exp (mean (map math/log x))))

# The first key of `x` whose `value` passes `test`, or else `default`.
(defmacro- %key-where [x test default]
  ~(do
     (var key (next ,x nil))
     (while (not= nil key)
       (def value (in ,x key))
       (if ,test (break))
       (set key (next ,x key)))
     (if (= nil key) ,default key)))

(defn find-index
  "Returns the first key of `x` whose value satisfies `pred`, or else `dflt`."
  [pred x &opt dflt]
  (%key-where x (pred value) dflt))

(defn index-of
  "Returns the first key of `x` whose value is `val`, or else `dflt`."
  [val x &opt dflt]
  (%key-where x (= value val) dflt))

(defn find
  "Returns the first value of `x` that satisfies `pred`, or else `dflt`."
  [pred x &opt dflt]
  (var found dflt)
  (each value x
    (when (pred value) (set found value) (break)))
  found)

(defn has-value? "Whether `value` is among those of `x`." [x value] (not= nil (index-of value x)))
(defn first "Returns the item of `x` at 0, or nil." [x] (get x 0))
(defn last "Returns the last item of `xs`, or nil." [xs] (get xs (- (length xs) 1)))

(defn distinct
  "Returns an array of the values of `xs`, without repeats."
  [xs]
  (def seen @{})
  (seq [value :in xs :unless (in seen value)]
    (put seen value true)
    value))
