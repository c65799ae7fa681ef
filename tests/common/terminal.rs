//! Drives the `tercet` command through a pseudo-terminal, as a person at a keyboard would.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, Winsize};

/// How long to wait for output before a test fails.
const PATIENCE: Duration = Duration::from_secs(30);

pub struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    /// All the output so far, with its escape codes.
    pub output: Vec<u8>,
    /// How much of the plain text has been matched.
    seen: usize,
}

impl Terminal {
    /// Starts the command in an xterm that keeps no history, unless `environment` says otherwise.
    pub fn start(arguments: &[&str], environment: &[(&str, &str)]) -> Terminal {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let keyboard = File::from(pty::openpt(flags).unwrap());
        pty::grantpt(&keyboard).and_then(|()| pty::unlockpt(&keyboard)).unwrap();
        let size = Winsize { ws_row: 50, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
        termios::tcsetwinsize(&keyboard, size).unwrap();
        let name = pty::ptsname(&keyboard, Vec::new()).unwrap().into_string().unwrap();
        let device = || File::options().read(true).write(true).open(&name).unwrap();

        let mut command = Command::new(env!("CARGO_BIN_EXE_tercet"));
        command.args(arguments).stdin(device()).stdout(device()).stderr(device());
        command.env("TERM", "xterm").env("XDG_STATE_HOME", "/dev/null").env_remove("NO_COLOR");
        command.envs(environment.iter().copied());
        let take_terminal = || {
            rustix::process::setsid()?;
            Ok(rustix::process::ioctl_tiocsctty(rustix::stdio::stdin())?)
        };
        #[allow(unsafe_code, reason = "only a controlling terminal turns Ctrl-C into a signal")]
        // SAFETY: the closure only makes two system calls.
        let child = unsafe { command.pre_exec(take_terminal) }.spawn().unwrap();

        let (mut display, (sender, screen)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut block = [0; 4096];
            while let Ok(count @ 1..) = display.read(&mut block) {
                _ = sender.send(block[..count].to_vec());
            }
        });
        Terminal { child, keyboard, screen, output: Vec::new(), seen: 0 }
    }

    /// Starts a REPL, and waits for its first prompt.
    pub fn repl(environment: &[(&str, &str)]) -> Terminal {
        let mut terminal = Terminal::start(&[], environment);
        terminal.expect("scheme@(guile-user)> ");
        terminal
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Waits for `wanted` in the output since the last match, and returns the text up to its end.
    #[track_caller]
    pub fn expect(&mut self, wanted: &str) -> String {
        loop {
            let text = &plain(&self.output)[self.seen..];
            if let Some(start) = text.find(wanted) {
                self.seen += start + wanted.len();
                return text[..start + wanted.len()].to_owned();
            }
            match self.screen.recv_timeout(PATIENCE) {
                Ok(block) => self.output.extend(block),
                Err(_) => panic!("expected {wanted:?}, but the rest of the output is:\n{text}"),
            }
        }
    }

    /// Types a line, and returns all that is printed in answer, with the next prompt.
    #[track_caller]
    pub fn enter(&mut self, line: &str) -> String {
        self.press(&format!("{line}\r"));
        self.expect("\n");
        self.expect("scheme@") + &self.expect("> ")
    }

    /// Waits for the command to end, and returns its status, or `None` if a signal ended it.
    pub fn status(&mut self) -> Option<i32> {
        loop {
            match self.screen.recv_timeout(PATIENCE) {
                Ok(block) => self.output.extend(block),
                Err(mpsc::RecvTimeoutError::Timeout) => panic!("no end to {}", plain(&self.output)),
                Err(_) => return self.child.wait().unwrap().code(),
            }
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// The text without its escape codes and carriage returns.
fn plain(output: &[u8]) -> String {
    let (mut bytes, mut text) = (output.iter().copied(), Vec::new());
    while let Some(byte) = bytes.next() {
        match byte {
            0x1B => _ = bytes.find(u8::is_ascii_alphabetic),
            b'\r' => {}
            _ => text.push(byte),
        }
    }
    String::from_utf8_lossy(&text).into_owned()
}
