;; error: Loads nest over 1000 deep
;; stress: 10000
(load "tests/scheme/errors/loads-itself.scm")
