;;; Reads and evaluates texts, and announces the index of each. A call is appended to this file.

(defun evaluate-all (texts)
  (loop for text in texts
        for index from 0
        do (write-line (write-to-string index :base 10 :radix nil :pretty nil))
           (finish-output)
           (let* ((nowhere (make-two-way-stream (make-concatenated-stream) (make-broadcast-stream)))
                  (*standard-input* nowhere) (*standard-output* nowhere) (*error-output* nowhere)
                  (*terminal-io* nowhere) (*trace-output* nowhere)
                  (*package* *package*)
                  (*readtable* (copy-readtable nil)))
             (handler-case (eval (read-from-string text))
               (serious-condition ()))))
  (write-line "done"))
