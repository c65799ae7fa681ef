;;; Does nothing, to time start-up.
