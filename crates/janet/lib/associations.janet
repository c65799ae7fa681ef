# Functions on keys and values, and on collections inside collections.

(defn keys "Returns an array of the keys of `x`." [x] (or (%keys x) (seq [key :keys x] key)))

(defn values
  "Returns an array of the values of `x`."
  [x]
  (or (%values x) (seq [value :in x] value)))

(defn pairs
  "Returns an array with a tuple of each key of `x` and its value."
  [x]
  (or (%pairs x) (seq [pair :pairs x] pair)))

(defn kvs
  "Returns an array in which the keys and values of `dict` alternate."
  [dict]
  (def items @[])
  (eachk key dict
    (array/push items key (in dict key)))
  items)

(defn has-key? "Whether `x` has a value other than nil for `key`." [x key] (not= nil (get x key)))

(defn from-pairs
  "Returns a table of the keys and values that are paired in `ps`."
  [ps]
  (tabseq [[key value] :in ps] key value))

(defn invert
  "Returns a table from each value of `x` to a key that has it."
  [x]
  (tabseq [key :keys x] (in x key) key))

(defn zipcoll
  "Returns a table from each value of `ks` to the value of `vs` in the same place."
  [ks vs]
  (def result @{})
  (all (fn [key value] (put result key value)) ks vs)
  result)

(defn frequencies
  "Returns a table of how often each value of `x` occurs."
  [x]
  (def counts @{})
  (each value x
    (put counts value (+ 1 (in counts value 0))))
  counts)

(defn group-by
  "Returns a table from each result of `f` to an array of the values of `x` that give it."
  [f x]
  (def groups @{})
  (each value x
    (def key (f value))
    (if-let [group (in groups key)]
      (array/push group value)
      (put groups key @[value])))
  groups)

(defn merge-into
  "Puts the entries of each of `dicts` in turn into `tab`, and returns that."
  [tab & dicts]
  (loop [dict :in dicts key :keys dict]
    (put tab key (in dict key)))
  tab)

(defn merge
  "Returns a new table of the entries of `dicts`, of which the later win."
  [& dicts]
  (merge-into @{} ;dicts))

(defn update
  "Sets the item of `x` at `key` to `f` of it and of `args`. Returns `x`."
  [x key f & args]
  (def old (get x key))
  (put x key (case (length args) 0 (f old) 1 (f old (in args 0)) (f old ;args))))

(defn get-in
  "Returns what is inside `x` along the keys `ks`, or `dflt` if that is nil."
  [x ks &opt dflt]
  (var inner x)
  (each key ks
    (if (= nil (set inner (get inner key))) (break)))
  (if (= nil inner) dflt inner))

# What is inside `x` along all but the last of `ks`. Tables are made where there is nothing.
(defn- %holder-in [x ks]
  (if (= 0 (length ks)) (error "expected at least 1 key in ks"))
  (var inner x)
  (for index 0 (- (length ks) 1)
    (def key (get ks index))
    (if (= nil (get inner key)) (put inner key @{}))
    (set inner (get inner key)))
  inner)

(defn put-in
  "Puts `v` inside `x` along the keys `ks`, making tables where there is nothing. Returns `x`."
  [x ks v]
  (put (%holder-in x ks) (last ks) v)
  x)

(defn update-in
  "The same as `put-in`, with `f` of the old value and of `args`."
  [x ks f & args]
  (update (%holder-in x ks) (last ks) f ;args)
  x)

(defn- %same-items? [x y own-item]
  (var same (= (length x) (length y)))
  (loop [key :keys x :while same]
    (set same (deep= (in x key) (own-item y key))))
  same)

(defn deep=
  "The same as `=`, but compares arrays, tables and buffers too by their contents."
  [x y]
  (def kind (type x))
  (and (= kind (type y))
       (case kind
         :array (%same-items? x y in)
         :tuple (%same-items? x y in)
         :table (%same-items? x y table/rawget)
         :struct (%same-items? x y struct/rawget)
         :buffer (= (string x) (string y))
         (= x y))))

(defn deep-not= "The opposite of `deep=`." [x y] (not (deep= x y)))

(defn- %freeze-dictionary [dictionary]
  (def entries @{})
  (eachp [key value] dictionary
    (def [frozen-key frozen] [(freeze key) (freeze value)])
    # Keys may become the same. The greatest value then wins, so that their order does not matter.
    (put entries frozen-key (max frozen (in entries frozen-key frozen))))
  (table/to-struct entries (freeze (getproto dictionary))))

(defn freeze
  "Returns a deep copy of `x` with tuples, structs and strings for arrays, tables and buffers."
  [x]
  (cond
    (indexed? x) (tuple/slice (map freeze x))
    (dictionary? x) (%freeze-dictionary x)
    (buffer? x) (string x)
    x))

(defn- %thaw [ds thaw-key]
  (cond
    (indexed? ds) (seq [item :in ds] (%thaw item thaw-key))
    (dictionary? ds)
    (tabseq [[key value] :pairs ((if (table? ds) table/proto-flatten struct/proto-flatten) ds)]
      (thaw-key key)
      (%thaw value thaw-key))
    (or (string? ds) (buffer? ds)) (buffer ds)
    ds))

(defn thaw
  "Returns a deep copy of `ds` with arrays, tables and buffers for tuples, structs and strings."
  [ds]
  (%thaw ds thaw))

(defn thaw-keep-keys "The same as `thaw`, but leaves keys as they are." [ds] (%thaw ds identity))
