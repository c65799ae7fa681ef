# PEGs: a grammar for nested data with captures, and a search for dates in a log.

(def notation
  (peg/compile
    ~{:space (any (set " \n"))
      :number (number (* (? "-") :d+ (? (* "." :d+))))
      :text (* "\"" (<- (any (if-not "\"" 1))) "\"")
      :list (group (* "[" (? (* :value (any (* "," :value)))) "]"))
      :entry (* :space :text ":" :value)
      :map (/ (* "{" (? (* :entry (any (* "," :entry)))) "}") ,struct)
      :value (* :space (+ :number :text :list :map) :space)
      :main (* :value -1)}))

(def record `{"id": %d, "name": "item number %d", "sizes": [1.5, %d, -3]}`)

(def records
  (string "["
          (string/join (seq [i :range [0 2000]]
                         (string/format record i i (* i 3)))
                       ",\n")
          "]"))

(def log
  (string/join (seq [i :range [0 5000]]
                 (string/format "host%d said hello on 20%02d-%02d-17 and left"
                                i (% i 30) (inc (% i 12))))
               "\n"))

(var total 0)
(repeat 60
  (+= total (length (first (peg/match notation records))))
  (+= total (length (peg/match '(any (+ (<- (* (4 :d) "-" (2 :d) "-" (2 :d))) 1)) log))))
(print total)
