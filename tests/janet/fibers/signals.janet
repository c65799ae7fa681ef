# stress: 200
# Each signal, the masks that stop it, and the status that it leaves.

(each [what status] [[:error :error] [:debug :debug] [:yield :pending] [0 :user0]
                     [4 :user4] [5 :user5] [7 :user7] [:interrupt :interrupted] [:await :suspended]]
  (def inner (fiber/new (fn [] (signal what :payload)) :))
  (def outer (fiber/new (fn [] (resume inner)) :a))
  (assert (= :payload (resume outer)))
  (assert (= status (fiber/status inner) (fiber/status outer))))

# Resuming the outer fiber continues the innermost.
(def inner (fiber/new (fn [] (+ 1 (yield 1))) :e))
(def outer (fiber/new (fn [] (* 2 (resume inner))) :y))
(assert (= [1 22] [(resume outer) (resume outer 10)]))

(def log @[])
(def waiting (coro (defer (array/push log :cleaned) (yield 1))))
(resume waiting)
(assert (= [false :stop] (protect (cancel waiting :stop))))
(assert (deep= log @[:cleaned]))
(assert (= [false "cannot resume fiber with status :error"] (protect (resume waiting))))
(assert (= [false "cannot resume fiber with status :alive"] (protect (resume (fiber/current)))))

(def failed (fiber/new (fn [] (error :deep)) :e))
(resume failed)
(assert (= [false :other] (protect (propagate :other failed))))

(setdyn :colour :red)
(assert (= [nil :red :red] (tuple ;(map |(resume (fiber/new (fn [] (dyn :colour)) $)) [:y :i :p]))))
(resume (fiber/new (fn [] (setdyn :colour :blue)) :p))
(assert (= :red (dyn :colour)))

(defn depth [n] (if (zero? n) 0 (inc (depth (dec n)))))
(def small (fiber/setmaxstack (fiber/new (fn [] (depth 100000)) :e) 1000))
(assert (= "stack overflow" (resume small)))
(assert (= 20000 (resume (fiber/new (fn [] (depth 20000))))))
