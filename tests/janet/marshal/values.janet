# stress: 300
# Values come back from their bytes, with what they shared.

(defn copy [x] (unmarshal (marshal x)))

(each x [nil true false 0 127 128 -8192 8192 -2147483648 1.5 1e100 "a" 'b :c @"d" [1 '[2]] @[1]
         {:a {:b 1}} @{1 2} (int/s64 -2) (int/u64 241)]
  (assertf (deep= x (copy x)) "%q" x))
(assert (deep= @"\xD2\x03\0\xBF\xFF\xCE\x01a\xDA\0" (marshal [-1 "a" "a"])))
(assert (= 1 ((copy (table/setproto @{} @{:a 1})) :a) ((copy (struct/with-proto {:a 1})) :a)))
(assert (= print (unmarshal (marshal print @{print 'p}) @{'p print})))
(assert (not (first (protect (marshal print)))))

(def circle @[])
(def circle-copy (copy (array/push circle [circle])))
(assert (= circle-copy (get-in circle-copy [0 0])))

(defn account [balance]
  (var total balance)
  [(fn [n] (+= total n)) (fn [] (fn [] [balance total]))])
(def [deposit reader] (copy (account 10)))
(deposit 5)
(assert (= [10 15] ((reader))))

(defn parity []
  (var odd nil)
  (defn even [n] (or (= n 0) (odd (- n 1))))
  (set odd (fn [n] (and (> n 0) (even (- n 1)))))
  even)
(assert ((copy (parity)) 10))

(def generator (math/rng 7))
(assert (= (math/rng-int (copy generator)) (math/rng-int generator)))

(def fiber (fiber/new (fn [x] (yield x) :done)))
(def fiber-copy (copy fiber))
(assert (= [1 :done] [(resume fiber-copy 1) (resume fiber-copy)]))
(assert (= [:dead :done] ((juxt fiber/status fiber/last-value) (copy fiber-copy))))

(assert (deep= @{'a 1 'b @[2]} (env-lookup @{'a {:value 1} 'b {:ref @[2]} :c 3})))
(assert (= map ((load-image (make-image @{:f map})) :f)))
