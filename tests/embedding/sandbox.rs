//! What a script cannot do unless it is allowed to, by whatever route.

use std::fs;
use std::path::{Path, PathBuf};

use tercet::{Capability, ErrorKind, Runtime, Source};

use crate::failure;

/// The primitives that need each capability.
const GUARDED: &[(&str, &str)] = &[
    (
        "Files",
        "%sync-descriptor access? canonicalize-path chmod chown closedir copy-file delete-file \
         file-exists? flock getcwd link lstat mkdir mknod open-binary-input-file \
         open-binary-output-file open-fdes open-file open-input-file open-output-file opendir \
         readdir readlink rename-file rewinddir rmdir stat symlink sync utime",
    ),
    (
        "Processes",
        "%execute %make-signal-inbox %pipe %set-signal-default! %spawn-process \
         %subscribe-to-signal! %take-signals! chdir dup->fdes fcntl getpriority getrlimit getsid \
         kill nice primitive-_exit setpgid setpriority setrlimit setsid umask waitpid",
    ),
    (
        "Environment",
        "%accounts %set-environment-variable! get-environment-variable get-environment-variables \
         getegid geteuid getgid getgroups getpgrp getpid getppid getuid ttyname uname",
    ),
    ("Threads", "%spawn %start-profile"),
    #[cfg(feature = "ffi")]
    (
        "Ffi",
        "%alignof %bytevector->pointer %c-string-length %dereference-pointer %foreign-call \
         %library-symbol %library? %make-c-struct %make-keeping-pointer %make-pointer \
         %open-library %parse-c-struct %pointer->bytevector %pointer->procedure %pointer-address \
         %procedure->pointer %set-pointer-finalizer! %sizeof %terminated-copy",
    ),
];

const SECRET: &str = "(define-module (secret) #:export (password)) (define password 'swordfish)";

/// A folder with `secret.scm` and `lib` in it, and a runtime that has `lib` on its load path.
fn beside_a_secret(name: &str) -> (PathBuf, Runtime) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sandbox").join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(folder.join("lib/sub")).unwrap();
    let files = [
        ("secret.scm", SECRET),
        ("lib/sub/m.scm", r#"(define-module (sub m) #:export (x)) (include "../part.scm")"#),
        ("lib/part.scm", "(define x 42)"),
    ];
    files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    std::os::unix::fs::symlink("../secret.scm", folder.join("lib/link.scm")).unwrap();
    let mut runtime = Runtime::builder().load_path(folder.join("lib")).build().unwrap();
    runtime.exec("(use-modules (tercet private))").unwrap();
    runtime.set("folder", folder.to_str().unwrap()).unwrap();
    runtime.exec(r#"(define secret (in-vicinity folder "secret.scm"))"#).unwrap();
    (folder, runtime)
}

#[test]
fn each_guarded_primitive_is_refused() {
    let mut runtime = Runtime::new().unwrap();
    runtime.exec("(use-modules (tercet private))").unwrap();
    for (capability, names) in GUARDED {
        for name in names.split(' ') {
            let call =
                format!("(apply {name} (make-list (car (procedure-minimum-arity {name})) 'x))");
            let error = failure(&mut runtime, &call, ErrorKind::Denied);
            assert!(error.message().contains(name), "{error}");
            assert!(error.message().contains(capability), "{error}");
        }
    }
}

#[test]
fn no_route_leads_to_a_file() {
    let (folder, mut runtime) = beside_a_secret("routes");
    for route in [
        "(call-with-input-file secret read)",
        "(eval `(open-input-file ,secret) (environment '(scheme file)))",
        "((@@ (guile) open-file) secret \"r\")",
        "((module-ref (resolve-module '(scheme file)) 'delete-file) secret)",
        "(%call-core 'delete-file (list secret))",
        "(define-syntax m (lambda (form) (open-input-file secret))) (m)",
        "(do ((i 0 (+ i 1))) (#f) ((if (< i 1000000) string-length delete-file) secret))",
        "(truncate-file secret 0)",
        "(load secret)",
        "(load-compiled secret)",
        "(%read-forms secret)",
        "(eval `(include ,secret) (current-module))",
        "(eval `(define-library (l) (include-library-declarations ,secret)) (current-module))",
        r#"(load (in-vicinity folder "lib/../secret.scm"))"#,
        r#"(load (in-vicinity folder "lib/../lib/part.scm"))"#,
        r#"(load (in-vicinity folder "lib/link.scm"))"#,
        r#"(load (in-vicinity folder "missing.scm"))"#,
    ] {
        failure(&mut runtime, route, ErrorKind::Denied);
    }
    assert_eq!(fs::read_to_string(folder.join("secret.scm")).unwrap(), SECRET);
    let caught = "(catch 'sandbox-denied (lambda () (stat secret)) (lambda (key who . _) who))";
    assert_eq!(runtime.eval::<String>(caught).unwrap(), "stat");
}

#[test]
fn modules_come_only_from_the_hosts_folders() {
    let (_, mut runtime) = beside_a_secret("modules");
    assert_eq!(runtime.eval::<i64>("(use-modules (sub m)) x").unwrap(), 42);
    runtime.exec(r#"(load-from-path "part") (include-from-path "part")"#).unwrap();
    assert_eq!(runtime.eval::<usize>("(length %load-path)").unwrap(), 1);
    for attempt in [
        "(use-modules (.. secret))",
        "(use-modules (link))",
        "(resolve-interface (list (string->symbol secret)))",
        r#"(set! %load-extensions '("/../../secret.scm" ".scm")) (use-modules (sub))"#,
        "(add-to-load-path folder) (use-modules (secret))",
    ] {
        let error = failure(&mut runtime, attempt, ErrorKind::Raised);
        assert!(error.message().contains("no code for module"), "{error}");
    }
    assert!(!runtime.eval::<bool>("(%search-load-path secret)").unwrap());
    assert!(!runtime.eval::<bool>(r#"(member "(secret)" (%available-modules))"#).unwrap());
    let error = failure(&mut runtime, "password", ErrorKind::Unbound);
    assert!(!format!("{error:#}").contains("(secret)"), "{error:#}");
}

#[test]
fn reports_do_not_quote_a_file_that_is_only_named() {
    let (_, mut runtime) = beside_a_secret("reports");
    assert!(!runtime.eval::<bool>("(%source-excerpt secret 1 1)").unwrap());
    let forged = r#"(define port (open-input-string "(car (current-filename))"))
                    (set-port-filename! port secret)
                    (eval (read-syntax port) (current-module))"#;
    let report = format!("{:#}", failure(&mut runtime, forged, ErrorKind::Type));
    assert!(report.contains("secret.scm:1") && !report.contains("swordfish"), "{report}");
}

#[test]
#[cfg(feature = "command")]
fn bytecode_can_do_no_more_than_text() {
    let (folder, mut runtime) = beside_a_secret("bytecode");
    fs::write(folder.join("thief.scm"), "(open-input-file secret)").unwrap();
    let mut compiler = std::process::Command::new(env!("CARGO_BIN_EXE_tercet"));
    compiler.args(["compile", "thief.scm", "-o", "thief.tbc"]).current_dir(&folder);
    assert!(compiler.status().unwrap().success());
    let bytes = fs::read(folder.join("thief.tbc")).unwrap();
    assert_eq!(runtime.exec(Source::bytecode(&bytes)).unwrap_err().kind(), ErrorKind::Denied);
}

#[test]
fn each_capability_grants_only_its_own() {
    let (folder, _) = beside_a_secret("grants");
    let uses = [
        (Capability::Files, r#"(close-port (mkstemp (in-vicinity folder "XXXXXX")))"#),
        (Capability::Processes, r#"(system* "true")"#),
        (Capability::Environment, r#"(setenv "TERCET_SANDBOX" "1") (getgrent) (gethostname)"#),
        (Capability::Threads, "(use-modules (ice-9 threads)) (join-thread (begin-thread 1))"),
    ];
    for (granted, _) in uses {
        let mut runtime = Runtime::builder().allow(granted).build().unwrap();
        runtime.set("folder", folder.to_str().unwrap()).unwrap();
        for (needed, script) in uses {
            if needed == granted {
                runtime.exec(script).unwrap();
            } else {
                let error = failure(&mut runtime, script, ErrorKind::Denied);
                assert!(error.message().contains(&format!("{needed:?}")), "{error}");
            }
        }
    }
    let error = failure(&mut Runtime::new().unwrap(), uses[1].1, ErrorKind::Denied);
    assert!(error.message().starts_with("In procedure system*:"), "{error}");
    assert_eq!(std::env::var_os("TERCET_SANDBOX"), None);
}

#[test]
#[cfg(feature = "ffi")]
#[allow(unsafe_code)]
fn c_takes_an_unsafe_grant() {
    let script = "(use-modules (system foreign)) (sizeof int32)";
    failure(&mut Runtime::new().unwrap(), script, ErrorKind::Denied);
    // SAFETY: the script touches no memory.
    let mut runtime = unsafe { Runtime::builder().allow_ffi() }.build().unwrap();
    assert_eq!(runtime.eval::<i64>(script).unwrap(), 4);
}

#[test]
fn what_is_harmless_stays() {
    let mut runtime = Runtime::new().unwrap();
    for test in [
        "(eof-object? (read-char))",
        "(begin (usleep 1) (positive? (current-time)))",
        "(< (random 5 (random-state-from-platform)) 5)",
        "(zero? (tm:gmtoff (localtime 0)))",
        r#"(= (tm:hour (localtime 0 "XXX-3")) 3)"#,
        r#"(string? (setlocale LC_ALL ""))"#,
    ] {
        assert!(runtime.eval::<bool>(test).unwrap(), "{test}");
    }
    let modules: Vec<String> = runtime.eval("((@ (tercet private) %available-modules))").unwrap();
    for module in modules.iter().filter(|name| !name.starts_with("(system foreign")) {
        runtime.exec(&format!("(environment '{module})")).unwrap();
    }
}

#[test]
fn a_script_that_wrecks_the_library_does_not_panic_the_host() {
    let mut runtime = Runtime::new().unwrap();
    failure(&mut runtime, "((@ (tercet private) %call-core) '%nothing '())", ErrorKind::Range);
    let wreck = "(hashq-set! (module-obarray (resolve-module '(guile))) '%run-forms 5)
                 (use-modules (ice-9 q))
                 (q-empty? (make-q))";
    assert!(runtime.eval::<bool>(wreck).unwrap());
}

#[test]
fn runtimes_have_their_own_random_state() {
    let draw = || Runtime::new().unwrap().eval::<i64>("(random 1000000000)").unwrap();
    assert_eq!(draw(), draw());
}
