# A module that another imports, and exports again.

(defn rounded [grams] (* 10 (div grams 10)))
