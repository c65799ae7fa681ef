# stress: 300
# A breakpoint raises the debug signal, and resuming goes on.

(defn double [x]
  (def y (* 2 x))
  (+ y 0))

(defn stops [f]
  (def fiber (fiber/new f :d))
  (var count 0)
  (while (do (resume fiber) (= :debug (fiber/status fiber)))
    (assert (= "double" ((first (debug/stack fiber)) :name)))
    (++ count))
  [count (fiber/last-value fiber)])

(defn run [] (+ (double 1) (double 2)))

(debug/fbreak double)
(assert (= [2 6] (stops run)))
(debug/unfbreak double)
(assert (= [0 6] (stops run)))
(debug/break (dyn :current-file) 6 3)
(assert (= [2 6] (stops run)))
(debug/unbreak (dyn :current-file) 6 3)
(assert (= [0 6] (stops run)))
(assert (not (first (protect (debug/fbreak double 1000)))))

(def stepped (fiber/new run))
(var steps 0)
(while (fiber/can-resume? stepped)
  (debug/step stepped)
  (++ steps))
(assert (and (> steps 3) (= 6 (fiber/last-value stepped))))
(assert (empty? (debug/arg-stack stepped)))

(def log @"")
(with-dyns [:err log]
  ((trace double) 4)
  ((untrace double) 5))
(assert (= "trace (double 4)\n" (string log)))
