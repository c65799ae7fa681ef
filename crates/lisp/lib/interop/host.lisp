;;;; What the host asks of Lisp: to run a program, to share globals, and to list a file's exports.

(defun %copying (side)
  (%make-crossing side (%package "COMMON-LISP-USER") t))

(defun %copy-for-host (value)
  (%cross value (%copying :host)))

(defun %run-for-host (program name)
  (%as-lisp (lambda () (%copy-for-host (%while-loading name (lambda () (%run-forms program)))))))

(defun %adopt-globals ()
  "Defines the globals that the host has set, but for those that the standard has."
  (do ((entry (%take-global) (%take-global)))
      ((null entry))
    (let ((symbol (car entry)))
      (unless (or (constantp symbol) (and (%standard-symbol-p symbol) (boundp symbol)))
        (let ((value (%cross (cdr entry) (%copying :lisp))))
          (%set-info symbol :from-host (list value))
          (%define-foreign symbol value))))))

(defun %define-foreign (symbol value)
  "The variable is not proclaimed special, which would change the meaning of local ones."
  (set symbol value)
  (when (and (functionp value) (not (%standard-symbol-p symbol)))
    (%define-function symbol value)))

;;; Modules

(defun %meanings (symbols)
  "Returns an association list of the function, or else the value, of each of SYMBOLS that has one."
  (mapcan (lambda (symbol)
            (cond ((or (macro-function symbol) (special-operator-p symbol)) nil)
                  ((fboundp symbol) (list (cons symbol (symbol-function symbol))))
                  ((boundp symbol) (list (cons symbol (symbol-value symbol))))))
          symbols))

(defun %exports-for-host (path)
  "Loads a file, and returns an association list of the host's names and values for its exports."
  (let* ((user (%package "COMMON-LISP-USER"))
         (packages (list-all-packages))
         (earlier (%meanings (%present-symbols user)))
         (*package* user))
    (setq *package* (%while-loading path (lambda () (%run-forms (%open-program path)) *package*)))
    (when (eq *package* user)
      (setq *package* (or (car (last (%without packages (list-all-packages) #'eq))) user)))
    (mapcar (lambda (entry)
              (cons (%atom-for-host (car entry)) (%cross (cdr entry) (%toward :host))))
            (or (%meanings (%package-symbols *package* t))
                (%without earlier (%meanings (%present-symbols *package*))
                          (lambda (a b) (and (eq (car a) (car b)) (eql (cdr a) (cdr b)))))))))

(defun %without (unwanted items test)
  (remove-if (lambda (item) (member item unwanted :test test)) items))

;;; For (tercet lisp)

(defun %evaluate-for-host (text)
  (%cross-values (%while-loading nil (lambda ()
                                       (multiple-value-list (%run-forms (%open-text text)))))
                 (%toward :host)))

(defun %recopy (value to-lisp-p)
  "Returns the host's VALUE with the hash tables in it made Lisp's, or else Scheme's."
  (%cross (%cross value (%toward :lisp to-lisp-p)) (%toward :host (not to-lisp-p))))
