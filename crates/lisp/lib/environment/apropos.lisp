;;;; Finding symbols by a part of their names.

(defun apropos-list (text &optional package)
  "Returns the symbols, in PACKAGE or else in any, whose names contain TEXT in either case."
  (let ((text (string text)))
    (sort (remove-duplicates
           (remove-if-not (lambda (symbol) (search text (symbol-name symbol) :test #'char-equal))
                          (if package
                              (%accessible-symbols package)
                              (mapcan #'%present-symbols (list-all-packages)))))
          #'string<)))

(defun apropos (text &optional package)
  "Prints the symbols that APROPOS-LIST finds, and whether they have definitions."
  (dolist (symbol (apropos-list text package) (values))
    (format t "~&~S~:[~; (bound)~]~:[~; (fbound)~]" symbol (boundp symbol) (fboundp symbol))))
