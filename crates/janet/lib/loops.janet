# Macros that loop. In each, `break` leaves the innermost loop.

# `view` makes the form for what is bound, from the names of the collection and of the key.
(defn- %walk-keys [binding collection body view]
  (def ds (gensym))
  (def key (gensym))
  ~(do
     (def ,ds ,collection)
     (var ,key (,next ,ds nil))
     (if (,not= nil ,key)
       (while true
         (def ,binding ,(view ds key))
         ,;body
         (set ,key (,next ,ds ,key))
         (if (,= nil ,key) (break))))))

(defn- %value-view [ds key] ~(,in ,ds ,key))
(defn- %key-view [_ key] key)
(defn- %pair-view [ds key] ~[,key (,in ,ds ,key)])

(defmacro each
  "Runs `body` with `binding` bound to each value of `x`."
  [binding x & body]
  (%walk-keys binding x body %value-view))

(defmacro eachk
  "Runs `body` with `binding` bound to each key of `x`."
  [binding x & body]
  (%walk-keys binding x body %key-view))

(defmacro eachp
  "Runs `body` with `binding` bound to a tuple of each key of `x` and its value."
  [binding x & body]
  (%walk-keys binding x body %pair-view))

# The variable `counter` moves by `step` for as long as it is `within` the `stop`, if there is one.
(defn- %count-with [counter start stop step within move body]
  (def limit (if (number? stop) stop (gensym)))
  (def stride (if (number? step) step (gensym)))
  (def counting
    ~(while ,(if (= nil stop) true ~(,within ,counter ,limit))
       ,;body
       (set ,counter (,move ,counter ,stride))))
  ~(do
     (var ,counter ,start)
     ,;(if (= limit stop) [] [~(def ,limit ,stop)])
     ,(if (= stride step)
        (if (> step 0) counting)
        ~(if (,> (def ,stride ,step) 0) ,counting))))

(defn- %count [binding start stop step within move body]
  (def counter (gensym))
  (%count-with counter start stop step within move [~(def ,binding ,counter) ;body]))

(defmacro for
  "Runs `body` with `i` bound to each number from `start` up to `stop`, which is left out."
  [i start stop & body]
  (%count i start stop 1 < + body))

(defmacro forv
  "The same as `for`, but `i` is a variable that `body` may set."
  [i start stop & body]
  (%count-with i start stop 1 < + body))

(defn- %repetition [n body]
  (%count-with (gensym) n 0 1 > - body))

(defmacro repeat "Runs `body` `n` times." [n & body] (%repetition n body))

(defmacro forever "Runs `body` again and again." [& body] ~(while true ,;body))

(defn- %range-clause [binding bounds within move inner]
  (unless (= (type bounds) :tuple)
    (error (string "expected tuple for range, got " (%source-text bounds))))
  (def [start stop step]
    (cond
      (not= 1 (length bounds)) bounds
      (= move +) [0 (in bounds 0)]
      [(in bounds 0) 0]))
  (%count binding start stop (or step 1) within move [inner]))

(defn- %verb-clause [binding verb object inner]
  (case verb
    :in (%walk-keys binding object [inner] %value-view)
    :keys (%walk-keys binding object [inner] %key-view)
    :pairs (%walk-keys binding object [inner] %pair-view)
    :range (%range-clause binding object < + inner)
    :range-to (%range-clause binding object <= + inner)
    :down (%range-clause binding object > - inner)
    :down-to (%range-clause binding object >= - inner)
    :iterate (with-syms [value] ~(while (def ,value ,object) (def ,binding ,value) ,inner))
    (error (string "unexpected loop verb " verb))))

(defn- %modifier-clause [modifier argument inner]
  (case modifier
    :when ~(if ,argument ,inner)
    :unless ~(if ,argument nil ,inner)
    :while ~(do (if ,argument nil (break)) ,inner)
    :until ~(do (if ,argument (break)) ,inner)
    :let (apply let [argument inner])
    :before ~(do ,argument ,inner)
    :after ~(do ,inner ,argument)
    :repeat (%repetition argument [inner])
    (error (string "unexpected loop modifier " modifier))))

# The loops for the clauses of `head` from `index` on.
(defn- %clauses [head index body]
  (def leader (get head index))
  (cond
    (>= index (length head)) body
    (= (type leader) :keyword)
    (%modifier-clause leader (in head (+ index 1)) (%clauses head (+ index 2) body))
    (%verb-clause leader (in head (+ index 1)) (in head (+ index 2))
                  (%clauses head (+ index 3) body))))

(defmacro loop
  ``Runs `body` inside the clauses of `head`, each of which is inside the one before. A clause
  `pattern verb object` loops:

  * `:in`, `:keys` and `:pairs` walk a collection or a fiber.
  * `:range` and `:down` count through `[start end step]`, and leave the end out. `:range-to` and
    `:down-to` include it. The step is positive, and by default 1. Beside a lone bound is 0.
  * `:iterate` evaluates the object again for as long as it is truthy.

  A clause `modifier argument` changes what is inside it:

  * `:when` and `:unless` skip it, and `:while` and `:until` end the loop.
  * `:let` binds names for it, and `:repeat` runs it so many times.
  * `:before` and `:after` run a form around it.``
  [head & body]
  (%clauses head 0 ~(do ,;body)))

# A loop that calls `add` with the collection that `empty` makes and with `forms`.
(defn- %gathering [head empty add & forms]
  (def result (gensym))
  ~(do (def ,result ,empty) ,(%clauses head 0 ~(,add ,result ,;forms)) ,result))

(defmacro seq
  "Loops as `loop` does, and is an array of the values of `body`."
  [head & body]
  (%gathering head @[] array/push ~(do ,;body)))

(defmacro catseq
  "Loops as `loop` does, and is an array of the values of `body`, joined by `array/concat`."
  [head & body]
  (%gathering head @[] array/concat ~(do ,;body)))

(defmacro tabseq
  "Loops as `loop` does, and is a table of the values of `key-body` and `value-body`."
  [head key-body & value-body]
  (%gathering head @{} put key-body ~(do ,;value-body)))

(defmacro generate
  "Is a fiber that loops as `loop` does, and yields the values of `body`."
  [head & body]
  (%fiber :generate :yi [(%clauses head 0 ~(,yield (do ,;body)))]))
