# Macros that pass a value through a series of forms.

(defn- %as-first [value form]
  (if (= (type form) :tuple)
    (%tuple-like form [(in form 0) value ;(tuple/slice form 1)])
    [form value]))

(defn- %as-last [value form]
  (if (= (type form) :tuple) (%tuple-like form [;form value]) [form value]))

(defn- %pipeline [x forms insert]
  (var result x)
  (each form forms
    (set result (insert result form)))
  result)

# The same, with each value in a variable. If `stops`, one that is nil or false makes the rest nil.
(defn- %stepwise [x forms insert stops]
  (%pipeline x forms
             (fn [previous form]
               (def value (gensym))
               (def step (insert value form))
               ~(do (def ,value ,previous) ,(if stops ~(if ,value ,step) step)))))

(defn- %in-place-of [name]
  (fn [value form] (postwalk (fn [part] (if (= part name) value part)) form)))

(defmacro ->
  "Passes `x` through `forms`: each gets the one before as its first argument."
  [x & forms]
  (%pipeline x forms %as-first))

(defmacro ->>
  "Passes `x` through `forms`: each gets the one before as its last argument."
  [x & forms]
  (%pipeline x forms %as-last))

(defmacro -?>
  "The same as `->`, but is nil as soon as a value to pass on is nil or false."
  [x & forms]
  (%stepwise x forms %as-first true))

(defmacro -?>>
  "The same as `->>`, but is nil as soon as a value to pass on is nil or false."
  [x & forms]
  (%stepwise x forms %as-last true))

(defmacro as->
  "Passes `x` through `forms`: in each, the name `as` stands for the value of the one before."
  [x as & forms]
  (%stepwise x forms (%in-place-of as) false))

(defmacro as?->
  "The same as `as->`, but is nil as soon as a value to pass on is nil or false."
  [x as & forms]
  (%stepwise x forms (%in-place-of as) true))
