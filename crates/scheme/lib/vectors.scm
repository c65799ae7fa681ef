;;; The vector procedures that take procedures.

(define vector-map
  (case-lambda
    "Returns a vector of the results of PROCEDURE on the elements of the vectors."
    ;; Results are gathered in a list, so that a second return cannot change an earlier vector.
    ((procedure vector)
     (let gather ((index 0) (results '()))
       (if (< index (vector-length vector))
           (let ((result (procedure (vector-ref vector index))))
             (gather (+ index 1) (cons result results)))
           (do ((new (make-vector index))
                (index (- index 1) (- index 1))
                (results results (cdr results)))
               ((< index 0) new)
             (vector-set! new index (car results))))))
    ((procedure vector . more)
     (list->vector (apply map procedure (map vector->list (cons vector more)))))))

(define vector-for-each
  (case-lambda
    "Calls PROCEDURE on the elements of the vectors in order, up to the end of the shortest."
    ((procedure vector)
     (do ((index 0 (+ index 1)))
         ((= index (vector-length vector)))
       (procedure (vector-ref vector index))))
    ((procedure vector . more)
     (apply for-each procedure (map vector->list (cons vector more))))))
