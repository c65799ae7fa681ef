# stress: 2000
# Janet imports Scheme's modules, by name and by file.

(import scheme/srfi/srfi-1 :as lists)
(import scheme/guile :as guile)
(import ../../support/shapes/circle)

(assert (= 6 (lists/fold + 0 [1 2 3])))
(assert (= [[1 3] [2]] (lists/partition odd? [1 2 3])))
(assert (= "AB" (guile/string-upcase "ab")))

(def shape (circle/make-circle 2))
(assert (= :tercet/foreign (type shape)))
(assert (= 4 (circle/diameter shape)))
(assert (string/find "Wrong type" (try (circle/diameter 1) ([message] message))))

# Signals pass through Scheme's frames.
(assert (deep= @[1 2] (seq [n :in (coro (guile/for-each yield [1 2]))] n)))
(assert (= 2 (label found (guile/for-each |(if (even? $) (return found $)) [1 2 3]))))
(assert (= "inner" (try (guile/for-each error ["inner"]) ([message] message))))
(assert (= :mine (try (guile/for-each error [:mine]) ([value] value))))
