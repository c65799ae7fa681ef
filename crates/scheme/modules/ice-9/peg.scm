;;; Parsing expression grammars.

(define-module (ice-9 peg)
  #:use-module (ice-9 peg codegen)
  #:use-module (ice-9 peg simplify-tree)
  #:use-module (ice-9 peg string-peg)
  #:use-module (ice-9 peg using-parsers)
  #:re-export (compile-peg-pattern context-flatten define-peg-pattern define-peg-string-patterns
               keyword-flatten match-pattern peg-record? peg:end peg:start peg:string
               peg:substring peg:tree search-for-pattern))
