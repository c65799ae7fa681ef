;;; R5RS.

(define-module (ice-9 r5rs))

(module-use! (module-public-interface (current-module)) (resolve-interface '(scheme r5rs)))
