;;;; Breaking long lists into lines, while *PRINT-PRETTY* is true.

;;; The outermost list is printed to a stream that only gathers tokens. A token is a character, a
;;; string, or a mark:
;;;
;;;   :open, :close      the bounds of a block, whose later lines start below its first
;;;   (:block . n)       the block's later lines are to start N columns to the right of its first
;;;   (:current . n)     they are to start N columns to the right of here
;;;   :mandatory         a line break
;;;   :linear            a break if the block does not fit on a line
;;;   :miser             the same, but only for a block that starts near the margin
;;;   :fill              a break if what follows does not fit, or what came before was broken
;;;
;;; TOKENS has the latest first, and START is the column at which they begin.
(%defrecord %sheet tokens start)

(defun %right-margin ()
  (or *print-right-margin* 80))

(defun %print-block (prefix suffix stream function)
  (cond ((and *print-pretty* (not (eq (%stream-kind stream) :layout)))
         (let ((sheet (%make-sheet '() (%column stream))))
           (%print-block prefix suffix (%compound-stream :layout sheet) function)
           (%flush-layout (nreverse (%sheet-tokens sheet)) (%sheet-start sheet) stream)))
        (t (%emit prefix stream)
           (%mark-layout :open stream)
           (funcall function stream)
           (%mark-layout :close stream)
           (%emit suffix stream))))

(defun %lay-out-later (token stream)
  (let ((sheet (%stream-parts stream)))
    (funcall #'(setf %sheet-tokens) (cons token (%sheet-tokens sheet)) sheet)))

(defun %mark-layout (mark stream)
  (when (and *print-pretty* (eq (%stream-kind stream) :layout))
    (%lay-out-later mark stream)))

(defun %mark-indent (base offset stream)
  (%mark-layout (cons base offset) stream))

(defun %mark-p (token)
  (or (symbolp token) (consp token)))

(defun %layout-column (stream)
  (let ((column (%sheet-start (%stream-parts stream))))
    (dolist (token (reverse (%sheet-tokens (%stream-parts stream))) column)
      (unless (%mark-p token)
        (setq column (%column-after (string token) column))))))

(defun %fits-p (tokens column depth)
  "Returns whether there is room up to the next place for a break that is DEPTH blocks out."
  (let ((token (car tokens)))
    (cond ((> column (%right-margin)) nil)
          ((null tokens) t)
          ((eq token :open) (%fits-p (cdr tokens) column (+ depth 1)))
          ((eq token :close) (%fits-p (cdr tokens) column (- depth 1)))
          ((or (eq token :mandatory) (eql token #\Newline)) (<= depth 0))
          ((characterp token) (%fits-p (cdr tokens) (+ column 1) depth))
          ((%mark-p token)
           (or (and (<= depth 0) (symbolp token)) (%fits-p (cdr tokens) column depth)))
          ((< (%column-after token 1) (+ (%%string-length token) 1)) (<= depth 0))
          (t (%fits-p (cdr tokens) (+ column (%%string-length token)) depth)))))

(defun %flush-layout (tokens column stream)
  (if (%fits-p tokens column 1)
      (dolist (token tokens)
        (unless (%mark-p token)
          (%emit token stream)))
      (%break-lines tokens column stream)))

;;; LINE is the number of the line that the block's last break, or else its start, is on.
(%defrecord %open-block start indentation fits-p miser-p line)

(defun %break-p (mark block following column line)
  (cond ((eq mark :mandatory) t)
        ((%open-block-fits-p block) nil)
        ((or (eq mark :linear) (%open-block-miser-p block)) t)
        ((eq mark :fill)
         (or (> line (%open-block-line block)) (not (%fits-p following column 0))))))

(defun %emit-suffixes (tokens depth stream)
  "Prints only what closes the blocks that were open before TOKENS."
  (when tokens
    (when (and (eq (car tokens) :close) (zerop depth))
      (%emit (cadr tokens) stream))
    (%emit-suffixes (cdr tokens)
                    (case (car tokens) (:open (+ depth 1)) (:close (max (- depth 1) 0)) (t depth))
                    stream)))

(defun %break-lines (tokens column stream)
  (do ((rest tokens (cdr rest))
       (text (%string-sink))
       (blocks '())
       (line 0))
      ((null rest) (%emit (%gathered text) stream))
    (let ((token (car rest))
          (block (first blocks)))
      (case (if (consp token) (car token) token)
        (:open (push (%make-open-block column column
                                       (%fits-p (cdr rest) column 1)
                                       (and *print-miser-width*
                                            (<= (- (%right-margin) column) *print-miser-width*))
                                       line)
                     blocks))
        (:close (pop blocks))
        ((:block :current)
         (unless (%open-block-miser-p block)
           (setf (%open-block-indentation block)
                 (max 0 (+ (cdr token)
                           (if (eq (car token) :block) (%open-block-start block) column))))))
        ((:mandatory :linear :miser :fill)
         (when (%break-p token block (cdr rest) column line)
           (%emit (string-right-trim " " (get-output-stream-string text)) stream)
           (when (%beyond-limit-p (+ line 1) *print-lines*)
             (%emit " .." stream)
             (return (%emit-suffixes rest 0 stream)))
           (terpri stream)
           (setq column (%open-block-indentation block))
           (%emit-copies column #\Space text)
           (setf (%open-block-line block) (incf line))))
        (t (%emit token text)
           (when (find #\Newline (string token))
             (incf line))
           (setq column (%column-after (string token) column)))))))
