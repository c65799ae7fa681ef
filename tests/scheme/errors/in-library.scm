;; error: sample/counter-body.scm:3:61
(import (sample counter))
(bump! 'one)
