;;;; Compiler macros for the elements of arrays.
;;;;
;;;; Simple vectors and matrices of any objects are reached without a call. The JIT could inline
;;;; one, but a nest of loops soon uses up its allowance for that.

(defun %open-access (arguments value access vector-function matrix-function)
  "Returns a form that calls ACCESS, or NIL. VALUE is a list of the form to store, if any."
  (let ((stored (and value '(%value))))
    (flet ((expand (variables test place function)
             `(let ,(mapcar #'list (append stored variables) (append value arguments))
                (if ,test
                    (funcall #',access ,@stored ,@place)
                    (,function ,@stored ,@variables)))))
      (cond ((eq (length arguments) 2)
             (expand '(%a %i) '(simple-vector-p %a) '(%a %i) vector-function))
            ((eq (length arguments) 3)
             ;; The fields are the storage (0), the element type (2), the rows and the columns.
             (expand '(%a %i %j)
                     '(and (%%instance? %a '%array) (eq (%%struct-ref %a 2) t)
                           (%fixnump %i) (<= 0 %i) (< %i (%%struct-ref %a 5))
                           (%fixnump %j) (<= 0 %j) (< %j (%%struct-ref %a 6)))
                     '((%%struct-ref %a 0) (+ (* %i (%%struct-ref %a 6)) %j))
                     matrix-function))))))

(define-compiler-macro aref (&whole form &rest arguments)
  (or (%open-access arguments nil 'svref '%vector-ref '%matrix-ref) form))

(define-compiler-macro (setf aref) (&whole form &optional value &rest arguments)
  (or (%open-access arguments (list value) '(setf svref) '%vector-set '%matrix-set) form))

(define-compiler-macro bit (&whole form &rest arguments)
  (if arguments `(aref (%bit-array ,(car arguments)) ,@(cdr arguments)) form))

(define-compiler-macro (setf bit) (&whole form &rest arguments)
  (if (cdr arguments)
      `(funcall #'(setf aref) ,(car arguments) (%bit-array ,(cadr arguments)) ,@(cddr arguments))
      form))

(define-compiler-macro sbit (&rest arguments)
  `(bit ,@arguments))

(define-compiler-macro (setf sbit) (&rest arguments)
  `(funcall #'(setf bit) ,@arguments))
