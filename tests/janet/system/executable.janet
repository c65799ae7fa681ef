# stress: 3000
# The program that (dyn :executable) names takes Janet's options, whatever its environment.

(defn output [& words]
  (with [process (os/spawn [(dyn :executable) ;words] :ex {:out :pipe})]
    (string (ev/read (process :out) :all))))

(assert (= "6\n" (output "-e" "(print (+ 1 2 3))")))
(assert (= "2\n" (output "-q" "-n" "-e" "(def n 2)" "--eval" "(print n)" "--")))
(assert (= "a\\\"b" (output "-m" "a\\\"b" "-e" "(prin (dyn :syspath))")))
(assert (= 7 (os/execute [(dyn :executable) "-e" "(os/exit 7)"] :e {})))
