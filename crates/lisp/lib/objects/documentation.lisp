;;;; Documentation strings.

(defun %set-documentation (symbol kind text)
  (let ((texts (%info symbol :documentation)))
    (when (or text texts)
      (%set-info symbol :documentation (%put-property texts kind text)))
    text))
