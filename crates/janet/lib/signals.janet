# Macros that run their bodies in fibers, to catch signals or to have dynamic bindings.

(defn- %fiber [name flags body]
  ~(,fiber/new (fn ,name [] ,;body) ,flags))

# Runs `body` until it stops. `then` makes what follows, from the names of the fiber and its value.
(defn- %guarded [name flags body then]
  (def fiber (gensym))
  (def value (gensym))
  ~(do
     (def ,fiber ,(%fiber name flags body))
     (def ,value (,resume ,fiber))
     ,(then fiber value)))

(defn- %has-status [fiber status]
  ~(,= (,fiber/status ,fiber) ,status))

(defmacro fiber-fn
  "Is a fiber that is to run `body`. `flags` are as for `fiber/new`."
  [flags & body]
  (%fiber :fiber-fn flags body))

(defmacro coro
  "Is a fiber that is to run `body`, which may yield, and shares the current dynamic bindings."
  [& body]
  (%fiber :coro :yi body))

(defmacro try
  ``Runs `body`. `catch` is `([err fiber] & forms)`, whose forms run if that raises an error. Both
  names may be left out.``
  [body catch]
  (def [[err origin]] catch)
  (%guarded :try :ie [body]
            (fn [fiber value]
              ~(if ,(%has-status fiber :error)
                 (do
                   ,(if err ~(def ,err ,value))
                   ,(if origin ~(def ,origin ,fiber))
                   (do ,;(tuple/slice catch 1)))
                 ,value))))

(defmacro protect
  "Runs `body`, and is a tuple of true and its value, or of false and the error that it raised."
  [& body]
  (%guarded :protect :ie body (fn [fiber value] ~[(,not ,(%has-status fiber :error)) ,value])))

(defn- %deferring [name form body]
  (%guarded name :ti body
            (fn [fiber value]
              ~(do ,form (if ,(%has-status fiber :dead) ,value (,propagate ,value ,fiber))))))

(defmacro defer
  "Runs `body`, and then `form`, even after an error or a user signal from 0 to 4."
  [form & body]
  (%deferring :defer form body))

(defmacro edefer
  "Runs `body`, and then `form` only after an error or a user signal from 0 to 4."
  [form & body]
  (%guarded :edefer :ti body
            (fn [fiber value]
              ~(if ,(%has-status fiber :dead) ,value (do ,form (,propagate ,value ,fiber))))))

(defn- %closing [binding destructor body]
  (%deferring :with ~(,(or destructor :close) ,binding) body))

(defmacro with
  ``Runs `body` with a resource. `spec` is `[name constructor destructor]`. However `body` ends,
  the resource is given to the destructor, which by default is its :close method.``
  [spec & body]
  (def [binding constructor destructor] spec)
  ~(do (def ,binding ,constructor) ,(%closing binding destructor body)))

(defmacro if-with
  "The same as `with` for `truthy`, but runs `falsey` if the resource is nil or false."
  [spec truthy &opt falsey]
  (def [binding constructor destructor] spec)
  ~(if (def ,binding ,constructor) ,(%closing binding destructor [truthy]) ,falsey))

(defmacro when-with
  "The same as `with`, but does nothing if the resource is nil or false."
  [spec & body]
  (apply if-with [spec ~(do ,;body)]))

(defmacro prompt
  "Runs `body`, which `return` can leave with `tag` and a value."
  [tag & body]
  (with-syms [target]
    ~(do
       (def ,target ,tag)
       ,(%guarded :prompt :i0 [~[,target (do ,;body)]]
                  (fn [fiber value]
                    ~(if (,= ,target (,get ,value 0))
                       (,in ,value 1)
                       (,propagate ,value ,fiber)))))))

(defmacro label
  "Runs `body` with `name` bound to a new tag, which `return` can leave it with."
  [name & body]
  ~(do (def ,name @"") ,(apply prompt name body)))

(defn return
  "Leaves the innermost `prompt` or `label` whose tag is `to`, which then has `value`."
  [to &opt value]
  (signal 0 [to value]))

(defmacro with-dyns
  "Runs `body` with a dynamic binding of each key in `bindings` to the value after it."
  [bindings & body]
  (def steps
    (seq [index :range [0 (length bindings) 2]]
      ~(,setdyn ,(in bindings index) ,(in bindings (+ index 1)))))
  ~(,resume ,(%fiber :with-dyns :p [;steps ;body])))

(defmacro with-env
  "Runs `body` with the table `env` as its dynamic bindings."
  [env & body]
  ~(,resume (,;(%fiber :with-env "" body) ,env)))

(defmacro with-vars
  "Runs `body` with each variable in `vars` set to the value after it, and then sets them back."
  [vars & body]
  (when (odd? (length vars)) (error "expected even number of argument to vars"))
  (def [saves changes restores] [@[] @[] @[]])
  (each [name value] (partition 2 vars)
    (def old (gensym))
    (array/push saves ~(def ,old ,name))
    (array/push changes ~(set ,name ,value))
    (array/push restores ~(set ,name ,old)))
  ~(do ,;saves ,(%deferring :with-vars ~(do ,;restores) [;changes ;body])))

(defn errorf
  "Raises an error that `string/format` makes."
  [fmt & args]
  (error (string/format fmt ;args)))
