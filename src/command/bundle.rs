//! A bundle is this executable, then a bytecode file, then the file's length and a mark.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use tercet_scheme::Ended;

use crate::bytecode::failure;

const MARK: &[u8; 8] = b"TERCETAP";

/// The first word of the command serves where there is no `/proc`.
fn own_path() -> PathBuf {
    std::env::current_exe()
        .unwrap_or_else(|_| std::env::args_os().next().unwrap_or_default().into())
}

pub fn make(bytecode: &[u8]) -> Result<Vec<u8>, Ended> {
    let path = own_path();
    let executable = fs::read(&path).map_err(|error| failure("read", &path, error))?;
    Ok([&executable[..], bytecode, &(bytecode.len() as u64).to_le_bytes(), MARK].concat())
}

/// The name of the running executable and its bytecode, if it is a bundle.
pub fn own_program() -> Option<(String, Vec<u8>)> {
    let (path, mut trailer) = (own_path(), [[0; 8]; 2]);
    let file = File::open(&path).ok()?;
    let end = file.metadata().ok()?.len().checked_sub(size_of_val(&trailer) as u64)?;
    file.read_exact_at(trailer.as_flattened_mut(), end).ok().filter(|()| trailer[1] == *MARK)?;
    // If the trailer is damaged, what it leads to is refused as bytecode.
    let length = u64::from_le_bytes(trailer[0]).min(end);
    let mut bytecode = vec![0; length as usize];
    _ = file.read_exact_at(&mut bytecode, end - length);
    Some((path.to_string_lossy().into_owned(), bytecode))
}
