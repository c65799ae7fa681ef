# Showing documentation, which is written in a little of Markdown.

# Text to wrap is [lead text]: what starts its first line, and its words. Code is a lone string.
(def- %documentation-grammar
  ~{:spaces (any (set " \t"))
    :line (* (any (if-not "\n" 1)) (+ "\n" -1))
    :blank (* :spaces (? "\r") "\n")
    :fence (* :spaces "```" :line)
    :marker (* (+ (set "*-") (* (some (range "09")) ".")) " ")
    :more (* (! (+ :blank :fence (* :spaces :marker) -1)) :line)
    :code (+ (* :fence '(any (if-not (+ :fence -1) :line)) (? :fence))
             (% (some (* "    " (! (* :spaces :marker)) ':line))))
    :prose (group (* '(? (* :spaces :marker)) '(* (! -1) :line (any :more))))
    :main (any (+ (* (some :blank) (constant :gap)) :code :prose))})

(defn- %styled [delimiter on off]
  ~(* ,delimiter (constant ,on) '(some (if-not ,delimiter 1)) ,delimiter (constant ,off)))

(defn- %with-colors [text]
  (first (peg/match ~(% (any (+ ,(%styled "`" "\e[97m" "\e[39m")
                                ,(%styled "**" "\e[1m" "\e[22m")
                                ,(%styled "*" "\e[4m" "\e[24m")
                                '1)))
                    text)))

(defn- %visible-length [word]
  (length (peg/replace-all '(* "\e[" (thru "m")) "" word)))

(defn- %wrap [out lead text limit]
  (buffer/push out lead)
  (var column (length lead))
  (eachp [index word] (peg/match '(any (+ :s '(some :S))) text)
    (def width (%visible-length word))
    (when (> index 0)
      (buffer/push out " ")
      (++ column)
      (when (> (+ column width) limit)
        (buffer/push out "\n" (string/repeat " " (length lead)))
        (set column (length lead))))
    (buffer/push out word)
    (+= column width))
  (buffer/push out "\n"))

(defn doc-format
  ``Returns a buffer of the docstring `str`, wrapped for `width` columns and moved in by `indent`.
  If `colorize`, escape codes stand for its emphasis.``
  [str &opt width indent colorize]
  (default width (dyn :doc-width 80))
  (default colorize (dyn :doc-color))
  (def margin (string/repeat " " (or indent 4)))
  (def out @"\n")
  (each block (peg/match %documentation-grammar str)
    (match block
      :gap (buffer/push out "\n")
      [lead text] (%wrap out (string margin lead) (if colorize (%with-colors text) text)
                         (- width 8))
      (each line (string/split "\n" (string/trimr block))
        (buffer/push out margin "    " line "\n"))))
  out)

(defn- %print-entry [entry]
  (def kind (type (%entry-value entry)))
  (print "\n\n    "
         (cond
           (entry :macro) "macro"
           (and (entry :ref) (not (entry :redef))) (string "var (" kind ")")
           kind))
  (when-let [[source line column] (entry :source-map)]
    (print "    " source (if line (string " on line " line ", column " column))))
  (print (doc-format (string/trimr (get entry :doc "no documentation found."))) "\n"))

(defn- %print-index [part]
  (defn listing [names]
    (doc-format (string/join (filter (fn [name] (or (empty? part) (string/find part name))) names)
                             " ")
                nil nil false))
  (print "\n\n    Bindings:\n" (listing (all-bindings)))
  (print "\n\n    Dynamics:\n" (listing (map describe (all-dynamics))))
  (print "    Use (doc sym) for more information on a binding.\n"))

(defn doc*
  "The same as `doc`, as a function."
  [&opt sym]
  (cond
    (or (nil? sym) (string? sym)) (%print-index (string sym))
    (in %special-forms sym)
    (print "\n\n    special form\n\n    (" sym " ...)\n\n"
           "    See https://janet-lang.org/docs/specials.html\n\n")
    (and (symbol? sym) (dyn sym)) (%print-entry (dyn sym))
    (print "symbol " sym " not found.")))

(defmacro doc
  "Prints the documentation of the name `sym`. For a string, lists the names that contain it."
  [&opt sym]
  ~(,doc* ',sym))

(defn doc-of
  "Prints the documentation of a binding whose value is `x`, in the library or a loaded module."
  [x]
  (defn search [env]
    (get (find (fn [[name entry]] (and (symbol? name) (= x (%entry-value entry)))) (pairs env)) 1))
  (if-let [entry (some search [root-env ;(filter table? module/cache)])]
    (%print-entry entry)
    (print "documentation for value " x " not found.")))

(defmacro tracev
  "Prints `x` and its value as errors are printed, and is that value."
  [x]
  (def [line column] (tuple/sourcemap (dyn :macro-form ())))
  (def file (dyn :current-file))
  (def place
    (string "trace" (if file (string " [" file "]"))
            (if (>= line 0) (string " on line " line ", column " column))))
  (with-syms [value]
    ~(upscope
       (def ,value :private ,x)
       (,eprintf (,string "%s: %j is " (,dyn :pretty-format "%q")) ,place ',x ,value)
       (,eflush)
       ,value)))
