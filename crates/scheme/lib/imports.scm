;;; Finding modules by name, and importing from them.

(define* (resolve-module name #:optional (load? #t) version #:key (ensure #t))
  "Returns the module NAME, loaded if need be. If there is none, makes one or with #:ensure #f
returns #f."
  (when (and load? (pair? name)) (%load-module name #f))
  (let ((module (%registered-module name)))
    (when (and module version (module-version module))
      (%check-module-version module version))
    (or module
        (and ensure
             (let ((module (%make-module)))
               (set-module-name! module name)
               (set-module-kind! module 'directory)
               (%register-module! name module)
               module)))))

(define* (try-load-module name #:optional version)
  "Runs the source of the module NAME, and returns whether there is any."
  (%load-module name #t))

(define try-module-autoload try-load-module)

(define (reload-module module)
  "Runs the source of MODULE again."
  (unless (%load-module (module-name module) #t)
    (error "The module has no source file:" module)))

(define (resolve-interface name . options)
  "Returns what the module NAME exports, changed by the OPTIONS that use-modules takes."
  (%specified-interface (cons name options)))

(define (%late-module-ref module name public?)
  (let ((interface (resolve-interface module)))
    (module-ref (if public? interface (resolve-module module)) name)))

(define (process-use-modules specifications)
  "Has the current module import each of a list of lists of arguments for resolve-interface."
  (module-use-interfaces! (current-module) (map %specified-interface specifications)))

(define* (define-module* name #:key filename pure version (imports '()) (exports '())
           (replacements '()) (re-exports '()) (re-export-and-replace '()) (autoloads '())
           duplicates declarative?)
  "Does what define-module does, but returns the module and does not make it current."
  (define (autoload-options items)
    (if (null? items) '() `(#:autoload ,@(list-head items 2) ,@(autoload-options (cddr items)))))
  (%with-module the-scm-module
                (lambda ()
                  (primitive-eval
                   `(define-module ,name #:export ,exports #:replace ,replacements
                      #:re-export ,re-exports #:re-export-and-replace ,re-export-and-replace
                      ,@(if pure '(#:pure) '())
                      ,@(if version (list #:version version) '())
                      ,@(if duplicates (list #:duplicates duplicates) '())
                      ,@(append-map (lambda (one) (list #:use-module one)) imports)
                      ,@(autoload-options autoloads)))
                  (set-module-filename! (current-module) filename)
                  (current-module))))

(define (symbol-prefix-proc prefix)
  "Returns a procedure that puts PREFIX before a symbol."
  (lambda (name) (symbol-append prefix name)))

(define (%rename-interface interface rename)
  (let ((renamed (%make-module)))
    (set-module-name! renamed (%module-name interface))
    (%set-module-property! renamed 'replacements (map rename (%replacements interface)))
    (module-for-each (lambda (name variable) (%module-add! renamed (rename name) variable))
                     interface)
    renamed))

;; Each name starts as a stand-in, whose first use puts the true variable in its place.
(define (module-autoload! module name names)
  "Has MODULE import NAMES from the module NAME, which is loaded when one of them is first used."
  (let ((interface (%make-module)))
    (define (add-stand-in! inner outer)
      (define (load! stand-in)
        (let ((variable (%module-variable (resolve-interface name #:select (list inner)) inner)))
          (%module-add! interface outer variable)
          (variable-set! stand-in (variable-ref variable))))
      (%module-add! interface outer (%make-unset-variable outer load!)))
    (set-module-name! interface name)
    (for-each (lambda (one)
                (if (pair? one) (add-stand-in! (car one) (cdr one)) (add-stand-in! one one)))
              names)
    (module-use! module interface)))

;; The expander must know whether the name is a macro. A failure is left for the name's use.
(define (%try-autoload stand-in)
  (false-if-exception (variable-ref stand-in)))

;;; Versions

(define (version-matches? reference version)
  "Returns whether the list of numbers VERSION fits REFERENCE, as R6RS defines that."
  (define (fits? reference subject otherwise)
    (define (part-fits? part) (fits? part subject otherwise))
    (case (and (pair? reference) (car reference))
      ((and) (every part-fits? (cdr reference)))
      ((or) (any part-fits? (cdr reference)))
      ((not) (not (part-fits? (cadr reference))))
      (else (otherwise reference subject))))
  (define (number-fits? reference number)
    (cond ((number? reference) (= number reference))
          ((eq? (car reference) '>=) (>= number (cadr reference)))
          ((eq? (car reference) '<=) (<= number (cadr reference)))
          (else (error "Bad version reference:" reference))))
  (fits? reference version
         (lambda (references numbers)
           (and (<= (length references) (length numbers))
                (every (lambda (one number) (fits? one number number-fits?)) references numbers)))))

(define (%check-module-version module reference)
  (unless (version-matches? reference (module-version module))
    (error "incompatible module version already loaded" (module-name module))))

;;; Names that are imported twice

;; A module of the ways to deal with a name that is imported twice.
;;
;; A handler takes the module, the name, the earlier interface and its value, the later interface
;; and its value, and the variable and value that won before. It returns the winner, or #f to pass.
(define duplicate-handlers
  (let ((handlers (%make-module)))
    (define-syntax-rule (handle (key name earlier later) body)
      (module-define! handlers 'key (lambda (module name earlier _1 later _2 _3 _4) body)))
    (handle (first name earlier later) (module-variable earlier name))
    (handle (last name earlier later) (module-variable later name))
    (handle (noop name earlier later) #f)
    (handle (warn name earlier later) #f)
    (handle (warn-override-core name earlier later)
            (and (eq? earlier the-scm-module) (module-variable later name)))
    (handle (replace name earlier later)
            (let ((earlier? (memq name (%replacements earlier)))
                  (later? (memq name (%replacements later))))
              (and (not (eq? (not earlier?) (not later?)))
                   (module-variable (if later? later earlier) name))))
    (handle (check name earlier later)
            (%make-unset-variable name
                                  (lambda (_)
                                    (scm-error 'misc-error #f "`~A' imported from both ~A and ~A"
                                               (list name (module-name earlier) (module-name later))
                                               #f))))
    handlers))

(define (lookup-duplicates-handlers names)
  "Returns the list of the handlers that have NAMES, a symbol or a list of them."
  (and names
       (map (lambda (name)
              (when (memq name '(merge-generics merge-accessors)) (resolve-module '(oop goops)))
              (or (module-ref duplicate-handlers name #f)
                  (error "invalid duplicate handler name:" name)))
            (if (list? names) names (list names)))))

;; Until a program chooses default handlers, few imports need any.
(define %has-default-handlers? #f)

;; The names of the ways in which a new module deals with a name that it imports twice.
(define default-duplicate-binding-handler
  (let ((usual '(replace warn-override-core warn last)))
    (make-parameter usual
                    (lambda (names)
                      (unless (eq? names usual) (set! %has-default-handlers? #t))
                      names))))

(define (default-duplicate-binding-procedures)
  "Returns the handlers of a module that has none of its own."
  (lookup-duplicates-handlers (default-duplicate-binding-handler)))

(define (%set-duplicates-handlers! module names)
  (set-module-duplicates-handlers! module (lookup-duplicates-handlers names)))

;; The interface that MODULE searches before all that it imports.
(define (%settled-imports module)
  (let ((settled (or (%module-property module 'settled) (%make-module))))
    (%set-module-property! module 'settled settled)
    (apply %set-module-uses! module settled (delq settled (%module-uses module)))
    settled))

(define (%settle-duplicates module later earlier-uses)
  (define handlers
    (or (module-duplicates-handlers module) (default-duplicate-binding-procedures)))
  (define settled (%settled-imports module))
  (define (value variable)
    (and (%has-value? variable) (variable-ref variable)))
  (define (settle name new)
    (let* ((old (any (lambda (used) (%module-variable used name)) earlier-uses))
           (sources (filter (lambda (used) (%module-variable used name))
                            (delq settled earlier-uses)))
           (earlier (or (find (lambda (used) (eq? (%module-variable used name) old)) sources)
                        (and (pair? sources) (car sources))))
           (winner (%module-variable settled name)))
      ;; The default environment has more names than Guile's, so it contests none.
      (when (and earlier (not (eq? old new)) (not (eq? earlier the-scm-module)))
        (%module-add! settled name
                      (or (any (lambda (handler)
                                 (handler module name earlier (value old) later (value new) winner
                                          (and winner (value winner))))
                               handlers)
                          new)))))
  (unless (eq? later the-scm-module)
    (module-for-each settle later)))

;;; The tree of names

(define (module-ref-submodule module name)
  "Returns the module whose name is that of MODULE followed by NAME, or #f."
  (nested-ref-module module (list name)))

(define (module-define-submodule! module name submodule)
  "Has the name of MODULE followed by NAME find SUBMODULE."
  (nested-define-module! module (list name) submodule))

(define (module-submodules module)
  "Returns a hash table of the modules whose names are one part longer than that of MODULE."
  (let* ((table (make-hash-table))
         (prefix (module-name module))
         (depth (length prefix)))
    (for-each (lambda (name)
                (when (and (> (length name) depth) (equal? (list-head name depth) prefix))
                  (hashq-set! table (list-ref name depth)
                              (resolve-module (list-head name (+ depth 1)) #f))))
              (%module-names))
    table))

(define (nested-ref-module root names)
  "Returns the module whose name is that of ROOT followed by NAMES, or #f."
  (%registered-module (append (module-name root) names)))

(define (nested-define-module! root names module)
  "Has the name of ROOT followed by NAMES find MODULE."
  (%register-module! (append (module-name root) names) module))

(define (nested-ref root names)
  "Returns the value of the last of NAMES in the module under ROOT that the others name, or #f."
  (if (null? names)
      root
      (let ((module (nested-ref-module root (drop-right names 1))))
        (and module (module-ref module (last names) #f)))))

(define (nested-set! root names value)
  "Sets the variable that nested-ref reads."
  (module-set! (nested-ref-module root (drop-right names 1)) (last names) value))

(define (nested-define! root names value)
  "Defines the variable that nested-ref reads."
  (module-define! (nested-ref-module root (drop-right names 1)) (last names) value))
