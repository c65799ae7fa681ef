# Runs a program. Start-up waits for this to be compiled, so it uses no macro.

(defn- %run-script [script env]
  (while (def thunk (%next-thunk script env))
    (thunk))
  (if (def entry (in env 'main))
    ((get entry :value (get (get entry :ref) 0)) ;(in env :args))))

(def root-env
  "The environment that has the core library, and that others inherit from."
  (%root-env))
