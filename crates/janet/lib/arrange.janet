# Functions that cut, join, turn round and sort sequences.

(defn- %sliceable? [x] (or (indexed? x) (bytes? x)))

# How many items at the start of the sequence `items` do not satisfy `pred`.
(defn- %count-until [pred items]
  (find-index pred items (length items)))

(defn take
  ``Returns the first `n` items of `ind`, or of a sequence the last if `n` is negative. They are in
  a tuple, or a string for bytes, a table for a dictionary, and an array for a fiber.``
  [n ind]
  (when (%sliceable? ind)
    (def size (length ind))
    (break (if (< n 0) (slice ind (max 0 (+ size n))) (slice ind 0 (min n size)))))
  (def taken (if (dictionary? ind) @{} @[]))
  (var key nil)
  (repeat n
    (if (= nil (set key (next ind key))) (break))
    (put taken (if (table? taken) key (length taken)) (in ind key)))
  taken)

(defn take-until
  "Returns the items of `ind` before the first that satisfies `pred`, as `take` would."
  [pred ind]
  (cond
    (%sliceable? ind) (slice ind 0 (%count-until pred ind))
    (dictionary? ind) (tabseq [[key value] :pairs ind :until (pred value)] key value)
    (seq [value :in ind :until (pred value)] value)))

(defn take-while
  "Returns the items of `ind` before the first that fails `pred`, as `take` would."
  [pred ind]
  (take-until (complement pred) ind))

(defn drop
  "Returns what `take` would leave of `ind`. A fiber is run on, and returned."
  [n ind]
  (cond
    (%sliceable? ind)
    (let [size (length ind)]
      (if (< n 0) (slice ind 0 (max 0 (+ size n))) (slice ind (min n size))))
    (dictionary? ind) (tabseq [key :in (drop (max n 0) (keys ind))] key (in ind key))
    (do
      (var key nil)
      (repeat n
        (if (= nil (set key (next ind key))) (break)))
      ind)))

(defn drop-until
  "Returns what `take-until` would leave of `ind`. A fiber is run on, and returned."
  [pred ind]
  (cond
    (%sliceable? ind) (slice ind (%count-until pred ind))
    (dictionary? ind) (drop (%count-until pred (values ind)) ind)
    (do (find-index pred ind) ind)))

(defn drop-while
  "Returns what `take-while` would leave of `ind`. A fiber is run on, and returned."
  [pred ind]
  (drop-until (complement pred) ind))

(defn partition
  "Returns an array of slices of `x` that have `n` items. The last may have fewer."
  [n x]
  (unless (> n 0) (errorf "expected positive size, got %v" n))
  (def items (if (%sliceable? x) x (values x)))
  (def size (length items))
  (seq [start :range [0 size n]]
    (slice items start (min size (+ start n)))))

(defn partition-by
  "Returns an array of the runs of values of `x` for which `f` gives the same, each as an array."
  [f x]
  (def runs @[])
  (var previous nil)
  (each value x
    (def category (f value))
    (if (or (empty? runs) (not= category previous)) (array/push runs @[]))
    (array/push (array/peek runs) value)
    (set previous category))
  runs)

(defn interleave
  "Returns an array of the first value of each of `xs`, then the second, and so on until one ends."
  [& xs]
  (mapcat tuple ;xs))

(defn interpose
  "Returns an array of the values of `x`, with `sep` between each and the next."
  [sep x]
  (def results @[])
  (each value x
    (array/push results value sep))
  (array/pop results)
  results)

(defn flatten-into
  "Adds the values of `ind` to the array `into`, opening arrays and tuples at any depth."
  [into ind]
  (each value ind
    (if (indexed? value) (flatten-into into value) (array/push into value)))
  into)

(defn flatten
  "Returns an array of the values of `ind`, opening arrays and tuples at any depth."
  [ind]
  (flatten-into @[] ind))

(defmacro- %swap [items i j]
  ~(do (def held (in ,items ,i)) (put ,items ,i (in ,items ,j)) (put ,items ,j held)))

(defn reverse!
  "Turns round the array or buffer `x`, and returns it."
  [x]
  (def end (- (length x) 1))
  (for index 0 (/ end 2)
    (%swap x index (- end index)))
  x)

(defn reverse
  "Returns the values of `x` from last to first: a buffer for bytes, and otherwise an array."
  [x]
  (reverse! (cond (indexed? x) (array/slice x) (bytes? x) (buffer x) (values x))))

# The pivot is the median of three items by `<`, whatever the sort's order, which leaves ties where
# Janet does. Tables and arrays have no order that could agree with Janet's, and it costs to ask.
(defn- %pivot [items low high sample]
  (def middle (in items (div (+ low high) 2)))
  (def front (in items low))
  (def back (in items high))
  (if (or (table? sample) (array? sample))
    middle
    (max (min front middle) (min (max front middle) back))))

# Defines `quicksort`, which is Hoare's. `precedes` is a form that compares `a` with `b`, so that
# each kind of sort has its own code. `sample` is like the items that are being sorted.
(defmacro- %define-quicksort [precedes sample]
  ~(defn quicksort [items low high]
     (when (< low high)
       (def pivot (%pivot items low high ,sample))
       (var left low)
       (var right high)
       (while (< left right)
         (while (let [a (in items left) b pivot] ,precedes) (++ left))
         (while (let [a pivot b (in items right)] ,precedes) (-- right))
         (when (<= left right)
           (%swap items left right)
           (++ left)
           (-- right)))
       (quicksort items low right)
       (quicksort items left high))))

(defn- %sort-with [items before?]
  (%define-quicksort (before? a b) (in items low))
  (quicksort items 0 (- (length items) 1)))

(defn sort
  "Sorts the array or buffer `x` by `before?`, or `<`, and returns it. Ties may change places."
  [x &opt before?]
  (default before? <)
  (unless (and (or (= before? <) (= before? >)) (%sort-atoms x (= before? >)))
    (%sort-with x before?))
  x)

(defn sort-by
  "Sorts the array or buffer `x` by what `f` gives for each item, and returns it."
  [f x]
  (%define-quicksort (< (in a 1) (in b 1)) (in x 0))
  (when (> (length x) 1)
    (def keyed (seq [item :in x] [item (f item)]))
    (quicksort keyed 0 (- (length keyed) 1))
    (eachk index keyed
      (put x index (in (in keyed index) 0))))
  x)

(defn sorted
  "Returns a new array of the items of `ind`, sorted as by `sort`."
  [ind &opt before?]
  (sort (array/slice ind) before?))

(defn sorted-by
  "Returns a new array of the items of `ind`, sorted as by `sort-by`."
  [f ind]
  (sort-by f (array/slice ind)))
