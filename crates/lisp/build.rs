//! Indexes the Lisp source that goes into the executable, so that start-up reads none of it.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

mod index;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=lib");
    let index = index::of_folder(Path::new("lib"))?;
    index.clashes.iter().for_each(|clash| println!("cargo::error={clash}"));
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("keys.txt"), index.keys)?;
    fs::write(out.join("texts.txt"), index.texts)?;
    fs::write(out.join("spans.rs"), format!("{:?}", index.spans))
}
