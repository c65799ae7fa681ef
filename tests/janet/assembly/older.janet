# stress: 300
# The 13 instructions for integers and reals that Janet once had.

(each [op a b result] '[[addi 7 2 9] [addr 0.5 2 2.5] [muli 7 2 14] [mulr 0.5 3 1.5]
                        [divi -7 2 -3] [divr 7 2 3.5] [eqi 2 2 true] [eqr 2 2.5 false]
                        [gti 3 2 true] [gtr 2 2.5 false] [lti 3 2 false] [ltr 2 2.5 true]
                        [gter 2.5 2.5 true]]
  (def f (asm {:arity 2 :bytecode ~[(,op 2 0 1) (ret 2)]}))
  (assert (= result (f a b) ((asm (disasm f)) a b) ((unmarshal (marshal f)) a b)) op))
