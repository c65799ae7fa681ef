;;; Does next to nothing, to time start-up.
;; not for: chez

(display "ready\n")
