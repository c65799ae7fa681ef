# The rules that every grammar starts with.

(def default-peg-grammar
  "Names for the letters (:a), digits (:d), hexadecimal digits (:h), spaces (:s) and letters or
  digits (:w). A capital is any other byte, and * or + after a name repeats it."
  '@{:a (range "az" "AZ") :d (range "09") :h (range "09" "af" "AF")
     :s (set " \t\r\n\0\f\v") :w (range "az" "AZ" "09")
     :A (if-not :a 1) :D (if-not :d 1) :H (if-not :h 1) :S (if-not :s 1) :W (if-not :w 1)
     :a* (any :a) :d* (any :d) :h* (any :h) :s* (any :s) :w* (any :w)
     :A* (any :A) :D* (any :D) :H* (any :H) :S* (any :S) :W* (any :W)
     :a+ (some :a) :d+ (some :d) :h+ (some :h) :s+ (some :s) :w+ (some :w)
     :A+ (some :A) :D+ (some :D) :H+ (some :H) :S+ (some :S) :W+ (some :W)})
