;; error: This file includes itself
;; error: includes-itself.scm:3:10
(include "includes-itself.scm")
