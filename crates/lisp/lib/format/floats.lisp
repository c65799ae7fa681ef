;;;; The directives of FORMAT that print floats.

(defun %finite-float (object)
  "Returns the float that OBJECT is printed as, or NIL if it is no finite real."
  (let ((float (if (rationalp object) (%single object) object)))
    (and (floatp float) (zerop (- float float)) float)))

(defun %negative-p (float)
  (minusp (float-sign float)))

(defun %zeros (count)
  (%%make-string (max count 0) #\0))

(defun %point-position (float)
  "Returns the N for which the magnitude of FLOAT is below 10^N, but not below 10^(N-1)."
  (if (zerop float) 0 (nth-value 1 (%float-digits float))))

(defun %split-digits (float scale places)
  "Returns the digits of FLOAT times 10^SCALE before the point, and at most PLACES after it."
  (multiple-value-bind (digits point) (%float-digits float)
    (incf point scale)
    (when (and places (> (- (length digits) point) places))
      (let ((exact (* (rational (abs float)) (expt 10 (+ scale places)))))
        (setq digits (%digits (floor (+ exact 1/2)) 10)
              point (- (length digits) places))))
    (let ((all (%%string-append (%zeros (- point)) digits (%zeros (- point (length digits))))))
      (values (string-left-trim "0" (subseq all 0 (max point 0)))
              (string-right-trim "0" (subseq all (max point 0)))))))

(defun %with-places (fraction places)
  (%%string-append fraction (%zeros (- (or places 0) (length fraction)))))

(defun %emit-float (sign whole fraction suffix width overflow pad stream)
  "Prints the parts of a float in a field. An empty WHOLE becomes a zero if there is room."
  (let* ((tail (%%string-append "." fraction suffix))
         (zero-p (and (string= whole "")
                      (or (null width) (string= fraction "")
                          (< (+ (length sign) (length tail)) width))))
         (text (%%string-append sign (if zero-p "0" whole) tail)))
    (if (and width overflow (> (length text) width))
        (%emit-copies width overflow stream)
        (%emit-padded text (- (or width 0) (length text)) pad t stream))))

(defun %format-as-decimal (object width stream)
  (%format-object object stream nil nil (list width)
                  (lambda (object stream) (%print-in-radix object 10 stream))))

(defun %format-fixed (object stream colon-p at-p parameters)
  (declare (ignore colon-p))
  (%with-parameters ((width nil) (places nil) (scale 0) (overflow nil) (pad #\Space)) parameters
    (let ((float (%finite-float object)))
      (if float
          (let* ((sign (%sign-text (%negative-p float) at-p))
                 (room (and width (- width (length sign) 1)))
                 (before (if (zerop float) 0 (max (+ (%point-position float) scale) 0))))
            (multiple-value-bind (whole fraction)
                (%split-digits float scale
                               (or places (and room (plusp room) (max (- room before) 0))))
              (let ((least (or places (if (and room (>= (length whole) (max room 1))) 0 1))))
                (%emit-float sign whole (%with-places fraction least)
                             "" width overflow pad stream))))
          (%format-as-decimal object width stream)))))

(defun %exponent-text (exponent digits marker)
  (format nil "~C~:[+~;-~]~v,'0D" marker (minusp exponent) digits (abs exponent)))

(defun %format-exponential (object stream colon-p at-p parameters)
  (declare (ignore colon-p))
  (%with-parameters ((width nil) (digits nil) (exponent-digits nil) (scale 1) (overflow nil)
                     (pad #\Space) (marker nil))
      parameters
    (let ((float (%finite-float object)))
      (if float
          (let* ((exponent (if (zerop float) 0 (- (%point-position float) scale)))
                 (sign (%sign-text (%negative-p float) at-p))
                 (suffix (%exponent-text exponent exponent-digits
                                         (or marker (%exponent-marker float) #\e)))
                 (places (and digits (if (plusp scale) (max (- digits scale -1) 0) digits)))
                 (room (and width (- width (length sign) 1 (length suffix) (max scale 0)))))
            (multiple-value-bind (whole fraction)
                (%split-digits float (- exponent)
                               (or places (and room (>= room 0) (max room (- 1 scale)))))
              (if (and width overflow exponent-digits (> (- (length suffix) 2) exponent-digits))
                  (%emit-copies width overflow stream)
                  (%emit-float sign whole
                               (%with-places fraction (or places (if (eql room 0) 0 1)))
                               suffix width overflow pad stream))))
          (%format-as-decimal object width stream)))))

(defun %format-general (object stream colon-p at-p parameters)
  (destructuring-bind (&optional width digits exponent-digits scale overflow pad marker) parameters
    (let ((float (%finite-float object)))
      (if float
          (let* ((point (if (zerop float) 1 (%point-position float)))
                 (digits (or digits (max (- (length (%float-digits float)) (min point 0)) point)))
                 (margin (+ (or exponent-digits 2) 2)))
            (cond ((<= 0 point digits)
                   (%format-fixed float stream colon-p at-p
                                  (list (and width (- width margin)) (- digits point)
                                        0 overflow pad))
                   (%emit-copies margin #\Space stream))
                  (t (%format-exponential
                      float stream colon-p at-p
                      (list width digits exponent-digits scale overflow pad marker)))))
          (%format-as-decimal object width stream)))))

(defun %format-money (object stream colon-p at-p parameters)
  (%with-parameters ((places 2) (least 1) (width 0) (pad #\Space)) parameters
    (let ((float (%finite-float object)))
      (if float
          (multiple-value-bind (whole fraction) (%split-digits float 0 places)
            (let* ((sign (%sign-text (%negative-p float) at-p))
                   (text (%%string-append (%zeros (- least (length whole))) whole
                                          "." (%with-places fraction places))))
              (%emit-padded sign (- width (length sign) (length text)) pad (not colon-p) stream)
              (%emit text stream)))
          (%format-as-decimal object width stream)))))
