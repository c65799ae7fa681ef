# stress: 300
# Functions that walk, cut and sort sequences, and that make functions.

(defmacro is [form expected] ~(assert (deep= ,form ,expected) ,(string/format "%j" form)))
(defn counting [n] (generate [i :range [n]] i))

(is (map + [1 2 3] (counting 2) "ab") @[98 101])
(is (mapcat |[$0 $1] [1 2] [3 4]) @[1 3 2 4])
(is [(keep |(get $ 0) [[1] []]) (filter odd? (counting 4)) (count < [1 5] [2 3])] [@[1] @[1 3] 1])
(is [(some odd? [2]) (all identity [1 nil]) (any? [nil false]) (every? [])] [nil nil false true])
(is [(reduce - 10 [1 2]) (reduce2 - [10 1]) (reduce2 - [])] [7 9 nil])
(is [(accumulate + 1 [1 2]) (accumulate2 + [1 2])] [@[2 4] @[1 3]])
(is [(min 3 1 2) (max 1 :a) (max ;[1 3 2]) (min) (extreme > "abc")] [1 :a 3 nil 99])
(is [(sum (counting 4)) (product [2 3]) (mean (counting 4))] [6 6 1.5])
(is [(find odd? [2 3]) (find-index odd? [2] :none) (index-of 1 {false 1})] [3 :none false])
(is (distinct [3 1 3]) @[3 1])

# A fiber can yield from inside any of them.
(is (values (coro (map yield [1 2]) (reduce |(yield $1) 0 [3]))) @[1 2 3])

(is [(take 2 "abc") (take -1 @[1 2]) (take 2 (counting 9))] ["ab" [2] @[0 1]])
(is [(drop 2 "abc") (drop -1 @[1 2]) (values (drop 7 (counting 9)))] ["c" [1] @[7 8]])
(is [(take-while odd? [1 2 3]) (drop-until even? [1 2 3])] [[1] [2 3]])
(is (merge (take 1 {:a 1 :b 2}) (drop 1 {:a 1 :b 2})) @{:a 1 :b 2})
(is [(partition 2 "abc") (partition 2 (counting 3))] [@["ab" "c"] @[[0 1] [2]]])
(is (partition-by odd? [1 3 2]) @[@[1 3] @[2]])
(is [(interleave [1 2] [3 4 5]) (interpose 0 [1 2])] [@[1 3 2 4] @[1 0 2]])
(is (flatten [1 [[2] "a"]]) @[1 2 "a"])
(is [(reverse [1 2 3]) (reverse "ab") (reverse! @[])] [@[3 2 1] @"ba" @[]])

(def shuffled (seq [i :range [101]] (% (* i 37) 101)))
(is (sorted shuffled) (range 101))
(is (sorted shuffled >) (range 100 -1 -1))
(is (sorted shuffled |(< $0 $1)) (range 101))
(is (sorted-by - shuffled) (range 100 -1 -1))
(is [(sort @["b" 2 "a" 1]) (sort @[:b nil 'a]) (sort @"cab")] [@[1 2 "a" "b"] @[nil 'a :b] @"abc"])

(is (sort @[[2 :a] [1 :b] [1 :a]]) @[[1 :a] [1 :b] [2 :a]])
(is (map type [+ get array/pop]) @[:function :function :cfunction])

(def always-less {:compare (fn [_ _] -1)})
(is [(compare 1 always-less) (neg? always-less) (compare< 1 2 2)] [1 true false])

(is [((comp - inc +) 1 2) ((partial - 5) 1 1) ((complement odd?) 2)] [-4 3 true])
(is [((juxt + -) 1 2) ((juxt* + -) 1 2)] [[3 -1] [3 -1]])
(var runs 0)
(def once (delay (++ runs) nil))
(is [(once) (once) runs] [nil nil 1])
(is (postwalk |(if (number? $) (inc $) $) {1 @[2]}) {2 @[3]})
(is (prewalk |(if (= $ :two) [1 1] $) [:two]) [[1 1]])
