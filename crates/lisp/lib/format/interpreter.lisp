;;;; FORMAT: running a parsed control string, and the directives that print text.

;;; The parser knows these fields. A directive that encloses others has a list of CLAUSES, and a
;;; list of the DIVIDERS that end them. For ~/ the name is in CLAUSES.
(%defrecord %directive letter colon-p at-p parameters clauses dividers)

;;; REST is the tail of ALL that has not been used. Within ~:{ OUTER has the sublists.
(%defrecord %arguments all rest outer)

(defun format (destination control &rest arguments)
  "Prints ARGUMENTS as CONTROL says, to a stream, T for standard output, or NIL for a new string."
  (let ((stream (cond ((null destination) (%string-sink))
                      ((eq destination t) *standard-output*)
                      ((streamp destination) destination)
                      (t (%fill-pointer-stream destination)))))
    (%format stream control arguments)
    (and (null destination) (%gathered stream))))

(defun %format (stream control list)
  "Returns the arguments that were not used."
  (if (functionp control)
      (apply control stream list)
      (let ((arguments (%make-arguments list list nil)))
        (%run-items (%parse-format (%simple-string control)) stream arguments)
        (%arguments-rest arguments))))

(defmacro formatter (control)
  "Returns a function of a stream and arguments that prints as the string CONTROL says."
  (%parse-format (%simple-string control))
  `(lambda (stream &rest arguments)
     (%format stream ,control arguments)))

(defun %format-error (control &rest arguments)
  (error "error in FORMAT: ~?" control arguments))

(defun %next-argument (arguments)
  (let ((rest (%arguments-rest arguments)))
    (when (endp rest)
      (%format-error "No more arguments"))
    (funcall #'(setf %arguments-rest) (cdr rest) arguments)
    (car rest)))

(defun %run-items (items stream arguments)
  "Returns NIL, or else the ~^ directive that cut them short."
  (cond ((null items) nil)
        ((simple-string-p (car items))
         (%emit (car items) stream)
         (%run-items (cdr items) stream arguments))
        (t (or (%run-directive (car items) stream arguments)
               (%run-items (cdr items) stream arguments)))))

(defun %parameter-values (directive arguments)
  (mapcar (lambda (parameter)
            (cond ((eq parameter :next) (%next-argument arguments))
                  ((eq parameter :count) (length (%arguments-rest arguments)))
                  (t parameter)))
          (%directive-parameters directive)))

(defmacro %with-parameters (specifications parameters &body body)
  "Binds each (variable default) to the next of the list PARAMETERS, unless that is NIL."
  `(let* (,@(mapcar (lambda (specification)
                      `(,(first specification)
                        (let ((given (car ,parameters)))
                          (setq ,parameters (cdr ,parameters))
                          (or given ,(second specification)))))
                    specifications))
     (when ,parameters
       (%format-error "A directive has too many parameters"))
     ,@body))

;;; The commonest directives are here, so that few programs need the rest to be compiled.
(defun %run-directive (directive stream arguments)
  (let ((letter (%directive-letter directive)))
    (cond ((or (%directive-parameters directive) (%directive-colon-p directive))
           (%run-any-directive directive stream arguments))
          ((char= letter #\A) (princ (%next-argument arguments) stream) nil)
          ((char= letter #\%) (%emit #\Newline stream))
          ((char= letter #\S) (prin1 (%next-argument arguments) stream) nil)
          ((and (char= letter #\D) (not (%directive-at-p directive)))
           (%print-in-radix (%next-argument arguments) 10 stream))
          (t (%run-any-directive directive stream arguments)))))

(defun %print-in-radix (object radix stream)
  (let ((*print-base* radix)
        (*print-radix* nil))
    (princ object stream)
    nil))

(defun %run-any-directive (directive stream arguments)
  (let ((parameters (%parameter-values directive arguments)))
    (case (%directive-letter directive)
      (#\[ (%format-choice directive parameters stream arguments))
      (#\( (%format-in-case directive stream arguments))
      (#\^ (and (%escape-p directive parameters arguments) directive))
      (t (%run-unescapable directive parameters stream arguments)
         nil))))

(defun %run-unescapable (directive parameters stream arguments)
  (let ((colon-p (%directive-colon-p directive))
        (at-p (%directive-at-p directive)))
    (flet ((on-argument (function &rest more)
             (apply function (%next-argument arguments) stream colon-p at-p parameters more)))
      (case (%directive-letter directive)
        (#\A (on-argument #'%format-object #'princ))
        (#\S (on-argument #'%format-object #'prin1))
        (#\D (on-argument #'%format-integer 10))
        (#\{ (%format-iteration directive parameters stream arguments))
        (#\F (on-argument #'%format-fixed))
        (#\% (%format-copies #\Newline parameters stream))
        (#\& (%format-fresh-lines parameters stream))
        (#\T (%format-tab colon-p at-p parameters stream))
        (#\B (on-argument #'%format-integer 2))
        (#\O (on-argument #'%format-integer 8))
        (#\X (on-argument #'%format-integer 16))
        (#\R (on-argument #'%format-radix))
        (#\E (on-argument #'%format-exponential))
        (#\G (on-argument #'%format-general))
        (#\$ (on-argument #'%format-money))
        (#\C (%format-character (%next-argument arguments) stream colon-p at-p))
        (#\W (%format-written (%next-argument arguments) stream colon-p at-p))
        (#\P (%format-plural colon-p at-p stream arguments))
        (#\| (%format-copies #\Page parameters stream))
        (#\~ (%format-copies #\~ parameters stream))
        (#\* (%format-jump colon-p at-p parameters arguments))
        (#\? (%format-indirectly at-p stream arguments))
        (#\< (%format-enclosure directive parameters stream arguments))
        (#\/ (apply (%named-function (%directive-clauses directive))
                    stream (%next-argument arguments) colon-p at-p parameters))
        (#\I (pprint-indent (if colon-p :current :block) (or (first parameters) 0) stream))
        (#\_ (%mark-layout (if colon-p (if at-p :mandatory :fill) (if at-p :miser :linear))
                           stream))))))

(defun %named-function (name)
  (let ((colon (position #\: name)))
    (intern (subseq name (if colon (+ (position #\: name :from-end t) 1) 0))
            (if colon (subseq name 0 colon) "COMMON-LISP-USER"))))

(defun %padding (length least step)
  "Returns the multiple of STEP that brings LENGTH up to at least LEAST."
  (if (< length least)
      (* step (ceiling (- least length) step))
      0))

(defun %emit-padded (text count pad left-p stream)
  (when left-p
    (%emit-copies count pad stream))
  (%emit text stream)
  (unless left-p
    (%emit-copies count pad stream)))

(defun %format-object (object stream colon-p at-p parameters printer)
  (%with-parameters ((width 0) (step 1) (least 0) (pad #\Space)) parameters
    (let ((text (if (and colon-p (null object)) "()" (%printed printer object)))
          (least (max least 0)))
      (%emit-padded text (+ least (%padding (+ (length text) least) width step)) pad at-p stream))))

(defun %format-written (object stream colon-p at-p)
  (write object :stream stream
                :pretty (or colon-p *print-pretty*)
                :level (and (not at-p) *print-level*)
                :length (and (not at-p) *print-length*)))

(defun %format-character (character stream colon-p at-p)
  (cond (colon-p (%emit (or (char-name character) character) stream))
        (at-p (prin1 character stream))
        (t (write-char character stream))))

(defun %format-plural (colon-p at-p stream arguments)
  (when colon-p
    (%format-jump t nil '() arguments))
  (%emit (if (eql (%next-argument arguments) 1) (if at-p "y" "") (if at-p "ies" "s")) stream))

(defun %format-copies (character parameters stream)
  (%with-parameters ((count 1)) parameters
    (%emit-copies count character stream)))

(defun %format-fresh-lines (parameters stream)
  (%with-parameters ((count 1)) parameters
    (when (plusp count)
      (fresh-line stream)
      (%emit-copies (- count 1) #\Newline stream))))

(defun %format-tab (colon-p at-p parameters stream)
  (%with-parameters ((target 1) (step 1)) parameters
    (let ((column (%column stream)))
      (%emit-copies (cond (colon-p 0)
                          (at-p (+ target (if (plusp step) (mod (- (+ column target)) step) 0)))
                          ((< column target) (- target column))
                          ((plusp step) (- step (mod (- column target) step)))
                          (t 0))
                    #\Space stream))))
