;;;; Clocks and the calendar.

(defconstant internal-time-units-per-second 1000000
  "How many units of internal time make a second.")

(defconstant %+unix-epoch+ 2208988800
  "The universal time at which 1970 began.")

(defun %internal-time (jiffies)
  (values (floor (* jiffies internal-time-units-per-second) (%%jiffies-per-second))))

(defun get-internal-real-time ()
  "Returns the time since a fixed moment in this run, in internal units."
  (%internal-time (%%current-jiffy)))

(defun get-internal-run-time ()
  "Returns the processor time that the process has used, in internal units."
  (%internal-time (%%get-internal-run-time)))

(defun sleep (seconds)
  "Waits for SECONDS, and returns NIL."
  (unless (and (realp seconds) (>= seconds 0))
    (%type-error seconds '(real 0)))
  (do ((deadline (+ (%%current-second) seconds)))
      ((>= (%%current-second) deadline))
    (%%%wait (%%%take-ticket! (%%%make-wait-queue)) deadline)))

(defmacro time (form)
  "Returns the values of FORM, and reports how long it took on *TRACE-OUTPUT*."
  `(%call-timed (lambda () ,form)))

(defun %call-timed (function)
  (let ((real-start (get-internal-real-time))
        (run-start (get-internal-run-time)))
    (flet ((seconds (units) (/ units (float internal-time-units-per-second 1d0))))
      (multiple-value-prog1 (funcall function)
        (format *trace-output*
                "~&Evaluation took:~%  ~,3F seconds of real time~%  ~,6F seconds of run time~%"
                (seconds (- (get-internal-real-time) real-start))
                (seconds (- (get-internal-run-time) run-start)))))))

;;; The calendar

(defun get-universal-time ()
  "Returns the number of seconds since 1900 began in Greenwich."
  (+ (%%current-time) %+unix-epoch+))

(defun get-decoded-time ()
  "Returns what DECODE-UNIVERSAL-TIME gives for the present moment."
  (decode-universal-time (get-universal-time)))

(defun %day-number (day month year)
  "Counts the days from the start of 1900 to a date. A MONTH of 13 is the next January."
  ;; In years that start with March, the leap day comes last and the months follow a pattern.
  (multiple-value-bind (year month) (floor (+ (* year 12) month -3) 12)
    (+ (* year 365) (floor year 4) (- (floor year 100)) (floor year 400)
       (floor (+ (* month 153) 2) 5)
       day
       -693902)))

(defun %date (day-number)
  "Returns the day, the month and the year that %DAY-NUMBER takes to DAY-NUMBER."
  (let ((year (+ 1901 (floor (* day-number 400) 146097)))
        (month 12))
    (do () ((<= (%day-number 1 1 year) day-number))
      (decf year))
    (do () ((<= (%day-number 1 month year) day-number))
      (decf month))
    (values (- day-number (%day-number 0 month year)) month year)))

(defun %local-offset (time)
  "Returns how many seconds local clocks are ahead at the universal TIME, and whether it is summer."
  (multiple-value-bind (offset summer-p)
      (%%%zone-at (min (- time %+unix-epoch+) most-positive-fixnum))
    (values offset (and summer-p t))))

(defun %zone-offset (zone)
  (if (and (rationalp zone) (<= -24 zone 24) (integerp (* zone 3600)))
      (* zone -3600)
      (%type-error zone '(rational -24 24))))

(defun decode-universal-time (time &optional zone)
  "Returns the second, minute, hour, day, month, year, weekday, summer flag and zone of TIME."
  (multiple-value-bind (offset summer-p)
      (if zone (%zone-offset zone) (%local-offset (%natural time)))
    (multiple-value-bind (days seconds) (floor (+ (%natural time) offset) 86400)
      (multiple-value-bind (day month year) (%date days)
        (values (mod seconds 60) (mod (floor seconds 60) 60) (floor seconds 3600)
                day month year (mod days 7)
                summer-p (- (if summer-p 1 0) (/ offset 3600)))))))

(defun %full-year (year)
  "Takes a YEAR of two digits to be within fifty years of now."
  (if (< (%natural year) 100)
      (let ((earliest (- (nth-value 5 (get-decoded-time)) 50)))
        (+ earliest (mod (- year earliest) 100)))
      year))

(defun encode-universal-time (second minute hour day month year &optional zone)
  "Returns the universal time of a date and time in ZONE, or else in the local zone."
  (check-type day (integer 1 31))
  (check-type month (integer 1 12))
  (let ((clock (+ (* (%day-number day month (%full-year year)) 86400)
                  (* (%index-below hour 24) 3600)
                  (* (%index-below minute 60) 60)
                  (%index-below second 60))))
    (%natural (- clock (if zone
                           (%zone-offset zone)
                           (%local-offset (- clock (%local-offset clock))))))))
