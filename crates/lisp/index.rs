//! Finds what each form of the library defines, from its text alone.
//!
//! A key is a namespace, a space and a name in lower case, such as `setter car`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

#[derive(Default)]
pub struct Index {
    pub keys: String,
    pub texts: String,
    /// The start and the length of each key and of a form for it, in the order of the keys.
    /// Offsets, unlike pointers, need no relocation when the executable starts.
    pub spans: Vec<[u32; 4]>,
    pub clashes: Vec<String>,
}

/// Each form that starts at the left margin.
fn forms(text: &str) -> impl Iterator<Item = &str> {
    let mut starts = text.match_indices("\n(").map(|(at, _)| at + 1).peekable();
    std::iter::from_fn(move || {
        Some(&text[starts.next()?..starts.peek().copied().unwrap_or(text.len())])
    })
}

fn tokens(form: &str) -> Vec<String> {
    let code: Vec<&str> = form.lines().filter(|line| !line.trim_start().starts_with(';')).collect();
    let spaced = code.join(" ").replace('(', " ( ").replace(')', " ) ");
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

fn function_key(tokens: &[&str]) -> Option<String> {
    match tokens {
        ["(", "setf", name, ..] => Some(format!("setter {name}")),
        [name, ..] if *name != ")" => Some(format!("function {name}")),
        _ => None,
    }
}

fn keys(tokens: &[&str]) -> Vec<String> {
    let ["(", definer, rest @ ..] = tokens else { return Vec::new() };
    let namespace = match *definer {
        "defun" | "defgeneric" | "defmethod" => return function_key(rest).into_iter().collect(),
        "%define-family" => {
            let (mut names, mut keys) = (&rest[1..], Vec::new());
            while let Some(key) = function_key(names) {
                names = &names[if names[0] == "(" { 4 } else { 1 }..];
                keys.push(key);
            }
            return keys;
        }
        "defmacro" | "define-modify-macro" => "macro",
        "defvar" | "defparameter" | "defconstant" => "variable",
        "define-compiler-macro" if rest[0] == "(" => {
            return vec![format!("setter-compiler-macro {}", rest[2])];
        }
        "define-compiler-macro" => "compiler-macro",
        "defsetf" | "define-setf-expander" => "setf-expander",
        "deftype" => "type",
        "defclass" | "define-condition" => "class",
        _ => return Vec::new(),
    };
    let mut keys = vec![format!("{namespace} {}", rest[0])];
    for pair in rest.windows(2).filter(|_| namespace == "class") {
        let is_accessor = pair[0] == ":accessor";
        keys.extend((is_accessor || pair[0] == ":reader").then(|| format!("function {}", pair[1])));
        keys.extend(is_accessor.then(|| format!("setter {}", pair[1])));
    }
    keys
}

/// The functions that `(%defrecord %name field...)` stands for.
fn record_functions(name: &str, fields: &[&str]) -> Vec<String> {
    let (stem, all) = (name.trim_start_matches('%'), fields.join(" "));
    let checked = |access: String| {
        format!("(if (%%instance? record '{name}) {access} (%wrong-record record '{name}))")
    };
    let mut functions = vec![
        format!("(defun %make-{stem} ({all}) (%%make-struct '{name} {all}))"),
        format!("(defun {name}-p (object) (%%instance? object '{name}))"),
    ];
    for (index, field) in fields.iter().enumerate() {
        let read = checked(format!("(%%struct-ref record {index})"));
        let write = checked(format!("(%%struct-set! record {index} value)"));
        functions.push(format!("(defun {name}-{field} (record) {read})"));
        functions.push(format!("(defun (setf {name}-{field}) (value record) {write} value)"));
    }
    functions
}

fn with_tokens<R>(form: &str, look: impl FnOnce(&[&str]) -> R) -> R {
    look(&tokens(form).iter().map(String::as_str).collect::<Vec<_>>())
}

fn definitions(form: &str) -> Vec<String> {
    // Only a record has comments among the tokens that matter.
    let bare: Vec<&str> = form.lines().filter_map(|line| line.split(';').next()).collect();
    with_tokens(&bare.join("\n"), |tokens| match tokens {
        ["(", "%defrecord", name, fields @ .., ")"] => record_functions(name, fields),
        _ => vec![form.to_owned()],
    })
}

fn files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        found.extend(if path.is_dir() { files(&path)? } else { vec![path] });
    }
    found.sort();
    Ok(found)
}

pub fn of_folder(folder: &Path) -> io::Result<Index> {
    let mut index = Index::default();
    // For each key, its forms. One that is no method comes first.
    let mut entries: BTreeMap<String, Vec<(bool, usize, usize)>> = BTreeMap::new();
    for path in files(folder)? {
        for form in forms(&fs::read_to_string(&path)?).flat_map(definitions) {
            let (keys, is_method) = (with_tokens(&form, keys), form.starts_with("(defmethod"));
            if keys.is_empty() {
                let start = form.lines().next().unwrap_or_default();
                index.clashes.push(format!("{} defines nothing in {start}", path.display()));
            }
            let is_class = keys.first().is_some_and(|key| key.starts_with("class "));
            for key in keys {
                let is_method = is_method || is_class && !key.starts_with("class ");
                let forms = entries.entry(key.clone()).or_default();
                if !is_method && forms.iter().any(|other| !other.0) {
                    index.clashes.push(format!("{} defines the {key} again", path.display()));
                }
                forms.push((is_method, index.texts.len(), form.len()));
            }
            index.texts.push_str(&form);
        }
    }
    for (key, mut forms) in entries {
        forms.sort_unstable();
        for (_, start, length) in forms {
            index.spans.push([index.keys.len(), key.len(), start, length].map(|n| n as u32));
        }
        index.keys.push_str(&key);
    }
    Ok(index)
}
