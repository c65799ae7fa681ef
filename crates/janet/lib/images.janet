# Images: environments that are marshalled with names in place of the library's values.

(def load-image-dict
  "A table from each name in the core library to its value, for `unmarshal`."
  (%library-lookup))

(def make-image-dict
  "A table from each object in the core library to its name, for `marshal`."
  (tabseq [[name value] :pairs (%library-lookup) :unless (%is-literal? value)]
    value name))

(defn make-image
  "Returns a buffer with an image of `env`, which `load-image` reads."
  [env]
  (marshal env (%image-names)))

# As `%run-script`, for a program that has been compiled already.
(defn- %run-image [image env arguments]
  (%enter (fn []
            (def loaded (load-image image))
            (if (not= :table (type loaded)) (error "an image must hold an environment"))
            (fiber/setenv (fiber/current) (put loaded :args arguments))
            (if (if arguments (in loaded 'main)) (%run-main loaded arguments))
            (if (in %scheduler :is-used) (%finish-tasks))
            nil)
          env))
