;;;; What Lisp and what machine a program runs on.

(defun lisp-implementation-type ()
  "Returns the name of this Lisp."
  (copy-seq "Tercet"))

(defun software-type ()
  "Returns the name of the operating system."
  (string-capitalize (nth-value 1 (%%%platform))))

(defun software-version ()
  "Returns the release of the operating system."
  (svref (%%uname) 2))

(defun machine-type ()
  "Returns the name of the processor's architecture."
  (substitute #\- #\_ (string-upcase (%%%platform))))

(defun machine-version ()
  "Returns what the operating system calls the hardware."
  (svref (%%uname) 4))

(defun machine-instance ()
  "Returns the name of this computer."
  (svref (%%uname) 1))

(defun short-site-name ()
  "Returns NIL, which says that the computer's location is not known."
  nil)

(defun long-site-name ()
  "Returns NIL, which says that the computer's location is not known."
  nil)
