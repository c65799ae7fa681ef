# Making functions from functions.

(defn identity "Returns `x`." [x] x)

(defn complement
  "Returns a function of one argument that is true where `f` gives nil or false."
  [f]
  (fn :complement [x] (not (f x))))

(defn- %compose [outer inner]
  (fn :comp [& args]
    (outer (if (= 1 (length args)) (inner (in args 0)) (inner ;args)))))

(defn comp
  "Returns a function that calls the last of `functions`, and passes the result to the one before."
  [& functions]
  (reduce2 (fn [inner outer] (%compose outer inner)) (reverse functions)))

(defn partial
  "Returns a function that calls `f` with `more`, and then its own arguments."
  [f & more]
  (def [given] more)
  (case (length more)
    0 f
    1 (fn :partial [& args] (if (= 1 (length args)) (f given (in args 0)) (f given ;args)))
    (fn :partial [& args] (f ;more ;args))))

(defn juxt*
  "Returns a function that gives a tuple of what each of `funs` makes of its arguments."
  [& funs]
  (fn :juxt* [& args] (tuple/slice (seq [f :in funs] (f ;args)))))

(defmacro juxt
  "The same as `juxt*`, with the calls written out."
  [& funs]
  (with-syms [args]
    ~(fn :juxt [& ,args] [,;(seq [f :in funs] ~(,apply ,f ,args))])))

(defmacro delay
  "Is a function that runs `forms` when it is first called, and always returns that result."
  [& forms]
  (with-syms [is-done result]
    ~(do
       (var ,is-done false)
       (var ,result nil)
       (fn :delay []
         (if ,is-done nil (do (set ,result (do ,;forms)) (set ,is-done true)))
         ,result))))
