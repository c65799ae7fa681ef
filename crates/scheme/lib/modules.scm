;;; Modules as objects: their parts, and their variables.

;; The module that defines the default environment.
(define the-root-module (%registered-module '(guile)))

;; The default environment: what the root module exports.
(define the-scm-module (module-public-interface the-root-module))

(define* (make-module #:optional size (uses '()) binder)
  "Returns an empty module that imports from the list USES, and asks BINDER for other names."
  (let ((module (%make-module)))
    (set-module-uses! module uses)
    (when binder (set-module-binder! module binder))
    module))

(define (make-fresh-user-module)
  "Returns an empty module that sees the default environment."
  (let ((module (%make-module)))
    (beautify-user-module! module)
    module))

(define (purify-module! module)
  "Stops MODULE from seeing the default environment."
  (set-module-uses! module (delq the-scm-module (module-uses module))))

(define (set-current-module module)
  "Makes MODULE the current module, and returns the one that was."
  (unless (module? module) (%wrong-type "set-current-module" "module" module))
  (let ((old (current-module)))
    (fluid-set! (%current-module-fluid) module)
    old))

(define (save-module-excursion thunk)
  "Calls THUNK, and then restores the current module."
  (%with-module (current-module) thunk))

(define (module-name module)
  "Returns the name of MODULE. One that has none is given a new one."
  (or (%module-name module)
      (let ((name (list (gensym))))
        (set-module-name! module name)
        (%register-module! name module)
        name)))

(define (module-uses module)
  "Returns the list of the interfaces that MODULE imports, the earliest first."
  (delq (%module-property module 'settled) (reverse (%module-uses module))))

(define (set-module-uses! module interfaces)
  "Has MODULE import just the list INTERFACES."
  (%set-module-uses! module)
  (%set-module-property! module 'settled #f)
  (module-use-interfaces! module interfaces))

(define (module-use-interfaces! module interfaces)
  "Has MODULE import each of the list INTERFACES."
  (for-each (lambda (interface) (module-use! module interface)) interfaces))

(define (%property-reader key)
  (lambda (module) (%module-property module key)))

(define (%property-writer key)
  (lambda (module value) (%set-module-property! module key value)))

;; Returns, or sets, the property of MODULE that the name tells.
(define module-filename (%property-reader 'filename))
(define set-module-filename! (%property-writer 'filename))
(define module-version (%property-reader 'version))
(define set-module-version! (%property-writer 'version))
(define module-declarative? (%property-reader 'declarative?))
(define set-module-declarative?! (%property-writer 'declarative?))
(define module-duplicates-handlers (%property-reader 'duplicates-handlers))
(define set-module-duplicates-handlers! (%property-writer 'duplicates-handlers))
(define module-binder (%property-reader 'binder))
(define set-module-kind! (%property-writer 'kind))

;; Whether a new module is marked as declarative.
(define user-modules-declarative? (make-parameter #t))

(define (module-kind module)
  "Returns directory for a module, interface for what one exports, or the kind that was set."
  (let ((interface (module-public-interface module)))
    (or (%module-property module 'kind)
        (and (%module-name module)
             (if (and interface (not (eq? interface module))) 'directory 'interface)))))

;; The expander asks about the names that it cannot find only once this has been set.
(define %has-binders? #f)

(define (set-module-binder! module binder)
  "Has MODULE call BINDER with itself, a name and #f, to get a variable that it lacks."
  (set! %has-binders? #t)
  (%set-module-property! module 'binder binder))

(define* (module-gensym #:optional (prefix " mg") module)
  "Returns a new symbol that starts with PREFIX."
  (gensym prefix))

;;; Variables

(define (make-undefined-variable)
  "Returns a variable that has no value."
  (%make-unset-variable #f))

(define (module-local-variable module name)
  "Returns the variable that MODULE itself has for NAME, or #f."
  (or (%module-local-variable module name)
      (let ((binder (module-binder module)))
        (and binder (binder module name #f)))))

(define (module-search find module name)
  "Returns the first true result of FIND on NAME and MODULE or a module that it uses."
  (let ((seen '()))
    (let search ((module module))
      (and (not (memq module seen))
           (begin
             (set! seen (cons module seen))
             (or (find module name) (any search (%module-uses module))))))))

(define (module-variable module name)
  "Returns the variable that NAME means in MODULE, or #f."
  (let ((module (or module the-root-module)))
    (or (%module-variable module name)
        (and %has-binders? (module-search module-local-variable module name)))))

;; Compiled code runs no binder, so the expander has the variable put where that code will look.
(define (%run-binders module name)
  (let ((variable (module-variable module name)))
    (when variable
      (%module-add! (%settled-imports module) name variable))))

(define (%bound? variable)
  (and variable (variable-bound? variable)))

(define (module-bound? module name)
  "Returns whether NAME has a value in MODULE."
  (%bound? (module-variable module name)))

(define module-defined? module-bound?)

(define* (defined? name #:optional (module (current-module)))
  "Returns whether the symbol NAME has a value in MODULE."
  (module-bound? module name))

(define (module-locally-bound? module name)
  "Returns whether MODULE itself gives NAME a value."
  (%bound? (module-local-variable module name)))

(define (module-symbol-interned? module name)
  "Returns whether NAME means a variable in MODULE."
  (and (module-variable module name) #t))

(define (module-symbol-locally-interned? module name)
  "Returns whether MODULE itself has a variable for NAME."
  (and (%module-local-variable module name) #t))

(define (%value-or-default variable module name default)
  (cond ((%bound? variable) (variable-ref variable))
        ((pair? default) (car default))
        (else (error "No variable named" name 'in module))))

(define (module-ref module name . default)
  "Returns the value of NAME in MODULE, or DEFAULT if it has none."
  (%value-or-default (module-variable module name) module name default))

(define module-symbol-binding module-ref)

(define (module-symbol-local-binding module name . default)
  "Returns the value that MODULE itself gives NAME, or DEFAULT if it gives none."
  (%value-or-default (module-local-variable module name) module name default))

(define (module-set! module name value)
  "Sets the variable that NAME means in MODULE."
  (variable-set! (or (module-variable module name) (%value-or-default #f module name '())) value))

(define (module-ensure-local-variable! module name)
  "Returns the variable that MODULE itself has for NAME, which is made if there is none."
  (or (module-local-variable module name) (%module-ensure! module name)))

(define module-make-local-var! module-ensure-local-variable!)

(define (module-define! module name value)
  "Defines NAME as VALUE in MODULE."
  (variable-set! (module-ensure-local-variable! module name) value)
  (module-modified module))

(define (define! name value)
  "Defines the symbol NAME as VALUE in the current module."
  (module-define! (current-module) name value))

(define (module-add! module name variable)
  "Makes NAME mean VARIABLE in MODULE."
  (%module-add! module name variable)
  (module-modified module))

(define (module-remove! module name)
  "Takes away the variable that MODULE itself has for NAME."
  (%module-remove! module name)
  (module-modified module))

(define (module-clear! module)
  "Takes away all the variables of MODULE."
  (module-for-each (lambda (name _) (module-remove! module name)) module))

(define (module-map procedure module)
  "Returns the results of PROCEDURE on each name that MODULE itself has, and its variable."
  (map (lambda (entry) (procedure (car entry) (cdr entry)))
       (hash-map->list cons (module-obarray module))))

(define (module-for-each procedure module)
  "Calls PROCEDURE on each name that MODULE itself has, and its variable."
  (module-map (lambda (name variable) (procedure name variable) #t) module)
  *unspecified*)

(define (module-reverse-lookup module variable)
  "Returns a name that means VARIABLE in MODULE, or #f."
  (unless (variable? variable) (%wrong-type "module-reverse-lookup" "variable" variable))
  (module-search (lambda (module _)
                   (any identity
                        (module-map (lambda (name other) (and (eq? other variable) name)) module)))
                 (or module the-root-module)
                 #f))

(define (module-import-interface module name)
  "Returns MODULE if it defines NAME, or the interface that it imports NAME from, or #f."
  (let ((variable (module-variable module name)))
    (and variable
         (if (%module-local-variable module name)
             module
             (find (lambda (used) (eq? (module-variable used name) variable))
                   (reverse (module-uses module)))))))

;;; Exports

(define (%export-each! module names find)
  (let ((interface (module-public-interface module)))
    (for-each (lambda (name)
                (module-add! interface (if (pair? name) (cdr name) name)
                             (find module (if (pair? name) (car name) name))))
              names)))

(define (%replacements interface)
  (or (%module-property interface 'replacements) '()))

(define (%mark-replacements! module names)
  (let ((interface (module-public-interface module)))
    (%set-module-property! interface 'replacements
                           (append (map (lambda (name) (if (pair? name) (cdr name) name)) names)
                                   (%replacements interface)))))

(define* (module-export! module names #:key replace?)
  "Exports variables of MODULE's own. Each of NAMES is a symbol, or (inner . outer)."
  (when replace? (%mark-replacements! module names))
  (%export-each! module names module-ensure-local-variable!))

(define (module-replace! module names)
  "Exports NAMES from MODULE, to win over other modules' exports of the same names."
  (module-export! module names #:replace? #t))

(define* (module-re-export! module names #:key replace?)
  "Exports NAMES, which MODULE imports."
  (when replace? (%mark-replacements! module names))
  (%export-each! module names
                 (lambda (module name)
                   (or (module-variable module name) (error "Undefined variable:" name)))))

(define (module-export-all! module)
  "Exports every variable that MODULE has or comes to have."
  (set-module-public-interface! module (%view-of-module module)))

;; Exports names, to win over other modules' exports of the same names.
(define-syntax export!
  (syntax-rules ()
    ((_ name ...) (eval-when (expand load eval) (module-replace! (current-module) '(name ...))))))

(define-syntax export-syntax export)

(define-syntax re-export-syntax re-export)

;;; Observers

(define (module-observers module)
  "Returns the list of the procedures that observe MODULE."
  (or (%module-property module 'observers) '()))

(define (module-observe module observer)
  "Has OBSERVER called with MODULE when one of these procedures changes it. Returns a token."
  (%set-module-property! module 'observers (cons observer (module-observers module)))
  (cons module observer))

(define* (module-observe-weak module key #:optional (observer key))
  "As module-observe, but only for as long as KEY is alive."
  (unless (%module-property module 'weak-observers)
    (%set-module-property! module 'weak-observers (make-weak-key-hash-table)))
  (hashq-set! (%module-property module 'weak-observers) key observer))

(define (module-unobserve token)
  "Ends what the call of module-observe that returned TOKEN began."
  (%set-module-property! (car token) 'observers (delq (cdr token) (module-observers (car token)))))

(define (module-modified module)
  "Calls the observers of MODULE."
  (let ((weak (%module-property module 'weak-observers)))
    (for-each (lambda (observer) (observer module))
              (append (module-observers module)
                      (if weak (hash-map->list (lambda (_ observer) observer) weak) '())))))

(define module-call-observers module-modified)

(define (call-with-deferred-observers thunk)
  "Calls THUNK. Observers are still called at each change."
  (thunk))
