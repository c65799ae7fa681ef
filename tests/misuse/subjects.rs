//! Which procedures may be called with arbitrary arguments.
//!
//! Outside the sandbox, nothing is called unless its source is listed here. Never list what can
//! reach files, processes, signals, the environment, the terminal or foreign code, what waits, or
//! what evaluates or looks up names, since that leads to all the rest.

use std::fs;
use std::path::{Path, PathBuf};

/// A folder under `crates`, and the files and folders in it, without their extensions.
const ALLOWED: &[(&str, &str)] = &[
    ("library/src", "arrays bytevectors equivalence lists numbers random records regex structs"),
    ("library/src", "tables text vectors"),
    ("library/src/ports", "bytes custom input memory mod output settings"),
    ("scheme/src", "introspection machine/classes machine/fluids machine/stacks"),
    ("scheme/src", "macros/primitives print/mod read/mod"),
    ("scheme/lib", "arrays char-sets control custom-ports exception-types fluids folds format"),
    ("scheme/lib", "format-numbers hooks list-parts list-sets lists number-kinds procedures"),
    ("scheme/lib", "properties random record-types records regex sorting string-search strings"),
    ("scheme/lib", "structs tables uniform-vectors vectors"),
    ("scheme/modules/ice-9", "atomic binary-ports common-list exceptions hash-table iconv list"),
    ("scheme/modules/ice-9", "pretty-print q rdelim regex streams string-fun textual-ports vlist"),
    ("scheme/modules/ice-9", "weak-vector"),
    ("scheme/modules/tercet", "keyed-tables"),
    ("scheme/modules/rnrs", "arithmetic base bytevectors conditions enums hashtables lists"),
    ("scheme/modules/rnrs", "records sorting unicode"),
    ("scheme/modules/srfi", "srfi-4/gnu srfi-27 srfi-35 srfi-41 srfi-43 srfi-45 srfi-60 srfi-69"),
];

/// The exceptions within those files.
const DENIED: &[&str] = &[
    // These ask the system for entropy.
    "random-source-randomize!",
    "random-state-from-platform",
    // These would give the test its real ports back, or take its limits away.
    "%restore-state!",
    "call-with-stack-overflow-handler",
    "set-current-dynamic-state",
    "with-dynamic-state",
    // This changes what other primitives do.
    "%extend-primitive!",
    // This reports to the standard error.
    "with-continuation-barrier",
];

/// The first has no variable, and the others may rightly wait for ever.
const UNCALLED: &[&str] = &["%load-definition", "%poll", "%wait"];

/// The procedures of one source file.
pub struct Subject {
    pub file: PathBuf,
    /// The module that has them.
    pub module: String,
    pub names: Vec<String>,
}

pub fn all() -> Vec<Subject> {
    let places = ALLOWED.iter().flat_map(|(folder, names)| {
        names.split(' ').map(move |name| Path::new("crates").join(folder).join(name))
    });
    let subjects = places.flat_map(|place| files(&place)).map(subject);
    subjects.filter(|subject| !subject.names.is_empty()).collect()
}

/// Every other primitive that needs no capability. Any of them may spoil its process's modules or
/// stack for the next, so each is a subject of its own.
pub fn of_the_sandbox() -> Vec<Subject> {
    let covered: Vec<String> = all().into_iter().flat_map(|subject| subject.names).collect();
    let mut subjects = Vec::new();
    for file in
        ["crates/library/src", "crates/scheme/src"].map(Path::new).into_iter().flat_map(files)
    {
        let text = fs::read_to_string(&file).unwrap();
        let lines = text.lines().map(str::trim).zip(text.lines().skip(1));
        let free =
            lines.filter(|(line, next)| line.starts_with("#[name(") && !next.contains("#[needs("));
        for name in free.filter_map(|(line, _)| line.split('"').nth(1)) {
            if !UNCALLED.contains(&name) && !covered.iter().any(|other| other == name) {
                let (module, names) = ("(guile)".to_owned(), vec![name.to_owned()]);
                subjects.push(Subject { file: file.clone(), module, names });
            }
        }
    }
    subjects
}

fn files(place: &Path) -> Vec<PathBuf> {
    let mut sources = ["rs", "scm"].into_iter().map(|extension| place.with_extension(extension));
    if let Some(file) = sources.find(|file| file.is_file()) {
        return vec![file];
    }
    let entries = fs::read_dir(place).unwrap_or_else(|_| panic!("{place:?} should exist"));
    let mut paths: Vec<_> = entries.flat_map(|entry| files(&entry.unwrap().path())).collect();
    paths.sort();
    paths
}

fn subject(file: PathBuf) -> Subject {
    let text = fs::read_to_string(&file).unwrap();
    let module = match file.with_extension("").strip_prefix("crates/scheme/modules") {
        Ok(path) => format!("({})", path.display()).replace('/', " "),
        Err(_) => "(guile)".to_owned(),
    };
    let has_table = text.contains("#[name($");
    let names = text.lines().flat_map(if has_table { names_quoted } else { names_defined });
    let names = names.filter(|name| !DENIED.contains(name));
    Subject { names: names.map(str::to_owned).collect(), file, module }
}

/// The strings in a line of Rust, but for those of messages and documentation.
fn names_quoted(line: &str) -> Vec<&str> {
    let strings = line.split('"').skip(1).step_by(2);
    strings.filter(|string| !string.contains(' ') && !line.contains("Error::")).collect()
}

fn names_defined(line: &str) -> Vec<&str> {
    if line.trim_start().starts_with("#[name(") {
        return names_quoted(line);
    }
    let mut words = line.split([' ', '(', ')']).filter(|word| !word.is_empty());
    let is_definition = line.starts_with('(')
        && matches!(words.next(), Some("define" | "define*" | "define-public"));
    words.next().filter(|_| is_definition).into_iter().collect()
}
