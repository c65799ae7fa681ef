# Finding, loading and importing modules.

(def module/cache "The environment of each module that has been loaded, by its path." @{})
(def module/loading "The paths of the modules that are being loaded, as keys." @{})

# The :chunks for the text of a file's path, or of an open file or stream.
(defn- %chunks-of [origin]
  (unless (bytes? origin) (break (fn [buffer _] (:read origin 4096 buffer))))
  (var text (or (%read-source origin) (error (string "could not find file " origin))))
  (fn [buffer _]
    (buffer/push buffer text)
    (set text "")))

(defn dofile
  ``Runs the file at `path`, or an open file or stream, and returns its environment. The first
  error stops it, and if `exit` the process too. The other options are those of `run-context`.``
  [path &named exit env source expander evaluator read parser]
  (def chunks (%chunks-of path))
  (default env ((dyn :module-make-env make-env)))
  (default source (if (bytes? path) (string path)))
  (put env :source (or source path))
  (var failure nil)
  (defn fail [value &opt fiber]
    (set failure [value fiber])
    (put env :exit true))
  (def result
    (run-context
      {:env env :source source :chunks chunks :expander expander :evaluator evaluator
       :read read :parser parser
       :on-parse-error (fn [p where] (fail (%parse-complaint p where)))
       :on-compile-error
       (fn [message fiber where line column]
         (fail (%complaint where line column "compile error" message) fiber))
       :on-status
       (fn [fiber value] (if (not= (fiber/status fiber) :dead) (%stop-file fail fiber value)))}))
  (unless failure (break result))
  (put env :exit nil)
  (%raise-from-file exit ;failure))

(defn- %raise-from-file [exit value fiber]
  (when exit
    (if fiber (debug/stacktrace fiber value "") (%complain 31 (string "error: " value)))
    (os/exit 1))
  (if fiber (propagate value fiber) (error value)))

# A form that can go on has stopped for the sake of whatever is running the file.
(defn- %stop-file [fail fiber value]
  (if (fiber/can-resume? fiber) (propagate value fiber) (fail value fiber)))

(defn- %load-source [path args]
  (def loading (dyn :module-loading module/loading))
  (put loading path true)
  (defer (put loading path nil)
    (dofile path ;args)))

(defn- %load-preloaded [path args]
  (def cache (dyn :module-cache module/cache))
  (def module (in cache path))
  (if (function? module) (set (cache path) (module path ;args)) module))

(defn- %load-image-file [path]
  (load-image (%read-source path :image)))

(def module/loaders
  "For each kind of module, a function from a path and `require`'s options to an environment."
  @{:source (fn :source-loader [path args] (%load-source path args))
    :preload (fn :preload-loader [path args] (%load-preloaded path args))
    :image (fn :image-loader [path &] (%load-image-file path))
    :scheme (fn :scheme-loader [path &] (%load-scheme path))
    :lisp (fn :lisp-loader [path &] (%load-scheme path))
    :native (fn :native-loader [&] (error "native modules are not supported"))})

(defn- %relative-path? [path] (= (get path 0) (chr ".")))
(defn- %project-path? [path] (= (get path 0) (chr "/")))
(defn- %dynamic-path? [path] (= (get path 0) (chr "@")))
(defn- %system-path? [path] (not (index-of (get path 0) "./@")))

(def- %module-roots
  [[":cur:/:all:" %relative-path?]
   [":sys:/:all:" %system-path?]
   [".:all:" %project-path?]
   [":@all:" %dynamic-path?]])

(def module/paths
  ``Where to look for modules. An entry is `[template kind filter]`: a template for
  `module/expand-path` or a function that finds the path, a key of `module/loaders`, and if wanted
  an ending or a predicate that the module's name must fit.``
  (array/concat
    @[[(fn :is-cached [path] (if (in (dyn :module-cache module/cache) path) path))
       :preload
       (fn :is-preloadable [path] (not (%relative-path? path)))]
      [":all:" :native ".so"]
      [":all:" :image ".jimage"]
      [":all:" :source ".janet"]]
    (seq [[root filter] :in %module-roots
          [ending kind] :in [[".jimage" :image] [".janet" :source] ["/init.janet" :source]
                             [":native:" :native] [".scm" :scheme] [".lisp" :lisp]]]
      [(string root ending) kind filter])
    [[(fn :is-scheme [path] (if (string/has-prefix? "scheme/" path) path)) :scheme]]))

(defn- %module-paths [] (dyn :module-paths module/paths))

(defn- %template-starts? [prefix [template]]
  (and (string? template) (string/has-prefix? prefix template)))

(defn module/add-paths
  "Has modules looked for in the usual places with the ending `ext`, for `loader` to load."
  [ext loader]
  (def paths (%module-paths))
  (each [root filter] %module-roots
    (def index (find-index (partial %template-starts? root) paths 0))
    (array/insert paths index [(string root ext) loader filter]))
  paths)

(defn module/add-file-extension
  "Has a module whose name ends in `ext` loaded by `loader`, with that name as its path."
  [ext loader]
  (array/insert (%module-paths) 0 [":all:" loader ext]))

(defn module/add-syspath
  "Has installed modules looked for in the directory `path` too."
  [path]
  (def paths (%module-paths))
  (def installed (filter (partial %template-starts? ":sys:") paths))
  (array/insert paths (+ 1 (index-of (last installed) paths -2))
                ;(seq [[template & rest] :in installed]
                   [(string path (slice template (length ":sys:"))) ;rest])))

(defn- %fits? [filter path]
  (cond
    (nil? filter) true
    (bytes? filter) (string/has-suffix? filter path)
    (filter path)))

(defn module/find
  ``Returns the full path and the kind of the module `path`, or else nil and a message. If
  `find-all`, returns an array of all such pairs.``
  [path &opt find-all]
  (def [found tried] [@[] @[]])
  (loop [[template kind filter] :in (%module-paths)
         :while (or find-all (empty? found))
         :when (%fits? filter path)]
    (if (bytes? template)
      (let [full (string (module/expand-path path template))]
        (if (%source? full) (array/push found [full kind]) (array/push tried "\n    " full)))
      (when-let [full (template path)]
        (array/push found [full kind]))))
  (cond
    find-all found
    (empty? found) [nil (string "could not find module " path ":" ;tried)]
    (in found 0)))

(defn require
  ``Returns the environment of the module `path`, which is loaded only once, unless `args` has
  `:fresh true`. Other options go to its loader.``
  [path & args]
  (def [full kind] (module/find path))
  (unless full (error kind))
  (def cache (dyn :module-cache module/cache))
  (def cached (in cache full))
  (def loader (if (keyword? kind) (in (dyn :module-loaders module/loaders) kind) kind))
  (cond
    (and cached (not (in (table ;args) :fresh))) cached
    (in (dyn :module-loading module/loading) full)
    (error (string "circular dependency " full " detected"))
    loader (set (cache full) (loader full args))
    (error (string "module type " kind " unknown"))))

(defn merge-module
  ``Binds in `target` the public names of `source`, or those of them in `only`, each after `prefix`.
  They are private there unless `export`. Returns `target`.``
  [target source &opt prefix export only]
  (loop [[name entry] :pairs source
         :when (and (symbol? name) (not (get entry :private)))
         :when (or (not only) (index-of name only))]
    (def inherited (if (struct? entry) (struct/to-table entry) entry))
    (put target (symbol prefix name) (table/setproto @{:private (not export)} inherited)))
  target)

(defn- %module-name [path]
  (def name (last (string/split "/" path)))
  (slice name 0 (last (filter pos? (string/find-all "." name)))))

(defn import*
  "The same as `import`, as a function whose `path` is a string."
  [path & args]
  (def {:as as :prefix prefix :export export :only only} (table ;args))
  (def module (require path ;args))
  (def start (cond as (string as "/") prefix prefix (string (%module-name path) "/")))
  (merge-module (curenv) module start export only))

(defmacro import
  ``Loads the module `path` as `require` does, and binds its public names after its own and a slash.
  The options are `:as name` or `:prefix text` for another start, `:only [names]`, `:export true`
  to make them public here too, `:fresh true` to load it again, and those of `dofile`.``
  [path & args]
  (when (odd? (length args)) (error "expected even number of arguments after the module"))
  (def options @[])
  (loop [index :range [0 (length args) 2] :let [key (in args index) value (in args (+ index 1))]]
    (unless (keyword? key) (errorf "expected keyword, got %s: %n" (type key) key))
    (array/push options key (case key :as (string value) :only ~(quote ,value) value)))
  ~(,import* ,(string path) ,;options))

(defmacro use
  "Imports each of `modules`, whose names get no prefix."
  [& modules]
  ~(do ,;(seq [path :in modules] ~(,import* ,(string path) :prefix ""))))

(defn module/value
  "Returns the value of `sym` in the environment `module`, or nil. It is public unless `private`."
  [module sym &opt private]
  (def entry (get module sym))
  (if (or private (not (get entry :private))) (%entry-value entry)))
