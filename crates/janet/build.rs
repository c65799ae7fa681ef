//! Indexes the Janet source that goes into the executable, so that start-up reads none of it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{env, fs, io};

/// Each definition that starts at the left margin: its name and its text.
fn definitions(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut starts = text.match_indices("\n(").map(|(at, _)| at + 1).peekable();
    std::iter::from_fn(move || {
        let definition = &text[starts.next()?..starts.peek().copied().unwrap_or(text.len())];
        Some((definition.split_whitespace().nth(1)?, definition))
    })
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=lib");
    let mut entries = BTreeMap::new();
    for entry in fs::read_dir("lib")? {
        let path = entry?.path();
        for (name, text) in definitions(&fs::read_to_string(&path)?) {
            if entries.insert(name.to_owned(), text.to_owned()).is_some() {
                println!("cargo::error={name} is defined again in {}", path.display());
            }
        }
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
