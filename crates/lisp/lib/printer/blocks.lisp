;;;; The blocks, breaks and indentation that programs ask for themselves.

(defun pprint-newline (kind &optional stream)
  "Marks a place in a logical block where a line may be broken."
  (check-type kind (member :linear :fill :miser :mandatory))
  (%mark-layout kind (%output-stream stream))
  nil)

(defun pprint-indent (base offset &optional stream)
  "Has later lines of a logical block start OFFSET columns from its start, or from here."
  (check-type base (member :block :current))
  (%mark-indent base (round offset) (%output-stream stream))
  nil)

(defun %call-in-logical-block (function list stream &key (prefix "") (suffix "") per-line-prefix)
  "Calls FUNCTION with a stream, a function that pops LIST, and one that says if it is empty."
  (when per-line-prefix
    (error "~S is not supported." :per-line-prefix))
  (flet ((run (stream &aux (count 0))
           (block body
             (flet ((next ()
                      (cond ((not (listp list))
                             (%emit ". " stream)
                             (return-from body (%print list stream)))
                            ((%beyond-limit-p count *print-length*)
                             (return-from body (%emit "..." stream))))
                      (incf count)
                      (pop list)))
               (funcall function stream #'next (lambda () (or list (return-from body))))))))
    (if (listp list)
        (%print-nested (%simple-string prefix) stream #'run (%simple-string suffix))
        (%print list stream))
    nil))

(defmacro pprint-logical-block ((stream list &rest options) &body body)
  "Runs BODY, whose output to STREAM is laid out as one block. PPRINT-POP takes items from LIST."
  (let ((stream (case stream ((nil) '*standard-output*) ((t) '*terminal-io*) (t stream))))
    `(%call-in-logical-block (lambda (,stream %next %exit) ,@body)
                             ,list (%output-stream ,stream) ,@options)))

(defmacro pprint-pop ()
  "Returns the next item of the logical block's list, or ends the block at a dot or a limit."
  '(funcall %next))

(defmacro pprint-exit-if-list-exhausted ()
  "Ends the logical block if its list has no more items."
  '(progn (funcall %exit) nil))

(defun %print-separated (list break parentheses-p stream)
  (pprint-logical-block (stream list :prefix (if parentheses-p "(" "")
                                     :suffix (if parentheses-p ")" ""))
    (pprint-exit-if-list-exhausted)
    (loop (%print (pprint-pop) stream)
          (pprint-exit-if-list-exhausted)
          (%emit #\Space stream)
          (%mark-layout break stream))))

(defun pprint-fill (stream list &optional (parentheses-p t) at-p)
  "Prints LIST with as many items on each line as fit."
  (declare (ignore at-p))
  (%print-separated list :fill parentheses-p stream))

(defun pprint-linear (stream list &optional (parentheses-p t) at-p)
  "Prints LIST on one line, or else with each item on its own."
  (declare (ignore at-p))
  (%print-separated list :linear parentheses-p stream))
