# Strings and buffers: building a text, splitting it, counting its words, and enciphering it.

(def syllables ["ka" "ri" "mo" "ten" "sul" "a" "vi" "lor"])

(defn make-text [words]
  (def text @"")
  (var seed 7)
  (for index 0 words
    (repeat (inc (% index 3))
      (set seed (% (* seed 48271) 2147483647))
      (buffer/push text (syllables (% seed 8))))
    (buffer/push text (if (zero? (% index 12)) "\n" " ")))
  (string text))

(defn rotate [text]
  (def out @"")
  (each byte text
    (buffer/push-byte out (if (<= 97 byte 122) (+ 97 (% (+ byte -84) 26)) byte)))
  (string out))

(def text (make-text 500000))
(def lines (string/split "\n" text))
(def counts (frequencies (mapcat |(string/split " " $) lines)))
(def labels (seq [[index line] :pairs lines]
              (string index ": " (string/ascii-upper (string/trim line)))))
(print (length counts) " " (counts "kari") " " (length (string/join labels "\n")) " "
       (length (string/find-all "xn" (rotate text))))
