# stress: 300
# What Tercet lacks can be tested for, and is an error only once it is used.

(assert (nil? (dyn 'ffi/native)))
(defn connect [] (net/connect "localhost" 1))
(assert (= [false "net/connect is not supported by Tercet"] (protect (connect))))
(assert (= [false "ffi/defbind is not supported by Tercet"]
           (protect (ffi/defbind cos :double [x :double]))))
(assert (= [false "ev/thread-chan is not supported by Tercet"] (protect (ev/thread-chan))))
(assert (= 3 (let [native +] (native 1 2))))

(sandbox :net :ffi)
(assert (string/find "not supported" (last (protect (sandbox :fs)))))
