# stress: 300
# The environment, clocks, and other programs.

(defn failure [f] (last (protect (f))))
(defn sh [line] ["sh" "-c" line])

(os/setenv "TERCET_TEST" "set")
(assert (= "set" (os/getenv "TERCET_TEST") ((os/environ) "TERCET_TEST")))
(assert (= 0 (os/execute (sh "test $TERCET_TEST = set") :p)))
(assert (= 0 (os/execute (sh "test $A$TERCET_TEST = b") :pe {"A" "b"})))
(os/setenv "TERCET_TEST" nil)
(assert (= :none (os/getenv "TERCET_TEST" :none)))

(assert (= 3 (os/execute (sh "exit 3") :p)))
(assert (= 768 (os/shell "exit 3")))
(assert (= (failure |(os/execute (sh "exit 3") :px)) "command failed with non-zero exit code 3"))
(assert (= (failure |(os/execute ["sh"])) `("sh"): No such file or directory`))

(with [p (os/spawn (sh "cat; echo ! >&2") :p {:in :pipe :out :pipe :err :out})]
  (:write (p :in) "abc")
  (assert (deep= (:chunk (p :out) 2) @"ab"))
  (:close (p :in))
  (assert (deep= (ev/read (p :out) :all) @"c!\n"))
  (assert (nil? (:read (p :out) 1)))
  (assert (= 0 (:wait p) (p :return-code)))
  (assert (= (failure |(:wait p)) "cannot wait twice on a process")))
(assert (= 143 (os/proc-kill (os/spawn ["sleep" "9"] :p) true :term)))
(let [[reader writer] (os/pipe)]
  (ev/write writer "abc")
  (assert (deep= (ev/read reader 99) @"abc"))
  (assert (= (failure |(ev/write reader "a")) "bad stream, expected writable stream")))

(def leap-day 951827696)
(assert (= (os/date leap-day)
           {:year 2000 :month 1 :month-day 28 :week-day 2 :year-day 59
            :hours 12 :minutes 34 :seconds 56 :dst false}))
(assert (= leap-day (os/mktime (os/date leap-day))))
(assert (= (os/mktime {:year 1969 :month 12 :hours 25}) 90000))
(assert (= (os/strftime "%c %j %y%%" leap-day) "Tue Feb 29 12:34:56 2000 060 00%"))
(os/setenv "TZ" "AAA-2")
(assert (= 14 ((os/date leap-day true) :hours)))

(def before (os/clock :monotonic))
(os/sleep 0.01)
(assert (>= (- (os/clock :monotonic) before) 0.009))
(assert (< (math/abs (- (os/time) (first (os/clock nil :tuple)))) 5))
(assert (deep-not= (os/cryptorand 16) (os/cryptorand 16)))
