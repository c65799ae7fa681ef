//! Writes a file so that a reader, or a kill, finds either the old contents or the new.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use super::facts::digest;

/// `mode` has the permissions of the new file, less those that the umask takes.
pub fn replace_file(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    if fs::metadata(path).is_ok_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let writer = digest((std::process::id(), std::time::SystemTime::now()));
    let draft = path.with_added_extension(format!("{writer:x}.draft"));
    let mut file = OpenOptions::new().write(true).create_new(true).mode(mode).open(&draft)?;
    let outcome = file.write_all(bytes).and_then(|()| fs::rename(&draft, path));
    outcome.inspect_err(|_| _ = fs::remove_file(&draft))
}
