# A module that imports itself.

(import ./circular)
