;; error: 1. &error
;; error: 2. &message: "Too cold"
;; stress: 2000

(use-modules (ice-9 exceptions))

(raise-exception (make-exception (make-error) (make-exception-with-message "Too cold")))
