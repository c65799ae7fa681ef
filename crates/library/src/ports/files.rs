//! Opening, finding and deleting files.

use std::fs::{self, OpenOptions};

use tercet_vm::{Error, FromValue, Keyword, Result, Str, Value, Vm, primitives};

use super::device::Device;
use super::stream::{BLOCK, Buffering};
use super::{Content, Direction, Origin, Port, Stream, standard, system_error};
use crate::text::to_str;

/// What an open file counts for in the heap, so that the collector closes forgotten ones before
/// the process runs out of descriptors.
const DESCRIPTOR_BYTES: usize = 4 * BLOCK;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Read,
    Write,
    Append,
}

#[derive(Clone, Copy)]
struct Mode {
    access: Access,
    direction: Direction,
    content: Content,
    buffering: Buffering,
}

impl Mode {
    fn new(access: Access, content: Content) -> Mode {
        let direction = if access == Access::Read { Direction::Input } else { Direction::Output };
        Mode { access, direction, content, buffering: Buffering::Block }
    }

    fn parse(text: &str) -> Option<Mode> {
        let mut letters = text.chars();
        let access = match letters.next()? {
            'r' => Access::Read,
            'w' => Access::Write,
            'a' => Access::Append,
            _ => return None,
        };
        letters.try_fold(Mode::new(access, Content::Text), |mode, letter| match letter {
            '+' => Some(Mode { direction: Direction::Both, ..mode }),
            'b' => Some(Mode { content: Content::Binary, ..mode }),
            'l' => Some(Mode { buffering: Buffering::Line, ..mode }),
            '0' => Some(Mode { buffering: Buffering::None, ..mode }),
            _ => None,
        })
    }

    /// Applies Guile's keyword options, the first of which is argument `position`.
    fn with_options(mut self, options: &[Value], position: usize) -> Result<Mode> {
        let invalid = |cause, value| Err(Error::new("keyword-argument-error", cause, &[value]));
        for (option, position) in options.chunks(2).zip((position..).step_by(2)) {
            let keyword = Keyword::from_value(option[0], position)?;
            let Some(&value) = option.get(1) else {
                return invalid("Keyword argument has no value: ~S", option[0]);
            };
            match keyword.as_str() {
                "binary" if value.is_true() => self.content = Content::Binary,
                "encoding" if value.is_true() => check_encoding(value, position + 1)?,
                "binary" | "encoding" | "guess-encoding" => {}
                _ => return invalid("Unrecognized keyword: ~S", option[0]),
            }
        }
        Ok(self)
    }

    fn open(self, vm: &mut Vm, name: &str) -> Result {
        let file = OpenOptions::new()
            .read(self.direction != Direction::Output)
            .write(self.direction != Direction::Input)
            .create(self.access != Access::Read)
            .truncate(self.access == Access::Write)
            .append(self.access == Access::Append)
            .open(name)
            .map_err(|error| system_error(vm, &error, name))?;
        let stream = Stream::new(vm, Device::File(file), self.buffering);
        let port = Port::new(stream, self.direction, self.content, Origin::File(name.into()));
        if port.is_output() {
            standard::watch(vm, &port);
        }
        vm.charge(DESCRIPTOR_BYTES);
        Ok(port.into_value(vm))
    }
}

fn check_encoding(encoding: Value, position: usize) -> Result<()> {
    let name = to_str(Str::from_value(encoding, position)?.chars());
    if !["UTF-8", "UTF8"].iter().any(|known| name.eq_ignore_ascii_case(known)) {
        return Err(Error::misc("Ports support only UTF-8, not ~S", &[encoding]));
    }
    Ok(())
}

/// A textual input port on the file called `name`.
pub fn open_input_file(vm: &mut Vm, name: &str) -> Result<Value> {
    Mode::new(Access::Read, Content::Text).open(vm, name)
}

primitives!(
    /// Opens a file. `mode` is r, w or a, then any of + (both ways), b, l (by line), 0 (no buffer).
    #[name("open-file")]
    fn open_file(vm: &mut Vm, name: Str, mode: Str, options: &[Value]) -> Result {
        let mode =
            Mode::parse(&to_str(mode.chars())).ok_or_else(|| Error::out_of_range(2, mode))?;
        mode.with_options(options, 3)?.open(vm, &to_str(name.chars()))
    }

    /// Returns a port that reads the characters of the file `name`.
    #[name("open-input-file")]
    fn open_textual_input(vm: &mut Vm, name: Str, options: &[Value]) -> Result {
        let mode = Mode::new(Access::Read, Content::Text);
        mode.with_options(options, 2)?.open(vm, &to_str(name.chars()))
    }

    /// Returns a port that writes characters to the file `name`, which is made or emptied.
    #[name("open-output-file")]
    fn open_textual_output(vm: &mut Vm, name: Str, options: &[Value]) -> Result {
        let mode = Mode::new(Access::Write, Content::Text);
        mode.with_options(options, 2)?.open(vm, &to_str(name.chars()))
    }

    /// Returns a port that reads the bytes of the file `name`.
    #[name("open-binary-input-file")]
    fn open_binary_input(vm: &mut Vm, name: Str) -> Result {
        Mode::new(Access::Read, Content::Binary).open(vm, &to_str(name.chars()))
    }

    /// Returns a port that writes bytes to the file `name`, which is made or emptied.
    #[name("open-binary-output-file")]
    fn open_binary_output(vm: &mut Vm, name: Str) -> Result {
        Mode::new(Access::Write, Content::Binary).open(vm, &to_str(name.chars()))
    }

    /// Returns whether there is a file or directory called `name`.
    #[name("file-exists?")]
    fn file_exists(_: &mut Vm, name: Str) -> bool {
        fs::exists(&*to_str(name.chars())).unwrap_or(false)
    }

    /// Deletes the file `name`.
    #[name("delete-file")]
    fn delete_file(vm: &mut Vm, name: Str) -> Result<()> {
        let name = to_str(name.chars());
        fs::remove_file(&*name).map_err(|error| system_error(vm, &error, &name))
    }
);
