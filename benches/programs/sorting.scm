;;; Merge sorts lists and quicksorts vectors, each with a comparison passed in.

(import (scheme base) (scheme write))

(define seed 2024)

(define (random-below limit)
  (set! seed (modulo (* seed 48271) 2147483647))
  (modulo seed limit))

(define (merge-lists before? left right)
  (cond ((null? left) right)
        ((null? right) left)
        ((before? (car right) (car left))
         (cons (car right) (merge-lists before? left (cdr right))))
        (else (cons (car left) (merge-lists before? (cdr left) right)))))

(define (merge-sort before? items)
  (let sort-prefix ((items items) (count (length items)))
    (if (= count 1)
        (list (car items))
        (let ((half (quotient count 2)))
          (merge-lists before?
                       (sort-prefix items half)
                       (sort-prefix (list-tail items half) (- count half)))))))

(define (swap! items i j)
  (let ((saved (vector-ref items i)))
    (vector-set! items i (vector-ref items j))
    (vector-set! items j saved)))

(define (quicksort! before? items)
  (let sort-range! ((start 0) (end (vector-length items)))
    (when (> (- end start) 1)
      (let ((pivot (vector-ref items start)))
        (let scan ((index (+ start 1)) (border start))
          (cond ((= index end)
                 (swap! items start border)
                 (sort-range! start border)
                 (sort-range! (+ border 1) end))
                ((before? (vector-ref items index) pivot)
                 (swap! items index (+ border 1))
                 (scan (+ index 1) (+ border 1)))
                (else (scan (+ index 1) border))))))))

(define (median before? make-item)
  (let* ((items (do ((count 0 (+ count 1)) (items '() (cons (make-item) items)))
                    ((= count 10000) items)))
         (slots (list->vector items)))
    (quicksort! before? slots)
    (unless (equal? (merge-sort before? items) (vector->list slots))
      (error "the sorts disagree"))
    (vector-ref slots 5000)))

(define (random-number) (random-below 1000000))

(define (medians)
  (let* ((number (median < random-number))
         (text (median string<? (lambda () (number->string (random-number)))))
         (entry (median (lambda (a b) (> (cdr a) (cdr b)))
                        (lambda () (cons 'score (random-number))))))
    (list number text entry)))

(define rounds 25)

(do ((count 0 (+ count 1)) (result #f (medians)))
    ((= count rounds) (write result) (newline)))
