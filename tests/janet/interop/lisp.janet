# stress: 2000
# Janet imports Lisp's files.

(import ../../support/shapes/queue)

(def line (-> (queue/make-queue) (queue/enqueue "a") (queue/enqueue :b)))
(assert (= ["a" :b] (queue/items line)))
(assert (= [3 1] (queue/halve 7)))
(assert (= [:nothing :nothing 'name] (queue/kinds nil false 'a)))
(assert (and (queue/round-p 'circle) (nil? (queue/round-p 'square))))
(assert (= 12 (queue/twice |(* 2 $) 3)))

(assert (= "The queue is full." (try (queue/enqueue line 1) ([message] message))))
(assert (= :full (queue/fails-p |(queue/enqueue line 1))))
(assert (= :mine (try (queue/twice error :mine) ([value] value))))
(assert (deep= @[1 nil] (seq [n :in (coro (queue/twice yield 1))] n)))
