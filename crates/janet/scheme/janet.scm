;;; Works with Janet's values from Scheme.

(define-module (tercet janet)
  #:use-module (tercet private)
  #:export (janet->scheme janet-eval janet-keys janet-length janet-ref janet-set! scheme->janet))

(define (janet name) (%guest-value 'janet name))
(define (wrapped name) ((janet '%to-scheme) (janet name)))

(define (janet-eval text)
  "Evaluates the string TEXT as Janet, and returns the value of its last form."
  ((wrapped '%eval-text) text (%guest-globals 'janet)))

(define (janet-ref collection key)
  "Returns the item of a Janet COLLECTION at KEY, or #nil."
  ((wrapped 'get) collection key))

(define (janet-set! collection key value)
  "Sets the item of a Janet array, buffer or table."
  ((wrapped 'put) collection key value)
  *unspecified*)

(define (janet-length collection)
  "Returns the number of items in a Janet COLLECTION."
  ((wrapped 'length) collection))

(define (janet-keys collection)
  "Returns a list of the keys of a Janet COLLECTION."
  (vector->list (janet->scheme ((wrapped 'keys) collection))))

(define (janet->scheme value)
  "Returns a copy of VALUE with vectors, bytevectors and hash tables in place of Janet's arrays,
buffers, tables and structs."
  ((janet '%copy-to-scheme) value))

(define (scheme->janet value)
  "Returns a copy of VALUE with Janet's arrays, buffers and tables in place of vectors, bytevectors
and hash tables."
  ((janet '%copy-to-janet) value))
