//! A folder of one test's own, with the command run inside it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{run, tercet};

pub struct Folder(pub PathBuf);

impl Folder {
    /// An empty one, but for these files.
    pub fn with(name: &str, files: &[(&str, &str)]) -> Folder {
        let folder = Folder(Path::new(env!("CARGO_TARGET_TMPDIR")).join("folders").join(name));
        _ = fs::remove_dir_all(&folder.0);
        fs::create_dir_all(&folder.0).unwrap();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.0.join(name).parent().unwrap()).unwrap();
        fs::write(self.0.join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.join(name)).unwrap()
    }

    /// The command, with the folder on its load path and its cache inside.
    pub fn tercet(&self, words: &str) -> Command {
        let mut command = tercet(&["-L", "."]);
        command.args(words.split_whitespace()).current_dir(&self.0);
        command.env("XDG_CACHE_HOME", self.0.join("cache"));
        command
    }

    #[track_caller]
    pub fn output(&self, words: &str) -> String {
        let (status, output, report) = run(&mut self.tercet(words), "");
        assert_eq!((status, &*report), (0, ""), "tercet {words}");
        output
    }

    #[track_caller]
    pub fn report(&self, words: &str) -> String {
        let (status, _, report) = run(&mut self.tercet(words), "");
        assert_eq!(status, 1, "tercet {words}: {report}");
        report
    }
}
