# A module for the tests of `import`.

(import ./scales :prefix "" :export true)

(def- secret :saffron)
(var servings 2)
(defn portion [grams] (/ (rounded grams) servings))
(defmacro twice [form] ~(do ,form ,form))
