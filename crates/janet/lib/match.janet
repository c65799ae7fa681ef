# Pattern matching. `get` cannot fail, so the parts of a value are fetched before they are tested,
# and each only once for all the patterns.
#
# A plan says how to match one pattern. It has the :fetches to do first, the :tests of the parts,
# the :bindings to make if those pass, and the :guards that must then hold. :names has the part that
# each name so far is bound to, and :fetched the name for each form that any pattern has fetched.

(defn- %fetch [plan form]
  (unless (in (plan :fetched) form)
    (def name (gensym))
    (put (plan :fetched) form name)
    (array/push (plan :fetches) ~(def ,name ,form)))
  (in (plan :fetched) form))

(defn- %require-that [plan test]
  (array/push (plan :tests) test))

(defn- %plan-binding [plan name form]
  (unless (= name '_)
    (array/push (plan :bindings) ~(def ,name :shadow :unused ,form))))

(defn- %plan-name [plan name part]
  (if-let [earlier (in (plan :names) name)]
    (%require-that plan ~(,= ,earlier ,part))
    (unless (= name '_)
      (put (plan :names) name part)
      (%plan-binding plan name part))))

(defn- %rest-name [patterns]
  (def [name] patterns)
  (cond
    (empty? patterns) (error "expected symbol following & in pattern")
    (> (length patterns) 1)
    (errorf "expected a single symbol follow '& in pattern, found %q" patterns)
    (symbol? name) name
    (errorf "expected symbol following & in pattern, found %q" name)))

(defn- %plan-items [plan patterns part]
  (def size (find-index (fn [item] (or (= item '&) (= item '$))) patterns (length patterns)))
  (def is-exact (= '$ (get patterns size)))
  (when (and is-exact (< (+ size 1) (length patterns)))
    (error "expected $ to be last symbol in pattern"))
  (def found (%fetch plan ~(if (,indexed? ,part) (,length ,part) -1)))
  (%require-that plan [(if is-exact = >=) found size])
  (for index 0 size
    (%plan plan (in patterns index) (%fetch plan ~(,get ,part ,index))))
  (when (= '& (get patterns size))
    (%plan-binding plan (%rest-name (slice patterns (+ size 1))) ~(,slice ,part ,size))))

(defn- %plan-entries [plan patterns part]
  (eachp [key pattern] patterns
    (def value (%fetch plan ~(,get ,part ,key)))
    (%require-that plan ~(,not= nil ,value))
    (%plan plan pattern value)))

# Adds to `plan` what it takes for the value named `part` to match `pattern`.
(defn- %plan [plan pattern part]
  (def head (if (%call? pattern) (in pattern 0)))
  (cond
    (symbol? pattern) (%plan-name plan pattern part)
    (dictionary? pattern) (%plan-entries plan pattern part)
    (= head 'quote) (%require-that plan ~(,= ,part ,pattern))
    (= head '@) (%require-that plan ~(,= ,part ,(in pattern 1)))
    (%call? pattern) (do (%plan plan head part) (array/concat (plan :guards) (slice pattern 1)))
    (and (indexed? pattern) (not= pattern ())) (%plan-items plan pattern part)
    (%require-that plan ~(,= ,part ,pattern))))

(defn- %match-cases [subject cases index fetched]
  (if (>= (+ index 1) (length cases)) (break (get cases index)))
  (def plan {:fetches @[] :tests @[] :bindings @[] :guards @[] :names @{} :fetched fetched})
  (%plan plan (in cases index) subject)
  (def {:fetches fetches :bindings bindings :guards guards} plan)
  (unless (empty? guards)
    (%require-that plan ~(do ,;bindings ,(apply and guards))))
  ~(do
     ,;fetches
     (if ,(apply and (plan :tests))
       (do ,;bindings ,(in cases (+ index 1)))
       ,(%match-cases subject cases (+ index 2) fetched))))

(defmacro match
  ``Runs the form after the first pattern in `cases` that `x` matches, or else a last, lone form.

  * A name matches anything and is bound to it. If repeated, it must match the same. `_` binds
    nothing, and `(@ name)` matches the value that the name already has.
  * `[a b & rest]` matches an array or a tuple that has at least those items, and `[a b $]` one
    that has no more.
  * `{key pattern}` matches whatever has a value for each key that matches its pattern.
  * `(pattern & guards)` matches if the pattern does and the guards are then truthy.
  * Any other pattern, or a quoted one, matches what is equal to it.``
  [x & cases]
  (with-syms [subject]
    ~(do (def ,subject ,x) ,(%match-cases subject cases 0 @{}))))
