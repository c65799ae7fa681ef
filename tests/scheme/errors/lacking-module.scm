;; error: no code for module (language tree-il): Tercet lacks this module of Guile's

(use-modules (language tree-il))
