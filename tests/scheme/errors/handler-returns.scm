;; error: non-continuable exception: Too hot: 451
(with-exception-handler list (lambda () (error "Too hot:" 451)))
