# Where the host's calls come in. Start-up waits for the first three, so they use no macro.

(defn- %enter [thunk env]
  (def fiber (fiber/new thunk :e env))
  (def result (resume fiber))
  (if (= :error (fiber/status fiber))
    (%raise-in-scheme fiber)
    result))

(defn- %run-forms [script env]
  (var result nil)
  (while (def thunk (if (in env :exit) nil (%next-thunk script env)))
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
  ((%entry-value (in env 'main)) ;arguments))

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
  (def loader (module/loaders (if (string/has-suffix? ".jimage" path) :image :source)))
  (def env (or (module/cache path) (set (module/cache path) (loader path []))))
  (catseq [[name entry] :pairs env
           :when (and (symbol? name) (not (entry :private)) (not (entry :macro)))]
    [name (%entry-value entry)]))

# The path is that of a file in another language, or a module's name after "scheme/".
(defn- %load-scheme [path]
  (def source (if (%source? path) path (tuple ;(map symbol (drop 1 (string/split "/" path))))))
  (tabseq [[name value] :in ((%scheme-importer) source)]
    name @{:value value}))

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
