;;;; Where a list that looks like code is broken into lines.

;;; The style of a list is its operator, :FILL if it is data, or a keyword for a part of a form.

(defun %code-style (style list)
  "Returns how the elements are arranged, how many come before a body, and the body's breaks."
  (case style
    ((let let* flet labels macrolet symbol-macrolet) (values :body 1 :mandatory))
    (:local-function (values :body 1 :mandatory))
    ((progn locally) (values :body 0 :linear))
    ((lambda when unless block catch throw return-from case ecase ccase typecase etypecase
       ctypecase prog1 multiple-value-prog1 multiple-value-call unwind-protect eval-when defvar
       defparameter defconstant defstruct defpackage with-open-file with-output-to-string)
     (values :body 1 :linear))
    ((multiple-value-bind destructuring-bind prog2 progv) (values :body 2 :linear))
    ((defun defmacro defmethod deftype) (values :definition 2 :linear))
    ((tagbody) (values :statements 0 :linear))
    ((dolist dotimes prog prog*) (values :statements 1 :linear))
    ((do do*) (values :statements 2 :linear))
    ((if declare) (values :aligned nil :mandatory))
    ((cond) (values :call nil :linear))
    ((loop) (if (symbolp (second list)) :clauses (values :aligned nil :mandatory)))
    ((setq setf psetq psetf) :pairs)
    ((:fill :linear :mandatory) (values :data nil style))
    (:local-functions (values :data nil :mandatory))
    (t (let ((header (and (macro-function style) (%body-position (%info style :lambda-list)))))
         (if header (values :body header :mandatory) (values :call nil :fill))))))

(defun %body-position (lambda-list &optional (position 0))
  (and (consp lambda-list)
       (case (car lambda-list)
         (&body position)
         ((&whole &environment) (%body-position (cddr lambda-list) position))
         (&optional (%body-position (cdr lambda-list) position))
         (t (%body-position (cdr lambda-list) (+ position 1))))))

(defun %part-style (style index)
  "Returns the style that element INDEX has because of its place, if any. Empty, it is ()."
  (case style
    ((let let* symbol-macrolet prog prog*) (and (= index 1) :linear))
    ((flet labels macrolet) (and (= index 1) :local-functions))
    ((do do*) (case index (1 :mandatory) (2 :linear)))
    ((lambda :local-function multiple-value-bind) (and (= index 1) :fill))
    ((defun defmacro deftype) (and (= index 2) :fill))
    (:local-functions :local-function)))

(defun %clause-word-p (item)
  (and (symbolp item)
       (member item '(:with :for :as :and :initially :finally :do :doing :collect :collecting
                      :append :appending :nconc :nconcing :count :counting :sum :summing :maximize
                      :maximizing :minimize :minimizing :when :if :unless :while :until :repeat
                      :always :never :thereis)
               :test #'string=)))

(defun %mark-argument (style list index item stream)
  "Marks the place before ITEM, which is element INDEX of LIST."
  (multiple-value-bind (arrangement header break) (%code-style style list)
    (flet ((break-at (base offset break)
             (%mark-indent base offset stream)
             (%mark-layout break stream)))
      (cond ((eq arrangement :data) (%mark-layout break stream))
            ((and header (> index header))
             (break-at :block (if (and (eq arrangement :statements) (atom item)) 0 1) break))
            ((eq arrangement :body)
             (unless (%part-style style index)
               (break-at :block 3 (if (= index 1) :fill :linear))))
            ((= index 1)
             (when (eq arrangement :call)
               (%mark-layout break stream))
             (%mark-indent :current 0 stream))
            ((eq arrangement :pairs)
             (break-at :block (+ (length (symbol-name style)) (if (oddp index) 1 3))
                       (if (oddp index) :mandatory :fill)))
            ((eq arrangement :clauses)
             (when (%clause-word-p item)
               (%mark-layout :mandatory stream)))
            (t (%mark-layout (if (eq arrangement :definition) :fill break) stream))))))
