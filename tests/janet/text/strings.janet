# stress: 300
# Strings, buffers and their errors.

(defmacro show [& forms]
  ~(do ,;(map (fn [form] ~(pp (last (protect ,form)))) forms)))

(show (string/slice "abcd" 1 -2) (string/slice "abc" 2 1) (string/slice "abc" 4)
      (symbol/slice "abc" 1) (keyword/slice 'abc 0 1)
      (string/repeat "ab" 3) (string/repeat "a" -1) (string/repeat "ab" 2e9)
      (string/bytes "az") (string/from-bytes 97 354) (string/reverse :abc)
      (string/ascii-upper "aé") (string/ascii-lower "AB")
      (string/has-prefix? "ab" "abc") (string/has-suffix? "abc" "bc")
      (string/check-set "abc" "cab") (string/check-set "abc" "cad")
      (string/trim " \ta\n") (string/triml "xxax" "x") (string/trimr "xxax" "x")
      (string/join ["a" :b @"c"] ", ") (string/join []) (string/join ["a" 1])
      (memcmp "abc" "abd") (memcmp "xab" "ab" 2 1) (memcmp "a" "b" 2))

(show (string/find "b" "abab") (string/find "ab" "abab" 1) (string/find "a" "a" 5)
      (string/find "" "a") (string/find-all "aa" "aaaa")
      (string/split "," "a,,b,") (string/split ", " "a, b, c" 0 2) (string/split "," "a,b,c" 2)
      (string/replace "a" "x" "aaa" 1) (string/replace-all "aa" 1 "aaaaa")
      (string/replace-all "a" (fn [found] (gccollect) (string found "!")) @"banana"))

(show (buffer/new 9) (buffer/new-filled 2 97) (buffer/from-bytes 97 98) (buffer/slice "abc" 1)
      (buffer/fill @"ab" 120) (buffer/clear @"ab") (buffer/popn @"abc" 2) (buffer/trim @"ab")
      (buffer/push @"" 97 "b" :c) (buffer/push @"" nil) (buffer/push-byte @"" 353)
      (buffer/push-string @"a" "b" 'c) (buffer/push-word @"" 258) (buffer/push-word @"" -1)
      (buffer/push-at @"abc" 2 "xy") (buffer/push-at @"abc" 4 "x")
      (buffer/push-uint16 @"" :be 258) (buffer/push-uint16 @"" :le 65536)
      (buffer/push-uint32 @"" :le 1) (buffer/push-uint64 @"" :be 1)
      (buffer/push-float32 @"" :be 1) (buffer/push-float64 @"" :middle 1)
      (buffer/format @"a" "%d" 1) (buffer/format-at @"abcd" -3 "%d" 1)
      (buffer/blit @"abc" "wxyz" 2 1 -2) (let [b @"abc"] (buffer/blit b b 1))
      (let [b @"ab"] (buffer/push b b b))
      (-> @"\0\0" (buffer/bit-set 9) (buffer/bit-toggle 0) (buffer/bit-clear 9))
      (buffer/bit @"\x02" 1) (buffer/bit @"a" 8))
