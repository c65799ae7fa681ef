;;; Modules as objects, and loading files.
;; stress: 2000

(use-modules (check))

(define source (make-fresh-user-module))
(module-define! source 'a 1)
(eval '(define b (+ a 1)) source)
(module-export! source '((b . c)))

(define user (make-module))
(module-use! user (module-public-interface source))
(check (list (module-ref user 'c) (module-ref user 'a 'none) (module-bound? user 'car))
       '(2 none #f))
(module-set! user 'c 3)
(check (module-ref source 'b) 3)
(check (module-map (lambda (name _) name) (module-public-interface source)) '(c))
(check (module-reverse-lookup user (module-variable source 'b)) 'c)
(check (eq? (resolve-module (module-name user)) user) #t)
(module-remove! source 'a)
(check-error misc-error (module-ref source 'a))

(set-module-binder! source (lambda (_ name define?) (make-variable (list name))))
(check (eval '(cons whatever b) source) '((whatever) . 3))

(check (save-module-excursion (lambda () (set-current-module user) (eq? (current-module) user))) #t)
(check (module-name (current-module)) '(guile-user))

(define (is-fragment? path)
  (string-suffix? "/tests/support/sample/fragment.scm" path))

(check (is-fragment? (load "../../support/sample/fragment.scm")) #t)
(check (is-fragment? (load-from-path "sample/fragment")) #t)
(check (%search-load-path "fragment") #f)
(add-to-load-path "tests/support/sample")
(check (is-fragment? (include-from-path "fragment.scm")) #t)
(check (search-path '("none" "tests/support") "check" '(".scm")) "tests/support/check.scm")
