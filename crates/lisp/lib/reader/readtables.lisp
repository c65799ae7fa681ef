;;;; Readtables, which hold only how they differ from the standard one.

;;; The reader knows these fields. CHANGES is an association list from a character either to the
;;; character whose standard syntax it has, or to (function . non-terminating-p). DISPATCHES is one
;;; from a dispatching character to one from sub-characters to functions. Neither is ever modified,
;;; so copies share them.
(%defrecord %readtable case changes dispatches)

(defvar *readtable* (%standard-readtable)
  "The readtable that the reader and the printer obey.")

(defun %standard-readtable ()
  (%make-readtable :upcase '() '()))

(defun %designated-readtable (designator)
  (or designator (%standard-readtable)))

(defun readtablep (object)
  "Returns whether OBJECT is a readtable."
  (%readtable-p object))

(defun copy-readtable (&optional (from *readtable*) to)
  "Copies FROM, or the standard readtable for NIL, into TO or a new readtable."
  (let ((from (%designated-readtable from))
        (to (%designated-readtable to)))
    (setf (%readtable-case to) (%readtable-case from)
          (%readtable-changes to) (%readtable-changes from)
          (%readtable-dispatches to) (%readtable-dispatches from))
    to))

(defun readtable-case (readtable)
  "Returns what READTABLE does to letters: :UPCASE, :DOWNCASE, :PRESERVE or :INVERT."
  (%readtable-case readtable))

(defun (setf readtable-case) (mode readtable)
  (unless (member mode '(:upcase :downcase :preserve :invert))
    (%type-error mode '(member :upcase :downcase :preserve :invert)))
  (setf (%readtable-case readtable) mode))

(defun %with-entry (character value entries)
  (acons (character character) value (remove character entries :key #'car)))

(defun %syntax (character readtable)
  (or (cdr (assoc character (%readtable-changes readtable))) character))

(defun %set-syntax (character syntax dispatch readtable)
  "DISPATCH is a list of the character's table of sub-characters, if it has one."
  (let ((others (remove character (%readtable-dispatches readtable) :key #'car)))
    (setf (%readtable-changes readtable)
          (%with-entry character syntax (%readtable-changes readtable))
          (%readtable-dispatches readtable)
          (if dispatch (acons character (first dispatch) others) others))
    t))

(defun %standard-whitespace-p (character)
  (and (member character '(#\Space #\Newline #\Tab #\Return #\Page)) t))

(defun %whitespace-p (character)
  (%standard-whitespace-p (%syntax character *readtable*)))

(defun set-syntax-from-char (to from &optional (to-readtable *readtable*) from-readtable)
  "Gives the character TO the syntax that FROM has in FROM-READTABLE."
  (let* ((source (%designated-readtable from-readtable))
         (dispatch (assoc from (%readtable-dispatches source))))
    (%set-syntax to (%syntax from source) (and dispatch (list (cdr dispatch))) to-readtable)))

(defun set-macro-character (character function &optional non-terminating-p (readtable *readtable*))
  "Has the reader call FUNCTION with the stream and CHARACTER when it meets that."
  (%set-syntax character (cons function (and non-terminating-p t)) nil readtable))

(defvar %*standard-macros*
  (map 'list
       (lambda (like)
         (cons like (lambda (stream character)
                      (values-list (%read-with #'%read-standard-macro stream t like character)))))
       "()'\";`,#"))

(defun get-macro-character (character &optional (readtable *readtable*))
  "Returns the function of a macro CHARACTER or NIL, and whether it can be part of a token."
  (let ((syntax (%syntax character (%designated-readtable readtable))))
    (if (consp syntax)
        (values (car syntax) (cdr syntax))
        (values (cdr (assoc syntax %*standard-macros*)) (char= syntax #\#)))))

;;; Dispatching macro characters

(defun %read-dispatched (stream first)
  (do ((next (read-char stream) (read-char stream))
       (argument nil (+ (* (or argument 0) 10) (digit-char-p next))))
      ((not (digit-char-p next))
       (let ((function (get-dispatch-macro-character first next)))
         (cond (function (funcall function stream next argument))
               (*read-suppress* (values))
               (t (error 'reader-error :stream stream
                                       :format-control "~C~C has no meaning"
                                       :format-arguments (list first next))))))))

(defun make-dispatch-macro-character (character &optional non-terminating-p (readtable *readtable*))
  "Makes CHARACTER a macro character that dispatches on the one after it."
  (%set-syntax character (cons #'%read-dispatched (and non-terminating-p t)) '(()) readtable))

(defun %dispatch-table (character readtable)
  (let ((entry (assoc character (%readtable-dispatches readtable))))
    (unless (or entry (eql (%syntax character readtable) #\#))
      (error "~S is not a dispatching macro character." character))
    (cdr entry)))

(defun set-dispatch-macro-character (first second function &optional (readtable *readtable*))
  "Has the reader call FUNCTION with the stream, SECOND and a number or NIL after FIRST and SECOND."
  (when (digit-char-p second)
    (error "The digit ~S cannot be dispatched on." second))
  (let ((table (%with-entry (char-upcase second) function (%dispatch-table first readtable))))
    (%set-syntax first (%syntax first readtable) (list table) readtable)))

(defvar %*standard-sharp-macros*
  (map 'list
       (lambda (like)
         (cons like (lambda (stream character argument)
                      (declare (ignore character))
                      (values-list (%read-with #'%read-standard-sharp stream t like argument)))))
       "'(\\:.BOXR*ACPS=#+-|<)"))

(defun get-dispatch-macro-character (first second &optional (readtable *readtable*))
  "Returns the function that reads what starts with FIRST and SECOND, or NIL."
  (let ((readtable (%designated-readtable readtable))
        (second (char-upcase second)))
    (cdr (or (assoc second (%dispatch-table first readtable))
             (and (eql (%syntax first readtable) #\#)
                  (assoc second %*standard-sharp-macros*))))))
