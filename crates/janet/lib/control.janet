# The functions that are instructions of the machine. The compiler inlines each, here too.

(defn yield
  "Stops the current fiber with `x`, and returns what it is next resumed with."
  [&opt x]
  (yield x))

(defn debug
  "Stops the current fiber with a debug signal that carries `x`."
  [&opt x]
  (debug x))

(defn resume
  "Continues `fiber` with `x`, and returns what it next stops with."
  [fiber &opt x]
  (resume fiber x))

(defn cancel
  "Continues `fiber` with the error `err`, and returns what it next stops with."
  [fiber err]
  (cancel fiber err))

(defn propagate
  "Raises `x` with the signal that stopped `fiber`, whose frames stay in stack traces."
  [x fiber]
  (propagate x fiber))

(defn signal
  "Stops the current fiber with `x`. `what` is a signal's keyword, or a user signal's number."
  [what &opt x]
  (%signal (%signal-number what) x))

(defn next
  "Returns the key after `key` in `ds`. A walk starts and ends with nil. A fiber is resumed."
  [ds &opt key]
  (next ds key))

(defn apply
  "Calls `f` with `args`, the last of which is an array or a tuple of more."
  [f & args]
  (def last (- (length args) 1))
  (def leading @[])
  (while (< (length leading) last)
    (put leading (length leading) (in args (length leading))))
  (if (< last 0) (f) (f ;leading ;(in args last))))
