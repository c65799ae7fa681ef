;;; Sorts lists and vectors of numbers, strings and pairs with the built-in sort.
;; not for: chez

(define numbers
  (let next ((count 300000) (seed 1) (numbers '()))
    (if (zero? count)
        numbers
        (next (- count 1) (modulo (* seed 48271) 2147483647) (cons seed numbers)))))

(define (by-car a b) (< (car a) (car b)))

(write (list (car (sort numbers <))
             (vector-ref (sort! (list->vector numbers) >) 0)
             (car (sort (map number->string numbers) string<?))
             (car (stable-sort (map (lambda (n) (cons (modulo n 1000) n)) numbers) by-car))))
(newline)
