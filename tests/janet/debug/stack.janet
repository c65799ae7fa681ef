# stress: 300
# The frames of a fiber that has failed, and of its child.

(defn inner [] (error "oops") nil)
(def child (fiber/new inner))
(def parent (fiber/new (fn outer [] (resume child) nil) :e))
(resume parent)

(assert (deep= @[parent child] (debug/lineage parent)))
(def [frame] (debug/stack child))
(assert (= ["inner" 4 16] [(frame :name) (frame :source-line) (frame :source-column)]))

(def log @"")
(with-dyns [:err log :err-color false]
  (debug/stacktrace parent "oops" "> "))
(assert (= (string log)
           (string "> error: oops\n"
                   "  in inner [" (dyn :current-file) "] on line 4, column 16\n"
                   "  in outer [" (dyn :current-file) "] on line 6, column 37\n")))

(defn counter [step]
  (fn [] (yield) (+ step (yield))))
(def stepper (counter 2))
(def paused (fiber/new stepper))
(resume paused)
(assert (= stepper ((first (debug/stack paused)) :function)))
