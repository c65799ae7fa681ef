# What every random program starts with. Nothing here shows an address or a table's order.

(var tick 0)
# Janet's compiler loses the sign of a constant zero.
(var minus-zero (* -1 tick))
(def line @"")

(defn show [x depth]
  (defn parts [items] (seq [item :in (take 8 items)] (show item (- depth 1))))
  (case (type x)
    :number (if (nan? x) "nan" (string/format "%.17g" x))
    :function "fn"
    :cfunction "fn"
    :fiber (string (fiber/status x))
    (cond
      (not (or (indexed? x) (dictionary? x))) (describe x)
      (= depth 0) (string (type x) (length x))
      (indexed? x) (string (type x) (length x) "(" (string/join (parts x) " ") ")")
      (let [entries (seq [[k v] :pairs x] (string (show k 0) "=" (show v (- depth 1))))]
        (string (type x) "(" (string/join (sort entries) " ") ")")))))

(defn note [x]
  (buffer/push line (show x 2) " ")
  x)

(defn report [& values]
  (each x values (note x))
  (print line)
  (buffer/clear line))

(defn cause
  "The start of an error, short of any address, and of the operand that Janet garbles after `rhs`."
  [e]
  (if (string? e)
    (let [end (string/find (if (string/has-prefix? "rhs" e) "," "0x") e)]
      (string/trim (string/slice e 0 (min 120 (or end (length e))))))
    e))

(defn among [& choices] (in choices (% tick (length choices))))
(defn clip [x] (if (< -1e9 x 1e9) (math/trunc x) 7))
(defn add [items x] (if (< (length items) 12) (array/push items x) (array/remove items 2 8)))

(def operand
  (tabseq [name :in (string/split " " "+ - * / % mod div & | ^ << >>") side :in ["" "r"]]
    (keyword side name) (fn [_ other] (if (number? other) (+ other (length side)) 3))))
(put operand (keyword "~") (fn [_] 11))

(def shape @{:size 2 :area (fn [self k] (* k (self :size)))})
(def square (table/setproto @{:area (fn [self k] (+ k (self :size)))} shape))

