# stress: 300
# Pattern matching.

(def wanted 7)

(defn classify [x]
  (match x
    nil :nothing
    'quoted :symbol
    (@ wanted) :wanted
    (n (number? n) (neg? n)) [:negative n]
    [a a] :twins
    [:op [left & _] & rest] [left rest]
    [(a (> a b)) b] :falling
    {:name name :address {:city _}} name
    [] :sequence
    :other))

(each [x expected]
  [[nil :nothing] ['quoted :symbol] [7 :wanted] [-1 [:negative -1]] [1 :other]
   [@[3 3 4] :twins] [[:op [1 2] 3 4] [1 [3 4]]] [[2 1] :falling] [[1 2] :sequence]
   [@{:name "Ada" :address {:city 1}} "Ada"] [{:name "Ada" :address {}} :other] ["aa" :other]]
  (assert (= expected (classify x)) (string/format "%q" x)))

(assert (nil? (match 1 2 :two)))
(assert (= :two (match [1 2] [_ $] :one [_ _ $] :two)))
(def a :outer)
(assert (= :outer (match [1] [a 2] a _ a)))
(assert (table? (compile '(match [] [a &] 1))))
