//! Reads and evaluates mutants of the forms in the language tests, in a sandbox with limits.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::dice::Dice;
use crate::mutation::{Form, Mutator, parse};
use crate::{FOLDER, attempt, setting, tercet};

/// A quick run tries one file in this many.
const SAMPLING: usize = 10;

struct Language {
    name: &'static str,
    extension: &'static str,
    comment: char,
    has_labels: bool,
    /// What a mutation may insert.
    words: &'static str,
}

const SCHEME: Language = Language {
    name: "scheme",
    extension: "scm",
    comment: ';',
    has_labels: true,
    words: r#"lambda lambda* case-lambda define define* define-values define-syntax let let* letrec
        let-values let-syntax letrec-syntax syntax-rules syntax-case with-syntax quasisyntax do
        case cond cond-expand guard parameterize set! begin if quote quasiquote define-record-type
        define-macro eval-when define-module import library define-library @ @@ else => ... _ ()
        #:key #:optional #:rest #f #nil 0 -1 1e400 1/0 99999999999999999999 "" ' ` , ,@ #' #` #,
        #,@ #; #| #! #\ #\x #( #u8( #2( #2@1:9( #f64( #* #{ #e #x #: #0# #0= | \x ( ) [ " . λ"#,
};

const JANET: Language = Language {
    name: "janet",
    extension: "janet",
    comment: '#',
    has_labels: false,
    words: r#"def var set fn do upscope if while break quote quasiquote unquote splice defn defmacro
        let loop seq for each match case cond try defer with if-let label -> as-> short-fn & &opt
        &keys &named _ $ $9 $& :in :range :when :let nil () [] {} @[] @{} (circle) 0 -1 1e400 36r
        0x 1&9 1:s 1:u "" ' ~ , ; | @ ` `` \x \u \U ( ) [ ] { } " : λ"#,
};

const LISP: Language = Language {
    name: "lisp",
    extension: "lisp",
    comment: ';',
    has_labels: true,
    words: r#"block catch eval-when flet function go if labels let let* load-time-value locally
        macrolet multiple-value-call multiple-value-prog1 progn progv quote return-from setq
        symbol-macrolet tagbody the throw unwind-protect lambda declare special defun defmacro
        destructuring-bind multiple-value-bind values setf loop do case typecase handler-case
        restart-case defstruct defclass defmethod deftype defsetf &optional &rest &key &aux &body
        &whole &environment &allow-other-keys nil t :a 0 -1 1e400 1/0 99999999999999999999 "" ' `
        , ,@ ,. #' #. #+ #- #| #\ #( #9( #* #2A #C #S #P #: #36r #0# #0= | \ :: ( ) " . ~ λ"#,
};

struct Case {
    text: String,
    /// An undamaged definition, which later cases may need.
    is_context: bool,
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

impl Language {
    fn corpus(&self) -> Vec<(PathBuf, Vec<Form>)> {
        let topics = entries(&Path::new(FOLDER).with_file_name(self.name));
        let files = topics.iter().flat_map(|topic| entries(topic));
        let files = files.filter(|file| file.extension().is_some_and(|it| it == self.extension));
        let forms =
            |file: &Path| parse(&String::from_utf8_lossy(&fs::read(file).unwrap()), self.comment);
        files.map(|file| (file.clone(), forms(&file))).collect()
    }

    /// A program that evaluates each case, after it has printed the case's index.
    fn program(&self, cases: &[Case]) -> String {
        let evaluator = Path::new(FOLDER).join("evaluator").with_extension(self.extension);
        let mut program = fs::read_to_string(evaluator).unwrap() + "(evaluate-all '(\n";
        for case in cases {
            let text = case.text.replace('\\', "\\\\").replace('"', "\\\"");
            program += &format!("\"{text}\"\n");
        }
        program + "))\n"
    }

    /// Tries all the cases, going on after each that ends the run. Returns those that did harm.
    fn failures(&self, mut cases: Vec<Case>) -> Vec<String> {
        let name = format!("mutants-{}.{}", std::process::id(), self.extension);
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let mut failures = Vec::new();
        loop {
            fs::write(&file, self.program(&cases)).unwrap();
            let mut command = tercet();
            command.args(["--sandbox", "--fuel=3000000", "--timeout=2", "--max-heap=64M", "-L"]);
            command.arg(Path::new(FOLDER).with_file_name("support")).arg(&file);
            let Err((last, failure)) = attempt(command, false) else { break };
            let has_started = !last.is_empty() || failure.contains("Timeout");
            assert!(has_started, "{} did not start: {failure}", file.display());
            let culprit = last.parse().unwrap_or(0).min(cases.len() - 1);
            // A case may reach a limit, or exit, or break the evaluator.
            let is_orderly = failure.starts_with("exit status") && !failure.contains("status: 101");
            if !is_orderly || failure.contains("panicked") {
                failures.push(format!("{}\n  {failure}", cases[culprit].text));
            }
            let rest = cases.split_off(culprit + 1);
            if rest.is_empty() {
                break;
            }
            cases.pop();
            cases.retain(|case| case.is_context);
            cases.extend(rest);
        }
        fs::remove_file(file).unwrap();
        failures
    }

    fn survives(&self) {
        let seed: usize = setting("SEED", "1").parse().unwrap();
        let mutants: usize = setting("MUTANTS", "3").parse().unwrap();
        let step = if env::var_os("TERCET_MISUSE_MUTANTS").is_some() { 1 } else { SAMPLING };
        let corpus = self.corpus();
        assert!(corpus.len() > SAMPLING);
        let mut mutator = Mutator {
            dice: Dice::new(seed as u64),
            donors: corpus.iter().flat_map(|(_, forms)| forms).flat_map(Form::parts).collect(),
            words: self.words.split_whitespace().collect(),
            has_labels: self.has_labels,
        };
        let mut report = String::new();
        for (file, forms) in corpus.iter().skip(seed % step).step_by(step) {
            let mut cases = Vec::new();
            for form in forms {
                let mutant = |_| Case { text: mutator.mutant(form), is_context: false };
                cases.extend((0..mutants).map(mutant));
                let text = form.text();
                if ["(def", "(var", "(use", "(import"].iter().any(|it| text.starts_with(it)) {
                    cases.push(Case { text, is_context: true });
                }
            }
            if file.to_string_lossy().contains(&setting("ONLY", "")) {
                for failure in self.failures(cases) {
                    report += &format!("{}: {failure}\n", file.display());
                }
            }
        }
        assert!(report.is_empty(), "{report}");
    }
}

#[test]
fn scheme_mutants_survive() {
    SCHEME.survives();
}

#[test]
#[cfg_attr(not(feature = "janet"), ignore)]
fn janet_mutants_survive() {
    JANET.survives();
}

#[test]
#[cfg_attr(not(feature = "lisp"), ignore)]
fn lisp_mutants_survive() {
    LISP.survives();
}
