# Closures: pipelines of map, filter and reduce, a sort by key, and an interpreter made of them.

(defn compile-expression [form]
  (match form
    (n (number? n)) (fn [_] n)
    :x (fn [x] x)
    [:if test yes no] (let [[test yes no] (map compile-expression [test yes no])]
                        (fn [x] (if (pos? (test x)) (yes x) (no x))))
    [operator a b] (let [a (compile-expression a) b (compile-expression b)]
                     (case operator
                       :add (fn [x] (+ (a x) (b x)))
                       :multiply (fn [x] (* (a x) (b x)))
                       :remainder (fn [x] (% (a x) (b x)))))))

(def formula
  (compile-expression [:if [:remainder :x 3]
                       [:remainder [:add [:multiply :x :x] 7] 1009]
                       [:add :x [:multiply 2 [:remainder :x 5]]]]))

(def numbers (range 100000))
(var total 0)
(for pass 0 15
  (+= total (->> numbers
                 (map |(formula (+ $ pass)))
                 (filter odd?)
                 (reduce (fn [sum n] (+ sum (% n 100))) 0))))
(print total " " (sum (map formula (take 5000 (sorted-by formula numbers)))))
