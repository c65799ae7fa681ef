;; stress: 5000
(use-modules (check) (srfi srfi-19))

(define eastern "EST5EDT,M3.2.0,M11.1.0")

(check (gmtime 951782400) #(0 0 0 29 1 100 2 59 0 0 "GMT"))
(check (gmtime -1) #(59 59 23 31 11 69 3 364 0 0 "GMT"))
(check (localtime 1593561600 eastern) #(0 0 20 30 5 120 2 181 1 14400 "EDT"))
(check (car (mktime #(0 0 44 29 5 120 0 0 -1 0 #f) eastern)) 1593561600)
(check (car (mktime #(0 0 19 30 5 120 0 0 0 0 #f) eastern)) 1593561600)

(check (strftime "%c|%F|%-d|%5j|%^b|%G-%V|%z|%I%p|%%|%Q" (localtime 1609477200 eastern))
       "Fri Jan  1 00:00:00 2021|2021-01-01|1|00001|JAN|2020-53|-0500|12AM|%|%Q")
(check (strptime "%d %b %Y %I:%M %p" "29 february 2000 1:02 pm!")
       '(#(0 2 13 29 1 100 2 59 -1 0 #f) . 24))
(check-error system-error (strptime "%m" "13"))

(let ((date (string->date "2006-01-02 03:04:05.12 -0500" "~Y-~m-~d ~H:~M:~S.~N ~z")))
  (check (date->string date) "Mon Jan 02 03:04:05-0500 2006")
  (check (date->string (time-utc->date (date->time-utc date) 0) "~4 ~f")
         "2006-01-02T08:04:05Z 5.12")
  (check (time-second (date->time-tai date)) 1136189078))

(check (date->string (time-tai->date (make-time time-tai 0 915148831) 0) "~5")
       "1998-12-31T23:59:60")
(check (date->julian-day (make-date 0 0 0 12 24 11 -4714 0)) 0)
(check (time-difference (make-time time-utc 1 3) (make-time time-utc 2 1))
       (make-time time-duration 999999999 1))
