# stress: 300
# Each of the 77 instructions, in a function whose slots 0, 1 and 2 are its arguments.

(def tried @{})

(defn assemble [code &opt more]
  (each instruction code
    (if (tuple? instruction) (put tried (first instruction) true)))
  (asm (merge {:arity 3 :min-arity 0 :bytecode code} (or more {}))))

(defn check [expected code & arguments]
  (def f (assemble code {:constants [:constant +]}))
  (each copy [f (asm (disasm f)) (unmarshal (marshal f))]
    (assertf (deep= expected (copy ;arguments)) "%q" code)))

(each [op a b result] '[[add 7 2 9] [sub 7 2 5] [mul 7 2 14] [div 7 2 3.5] [divf -7 2 -4]
                        [mod -7 2 1] [rem -7 2 -1] [band 6 3 2] [bor 6 3 7] [bxor 6 3 5]
                        [sl 3 2 12] [sr -8 1 -4] [sru 8 1 4] [gt 2 1 true] [lt 2 1 false]
                        [gte 2 2 true] [lte 3 2 false] [eq "a" "a" true] [neq "a" "a" false]
                        [cmp 1 2 -1] [in [5 6] 1 6] [get [5 6] 2 nil] [next [5 6] 0 1]]
  (check result ~[(,op 3 0 1) (ret 3)] a b))

(each [op a b result] '[[addim 7 -2 5] [subim 7 2 5] [mulim 7 -2 -14] [divim 7 2 3.5]
                        [slim 3 2 12] [srim -8 1 -4] [sruim 8 1 4] [gtim 2 1 true]
                        [ltim 2 1 false] [eqim 2 2 true] [neqim :a 2 true] [geti [5 6] 1 6]]
  (check result ~[(,op 3 0 ,b) (ret 3)] a))

(each [op result] '[[ldn nil] [ldt true] [ldf false]]
  (check result ~[(,op 0) (ret 0)] 1))

(each [op result] [['mkarr @[1 2]] ['mkbuf @"12"] ['mkstr "12"] ['mkstu {1 2}] ['mktab @{1 2}]
                   ['mktup '(1 2)] ['mkbtp '[1 2]]]
  (check result ~[(push2 0 1) (,op 3) (ret 3)] 1 2))

(each [op taken passed] '[[jmpif 0 false] [jmpno false 0] [jmpni nil false] [jmpnn false nil]]
  (def code ~[(,op 0 :there) (ret 1) :there (ret 2)])
  (check :taken code taken :passed :taken)
  (check :passed code passed :passed :taken))

(check nil '[(noop) (retn)] 1)
(check -6 '[(bnot 1 0) (ret 1)] 5)
(check 5 '[(movf 0 300) (movn 1 300) (ret 1)] 5)
(check 2 '[(jmp 2) (ret 0) (ret 1)] 1 2)
(check -300 '[(ldi 0 -300) (ret 0)])
(check :constant '[(ldc 0 0) (ret 0)])
(check 2 '[(len 1 0) (ret 1)] "ab")
(check 1 '[(tchck 0 (:number :indexed)) (ret 0)] 1)
(check @{1 2} '[(put 0 1 2) (ret 0)] @{} 1 2)
(check @[nil 5] '[(puti 0 1 1) (ret 0)] @[] 5)
(check 7 '[(push 0) (push3 0 1 2) (ldc 3 1) (call 0 3) (ret 0)] 1 2 3)
(check 6 '[(pusha 0) (ldc 3 1) (tcall 3)] [1 2 3])

(def itself (assemble '[(lds 0) (ret 0)]))
(assert (= itself (itself)))
(assert (deep= [false :oops] (protect ((assemble '[(err 0)]) :oops))))
(assert (deep= [false "expected nil, got 1"] (protect ((assemble '[(tchck 0 :nil) (retn)]) 1))))

(def step '[(ldu 0 0 1) (addim 0 0 1) (setu 0 0 1) (ret 0)])
(each [op] step (put tried op true))
(def counter
  ((assemble '[(ldi 1 10) (clo 0 0) (ret 0)] {:defs [{:environments [-1] :bytecode step}]})))
(assert (= [11 12] [(counter) (counter)]))

(def fiber (fiber/new (assemble '[(sig 1 0 3) (sig 1 1 3) (retn)]) :ye))
(def resumer (assemble '[(res 2 0 1) (ret 2)]))
(assert (= [1 2] [(resumer fiber 1) (resumer fiber 2)]))
(assert (= :stop ((assemble '[(cncl 2 0 1) (ret 2)]) fiber :stop)))
(assert (deep= [false :again] (protect ((assemble '[(prop 2 0 1) (ret 2)]) :again fiber))))

(assert (= 77 (length tried)))
