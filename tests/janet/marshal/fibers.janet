# stress: 100
# A copy of a suspended fiber goes on from where that was, on its own.

(defn copy [x] (unmarshal (marshal x make-image-dict) load-image-dict))

(defn count-down [n]
  (when (> n 0)
    (def reply (yield n))
    [reply ;(or (count-down (- n 1)) [])]))

(def nested (fiber/new (fn [] [:replies (count-down 3)])))
(resume nested)
(resume nested :a)
(def twin (copy nested))
(assert (= [:pending 2] [(fiber/status twin) (fiber/last-value twin)]))
(assert (= 1 (resume twin :b) (resume nested :x)))
(assert (= [:replies [:a :b :c]] (resume (copy twin) :c)))
(assert (= [:replies [:a :x :y]] (resume nested :y)))

(def sharing
  (fiber/new (fn []
               (var total 0)
               (forever (+= total (yield (fn [] (++ total))))))))
(def [bump fiber] (copy [(resume sharing) sharing]))
(assert (= 1 (bump)))
(resume fiber 10)
(assert (= 12 (bump)))

(def guarded (fiber/new (fn [] (try (error (yield 1)) ([message] [:caught message])))))
(resume guarded)
(assert (= [:caught :oops] (resume (copy guarded) :oops)))

(def bound
  (coro
    (def log @[])
    (defer (array/push log :out)
      (with-dyns [:depth 2]
        (array/push log (yield) (dyn :depth))))
    log))
(resume bound)
(assert (deep= @[:in 2 :out] (resume (copy bound) :in)))

# It is the value of *out*, but an image does not know it by that name.
(assert (= :out (unmarshal (marshal :out make-image-dict))))
(assert (deep= @{:key :out} (unmarshal (make-image @{:key :out}))))
