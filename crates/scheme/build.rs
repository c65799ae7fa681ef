//! Indexes the Scheme source that goes into the executable, so that start-up reads none of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn sources(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(sources(&path)?);
        } else if path.extension() == Some("scm".as_ref()) {
            files.push(path);
        }
    }
    Ok(files)
}

/// Each definition that starts at the left margin: its name and its text.
fn definitions(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut starts = text.match_indices("\n(define").map(|(at, _)| at + 1).peekable();
    std::iter::from_fn(move || {
        let definition = &text[starts.next()?..starts.peek().copied().unwrap_or(text.len())];
        Some((defined_name(definition)?, definition))
    })
}

/// The comments above definitions, each as a line `MODULE NAME<tab>COMMENT`, in which a tab stands
/// for a newline. A comment covers all that follows, up to a blank line or another comment. What
/// comes after an empty `;;` is a note on the code, and is left out.
#[derive(Default)]
struct Comments {
    exact: String,
    /// For the other words in a form such as `define-record-type`, which may define any of them.
    loose: String,
}

impl Comments {
    fn add(&mut self, module: &str, text: &str) {
        let (mut comment, mut is_plain) = (String::new(), false);
        let mut lines = text.lines().map(str::trim_start).peekable();
        while let Some(line) = lines.next() {
            if line.is_empty() || line.starts_with(";; ") {
                let later = std::iter::from_fn(|| lines.next_if(|it| it.starts_with(";;")));
                let block: Vec<_> =
                    [line].into_iter().filter(|it| !it.is_empty()).chain(later).collect();
                let said = block.iter().map_while(|line| line.strip_prefix(";; "));
                comment = said.flat_map(|words| ["\t", words]).collect();
                is_plain = false;
            } else if !comment.is_empty() {
                let entry = |name: &str| format!("{module} {name}{comment}\n");
                self.exact.extend(defined_name(line).map(entry));
                let plain = ["(define ", "(define* ", "(define-method ", "(define-syntax"];
                is_plain |= plain.iter().any(|start| line.starts_with(start));
                let words =
                    line.split([' ', '(', ')']).filter(|word| !is_plain && !word.is_empty());
                self.loose.extend(words.map(entry));
            }
        }
    }
}

fn defined_name(definition: &str) -> Option<&str> {
    let (_, rest) = definition.strip_prefix("(define")?.split_once(' ')?;
    rest.trim_start_matches('(').split([' ', ')', '\n']).next()
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=lib");
    println!("cargo::rerun-if-changed=modules");
    let (mut entries, mut comments) = (BTreeMap::new(), Comments::default());
    let mut add = |name: &str, text: &str, path: &Path| {
        if entries.insert(name.to_owned(), text.to_owned()).is_some() {
            println!("cargo::error={name} is defined again in {}", path.display());
        }
    };
    for path in sources("lib".as_ref())? {
        let text = fs::read_to_string(&path)?;
        definitions(&text).for_each(|(name, text)| add(name, text, &path));
        comments.add("(guile)", &text);
    }
    for path in sources("modules".as_ref())? {
        let stem = path.with_extension("");
        let parts: Vec<_> = stem.iter().skip(1).map(|part| part.to_string_lossy()).collect();
        let (name, text) = (format!("({})", parts.join(" ")), fs::read_to_string(&path)?);
        add(&name, &text, &path);
        comments.add(&name, &text);
    }

    // Offsets, unlike pointers, need no relocation when the executable starts.
    let (mut names, mut texts, mut spans) = (String::new(), String::new(), Vec::new());
    for (name, text) in &entries {
        spans.push([names.len(), name.len(), texts.len(), text.len()]);
        names.push_str(name);
        texts.push_str(text);
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("names.txt"), names)?;
    fs::write(out.join("comments.txt"), comments.exact + &comments.loose)?;
    fs::write(out.join("texts.txt"), texts)?;
    fs::write(out.join("spans.rs"), format!("{spans:?}"))
}
