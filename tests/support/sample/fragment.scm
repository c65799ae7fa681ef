;;; A file to load, whose value is its own name.

(current-filename)
