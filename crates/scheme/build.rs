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
        let (_, rest) = definition.split_once(' ')?;
        Some((rest.trim_start_matches('(').split([' ', ')', '\n']).next()?, definition))
    })
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=lib");
    println!("cargo::rerun-if-changed=modules");
    let mut entries = BTreeMap::new();
    let mut add = |name: &str, text: &str, path: &Path| {
        if entries.insert(name.to_owned(), text.to_owned()).is_some() {
            println!("cargo::error={name} is defined again in {}", path.display());
        }
    };
    for path in sources("lib".as_ref())? {
        definitions(&fs::read_to_string(&path)?).for_each(|(name, text)| add(name, text, &path));
    }
    for path in sources("modules".as_ref())? {
        let stem = path.with_extension("");
        let parts: Vec<_> = stem.iter().skip(1).map(|part| part.to_string_lossy()).collect();
        add(&format!("({})", parts.join(" ")), &fs::read_to_string(&path)?, &path);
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
    fs::write(out.join("texts.txt"), texts)?;
    fs::write(out.join("spans.rs"), format!("{spans:?}"))
}
