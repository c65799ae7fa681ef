# stress: 30
# A pattern is compiled again when what it means has changed, and captures survive collections.

(def [grammar literal] [@{:main :x :x "a"} @"a"])
(assert (and (peg/match grammar "a") (peg/match literal "a")))
(put grammar :x "b")
(buffer/push literal "b")
(assert (not (or (peg/match grammar "a") (peg/match literal "a"))))

(assert (peg/match :d "1"))
(with-dyns [:peg-grammar @{:d "x"}]
  (assert (not (peg/match :d "1"))))
(assert (peg/match :d "1"))

(defn collecting [word] (gccollect) (string word "!"))
(assert (deep= @["a" @["b!" "c!"] "a" "extra"]
               (peg/match ~(* (<- 1 :t) (group (some (/ (<- 1) ,collecting))) (-> :t) (argument 0))
                          (string "a" "bc") 0 (string "ex" "tra"))))
(assert (deep= @"a!b!" (peg/replace-all 1 collecting (string "a" "b"))))
