;;;; Operations on the file system.

(defun %file-error (pathname control &rest arguments)
  (error 'file-error :pathname pathname :format-control control :format-arguments arguments))

(defun %native-name (designator)
  "Returns the string by which the system knows a file."
  (let ((pathname (merge-pathnames designator)))
    (when (wild-pathname-p pathname)
      (%file-error pathname "~S has a wildcard." pathname))
    (let ((name (namestring pathname)))
      (if (string= name "") "." name))))

(defun %existing-name (designator)
  (let ((name (%native-name designator)))
    (if (%%file-exists? name)
        name
        (%file-error (pathname designator) "The file ~S does not exist." (pathname designator)))))

(defmacro %with-file-errors (designator &body body)
  "Runs BODY, in which a failure of the system is a FILE-ERROR about DESIGNATOR."
  `(handler-bind ((simple-error (lambda (failure)
                                  (%file-error (pathname ,designator) "~A" failure))))
     ,@body))

(defun %status (target field)
  "Returns a FIELD of the status of a file's name or port."
  (svref (%%stat target) (ecase field (:owner 4) (:size 7) (:modified 9) (:kind 13))))

(defun %directory-p (name)
  (and (%%file-exists? name) (string= (symbol-name (%status name :kind)) "directory")))

(defun truename (file)
  "Returns the absolute pathname of FILE, with no links in it."
  (let ((name (%%canonicalize-path (%existing-name file))))
    (merge-pathnames (if (%directory-p name) (%%string-append name "/") name) "")))

(defun probe-file (file)
  "Returns the truename of FILE, or NIL if there is no such file."
  (and (%%file-exists? (%native-name file)) (truename file)))

(defun file-write-date (file)
  "Returns the universal time at which FILE was last written."
  (+ (%status (%existing-name file) :modified) (encode-universal-time 0 0 0 1 1 1970 0)))

(defun file-author (file)
  "Returns NIL, since the author of FILE is not known."
  (%existing-name file)
  nil)

(defun delete-file (file)
  "Deletes FILE."
  (let ((name (%existing-name file)))
    (%with-file-errors file (%%delete-file name))
    t))

(defun rename-file (file new-name)
  "Renames FILE. Returns its new pathname, and its truenames before and after."
  (let* ((old (truename file))
         (new (merge-pathnames new-name (make-pathname :defaults old :version nil)))
         (from (%native-name file))
         (to (%native-name new)))
    (%with-file-errors file (%%rename-file from to))
    (when (and (streamp file) (eq (%stream-kind file) :file))
      (setf (%file-pathname (%stream-parts file)) new))
    (values new old (truename new))))

(defun ensure-directories-exist (pathname &key verbose)
  "Makes the directories that PATHNAME is in. Returns it, and whether any were missing."
  (let ((directory (pathname-directory (merge-pathnames pathname)))
        (made-p nil))
    (%native-name (make-pathname :directory directory))
    (dotimes (count (length directory) (values pathname made-p))
      (let ((name (namestring (make-pathname :directory (subseq directory 0 (+ count 1))))))
        (unless (or (string= name "") (%%file-exists? name))
          (when verbose
            (format t "~&creating directory: ~A~%" name))
          (%with-file-errors pathname (%%mkdir name))
          (setq made-p t))))))

(defun user-homedir-pathname (&optional host)
  "Returns the user's home directory."
  (declare (ignore host))
  (pathname (%%string-append (or (%from-host (%%get-environment-variable "HOME")) "") "/")))

(defun %directory-entries (directory)
  "Returns the names of what is in DIRECTORY, which is a string that ends with a slash."
  (when (and (%directory-p directory) (%%access? directory 4))
    (do* ((listing (%%opendir directory))
          (entry (%%readdir listing) (%%readdir listing))
          (names '()))
         ((not (stringp entry)) (%%closedir listing) names)
      (unless (or (string= entry ".") (string= entry ".."))
        (push (%%string-append directory entry) names)))))

(defun %subdirectories (directory pattern)
  "Leaves out links, which could make a cycle."
  (mapcan (lambda (name)
            (and (%component-matches-p (subseq name (length directory)) pattern)
                 (%directory-p name)
                 (string/= (symbol-name (svref (%%lstat name) 13)) "symlink")
                 (list (%%string-append name "/"))))
          (%directory-entries directory)))

(defun %matching-directories (directory patterns)
  (let ((pattern (first patterns)))
    (flet ((within (directories patterns)
             (mapcan (lambda (inner) (%matching-directories inner patterns)) directories)))
      (cond ((null patterns) (and (%directory-p directory) (list directory)))
            ((eq pattern :wild-inferiors)
             (nconc (%matching-directories directory (rest patterns))
                    (within (%subdirectories directory :wild) patterns)))
            ((%wild-p pattern) (within (%subdirectories directory pattern) (rest patterns)))
            (t (%matching-directories (format nil "~A~A/" directory (%component-text pattern))
                                      (rest patterns)))))))

(defun %checked-directory (pathname)
  (do ((parts (pathname-directory pathname) (rest parts)))
      ((null parts) (pathname-directory pathname))
    (when (and (member (first parts) '(:absolute :wild-inferiors))
               (member (second parts) '(:up :back)))
      (%file-error pathname "~S cannot follow ~S in a directory." (second parts) (first parts)))))

(defun directory (pattern &key)
  "Returns the truenames of the files that match PATTERN, in order."
  (let* ((pattern (merge-pathnames pattern))
         (parts (%checked-directory pattern))
         (names (%matching-directories (if (eq (first parts) :absolute) "/" "./") (rest parts)))
         (wanted (make-pathname :directory nil :defaults pattern)))
    (when (or (pathname-name pattern) (pathname-type pattern))
      (setq names (remove-if-not (lambda (name)
                                   (and (pathname-match-p name wanted)
                                        (or (pathname-type pattern) (null (pathname-type name)))
                                        (not (wild-pathname-p name))
                                        (%%file-exists? name)))
                                 (mapcan #'%directory-entries names))))
    (sort (remove-duplicates (mapcar #'truename names) :test #'equal) #'string< :key #'namestring)))
