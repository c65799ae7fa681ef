# stress: 300
# flags: --sandbox
# In a sandbox, no function reaches files, processes or the environment.

(each [f & arguments]
  [[file/open "a" :w] [file/temp] [slurp "a"] [os/open "a"] [os/pipe] [os/cwd] [os/cd "."]
   [os/dir "."] [os/stat "."] [os/lstat "."] [os/mkdir "a"] [os/rmdir "a"] [os/rm "a"]
   [os/rename "a" "b"] [os/link "a" "b"] [os/symlink "a" "b"] [os/readlink "a"]
   [os/realpath "."] [os/touch "a"] [os/chmod "a" 0] [os/umask 0] [os/getenv "A"]
   [os/setenv "A" "b"] [os/environ] [os/getpid] [os/shell "true"] [os/execute ["true"] :p]
   [os/spawn ["true"] :p] [file/seek stdout :set 0]]
  (def [is-allowed message] (protect (f ;arguments)))
  (assert (and (not is-allowed) (string/has-prefix? "Denied by the sandbox" message)) f))

(assert (= :unknown (os/cpu-count :unknown)))

# Nor does code that is loaded, assembled or unmarshalled, or Scheme's.
(import scheme/guile)
(def assembled (asm ~{:arity 0 :constants [,os/environ] :bytecode [(ldc 0 0) (tcall 0)]}))
(each route
  [|(dofile "Cargo.toml") |((module/loaders :image) "Cargo.toml" []) assembled
   |((load-image (make-image os/environ))) |(guile/getenv "A") |(guile/primitive-load "Cargo.toml")]
  (assert (string/find "Denied by the sandbox" (last (protect (route))))))
(assert (nil? (first (module/find "./files"))))
