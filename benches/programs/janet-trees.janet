# Allocation: short-lived trees of tuples, and a persistent search tree of structs.

(defn grow [depth]
  (if (zero? depth) [nil nil] [(grow (dec depth)) (grow (dec depth))]))

(defn size [[left right]]
  (if left (+ 1 (size left) (size right)) 1))

(defn insert [tree key]
  (cond
    (nil? tree) {:key key}
    (< key (tree :key)) {:key (tree :key) :left (insert (tree :left) key) :right (tree :right)}
    {:key (tree :key) :left (tree :left) :right (insert (tree :right) key)}))

(defn height [tree]
  (if tree (inc (max (height (tree :left)) (height (tree :right)))) 0))

(var tree nil)
(for i 0 40000
  (set tree (insert tree (% (* i i 7919) 1000003))))
(print (sum (seq [:repeat 60] (size (grow 14)))) " " (height tree))
