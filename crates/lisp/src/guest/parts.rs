//! The files that a bundle brings with it.
//!
//! Forms can be read only once those before them have run, so the calls of `load` are found in the
//! text. A part's name is its path from the program's folder, or from the working directory after
//! a `@`, or else it is absolute.

use tercet_library::languages::Script;
use tercet_library::languages::sources::{self, beside, normalised};
use tercet_vm::{Result, Vm};

use super::script;
use crate::clasp::is_fasl;

fn path_of(script: &Script, part: &str) -> String {
    match part.strip_prefix("@/") {
        Some(path) => path.to_owned(),
        None if part.starts_with('/') => part.to_owned(),
        None => beside(&script.name, part),
    }
}

pub fn install(vm: &mut Vm, script: &Script) {
    for (name, text) in &script.parts {
        sources::bundle(vm, &path_of(script, name), text);
    }
    if !script.parts.is_empty() {
        // So its true name is the one that the others are beside.
        sources::bundle(vm, &script.name, &script.text);
    }
}

/// What follows `word`, which is in lower case, and any blanks at the start of `text`.
fn after<'t>(text: &'t str, word: &str) -> Option<&'t str> {
    let (start, rest) = text.trim_start().split_at_checked(word.len())?;
    start.eq_ignore_ascii_case(word).then_some(rest)
}

/// If `form`, less its bracket, loads a file by a literal name: that, and whether it is merged with
/// the loader's own.
fn loaded_by(form: &str) -> Option<(&str, bool)> {
    let operand = after(form, "load")?;
    let merged = after(operand, "(merge-pathnames");
    let operand = merged.unwrap_or(operand);
    let (name, rest) = after(after(operand, "#p").unwrap_or(operand), "\"")?.split_once('"')?;
    Some((name, merged.is_some() && after(rest, "*load-").is_some()))
}

/// Adds the source files that `script` loads, and those that they do.
pub fn gather(vm: &mut Vm, script: &mut Script) -> Result<()> {
    let mut pending = vec![(String::new(), script.name.clone(), script.text.clone())];
    while let Some((loader, file, text)) = pending.pop() {
        script::check(vm, &file, &text)?;
        let text = String::from_utf8_lossy(&text);
        let forms = text.match_indices('(').map(|(at, _)| &text[at + 1..]);
        for (stem, is_merged) in forms.filter_map(loaded_by) {
            let Some((name, path)) = find(vm, stem, is_merged, &loader, &file) else { continue };
            if script.parts.iter().all(|part| part.0 != name) {
                let text = sources::read(vm, &path, is_fasl)?;
                if !is_fasl(&text) {
                    script.parts.push((name.clone(), text.clone()));
                    pending.push((name, path, text));
                }
            }
        }
    }
    Ok(())
}

/// The name of the part that the part `loader`, which is in `file`, means by `stem`, and its path.
fn find(
    vm: &mut Vm,
    stem: &str,
    is_merged: bool,
    loader: &str,
    file: &str,
) -> Option<(String, String)> {
    [stem.to_owned(), format!("{stem}.lisp")].into_iter().find_map(|name| {
        let (part, paths) = match is_merged {
            _ if name.starts_with('/') => (name.clone(), vec![name]),
            true => (beside(loader, &name), vec![beside(file, &name)]),
            false => (format!("@/{}", normalised(&name)), vec![name.clone(), beside(file, &name)]),
        };
        Some((part, paths.into_iter().find(|path| sources::exists(vm, path))?))
    })
}
