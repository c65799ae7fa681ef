;; stress: 2000
(use-modules (check) (ice-9 ftw))

(define root (mkdtemp "/tmp/files-XXXXXX"))
(define (path name) (in-vicinity root name))
(define (errno thunk) (catch 'system-error thunk (lambda error (system-error-errno error))))

(mkdir (path "d"))
(with-output-to-file (path "d/a") (lambda () (display "abc")))
(copy-file (path "d/a") (path "b"))
(rename-file (path "b") (path "c"))
(symlink "c" (path "link"))
(chmod (path "c") #o640)
(utime (path "c") 1 2)

(check (map (lambda (part) (part (stat (path "link"))))
            (list stat:type stat:size stat:perms stat:mtime))
       '(regular 3 #o640 2))
(check (stat:type (lstat (path "link"))) 'symlink)
(check (basename (canonicalize-path (path "link"))) (readlink (path "link")))
(check (stat (path "absent") #f) #f)
(check (errno (lambda () (mkdir root))) EEXIST)
(check (errno (lambda () (open (path "c") (logior O_WRONLY O_CREAT O_EXCL)))) EEXIST)
(check (errno (lambda () (close-fdes 1000))) EBADF)

(let* ((descriptor (open-fdes (path "c") O_RDONLY))
       (port (dup->inport descriptor)))
  (seek descriptor 1 SEEK_SET)
  (check (list (close descriptor) (close descriptor) (read port)) '(#t #f bc)))

(check (scandir root) '("." ".." "c" "d" "link"))
(check (scandir (path "c")) #f)
(check (map car (cddr (file-system-tree (path "d")))) '("a"))

(let ((seen '()))
  (nftw (path "d")
        (lambda (name status flag base level)
          (set! seen (cons (list (substring name base) flag level) seen))
          #t)
        'depth)
  (check seen '(("d" directory-processed 0) ("a" regular 1))))

(let ((keep (lambda (name status count) count))
      (removing (lambda (remove) (lambda (name status count) (remove name) (+ count 1)))))
  (check (file-system-fold (const #t) (removing delete-file) keep (removing rmdir) keep #f 0 root)
         5))

(check (map dirname '("a" "/a//" "a//b" "/" "")) '("." "/" "a" "/" "."))
(check (list (basename "a/b/") (basename "/") (basename "a/b.c" ".c")) '("b" "/" "b"))
