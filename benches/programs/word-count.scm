;;; Splits, counts and wraps text: substrings, string comparison and a table of buckets.

(import (scheme base) (scheme char) (scheme write))

(define seed 2024)

(define (random-below limit)
  (set! seed (modulo (* seed 48271) 2147483647))
  (modulo seed limit))

(define (show label value)
  (display label)
  (display ": ")
  (write value)
  (newline))

(define syllables '#("ka" "Lo" "min" "te" "ra" "Su" "vel" "o" "dri" "an" "pe" "shi"))

(define (random-text words)
  (let ((port (open-output-string)))
    (do ((count 0 (+ count 1))) ((= count words) (get-output-string port))
      (do ((left (random-below 3) (- left 1))) ((< left 0))
        (write-string (vector-ref syllables (random-below 12)) port))
      (write-string (if (= (random-below 9) 0) ". " " ") port))))

(define (split-words text)
  (let loop ((start 0) (end 0) (words '()))
    (cond ((= end (string-length text)) (reverse words))
          ((char-alphabetic? (string-ref text end)) (loop start (+ end 1) words))
          ((= start end) (loop (+ end 1) (+ end 1) words))
          (else (loop (+ end 1) (+ end 1) (cons (substring text start end) words))))))

(define buckets (make-vector 509 '()))

(define (bucket-index word)
  (do ((index 0 (+ index 1))
       (code 0 (modulo (+ (* code 33) (char->integer (string-ref word index))) 509)))
      ((= index (string-length word)) code)))

(define (count-word! word)
  (let* ((index (bucket-index word))
         (entry (assoc word (vector-ref buckets index))))
    (if entry
        (set-cdr! entry (+ (cdr entry) 1))
        (vector-set! buckets index (cons (cons word 1) (vector-ref buckets index))))))

(define (wrap words width)
  (let loop ((words (cdr words)) (line (car words)) (lines '()))
    (cond ((null? words) (reverse (cons line lines)))
          ((< (+ (string-length line) (string-length (car words))) width)
           (loop (cdr words) (string-append line " " (car words)) lines))
          (else (loop (cdr words) (car words) (cons line lines))))))

(define (process-page)
  (let ((words (map string-downcase (split-words (random-text 2000)))))
    (for-each count-word! words)
    (length (wrap words 60))))

(define pages 500)

(do ((page 0 (+ page 1)) (lines 0 (+ lines (process-page))))
    ((= page pages) (show "lines" lines)))
(show "distinct" (apply + (map length (vector->list buckets))))
(show "sample" (assoc "kalo" (vector-ref buckets (bucket-index "kalo"))))
