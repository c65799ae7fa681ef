# stress: 1000
# Environments, `eval` and `run-context`.

(def env (make-env))
(assert (= 3 (eval-string "(def a 1) (+ a 2)" env)))
(assert (deep= @['a] (all-bindings env true)))
(assert (= [false "unknown symbol a"] (protect (eval 'a))))
(assert (= [root-env nil] [(curenv 1) (curenv 2)]))
(assert (deep= @[1 '(b)] (parse-all "1 (b)")))
(assert (= [false "no value"] (protect (parse " "))))

(varfn greeting [] :hello)
(defn greet [] (greeting))
(varfn greeting [] :goodbye)
(assert (= :goodbye (greet)))

(defdyn *depth* "How deep.")
(assert (= :depth *depth*))
(compwhen (= 2 (comptime (+ 1 1))) (def compiled true))
(assert (compif compiled true (never compiled)))
(var level 1)
(assert (= [2 1] [(with-vars [level 2] level) level]))

(defn events-of [& chunks]
  (def [events pending] [@[] (reverse chunks)])
  (def result
    (run-context
      {:env (make-env)
       :chunks (fn [buffer _] (buffer/push buffer (or (array/pop pending) "")))
       :on-status (fn [fiber value] (array/push events [(fiber/status fiber) value]) :reply)
       :on-parse-error (fn [parser _] (parser/error parser) (array/push events :unreadable))
       :on-compile-error (fn [message _ _ line _] (array/push events [message line]))
       :on-compile-warning (fn [message level &] (array/push events [level message]))}))
  [;events (if (table? result) :end result)])

(assert (= (events-of "(+ 1" " 2) (yield 4) (error 5)")
           [[:dead 3] [:pending 4] [:dead :reply] [:error 5] :end]))
(assert (= (events-of "\n(nope) ) (quit 1) 2")
           [["unknown symbol nope" 2] :unreadable [:dead nil] 1]))
(assert (= (events-of "(def old :deprecated 1) old (setdyn :lint-error :normal) old")
           [[:dead 1] [:normal "old is deprecated"] [:dead 1] [:dead :normal]
            ["old is deprecated" 1] :end]))

(defn takes-names [&named size] size)
(def lints @[])
(compile '(takes-names :sighs 1) nil nil lints)
(assert (= "unused named argument :sighs to function <function takes-names>" (last (first lints))))

(assert (= "\n  * aaa bbb \n    ccc\n\n  d\n" (string (doc-format "* aaa bbb ccc\n\nd" 20 2))))
(defn documented "Says little." [])
(def shown @"")
(with-dyns [*out* shown] (doc documented))
(assert (string/find "(documented)\n\n    Says little." shown))
