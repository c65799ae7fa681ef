;;;; Reading and writing integers, and whole sequences.

(defun %binary-file (stream direction)
  "Returns the file of STREAM, if it is a file stream that carries integers in DIRECTION."
  (and (eq (%open-kind stream) :file)
       (%has-direction-p stream direction)
       (not (eq (%file-element-type (%stream-parts stream)) 'character))
       (%stream-parts stream)))

(defun %next-byte (stream &optional peek-p)
  "Returns the next integer of STREAM, or NIL at its end. With PEEK-P, only says if there is one."
  (let ((file (%binary-file stream :input)))
    (cond ((null file) (%take-indirectly stream (lambda (side) (%next-byte side peek-p)) peek-p))
          (peek-p (integerp (%%peek-u8 (%file-port file))))
          (t (%read-file-integer file)))))

;;; An element of several octets has the least significant first.
(defun %read-file-integer (file)
  (let ((bits (* 8 (%file-element-size file))))
    (do ((shift 0 (+ shift 8))
         (integer 0))
        ((= shift bits)
         (if (and (eq (first (%file-element-type file)) 'signed-byte) (logbitp (- bits 1) integer))
             (- integer (ash 1 bits))
             integer))
      (let ((octet (%%read-u8 (%file-port file))))
        (if (integerp octet)
            (setq integer (logior integer (ash octet shift)))
            (return nil))))))

(defun read-byte (stream &optional (eof-error-p t) eof-value)
  "Reads an integer from the binary STREAM."
  (or (%next-byte stream) (%end-of-input stream eof-error-p eof-value)))

(defun write-byte (integer stream)
  "Writes INTEGER to the binary STREAM, and returns it."
  (let ((file (%binary-file stream :output)))
    (cond (file
           (unless (or (and (%fixnump integer) (<= 0 integer 127))
                       (typep integer (%file-element-type file)))
             (%type-error integer (%file-element-type file)))
           (dotimes (index (%file-element-size file))
             (%%write-u8 (logand (ash integer (* -8 index)) 255) (%file-port file))))
          ((or (%output-sides stream) (eq (%stream-kind stream) :broadcast))
           (dolist (side (%output-sides stream))
             (write-byte integer side)))
          (t (%unsuitable-stream stream :output "~S does not take integers."))))
  integer)

(defun read-sequence (sequence stream &key (start 0) end)
  "Fills SEQUENCE from START to END with input, and returns the index at which that stopped."
  (let ((end (%sequence-end sequence start end))
        (next (if (eq (stream-element-type stream) 'character) #'%next-char #'%next-byte)))
    (do ((index start (+ index 1))
         (rest (and (listp sequence) (nthcdr start sequence)) (cdr rest)))
        ((= index end) end)
      (let ((element (funcall next stream)))
        (cond ((null element) (return index))
              (rest (setf (car rest) element))
              (t (setf (aref sequence index) element)))))))

(defun write-sequence (sequence stream &key (start 0) end)
  "Writes the elements of SEQUENCE from START to END, and returns it."
  (let ((part (subseq sequence start end)))
    (if (simple-string-p part)
        (%emit part stream)
        (map nil
             (lambda (element)
               (if (characterp element) (%emit element stream) (write-byte element stream)))
             part)))
  sequence)
