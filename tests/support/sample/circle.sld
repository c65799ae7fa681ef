(define-library (sample circle) (import (sample circle)))
