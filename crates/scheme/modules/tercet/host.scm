;;; What a script can ask of the program that embeds Tercet.

(define-module (tercet host)
  #:use-module (tercet private)
  #:export (suspend))

(define* (suspend #:optional (value *unspecified*))
  "Stops the task that the host started and gives it VALUE. Returns what the host resumes it with."
  (%suspend value))
