# stress: 300
# What `disasm` gives, `asm` takes. What is wrong, it refuses.

(defn again [f] (asm (disasm f)))

(assert (= [1 nil [] 1 2 [3]] (let [f (again (fn [a &opt b & c] [a b c]))] [;(f 1) ;(f 1 2 3)])))
(assert (= 3 ((again (fn [&named a b] (+ a b))) :a 1 :b 2)))
(assert (= 6 ((((again (fn [a] (fn [b] (fn [c] (+ a b c))))) 1) 2) 3)))
(assert (deep= @[2 3] ((again map) inc [1 2])))
(assert (= "named" (disasm (fn named []) :name)))
(assert (= 4 ((asm '{:slots [a (b c)] :bytecode [(ldi c 4) (movn a b) (ret a)]}))))

(def names (seq [i :range [0 300]] (symbol "a" i)))
(def wide (eval ~(fn [,;names] (- a299 a298))))
(assert (= 1 ((again wide) ;(range 300))))
(assert (string/find "too large" (last (protect (marshal wide)))))

(each bad '[1 {} {:bytecode []} {:bytecode [(nothing)]} {:bytecode [(ret)]} {:bytecode [(ret -1)]}
            {:bytecode [(ldi 0 0)]} {:bytecode [(jmp 5)]} {:bytecode [(jmp :nowhere)]}
            {:bytecode [(ldc 0 0) (retn)]} {:bytecode [(addim 0 0 128) (retn)]}
            {:bytecode [(clo 0 0) (retn)]} {:arity -1 :bytecode [(retn)]}
            {:environments [-1] :bytecode [(ldu 0 0 0) (retn)]}]
  (assertf (not (first (protect (asm bad)))) "%q" bad))

(def circle @{:bytecode '[(retn)]})
(assert (not (first (protect (asm (put circle :defs [circle]))))))
