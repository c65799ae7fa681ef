//! The tables in `cases`, and the means to run their rows.

use tercet_lisp::clasp;

use crate::common::folder::Folder;
use crate::common::run;

/// The interpreter, native code, and both with frequent collections.
pub const TIERS: [&[(&str, &str)]; 3] = [
    &[("TERCET_JIT_THRESHOLD", "1000000")],
    &[("TERCET_JIT_THRESHOLD", "0")],
    &[("TERCET_JIT_THRESHOLD", "8"), ("TERCET_GC_STRESS", "2000")],
];

/// A line `HEAD => EXPECTED`, and the indented lines under it, which commas split further.
pub struct Case {
    pub head: &'static str,
    pub expected: &'static str,
    pub lines: Vec<&'static str>,
}

pub fn cases(table: &'static str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in table.lines().filter(|line| !line.is_empty() && !line.starts_with(';')) {
        if line.starts_with(' ') {
            cases.last_mut().unwrap().lines.extend(line.split(',').map(str::trim));
        } else {
            let (head, expected) = line.split_once(" => ").expect(line);
            cases.push(Case { head, expected, lines: Vec::new() });
        }
    }
    cases
}

#[track_caller]
pub fn assemble(steps: &str) -> Vec<u8> {
    let listing = format!("clasp-fasl 0.16\n{steps}");
    let bytes = clasp::assemble(&listing).unwrap_or_else(|it| panic!("{}\n{listing}", it.cause));
    let again = clasp::assemble(&clasp::disassemble(&bytes).unwrap()).ok();
    assert!(again.as_ref() == Some(&bytes), "a round trip changes\n{listing}");
    bytes
}

/// A FASL, which gives the variable `it` a value, and a form that uses that.
pub struct Trial {
    pub steps: String,
    pub form: String,
    /// The values of the form, or else the type of its error.
    pub expected: String,
}

/// Runs the trials in each tier.
pub fn check(name: &str, trials: &[Trial]) {
    let (folder, mut script) = (Folder::with(name, &[]), String::from(PRELUDE));
    for (index, Trial { steps, form, .. }) in trials.iter().enumerate() {
        let keep = "funcall-initialize (fdefinition cl:set) cl-user:it @it";
        folder.write(&format!("{index}.faslbc"), assemble(&format!("{steps}\n{keep}")));
        script += &format!("(try \"{index}.faslbc\" (lambda () {form}))\n");
    }
    folder.write("main.lisp", script);
    for tier in TIERS {
        let (status, output, report) = run(folder.tercet("main.lisp").envs(tier.to_vec()), "");
        assert_eq!((status, &*report, output.lines().count()), (0, "", trials.len()), "{output}");
        for (Trial { steps, form, expected }, line) in trials.iter().zip(output.lines()) {
            assert!(
                line == expected,
                "{form} gives {line}, not {expected}, {tier:?}:\n{steps:.2000}"
            );
        }
    }
}

const PRELUDE: &str = r#"
    (defvar it)
    (defvar *v*)
    (setq *print-pretty* nil *print-circle* t)
    (defun try (file thunk)
      (load file)
      (setq *v* :global)
      (format t "~{~S~^ ~}~%"
              (handler-case (multiple-value-list (funcall thunk))
                (error (error)
                  (list (find-if (lambda (type) (typep error type))
                                 '(program-error control-error type-error unbound-variable
                                   undefined-function)))))))
"#;

/// Checks that the command refuses a FASL, with a report that has `expected` in it.
#[track_caller]
pub fn check_refusal(folder: &Folder, bytes: &[u8], expected: &str) {
    folder.write("bad.faslbc", bytes);
    let report = folder.report("--timeout 60 bad.faslbc");
    assert!(report.contains(expected), "the report lacks {expected:?}:\n{report}");
}
