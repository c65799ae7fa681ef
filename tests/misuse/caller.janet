# Calls functions and macros with bad arguments, and announces each call before it makes it.
#
# Usage: caller.janet SEED CALLS [NAME...]. With no names, it lists all that there are.

(def [_ seed calls & names] (dyn :args))
(def public (make-env))

# These wait, end the program, or change what it needs in order to go on.
(def spared '[os/exit os/sleep ev/sleep quit repl cli-main debugger gcsetinterval])

(defmacro recipes
  "Pairs each form with a function that evaluates it."
  [& forms]
  (map (fn [form] ~[,(string/format "%q" form) (fn [] ,form)]) forms))

(defn nested [wrap depth]
  (var x 1)
  (repeat depth (set x (wrap x)))
  x)

(defn circle [holder key] (put holder key holder))

(defn started [f]
  (def fiber (fiber/new f :a))
  (resume fiber)
  fiber)

(def kinds
  [(recipes 0 1 2 3 -1 -2 7 8 64 255 256 1000)
   (recipes 0 1 -1 (* -1 0) 0.5 2147483647 -2147483648 2147483648 4294967296 9007199254740992
            -9007199254740992 1e19 1e300 1e-300 math/nan math/inf math/-inf)
   (recipes nil nil true false 0:s -1:s -9223372036854775808:s 18446744073709551615:u)
   (recipes "" "a" "abcabc" "\0" "\xff\xfe" "é" "12" "%" "%d %s" "%99.99f" "%j" "%.99p" "%n" "(a ["
            "%Y%" "\xc8\xd7\x01" (string/repeat "ab" 600))
   (recipes @"" @"abcdefghijklmnop" (buffer/new-filled 300 255))
   (recipes :a :r :w :all :line :le :be :set :int :tuple :range :in :error (keyword "") 'a '& '_)
   (recipes [] [1 2 3] [nil] ["a" "b"] [[1 2] [3]] '[a b] '(+ 1 2) '(fn) '(some (<- 1)) '[x :in y]
            (nested tuple 20000))
   (recipes @[] @[3 1 2] @[nil :a "b" math/nan] (range 300) (array/weak 2) (circle @[] 0)
            (nested array 20000))
   (recipes {} {:a 1} {0 1 1 2} {:main :main} {:arity 1 :bytecode '[(ret 0)]}
            (struct/with-proto {:a 1} :b 2) (nested |{:a $} 20000))
   (recipes @{} @{:a 1 "b" @{}} (table/weak 1) (circle @{} :a) (let [t @{}] (table/setproto t t))
            @{:length (fn [_] -1) :close error :compare (fn [&] :a) :+ (fn [&] 1)})
   (recipes + < identity tuple error type (fn [] 1) (fn [&] true) (fn [&] (gccollect))
            (fn [&] (yield 1)) (fn [& xs] (each x xs (if (array? x) (array/clear x)))))
   (recipes (coro (yield 1)) (started |1) (started |(yield 1)) (started |(error 1)) (started debug)
            (parser/new) (math/rng 1) (ev/chan 1) (peg/compile '(any (<- 1))) stdin)])

(var dice nil)
(defn roll [sides] (math/rng-int dice sides))
(defn pick [choices] (in choices (roll (length choices))))
(defn any-recipe [] (pick (pick kinds)))

(defn next-recipes
  "Works toward arguments that get past a function's checks, and then stays near them."
  [recipes complaint]
  (def blamed (if (string/has-prefix? "bad slot #" complaint) (- (in complaint 10) (chr "0"))))
  (cond
    (or (empty? recipes) (string/find "arity" complaint) (string/find "called with" complaint)
        (= 0 (roll 30)))
    (seq [_ :range [0 (roll 6)]] (any-recipe))
    (put recipes (min (or blamed (roll 6)) (length recipes)) (any-recipe))))

(defn attempt
  "Makes a call, and returns its error message if it has one."
  [f recipes]
  (def arguments (seq [[_ make] :in recipes] (make)))
  (def fiber (fiber/new |(f ;arguments) :a (table/setproto @{:out @"" :err @""} public)))
  (def result (resume fiber))
  (if (and (= :error (fiber/status fiber)) (string? result)) result ""))

(defn misuse [name]
  (set dice (math/rng (string seed name)))
  (var recipes @[])
  (repeat (scan-number calls)
    (print name " " (string/join (map first recipes) " "))
    (flush)
    (set recipes (next-recipes recipes (attempt ((public (symbol name)) :value) recipes)))))

(if (empty? names)
  (loop [name :in (all-bindings root-env true)
         :let [value (get-in root-env [name :value])]
         :when (and (or (function? value) (cfunction? value)) (not (index-of name spared)))]
    (print name))
  (do
    (each name names (misuse name))
    (print "done")))
