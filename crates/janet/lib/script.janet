# Where the host's calls come in. Start-up waits for the first three, so they use no macro.

(defn- %enter [thunk env]
  (def fiber (fiber/new thunk :e env))
  (def result (resume fiber))
  (if (= :error (fiber/status fiber))
    (%raise-in-scheme fiber)
    result))

(defn- %run-forms [script env]
  (var result nil)
  (while (def thunk (%next-thunk script env))
    (set result (thunk)))
  result)

# With arguments it is the command's program, whose main function is called.
(defn- %run-script [script env arguments]
  (def earlier-main (in env 'main))
  (%enter (fn []
            (def result (%run-forms script env))
            (if (if arguments (not= earlier-main (in env 'main)))
              (%run-main env arguments))
            (if (in %scheduler :is-used) (%finish-tasks))
            (if arguments nil (%copy-to-scheme result)))
          env))

(defn- %run-main [env arguments]
  (def entry (in env 'main))
  ((get entry :value (get (get entry :ref) 0)) ;arguments))

(def root-env
  "The environment that has the core library, and that others inherit from."
  (%root-env))

(def- %host-env (make-env))

# The dynamic bindings are those of the fiber that called Scheme, if one did.
(defn- %call-from-host [f & arguments]
  (def outer (fiber/current))
  (%enter (fn [] (f ;arguments))
          (or (and outer (fiber/getenv outer)) %host-env)))

(defn- %call-for-scheme [finish f & arguments]
  (finish (%call-from-host f ;arguments)))

(defn- %eval-text [text env]
  (fiber/setenv (fiber/current) env)
  (%run-forms (%script text) env))

# Names and values alternate.
(defn- %exports-for-scheme [path]
  (def extension (last (string/split "." path)))
  (def env (require (string (if (string/has-prefix? "/" path) "@%root" "/") path)))
  (catseq [[name entry] :pairs env
           :when (and (symbol? name) (not (entry :private)) (not (entry :macro)))]
    [name (get entry :value (get (get entry :ref) 0))]))

(defn- %import-scheme [source]
  (tabseq [[name value] :in ((%scheme-importer) source)]
    name @{:value value}))

(defn- %host-repl [env run]
  (%start-debugging)
  (%enter run env))

(defn- %print-result [value]
  (prinf (dyn :pretty-format "%q") value))

# The form that one of the REPL's commands stands for.
(defn- %command-form [command forms]
  (case command
    :apropos ~(doc ,(string ;forms))
    :describe ~(doc ,;forms)
    :expand ~(,pp (,macex (quote ,;forms)))
    :load ~(,dofile ,;forms :env (,curenv))
    :pretty-print ~(,printf "%p" ,;forms)
    :use ~(use ,;forms)))
