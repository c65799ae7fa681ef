;;; Calendar time and processor time.

;; The parts of a broken-down time, and their setters.
(define (tm:sec time) (vector-ref time 0))
(define (tm:min time) (vector-ref time 1))
(define (tm:hour time) (vector-ref time 2))
(define (tm:mday time) (vector-ref time 3))
(define (tm:mon time) (vector-ref time 4))
(define (tm:year time) (vector-ref time 5))
(define (tm:wday time) (vector-ref time 6))
(define (tm:yday time) (vector-ref time 7))
(define (tm:isdst time) (vector-ref time 8))
(define (tm:gmtoff time) (vector-ref time 9))
(define (tm:zone time) (vector-ref time 10))
(define (set-tm:sec time value) (vector-set! time 0 value))
(define (set-tm:min time value) (vector-set! time 1 value))
(define (set-tm:hour time value) (vector-set! time 2 value))
(define (set-tm:mday time value) (vector-set! time 3 value))
(define (set-tm:mon time value) (vector-set! time 4 value))
(define (set-tm:year time value) (vector-set! time 5 value))
(define (set-tm:wday time value) (vector-set! time 6 value))
(define (set-tm:yday time value) (vector-set! time 7 value))
(define (set-tm:isdst time value) (vector-set! time 8 value))
(define (set-tm:gmtoff time value) (vector-set! time 9 value))
(define (set-tm:zone time value) (vector-set! time 10 value))

;; The days from the start of 1970 to a date. MONTH counts from 1, and it and DAY may overflow.
;; Years that start in March have the leap day last, which makes this a formula.
(define (%date->days year month day)
  (receive (years months) (floor/ (- month 3) 12)
    (let ((year (+ year years)))
      (+ (* year 365) (floor-quotient year 4) (- (floor-quotient year 100))
         (floor-quotient year 400) (quotient (+ (* months 153) 2) 5) day -719469))))

;; The year, month and day that come DAYS after the start of 1970.
(define (%days->date days)
  (let* ((guess (+ 1971 (floor-quotient (* days 400) 146097)))
         (year (find (lambda (year) (<= (%date->days year 1 1) days)) (iota 3 guess -1)))
         (month (find (lambda (month) (<= (%date->days year month 1) days)) (iota 12 12 -1))))
    (values year month (- days (%date->days year month 0)))))

(define (%day-of-week days)
  (modulo (+ days 4) 7))

(define (%break-down seconds offset summer? zone)
  (receive (days seconds) (floor/ (+ seconds offset) 86400)
    (receive (year month day) (%days->date days)
      (vector (modulo seconds 60) (modulo (quotient seconds 60) 60) (quotient seconds 3600)
              day (- month 1) (- year 1900) (%day-of-week days) (- days (%date->days year 1 1))
              (if summer? 1 0) (- offset) zone))))

(define (%tm->days time)
  (%date->days (+ (tm:year time) 1900) (+ (tm:mon time) 1) (tm:mday time)))

;; The seconds since 1970 that TIME would be in UTC.
(define (%tm->seconds time)
  (+ (* (%tm->days time) 86400) (* (tm:hour time) 3600) (* (tm:min time) 60) (tm:sec time)))

(define (gmtime seconds)
  "Returns the broken-down time in UTC at SECONDS since 1970."
  (unless (exact-integer? seconds) (%wrong-type "gmtime" "exact integer" seconds))
  (%break-down seconds 0 #f "GMT"))

(define (localtime seconds . zone)
  "Returns the broken-down time at SECONDS since 1970, in ZONE or in the local one."
  (receive (offset summer? name) (apply %zone-at seconds zone)
    (%break-down seconds offset summer? name)))

(define (mktime time . zone)
  "Returns a pair of the seconds since 1970 at TIME in ZONE, and TIME with its parts in range."
  (let* ((naive (%tm->seconds time))
         (local (lambda (seconds) (apply localtime seconds zone)))
         (reading (lambda (other) (+ naive (tm:gmtoff other))))
         (nearby (map (lambda (days) (local (+ naive (* days 86400)))) '(-1 1 -91 91 -182 182)))
         (holds? (lambda (other) (= (tm:gmtoff (local (reading other))) (tm:gmtoff other))))
         (as-asked? (lambda (other) (= (tm:isdst other) (min (tm:isdst time) 1))))
         (seconds (reading (or (find as-asked? nearby) (find holds? nearby) (car nearby)))))
    (cons seconds (local seconds))))

(define (tzset)
  "Does nothing, since TZ is looked at whenever it matters."
  *unspecified*)

(define (times)
  "Returns the real time, and the user and system time of this process and of its ended children."
  (let* ((status (call-with-input-file "/proc/self/stat" %read-rest))
         (fields (string-split (substring status (string-rindex status #\))) #\space))
         (tick (/ internal-time-units-per-second 100)))
    (apply vector (get-internal-real-time)
           (map (lambda (ticks) (* (string->number ticks) tick)) (take (drop fields 12) 4)))))

;; The parts of what times returns.
(define (tms:clock times) (vector-ref times 0))
(define (tms:utime times) (vector-ref times 1))
(define (tms:stime times) (vector-ref times 2))
(define (tms:cutime times) (vector-ref times 3))
(define (tms:cstime times) (vector-ref times 4))
