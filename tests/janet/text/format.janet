# stress: 300
# Each conversion of a template, and the pretty-printer's layout.

(printf "%d|%5d|%-5d|%05d|%+d|% d|%.3d|%i" 1 2 3 -4 5 6 7 (int/s64 "-9007199254740993"))
(printf "%x %X %#x %o %#o %u" 255 255 255 8 8 (int/u64 "18446744073709551615"))
(printf "%f %.2f %8.3f %08.1f %#.0f %+f" 1 2.675 3.14159 -2.5 1 math/inf)
(printf "%e %.1E %g %g %g %G %#g %.3g" 1234.5 0.00012 100000 1e6 0.0001 1e-5 1 2.5)
(printf "%a %A %.1a %a" 1.5 255 1.999 5e-324)
(printf "%c%3c %s|%5s|%-5s|%.2s 100%%" 65 66 :a "b" @"c" "def")
(printf "%v %V %t %t %v" "a\n" "b" 1 stdout :k)
(printf "%j" [0.1 "a" :k 's @"b" nil @{:a '[1]}])
(print 0.1 " " 1e100 " " (/ 1 3) " " 1e15 " " -0.00025 " " math/nan)

(each [template value] [["%d" 1.5] ["%x" -1] ["%s" 1] ["%f" "a"] ["%z" 1] ["%100d" 1]
                        ["%------d" 1] ["%d %d" 1] ["%j" +] ["%j" math/nan] ["%.1j" [1]]
                        ["%j" (symbol "a b")] ["%s" "a\0"]]
  (print (last (protect (string/format template value)))))

(def nested {:name "x" :items @[[1 2] [3 4] 5] :more {:a 1 :b [1 [2]]} [1 2] 3})
(each template ["%q" "%p" "%12m" "%.2q" "%.1q"]
  (printf template nested))
(pp (string/format "%8M" [1 :a "b"]))
(pp (range 161))
(print (length (string/format "%n" (range 161))))
(pp (tabseq [i :range [0 31]] i 0))
(pp (table/setproto @{:x 1} @{:_name "Point"}))
(def ring @[1])
(pp [(array/push ring ring {:again ring})])
(with-dyns [:pretty-format "<%.1q>"] (pp [1]))

# Neither depth nor keys that have no order may do harm.
(var deep [])
(repeat 2000 (set deep [deep]))
(print (length (string/format "%n" deep)))
(def unordered (tabseq [i :range [0 60]] [(if (odd? i) math/nan (% (* i 37) 61))] i))
(assert (string/has-prefix? "@{(" (string/format "%n" unordered)))
