;;;; Random numbers, from the shared generator.

(%defrecord %random-state generator)

(defvar *random-state* (%make-random-state (%%seed->random-state 0))
  "The state that RANDOM uses unless it is given another. It starts the same in every run.")

(defun random-state-p (object)
  "Returns whether OBJECT is a random state."
  (%random-state-p object))

(defun %generator (state)
  (if (%random-state-p state) (%random-state-generator state) (%type-error state 'random-state)))

(defun make-random-state (&optional state)
  "Returns a copy of STATE, or of the current state for NIL, or an unpredictable one for T."
  (%make-random-state (if (eq state t)
                          (%%random-state-from-platform)
                          (%%%copy-random-state (%generator (or state *random-state*))))))

(defun random (limit &optional (state *random-state*))
  "Returns a number of the type of LIMIT, from zero up to but not including LIMIT."
  (cond ((not (and (or (integerp limit) (floatp limit)) (> limit 0)))
         (%type-error limit '(or (integer 1) (float (0.0)))))
        ((integerp limit) (%%%random limit (%generator state)))
        (t (let ((number (%like (%%%random (%double limit) (%generator state)) limit)))
             ;; Rounding may have reached the limit.
             (if (< number limit) number (random limit state))))))
