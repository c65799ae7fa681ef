# A module that fails when it is run, and further on cannot be compiled.

(error :smoke)
(extinguish)
