//! Turns a source file, as it was saved, into what every reader takes: UTF-8 with no byte-order
//! mark, whose lines end in a newline.

use tercet_vm::{Error, Location, Result, Vm};

use super::encoding::{Codec, Decoded, Encoding, declarations};

/// What to do about a file whose bytes are not what they were taken for.
pub const ENCODING_ADVICE: &str =
    "save it as UTF-8, or start a source file with a comment such as `coding: latin-1`";

/// A file's text, and the first thing that was wrong with it.
pub struct SourceText {
    /// Bytes that should have been UTF-8 are as they were, so that a reader can skip them.
    pub bytes: Vec<u8>,
    fault: Option<Fault>,
}

struct Fault {
    /// The text before it.
    before: Vec<u8>,
    /// What to say of its line.
    cause: String,
}

impl SourceText {
    pub fn decode(saved: &[u8]) -> SourceText {
        let (bytes, fault) = match marked(saved) {
            Some((name, text)) => transcode(name, text),
            None => match declared(saved) {
                Some(name) => transcode(&name, saved),
                None => (saved.to_vec(), None),
            },
        };
        SourceText { bytes: with_newlines(bytes), fault }
    }

    /// The text of the file `name`, which may still have bytes that are not UTF-8.
    pub fn lenient(self, vm: &mut Vm, name: &str) -> Result<Vec<u8>> {
        self.fault.map_or(Ok(self.bytes), |fault| Err(fault.error(vm, name)))
    }

    /// The text of the file `name`.
    pub fn strict(self, vm: &mut Vm, name: &str) -> Result<String> {
        String::from_utf8(self.lenient(vm, name)?).map_err(|error| {
            let (before, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let cause = format!("is not UTF-8 (byte 0x{:02X}): {ENCODING_ADVICE}", rest[0]);
            Fault { before: before.to_vec(), cause }.error(vm, name)
        })
    }
}

impl Fault {
    fn error(self, vm: &mut Vm, name: &str) -> Error {
        let before = with_newlines(self.before);
        let before = String::from_utf8_lossy(&before);
        let line = before.matches('\n').count() as u32 + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1;
        // A guest's handler may keep only the message.
        match vm.string(&format!("Line {line} of {name} {}", self.cause)) {
            Ok(cause) => Error::new("read-error", "~A", &[cause]).in_procedure("").at(Location {
                file: name.into(),
                line,
                column,
            }),
            Err(error) => error,
        }
    }
}

/// The encoding that a file's first bytes show, and the file less any byte-order mark.
fn marked(saved: &[u8]) -> Option<(&'static str, &[u8])> {
    Some(match saved {
        [0xEF, 0xBB, 0xBF, text @ ..] => ("UTF-8", text),
        [0xFF, 0xFE, 0, 0, text @ ..] => ("UTF-32LE", text),
        [0, 0, 0xFE, 0xFF, text @ ..] => ("UTF-32BE", text),
        [0xFF, 0xFE, text @ ..] | text @ [1..128, 0, 1..128, 0, ..] => ("UTF-16LE", text),
        [0xFE, 0xFF, text @ ..] | text @ [0, 1..128, 0, 1..128, ..] => ("UTF-16BE", text),
        _ => return None,
    })
}

/// The encoding that a line of comment names. Prose such as "Huffman coding: a tree" looks the
/// same, so a name that cannot be meant counts only if the file is not UTF-8.
fn declared(saved: &[u8]) -> Option<String> {
    let is_in_comment = |before: &str| {
        let line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        line.trim_start().starts_with([';', '#'])
            || before.starts_with("#!") && !before.contains("!#")
    };
    let mut names = declarations(saved, is_in_comment);
    for name in &mut names {
        // Emacs adds the kind of line end, and has its own name for Latin-1.
        let mut endings = ["-UNIX", "-DOS", "-MAC"].into_iter();
        let stem = endings.find_map(|ending| name.strip_suffix(ending)).unwrap_or(name);
        *name = stem.replace("ISO-LATIN", "LATIN");
    }
    let is_usable =
        |name: &&String| Codec::named(name).is_some_and(|it| it.encoding.extends_ascii());
    let is_unknown =
        |name: &&String| Codec::named(name).is_none() && str::from_utf8(saved).is_err();
    names.iter().find(is_usable).or_else(|| names.first().filter(is_unknown)).cloned()
}

fn transcode(name: &str, mut rest: &[u8]) -> (Vec<u8>, Option<Fault>) {
    let encoding = match Codec::named(name).map(|codec| codec.encoding) {
        Some(Encoding::Utf8) => return (rest.to_vec(), None),
        Some(encoding) => encoding,
        None => {
            let cause = format!("starts a text in the unknown encoding {name}: save it as UTF-8");
            return (rest.to_vec(), Some(Fault { before: Vec::new(), cause }));
        }
    };
    let (mut text, mut fault) = (String::with_capacity(rest.len()), None);
    while let Some(byte) = rest.first() {
        let (c, length) = match encoding.decode(rest) {
            Decoded::Char(c, length) => (Some(c), length),
            Decoded::Malformed(length) => (None, length.max(1)),
            Decoded::Incomplete => (None, rest.len()),
        };
        if c.is_none() && fault.is_none() {
            let cause = format!("is not {name} (byte 0x{byte:02X}), which the file claims to be");
            fault = Some(Fault { before: text.clone().into_bytes(), cause });
        }
        text.push(c.unwrap_or(char::REPLACEMENT_CHARACTER));
        rest = &rest[length..];
    }
    (text.into_bytes(), fault)
}

/// Makes each CRLF a newline. A lone CR ends a line only in a file that has no other line ends.
fn with_newlines(mut text: Vec<u8>) -> Vec<u8> {
    if !text.contains(&b'\r') {
        return text;
    } else if !text.contains(&b'\n') {
        return text.into_iter().map(|byte| if byte == b'\r' { b'\n' } else { byte }).collect();
    }
    text.dedup_by(|next, kept| {
        let is_line_end = (*kept, *next) == (b'\r', b'\n');
        if is_line_end {
            *kept = b'\n';
        }
        is_line_end
    });
    text
}
