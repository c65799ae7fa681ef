;; stress: 2000
;; What Tercet shows of functions, objects and the heap.

(defmacro output (form) `(with-output-to-string (*standard-output*) ,form))

(assert (search "add" (output (disassemble '(lambda (a b) (+ a b))))))
(assert (search "primitive" (output (disassemble 'special-operator-p))))
(assert (plusp (parse-integer (output (room)) :junk-allowed t)))
(assert (equal (output (inspect 'car)) (output (describe 'car))))
