# stress: 300
# The parser that programs drive, and the numbers that it reads.

(defn given [text]
  (def p (parser/new))
  (parser/consume p text)
  p)

(def p (given "1 (a [b @{c '\"de"))
(printf "%n" (parser/state p))
(def copy (parser/clone p))
(:consume p "\"}]) ")
(pp [(:produce p) (:produce p) (:has-more p) (:status p) (:where p)])
(pp [(:status copy) (:state copy :delimiters) (:has-more (:flush copy))])

(def broken (parser/new))
(pp [(:consume broken "xx1 ) 2" 2) (:status broken) (protect (:byte broken 32))])
(pp [(:error broken) (:error broken) (:status broken)])
(def unfinished (parser/eof (given "(")))
(pp [(:error unfinished) (:status unfinished)])

(pp (tuple/sourcemap (parser/produce (given "\n  a ") true)))
(pp (parser/where (parser/new) 5 6))
(each [before after] [["(a" ")"] ["\"a" "\""] ["[# note" "\n2]"]]
  (def p (parser/insert (given before) 1))
  (:consume p after)
  (pp (:produce p)))

(pp (map scan-number ["12" "-1.5" "+.5" "5." "1e3" "0x1F" "2r101" "1_000" "" "." "1.2.3" "inf"]))
(pp [(scan-number "ff" 16) (protect (scan-number "1" 37))])
