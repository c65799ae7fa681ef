;;; Calls functions and macros with bad arguments, and announces each call before it makes it.
;;;
;;; Usage: caller.lisp SEED CALLS [NAME...]. With no names, it lists all that there are.

(defpackage :caller (:use :common-lisp))
(defpackage :victim (:use))
(in-package :caller)

;; These wait, end the program, or change what the program needs in order to go on.
(defparameter *spared*
  '(sleep break invoke-debugger set makunbound fmakunbound compile proclaim))

(defmacro recipes (&rest forms)
  "Pairs the text of each form with a function that evaluates it."
  `(vector ,@(loop for form in forms
                   collect `(cons ,(write-to-string form :pretty nil) (lambda () ,form)))))

(defun nested (wrap depth)
  (let ((x 1))
    (dotimes (level depth x)
      (setq x (funcall wrap x)))))

(defstruct point x y)
(defclass shape () ((sides :initarg :sides)))

(defparameter *kinds*
  (vector
   (recipes 0 1 2 3 -1 -2 7 8 36 37 64 255 256 1000)
   (recipes 0 1 most-positive-fixnum most-negative-fixnum (expt 2 64) (- (expt 10 30)) 1/2 -7/3
            #c(1 2) #c(0.0 -1.5) 0.5 -0.0 1e38 1d300 least-positive-double-float)
   (recipes nil nil t (gensym) (intern "A" :victim) 'integer 'list 'vector 'string 'point 'shape)
   (recipes :a :start :end :key :test :count :from-end :element-type :initial-contents :direction
            :output :allow-other-keys :displaced-to :fill-pointer :radix :base)
   (recipes (string #\a) (copy-seq "") (copy-seq "abcabc") (copy-seq "12") (copy-seq "é/*.λ")
            (format nil "~~A ~~9,9F ~~:R") (format nil "~~v{~~}~~<~~;~~>~~") (copy-seq "(a #1=#")
            (copy-seq "#3A(1) #36r #c(") (make-string 600))
   (recipes #\a #\Space #\λ (code-char 0) (code-char #x10FFFF))
   (recipes (list 1 2 3) (list nil) (cons 1 2) (list* 1 2 3) (list (cons :a 1) (list 2))
            (list 'integer 0 '*) (list 'lambda (list '&key 1)) (list (list (gensym) 1))
            (list 'array '* (list 2 -1)) (nested #'list 3000))
   (recipes (vector) (vector 3 1 2) (copy-seq #*101) (make-array '(2 2)) (make-array nil)
            (make-array 4 :fill-pointer 2 :adjustable t) (nested #'vector 3000)
            (make-array 3 :element-type '(unsigned-byte 8))
            (make-array 2 :displaced-to (vector 1 2 3) :displaced-index-offset 1))
   (recipes #'+ #'< #'identity #'list #'error #'values (constantly t) (lambda () 1))
   (recipes (make-hash-table :test 'equalp) (make-point) (make-instance 'shape) (find-class 'shape)
            (make-condition 'error) (make-random-state) (copy-readtable nil) (pathname "a/b.c")
            (make-package (gensym)) (tercet:scheme-eval "(current-output-port)"))
   (recipes (make-string-input-stream "a (b") (make-string-output-stream) (make-broadcast-stream)
            (make-concatenated-stream) (make-synonym-stream (gensym)))))

(defvar *dice*)

(defun roll (sides)
  (setq *dice* (mod (+ (* *dice* 1103515245) 12345) (expt 2 31)))
  (mod (ash *dice* -8) sides))

(defun pick (choices) (aref choices (roll (length choices))))
(defun any-recipe () (pick (pick *kinds*)))

(defun next-recipes (recipes arguments complaint)
  "Works toward arguments that get past a function's checks, and then stays near them."
  (if (or (null recipes) (typep complaint 'program-error) (zerop (roll 30)))
      (loop repeat (roll 5) collect (any-recipe))
      (let ((blamed (and (typep complaint 'type-error)
                         (position (ignore-errors (type-error-datum complaint)) arguments))))
        (setf (nth (or blamed (roll (length recipes))) recipes) (any-recipe))
        recipes)))

(defun attempt (name arguments)
  "Makes a call, and returns its condition if it has one."
  (let* ((nowhere (make-two-way-stream (make-concatenated-stream) (make-broadcast-stream)))
         (*standard-input* nowhere) (*standard-output* nowhere) (*error-output* nowhere)
         (*terminal-io* nowhere) (*trace-output* nowhere)
         (*package* (make-package (gensym)))
         (*readtable* (copy-readtable nil))
         (*gensym-counter* *gensym-counter*))
    (handler-case (progn (if (macro-function name)
                             (macroexpand (cons name arguments))
                             (apply name arguments))
                         nil)
      (condition (condition) condition))))

(defun misuse (name seed calls)
  (let ((*dice* (sxhash (format nil "~A ~A" seed name)))
        (recipes '()))
    (dotimes (count calls)
      (format t "~A~{ ~A~}~%" name (mapcar #'car recipes))
      (finish-output)
      (let ((arguments (mapcar (lambda (recipe) (funcall (cdr recipe))) recipes)))
        (setq recipes (next-recipes recipes arguments (attempt name arguments)))))))

(destructuring-bind (seed calls &rest names) (rest (tercet:command-line))
  (dolist (name names)
    (misuse (find-symbol name :common-lisp) seed (parse-integer calls)))
  (if names
      (write-line "done")
      (do-external-symbols (name :common-lisp)
        (when (and (fboundp name) (not (special-operator-p name)) (not (member name *spared*)))
          (write-line (string name))))))
