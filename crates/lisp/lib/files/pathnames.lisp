;;;; Physical pathnames. They have no host or device, and * is their only wildcard.

(%defrecord %pathname directory name type version)

(defvar *default-pathname-defaults* (%make-pathname nil nil nil nil)
  "The pathname that supplies whatever components another lacks.")

(defun pathnamep (object)
  "Returns whether OBJECT is a pathname."
  (%pathname-p object))

(defun pathname (designator)
  "Returns the pathname that a pathname, a string or a file stream stands for."
  (cond ((pathnamep designator) designator)
        ((stringp designator) (%parse-pathname designator))
        ((and (streamp designator) (eq (%stream-kind designator) :synonym)
              (typep (%input-side designator) 'file-stream))
         (pathname (%input-side designator)))
        ((and (streamp designator) (eq (%stream-kind designator) :file))
         (%file-pathname (%stream-parts designator)))
        (t (%type-error designator '(or string pathname file-stream)))))

;;; Namestrings

(defvar %*special-components* '((:wild . "*") (:wild-inferiors . "**") (:up . "..") (:back . "..")))

(defun %parse-component (text directory-p)
  (or (car (rassoc text (if directory-p %*special-components* '((:wild . "*"))) :test #'string=))
      text))

(defun %component-text (component)
  (or (cdr (assoc component %*special-components*))
      (and (stringp component) component)))

(defun %parse-directory (text)
  "TEXT ends with a slash."
  (do ((start 0 (+ (position #\/ text :start start) 1))
       (components (list (if (char= (char text 0) #\/) :absolute :relative))))
      ((= start (length text)) (nreverse components))
    (let ((end (position #\/ text :start start)))
      (when (< start end)
        (push (%parse-component (subseq text start end) t) components)))))

(defun %parse-pathname (text)
  (let* ((start (+ (or (position #\/ text :from-end t) -1) 1))
         (file (subseq text start))
         (dot (and (find #\. file :test #'char/=) (position #\. file :start 1 :from-end t))))
    (%make-pathname (and (plusp start) (%parse-directory (subseq text 0 start)))
                    (and (plusp (length file)) (%parse-component (subseq file 0 dot) nil))
                    (and dot (%parse-component (subseq file (+ dot 1)) nil))
                    nil)))

(defun parse-namestring (thing &optional host defaults &key (start 0) end junk-allowed)
  "Returns the pathname that THING stands for, and the index at which parsing stopped."
  (declare (ignore host defaults junk-allowed))
  (if (stringp thing)
      (values (%parse-pathname (subseq thing start end)) (or end (length thing)))
      (values (pathname thing) start)))

(defun directory-namestring (pathname)
  "Returns the text of the directory of PATHNAME."
  (let ((directory (pathname-directory pathname))
        (stream (%string-sink)))
    (when (eq (first directory) :absolute)
      (%emit #\/ stream))
    (dolist (component (rest directory) (%gathered stream))
      (write-string (%component-text component) stream)
      (%emit #\/ stream))))

(defun file-namestring (pathname)
  "Returns the text of the name and type of PATHNAME."
  (let ((type (%component-text (pathname-type pathname))))
    (concatenate 'string (%component-text (pathname-name pathname)) (and type ".") type)))

(defun host-namestring (pathname)
  "Returns the text of the host of PATHNAME, which is empty."
  (pathname pathname)
  "")

(defun namestring (pathname)
  "Returns the text of PATHNAME."
  (%%string-append (directory-namestring pathname) (file-namestring pathname)))

(defun enough-namestring (pathname &optional (defaults *default-pathname-defaults*))
  "Returns the text of PATHNAME, less the directory of DEFAULTS if it is within that."
  (let* ((own (pathname-directory pathname))
         (base (pathname-directory defaults))
         (split (or (mismatch base own :test #'equal) (length base))))
    (namestring (if (and base (= split (length base)))
                    (make-pathname :directory (cons :relative (nthcdr split own))
                                   :defaults pathname)
                    pathname))))

(defun %print-pathname (pathname stream)
  (when (%escaping-p)
    (%emit "#P" stream))
  (%print-string (namestring pathname) stream))

;;; Components

(defun %in-pathname-case (component case)
  "In the :COMMON case, upper case stands for the customary one, which is lower."
  (cond ((not (eq case :common)) component)
        ((consp component) (mapcar (lambda (part) (%in-pathname-case part case)) component))
        ((stringp component) (%name-in-print-case component :invert))
        (t component)))

(defun pathname-host (pathname &key case)
  "Returns the host of PATHNAME, which is NIL."
  (declare (ignore case))
  (pathname pathname)
  nil)

(defun pathname-device (pathname &key case)
  "Returns the device of PATHNAME, which is NIL."
  (pathname-host pathname :case case))

(defun pathname-directory (pathname &key case)
  "Returns NIL, or a list of :ABSOLUTE or :RELATIVE and the directories of PATHNAME."
  (%in-pathname-case (%pathname-directory (pathname pathname)) case))

(defun pathname-name (pathname &key case)
  "Returns the name of the file that PATHNAME names, without its type."
  (%in-pathname-case (%pathname-name (pathname pathname)) case))

(defun pathname-type (pathname &key case)
  "Returns what follows the last dot in the name of the file that PATHNAME names."
  (%in-pathname-case (%pathname-type (pathname pathname)) case))

(defun pathname-version (pathname)
  "Returns the version of PATHNAME, which the file system ignores."
  (%pathname-version (pathname pathname)))

(defun %directory-component (directory)
  (cond ((stringp directory) (list :absolute directory))
        ((eq directory :wild) (list :absolute :wild-inferiors))
        ((member directory '(nil :unspecific)) nil)
        ((and (consp directory) (member (first directory) '(:absolute :relative)))
         (dolist (part (rest directory) (copy-list directory))
           (unless (%component-text part)
             (%type-error part '(or string (member :wild :wild-inferiors :up :back))))))
        (t (%type-error directory '(or string (cons (member :absolute :relative)) null)))))

(defun %file-component (component)
  (if (or (stringp component) (member component '(nil :wild :unspecific)))
      component
      (%type-error component '(or string (member nil :wild :unspecific)))))

(defun make-pathname (&key host device (directory nil directory-p) (name nil name-p)
                        (type nil type-p) (version nil version-p) defaults case)
  "Returns a pathname with the given components, and the others of DEFAULTS."
  (declare (ignore host device))
  (let ((defaults (pathname (or defaults ""))))
    (flet ((choose (given given-p reader)
             (if given-p (%in-pathname-case given case) (funcall reader defaults))))
      (%make-pathname (%directory-component (choose directory directory-p #'pathname-directory))
                      (%file-component (choose name name-p #'pathname-name))
                      (%file-component (choose type type-p #'pathname-type))
                      (choose version version-p #'pathname-version)))))

(defun %merge-directories (own base)
  (if (and base (eq (first own) :relative))
      (let ((merged (reverse base)))
        (dolist (part (rest own) (nreverse merged))
          (if (and (eq part :back) (stringp (first merged)))
              (pop merged)
              (push part merged))))
      (or own base)))

(defun merge-pathnames (pathname &optional (defaults *default-pathname-defaults*)
                                   (default-version :newest))
  "Returns PATHNAME with the components that it lacks taken from DEFAULTS."
  (let ((own (pathname pathname))
        (base (pathname defaults)))
    (%make-pathname (%merge-directories (%pathname-directory own) (%pathname-directory base))
                    (or (%pathname-name own) (%pathname-name base))
                    (or (%pathname-type own) (%pathname-type base))
                    (or (%pathname-version own)
                        (and (null (%pathname-name own)) (%pathname-version base))
                        default-version))))

;;; Wildcards

(defun %wild-p (component)
  (if (stringp component)
      (and (find #\* component) t)
      (or (eq component :wild) (eq component :wild-inferiors))))

(defun %component-matches-p (component pattern)
  (labels ((match (index at)
             (cond ((= at (length pattern)) (= index (length component)))
                   ((char= (char pattern at) #\*)
                    (or (match index (+ at 1))
                        (and (< index (length component)) (match (+ index 1) at))))
                   (t (and (< index (length component))
                           (char= (char component index) (char pattern at))
                           (match (+ index 1) (+ at 1)))))))
    (if (and (stringp component) (stringp pattern))
        (match 0 0)
        (or (eq pattern :wild) (eq pattern component)))))

(defun wild-pathname-p (pathname &optional field)
  "Returns whether PATHNAME has a wildcard, in FIELD or else anywhere."
  (let ((pathname (pathname pathname)))
    (ecase field
      ((nil) (some (lambda (field) (wild-pathname-p pathname field))
                   '(:directory :name :type :version)))
      ((:host :device) nil)
      (:directory (some #'%wild-p (%pathname-directory pathname)))
      (:name (%wild-p (%pathname-name pathname)))
      (:type (%wild-p (%pathname-type pathname)))
      (:version (%wild-p (%pathname-version pathname))))))

(defun %match-directories (parts patterns)
  "If PARTS match, returns a list of the run of them that each wildcard took, and then T."
  (flet ((match-run (count)
           (let ((later (%match-directories (nthcdr count parts) (rest patterns))))
             (and later (cons (subseq parts 0 count) later)))))
    (cond ((null patterns) (and (null parts) '(t)))
          ((eq (first patterns) :wild-inferiors)
           (dotimes (count (+ (length parts) 1))
             (let ((runs (match-run count)))
               (when runs
                 (return runs)))))
          ((not (and parts (%component-matches-p (first parts) (first patterns)))) nil)
          ((%wild-p (first patterns)) (match-run 1))
          (t (%match-directories (rest parts) (rest patterns))))))

(defun pathname-match-p (pathname wildcard)
  "Returns whether PATHNAME matches WILDCARD, whose missing components match anything."
  (flet ((matches-p (reader)
           (%component-matches-p (funcall reader pathname) (or (funcall reader wildcard) :wild))))
    (and (pathname pathname)
         (matches-p #'pathname-name)
         (matches-p #'pathname-type)
         (or (null (pathname-directory wildcard))
             (%match-directories (pathname-directory pathname) (pathname-directory wildcard)))
         t)))

(defun translate-pathname (source from to &key)
  "Returns TO with its wildcards replaced by what those of FROM match in SOURCE."
  (unless (pathname-match-p source from)
    (error "~S does not match ~S." source from))
  (let ((runs (butlast (%match-directories (pathname-directory source) (pathname-directory from)))))
    (flet ((choose (reader)
             (funcall reader (if (member (funcall reader to) '(nil :wild)) source to))))
      (%make-pathname (or (mapcan (lambda (part)
                                    (if (%wild-p part) (pop runs) (list part)))
                                  (pathname-directory to))
                          (pathname-directory source))
                      (choose #'pathname-name)
                      (choose #'pathname-type)
                      (choose #'pathname-version)))))
