;; error: error: No such file or directory
;; error: missing-include.scm:3:10
(include "absent.scm")
