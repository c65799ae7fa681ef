;;; SRFI 19: times and dates. Monotonic time is TAI, as in Guile.

(define-module (srfi srfi-19)
  #:use-module ((tercet private)
                #:select (%abbreviated %date->days %day-names %day-of-week %month-names
                          %offset->string %pad-left))
  #:replace (current-time)
  #:export (add-duration add-duration! copy-time current-date current-julian-day
            current-modified-julian-day date->julian-day date->modified-julian-day date->string
            date->time-monotonic date->time-tai date->time-utc date-day date-hour date-minute
            date-month date-nanosecond date-second date-week-day date-week-number date-year
            date-year-day date-zone-offset date? julian-day->date julian-day->time-monotonic
            julian-day->time-tai julian-day->time-utc make-date make-time modified-julian-day->date
            modified-julian-day->time-monotonic modified-julian-day->time-tai
            modified-julian-day->time-utc set-time-nanosecond! set-time-second! set-time-type!
            string->date subtract-duration subtract-duration! time-difference time-difference!
            time-duration time-monotonic time-monotonic->date time-monotonic->julian-day
            time-monotonic->modified-julian-day time-monotonic->time-tai time-monotonic->time-tai!
            time-monotonic->time-utc time-monotonic->time-utc! time-nanosecond time-process
            time-resolution time-second time-tai time-tai->date time-tai->julian-day
            time-tai->modified-julian-day time-tai->time-monotonic time-tai->time-monotonic!
            time-tai->time-utc time-tai->time-utc! time-thread time-type time-utc time-utc->date
            time-utc->julian-day time-utc->modified-julian-day time-utc->time-monotonic
            time-utc->time-monotonic! time-utc->time-tai time-utc->time-tai! time<=? time<? time=?
            time>=? time>? time?))

(define (fail cause object)
  (scm-error 'misc-error #f "TIME-ERROR type ~A: ~S" (list cause object) #f))

(define billion 1000000000)
(define seconds-a-day 86400)

;;; Times. All reckoning is in exact seconds, with a fraction.

;; A type of time, for make-time and current-time.
(define time-duration 'time-duration)
(define time-monotonic 'time-monotonic)
(define time-process 'time-process)
(define time-tai 'time-tai)
(define time-thread 'time-thread)
(define time-utc 'time-utc)

;; A time has a type, seconds and nanoseconds.
(define-record-type time
  (new-time type nanosecond second)
  time?
  (type time-type set-time-type!)
  (nanosecond time-nanosecond set-time-nanosecond!)
  (second time-second set-time-second!))

(define (seconds->time type seconds)
  (receive (whole nanoseconds) (truncate/ (exact (round (* seconds billion))) billion)
    (new-time type nanoseconds whole)))

(define (time->seconds type time)
  (unless (eq? (time-type time) type) (fail 'incompatible-time-types time))
  (+ (time-second time) (/ (time-nanosecond time) billion)))

(define (make-time type nanoseconds seconds)
  "Returns a time of TYPE, with any whole seconds among NANOSECONDS carried over."
  (seconds->time type (+ seconds (/ nanoseconds billion))))

(define (copy-time time)
  "Returns a new time equal to TIME."
  (new-time (time-type time) (time-nanosecond time) (time-second time)))

(define (comparison related?)
  (lambda (a b) (related? (time->seconds (time-type a) a) (time->seconds (time-type a) b))))

;; Compares two times of the same type.
(define time<? (comparison <))
(define time<=? (comparison <=))
(define time=? (comparison =))
(define time>=? (comparison >=))
(define time>? (comparison >))

(define (time-difference a b)
  "Returns the duration from the time B to the time A."
  (seconds->time time-duration ((comparison -) a b)))

(define (shifting operation)
  (lambda (time duration)
    (seconds->time (time-type time) (operation (time->seconds (time-type time) time)
                                               (time->seconds time-duration duration)))))

;; Returns the time that is a duration later.
(define add-duration (shifting +))
;; Returns the time that is a duration earlier.
(define subtract-duration (shifting -))

(define (in-place operation)
  (lambda (time . others)
    (let ((result (apply operation time others)))
      (set-time-type! time (time-type result))
      (set-time-nanosecond! time (time-nanosecond result))
      (set-time-second! time (time-second result))
      time)))

;; As the procedure without the !, but the result goes in the first argument.
(define time-difference! (in-place time-difference))
(define add-duration! (in-place add-duration))
(define subtract-duration! (in-place subtract-duration))

;; When in UTC each difference from TAI began, latest first. It was 10 seconds at the start of 1972,
;; and has grown by one at the start of each other month here.
(define leaps
  (let ((months '((1972 1) (1972 7) (1973 1) (1974 1) (1975 1) (1976 1) (1977 1) (1978 1) (1979 1)
                  (1980 1) (1981 7) (1982 7) (1983 7) (1985 7) (1988 1) (1990 1) (1991 1) (1992 7)
                  (1993 7) (1994 7) (1996 1) (1997 7) (1999 1) (2006 1) (2009 1) (2012 7) (2015 7)
                  (2017 1))))
    (reverse (map (lambda (month difference)
                    (cons (* (%date->days (car month) (cadr month) 1) seconds-a-day) difference))
                  months (iota (length months) 10)))))

(define (difference-where begun?)
  (cond ((find begun? leaps) => cdr)
        (else 0)))

(define (from-utc type seconds)
  (if (eq? type time-utc)
      seconds
      (+ seconds (difference-where (lambda (leap) (>= seconds (car leap)))))))

(define (to-utc type seconds)
  (if (eq? type time-utc)
      seconds
      (- seconds (difference-where (lambda (leap) (>= seconds (+ (car leap) (cdr leap))))))))

(define (leap-second? type seconds)
  (and (not (eq? type time-utc))
       (any (lambda (leap) (= (floor seconds) (+ (car leap) (cdr leap) -1))) leaps)))

(define* (current-time #:optional (type time-utc))
  "Returns the present time, of TYPE."
  (case type
    ((time-utc time-tai time-monotonic)
     (let ((now (gettimeofday)))
       (seconds->time type (from-utc type (+ (car now) (/ (cdr now) 1000000))))))
    ((time-process) (seconds->time type (/ (get-internal-run-time) internal-time-units-per-second)))
    (else (fail 'invalid-clock-type type))))

(define* (time-resolution #:optional (type time-utc))
  "Returns the nanoseconds between the ticks of the clock of TYPE."
  (if (eq? (time-type (current-time type)) time-process) 1 1000))

(define (converting from to)
  (lambda (time) (seconds->time to (from-utc to (to-utc from (time->seconds from time))))))

(define (relabelling from to)
  (lambda (time) (seconds->time to (time->seconds from time))))

;; Returns the same moment as another type of time.
(define time-utc->time-tai (converting time-utc time-tai))
(define time-utc->time-monotonic (converting time-utc time-monotonic))
(define time-tai->time-utc (converting time-tai time-utc))
(define time-monotonic->time-utc (converting time-monotonic time-utc))
(define time-tai->time-monotonic (relabelling time-tai time-monotonic))
(define time-monotonic->time-tai (relabelling time-monotonic time-tai))
;; Changes a time to the same moment in another type.
(define time-utc->time-tai! (in-place time-utc->time-tai))
(define time-utc->time-monotonic! (in-place time-utc->time-monotonic))
(define time-tai->time-utc! (in-place time-tai->time-utc))
(define time-monotonic->time-utc! (in-place time-monotonic->time-utc))
(define time-tai->time-monotonic! (in-place time-tai->time-monotonic))
(define time-monotonic->time-tai! (in-place time-monotonic->time-tai))

;;; Dates. The year before 1 is -1.

;; A date has a year, a month, a day, a time of day, and its zone's offset in seconds.
(define-record-type date
  (make-date nanosecond second minute hour day month year zone-offset)
  date?
  (nanosecond date-nanosecond)
  (second date-second)
  (minute date-minute)
  (hour date-hour)
  (day date-day)
  (month date-month)
  (year date-year)
  (zone-offset date-zone-offset))

(define (astronomical-year date)
  (if (negative? (date-year date)) (+ (date-year date) 1) (date-year date)))

(define (date->days date)
  (%date->days (astronomical-year date) (date-month date) (date-day date)))

(define (date->seconds date)
  (+ (* (date->days date) seconds-a-day) (* (date-hour date) 3600) (* (date-minute date) 60)
     (date-second date) (/ (date-nanosecond date) billion) (- (date-zone-offset date))))

;; A leap second is the one that comes after SECONDS, in the same minute.
(define* (seconds->date seconds offset #:optional leap?)
  (let* ((offset (or offset (- (tm:gmtoff (localtime (floor seconds))))))
         (parts (gmtime (+ (floor seconds) offset)))
         (year (+ (tm:year parts) 1900)))
    (make-date (floor (* (- seconds (floor seconds)) billion)) (+ (tm:sec parts) (if leap? 1 0))
               (tm:min parts) (tm:hour parts) (tm:mday parts) (+ (tm:mon parts) 1)
               (if (positive? year) year (- year 1)) offset)))

(define (to-date type)
  (lambda* (time #:optional offset)
    (let* ((seconds (time->seconds type time))
           (leap? (leap-second? type seconds)))
      (seconds->date (to-utc type (if leap? (- seconds 1) seconds)) offset leap?))))

(define (from-date type)
  (lambda (date)
    (let ((leap (if (= (date-second date) 60) 1 0)))
      (seconds->time type (+ (from-utc type (- (date->seconds date) leap)) leap)))))

;; Returns the date of a time, in the zone with an offset or else in the local one.
(define time-utc->date (to-date time-utc))
(define time-tai->date (to-date time-tai))
(define time-monotonic->date (to-date time-monotonic))
;; Returns the time of a date.
(define date->time-utc (from-date time-utc))
(define date->time-tai (from-date time-tai))
(define date->time-monotonic (from-date time-monotonic))

(define* (current-date #:optional offset)
  "Returns the present date, OFFSET seconds east of UTC or in the local zone."
  (time-utc->date (current-time) offset))

(define (date-year-day date)
  "Returns the day of the year, counted from 1."
  (- (date->days date) (%date->days (astronomical-year date) 1 0)))

(define (date-week-day date)
  "Returns the day of the week, counted from 0 for Sunday."
  (%day-of-week (date->days date)))

(define (date-week-number date first-day)
  "Returns how many whole weeks that start on FIRST-DAY the year has had before DATE."
  (quotient (- (date-year-day date) 1 (modulo (- (date-week-day date) first-day) 7)) 7))

;;; Julian days, each kind of which has its own number for the start of 1970.

(define julian 4881175/2)
(define modified 40587)

(define (day->seconds origin day)
  (* (- (exact day) origin) seconds-a-day))

(define (to-day type origin)
  (lambda (time) (+ (/ (to-utc type (time->seconds type time)) seconds-a-day) origin)))

(define (from-day type origin)
  (lambda (day) (seconds->time type (from-utc type (day->seconds origin day)))))

(define (day->date origin)
  (lambda* (day #:optional offset) (time-utc->date ((from-day time-utc origin) day) offset)))

;; Converts between Julian days, plain or modified, and times or dates.
(define time-utc->julian-day (to-day time-utc julian))
(define time-tai->julian-day (to-day time-tai julian))
(define time-monotonic->julian-day (to-day time-monotonic julian))
(define time-utc->modified-julian-day (to-day time-utc modified))
(define time-tai->modified-julian-day (to-day time-tai modified))
(define time-monotonic->modified-julian-day (to-day time-monotonic modified))
(define julian-day->time-utc (from-day time-utc julian))
(define julian-day->time-tai (from-day time-tai julian))
(define julian-day->time-monotonic (from-day time-monotonic julian))
(define modified-julian-day->time-utc (from-day time-utc modified))
(define modified-julian-day->time-tai (from-day time-tai modified))
(define modified-julian-day->time-monotonic (from-day time-monotonic modified))
(define julian-day->date (day->date julian))
(define modified-julian-day->date (day->date modified))
(define date->julian-day (compose time-utc->julian-day date->time-utc))
(define date->modified-julian-day (compose time-utc->modified-julian-day date->time-utc))
;; Returns the present moment as a Julian day, plain or modified.
(define current-julian-day (compose time-utc->julian-day current-time))
(define current-modified-julian-day (compose time-utc->modified-julian-day current-time))

;;; Text

(define (shorthand letter)
  (assv-ref '((#\c . "~a ~b ~d ~H:~M:~S~z ~Y") (#\D . "~m/~d/~y") (#\x . "~D") (#\X . "~T")
              (#\r . "~I:~M:~S ~p") (#\T . "~H:~M:~S") (#\Z . "~z") (#\1 . "~Y-~m-~d")
              (#\2 . "~T~z") (#\3 . "~T") (#\4 . "~1T~2") (#\5 . "~1T~3"))
            letter))

;; Calls LITERAL on each plain character of TEMPLATE, and DIRECTIVE on the letter of each directive.
(define (walk-template template literal directive)
  (let next ((chars (string->list template)))
    (cond ((null? chars))
          ((not (char=? (car chars) #\~)) (literal (car chars)) (next (cdr chars)))
          ((null? (cdr chars)) (fail 'bad-date-format-string template))
          ((char=? (cadr chars) #\~) (literal #\~) (next (cddr chars)))
          ((shorthand (cadr chars))
           => (lambda (longer) (next (append (string->list longer) (cddr chars)))))
          (else (directive (cadr chars)) (next (cddr chars))))))

(define (field-text date letter)
  (define (padded number width) (%pad-left (number->string number) width #\0))
  (case letter
    ((#\a #\A #\b #\B #\d #\e #\h #\H #\I #\j #\k #\l #\m #\M #\n #\p #\t #\U #\V #\w #\W)
     (strftime (string #\% letter)
               (gmtime (+ (* (date->days date) seconds-a-day) (* (date-hour date) 3600)
                          (* (date-minute date) 60)))))
    ((#\f) (let ((fraction (string-trim-right (field-text date #\N) #\0)))
             (simple-format #f "~A.~A" (date-second date) (%pad-left fraction 1 #\0))))
    ((#\N) (padded (date-nanosecond date) 9))
    ((#\s) (number->string (floor (date->seconds date))))
    ((#\S) (padded (date-second date) 2))
    ((#\y) (padded (modulo (abs (date-year date)) 100) 2))
    ((#\Y) (let ((year (astronomical-year date)))
             (string-append (cond ((negative? year) "-") ((> year 9999) "+") (else ""))
                            (padded (abs year) 4))))
    ((#\z) (if (zero? (date-zone-offset date)) "Z" (%offset->string (date-zone-offset date))))
    (else (fail 'bad-date-format-string letter))))

(define* (date->string date #:optional (template "~c"))
  "Returns TEMPLATE with its ~ directives filled in from DATE."
  (call-with-output-string
    (lambda (port)
      (walk-template template
                     (lambda (char) (write-char char port))
                     (lambda (letter) (write-string (field-text date letter) port))))))

(define (string->date text template)
  "Returns the date in TEXT, which must match TEMPLATE and have a year, a month and a day."
  (define port (open-input-string text))
  ;; The arguments of make-date.
  (define parts (vector 0 0 0 0 #f #f #f #f))

  (define (mismatch) (fail 'bad-date-template-string (list text template)))
  (define (span belongs? most)
    (let gather ((chars '()))
      (if (and (< (length chars) most) (char? (peek-char port)) (belongs? (peek-char port)))
          (gather (cons (read-char port) chars))
          (list->string (reverse chars)))))
  (define (skip-to wanted?) (while (not (string-null? (span (negate wanted?) 1)))))
  (define (one-of chars) (span (lambda (char) (string-index chars char)) 1))
  (define (digits most) (or (string->number (span char-numeric? most)) (mismatch)))
  (define (number most) (skip-to char-numeric?) (digits most))
  (define (blank-padded) (digits (- 2 (string-length (one-of " ")))))
  (define (name names)
    (skip-to char-alphabetic?)
    (let ((word (span char-alphabetic? 20)))
      (+ 1 (or (list-index (lambda (name) (string-ci=? name word)) names) (mismatch)))))

  (define (offset)
    (skip-to (lambda (char) (string-index "+-Zz" char)))
    (let ((sign (or (assoc-ref '(("+" . 1) ("-" . -1) ("Z" . 0) ("z" . 0)) (one-of "+-Zz"))
                    (mismatch))))
      (if (zero? sign)
          0
          (let ((hours (digits 2)))
            (one-of ":")
            (* sign 60 (+ (* hours 60) (digits 2)))))))

  (define (nearby-year ending)
    (let ((earliest (- (date-year (current-date)) 49)))
      (+ earliest (modulo (- ending earliest) 100))))

  (define (directive letter)
    (case letter
      ((#\a) (name (map %abbreviated %day-names)))
      ((#\A) (name %day-names))
      ((#\N) (skip-to char-numeric?)
             (vector-set! parts 0 (string->number (string-pad-right (span char-numeric? 9) 9 #\0))))
      ((#\S) (vector-set! parts 1 (number 2)))
      ((#\M) (vector-set! parts 2 (number 2)))
      ((#\H) (vector-set! parts 3 (number 2)))
      ((#\k) (vector-set! parts 3 (blank-padded)))
      ((#\d) (vector-set! parts 4 (number 2)))
      ((#\e) (vector-set! parts 4 (blank-padded)))
      ((#\m) (vector-set! parts 5 (number 2)))
      ((#\b #\h) (vector-set! parts 5 (name (map %abbreviated %month-names))))
      ((#\B) (vector-set! parts 5 (name %month-names)))
      ((#\y) (vector-set! parts 6 (nearby-year (digits 2))))
      ((#\Y) (vector-set! parts 6 (number 4)))
      ((#\z) (vector-set! parts 7 (offset)))
      (else (mismatch))))

  (define (assemble offset)
    (apply make-date (append (vector->list parts 0 7) (list offset))))

  (walk-template template (lambda (char) (unless (eqv? (read-char port) char) (mismatch)))
                 directive)
  (when (memq #f (vector->list parts 0 7)) (mismatch))
  (assemble (or (vector-ref parts 7)
                (let ((naive (gmtime (floor (date->seconds (assemble 0))))))
                  (set-tm:isdst naive -1)
                  (- (tm:gmtoff (cdr (mktime naive))))))))
