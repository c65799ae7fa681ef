# stress: 200000
# Deep and circular data give an answer or an error, and never overflow the machine's stack.

(def depth 30000)

(defn nested [wrap]
  (var x 'a)
  (repeat depth (set x (wrap x)))
  x)

(defn fails? [f & arguments]
  (not (first (protect (f ;arguments)))))

(each wrap [tuple |{:key $} |{$ :value}]
  (def [a b] [(nested wrap) (nested wrap)])
  (assert (and (= a b) (= 0 (cmp a b)) (= (hash a) (hash b))))
  (assert (string/find "..." (string/format "%q" a)))
  (assert (fails? marshal a))
  (assert (fails? peg/compile a))
  (assert (fails? eval ['quasiquote a])))

(assert (deep= (nested array) (nested array)))
(assert (= (nested tuple) (freeze (nested array))))
(assert (= (nested tuple) (parse (string (string/repeat "(" depth) "a" (string/repeat ")" depth)))))
(assert (fails? eval (nested |['do $])))
(assert (fails? eval ['def (nested tuple/brackets) 1]))
(assert (fails? peg/match '{:main (+ (* "(" :main ")") "")} (string/repeat "(" depth)))

(def circle @{})
(table/setproto (put circle :main circle) circle)
(assert (nil? (circle :missing)))
(assert (= "@{:main <cycle 0>}" (string/format "%q" circle)))
(assert (let [copy (unmarshal (marshal circle))] (= copy (copy :main))))
(assert (fails? peg/compile circle))
(assert (fails? eval circle))

# Parts that are shared are not visited again and again.
(defn tree [leaf]
  (var t leaf)
  (repeat 80 (set t (tuple/setmap [t {:same t}] 1 1)))
  t)
(assert (and (= (tree 1) (tree 1)) (= (hash (tree 1)) (hash (tree 1)))))
(assert (< [(tree 1) 1] [(tree 1) 2]))
(assert (not= [(tree 1) 1] [(tree 1) 2]))
