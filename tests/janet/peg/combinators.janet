# stress: 300
# Each combinator, as data, compiled, and after marshalling.

(defn check [pattern text expected]
  (def peg (peg/compile pattern))
  (each it [pattern peg (unmarshal (marshal peg make-image-dict) load-image-dict)]
    (assertf (deep= expected (peg/match it text 0 :extra)) "%q on %q" pattern text)))

(check '(* "ab" 1 -1) "abc" @[])
(check '(+ false "b" (range "xz") (set "pq")) "a" nil)
(check '(<- (between 1 2 :d)) "123" @["12"])
(check '(* (<- (at-most 1 "ab")) (at-least 2 "ab")) "ababab" @["ab"])
(check '(* (2 (<- 1)) (? "x") ($)) "abc" @["a" "b" 2])
(check '(any (<- 0)) "a" @[])
(check '(* (<- (any (if-not "*/" 1))) "*/") "a*b*/" @["a*b"])
(check '(<- (some (+ (* "\\" 1) (if-not (+ "'" -1) 1)))) `a\'b'` @[`a\'b`])
(check '(* 1 (> -1 (<- "a")) (if "b" (! "bb"))) "abc" @["a"])
(check '(* (<- (to ",")) (thru (<- "c"))) "a,bc" @["a" "c"])
(check '(* (thru "\n") 1 (line) (column) (argument 0) (constant :k)) "a\nbc" @[2 2 :extra :k])
(check '(% (* (<- 1) (drop (<- 1)) ($))) "ab" @["a2"])
(check '(group (* (/ (<- 1) {"a" 1}) (/ 1 :fixed))) "ab" @[@[1 :fixed]])
(check ~(+ (cmt (<- 1) ,scan-number) (cms (<- 1) ,|[$ $])) "a" @["a" "a"])
(check '(* (only-tags (<- :w+ :t)) "=" (backmatch :t) (-> :t)) "ab=ab" @["ab"])
(check '(* (<- 1 :t) (unref (<- 1 :t)) (-> :t)) "ab" @["a" "b" "a"])
(check '(lenprefix (number :h 16) (<- 1)) "2abc" @["a" "b"])
(check '(* (int 1) (uint-be 2) (uint 8)) "\xFF\x01\0\x05\0\0\0\0\0\0\0" @[-1 256 (int/u64 5)])
(check '(* (sub 2 (<- (to -1))) (til ";" (<- (any 1)))) "abcd;" @["ab" "cd"])
(check '(split "," (nth 1 (any (<- 1)))) "ab,cd" @["b" "d"])
(check '{:x "a" :main (* :x {:x "b" :main (* :x :y)}) :y :x} "aba" @[])
(check '{:main (+ (* "(" :main ")") (<- 1))} "((x))" @["x"])

(assert (= 1 (peg/find :d "a1b2")))
(assert (deep= @[1 3] (:find-all (peg/compile :d) "a1b2")))
(assert (deep= @"a-b2" (peg/replace :d "-" "a1b2")))
(assert (deep= @"a1b22" (peg/replace-all '(<- :d) string "a1b2" 2)))

(defn failure [pattern] (last (protect (peg/match pattern "ab"))))
(assert (= "match error at line 1, column 2" (failure '(* 1 (error)))))
(assert (= "a" (failure '(error (<- 1)))))
(assert (= "peg/match recursed too deeply" (failure '{:main (* :main 1)})))
(assert (= "grammar error in :x, unknown rule" (failure :x)))
(assert (= "grammar error in nil, unexpected peg source" (failure nil)))
