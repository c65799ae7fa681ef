//! The Scheme source inside the executable, as `build.rs` indexed it.
//!
//! An entry is a definition from `lib/`, or a whole file from `modules/`. A module's entry has the
//! module's name, in parentheses.

static NAMES: &str = include_str!(concat!(env!("OUT_DIR"), "/names.txt"));
static TEXTS: &str = include_str!(concat!(env!("OUT_DIR"), "/texts.txt"));
static COMMENTS: &str = include_str!(concat!(env!("OUT_DIR"), "/comments.txt"));
/// The start and length of each name and of its text, in the order of the names.
static SPANS: &[[u32; 4]] = &include!(concat!(env!("OUT_DIR"), "/spans.rs"));

fn part(all: &'static str, start: u32, length: u32) -> &'static str {
    &all[start as usize..][..length as usize]
}

pub fn names() -> impl Iterator<Item = &'static str> {
    SPANS.iter().map(|span| part(NAMES, span[0], span[1]))
}

pub fn text(name: &str) -> Option<&'static str> {
    let index = SPANS.binary_search_by_key(&name, |span| part(NAMES, span[0], span[1])).ok()?;
    Some(part(TEXTS, SPANS[index][2], SPANS[index][3]))
}

/// The comment above the definition of `name` in `module`. The core module is `(guile)`.
pub fn comment(module: &str, name: &str) -> Option<String> {
    let key = format!("{module} {name}\t");
    Some(COMMENTS.lines().find_map(|line| line.strip_prefix(&key))?.replace('\t', "\n"))
}
