//! Values as bytes, inside an envelope with a version and a checksum.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The magic bytes, the version, the length of the contents and their CRC-32.
pub const ENVELOPE_BYTES: usize = 24;

/// Why some bytes cannot be read.
#[derive(Debug)]
pub struct Malformed(pub String);

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// What starts one kind of file.
pub struct Envelope {
    pub magic: [u8; 8],
    pub version: u32,
}

impl Envelope {
    pub fn seal(&self, contents: &[u8]) -> Vec<u8> {
        let (length, checksum) = (contents.len() as u64, crc32fast::hash(contents));
        let (version, length) = (self.version.to_le_bytes(), length.to_le_bytes());
        [&self.magic[..], &version, &length, &checksum.to_le_bytes(), contents].concat()
    }

    pub fn open<T: Wire>(&self, bytes: &[u8]) -> Result<T, Malformed> {
        let refuse = |cause: String| Err(Malformed(cause));
        if !self.magic.starts_with(&bytes[..bytes.len().min(self.magic.len())]) {
            return refuse("it does not start as a bytecode file does".into());
        }
        let Some((envelope, contents)) = bytes.split_at_checked(ENVELOPE_BYTES) else {
            return refuse(format!("it is truncated after {} bytes", bytes.len()));
        };
        let field = |range: Range<usize>| {
            envelope[range].iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
        };
        let (version, length, found) = (field(8..12), field(12..20), contents.len() as u64);
        if version != u64::from(self.version) {
            let known = self.version;
            return refuse(format!("it has version {version}, and this Tercet reads {known}"));
        } else if found < length {
            return refuse(format!("it is truncated, with {found} of its {length} bytes"));
        } else if found > length {
            return refuse(format!("it is damaged: {} bytes follow its end", found - length));
        } else if field(20..24) != u64::from(crc32fast::hash(contents)) {
            return refuse("it is damaged: its checksum is wrong".into());
        }
        let mut reader = Reader { bytes, offset: ENVELOPE_BYTES, depth: 0 };
        let value = T::take(&mut reader)?;
        if reader.offset < bytes.len() { reader.refuse("more follows the end") } else { Ok(value) }
    }
}

pub struct Reader<'a> {
    bytes: &'a [u8],
    offset: usize,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn refuse<T>(&self, cause: &str) -> Result<T, Malformed> {
        Err(Malformed(format!("{cause}, at byte {}", self.offset)))
    }

    pub(crate) fn bytes(&mut self, count: usize) -> Result<&'a [u8], Malformed> {
        let Some(bytes) = self.bytes[self.offset..].get(..count) else {
            return self.refuse("something runs past the end");
        };
        self.offset += count;
        Ok(bytes)
    }

    /// Reads a part of something that may contain others like itself.
    pub(crate) fn nested<T>(
        &mut self,
        take: impl FnOnce(&mut Self) -> Result<T, Malformed>,
    ) -> Result<T, Malformed> {
        const LEVELS_ABOVE_DATA: usize = 8;
        if self.depth > crate::MAX_DATUM_DEPTH + LEVELS_ABOVE_DATA {
            return self.refuse("data nest too deeply");
        }
        self.depth += 1;
        let part = take(self);
        self.depth -= 1;
        part
    }

    pub fn take<T: Wire>(&mut self) -> Result<T, Malformed> {
        T::take(self)
    }
}

pub trait Wire: Sized {
    fn put(&self, out: &mut Vec<u8>);

    fn take(from: &mut Reader) -> Result<Self, Malformed>;

    fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.put(&mut out);
        out
    }
}

/// Makes a struct a [`Wire`], as these fields in this order.
#[macro_export]
macro_rules! wire_struct {
    ($type:ident { $($field:ident),* }) => {
        impl $crate::Wire for $type {
            fn put(&self, out: &mut Vec<u8>) {
                $($crate::Wire::put(&self.$field, out);)*
            }

            fn take(from: &mut $crate::Reader) -> Result<$type, $crate::Malformed> {
                Ok($type { $($field: from.take()?),* })
            }
        }
    };
}

/// Makes an enum a [`Wire`], as a variant's number and then its fields.
#[macro_export]
macro_rules! wire_enum {
    ($type:ident { $($tag:literal $variant:ident $(($($field:ident),*))?,)* }) => {
        impl $crate::Wire for $type {
            fn put(&self, out: &mut Vec<u8>) {
                match self {
                    $($type::$variant $(($($field),*))? => {
                        out.push($tag);
                        $($($crate::Wire::put($field, out);)*)?
                    })*
                }
            }

            fn take(from: &mut $crate::Reader) -> Result<$type, $crate::Malformed> {
                match from.take::<u8>()? {
                    $($tag => {
                        $($(let $field = from.take()?;)*)?
                        Ok($type::$variant $(($($field),*))?)
                    })*
                    _ => from.refuse(concat!("there is an unknown kind of ", stringify!($type))),
                }
            }
        }
    };
}

impl Wire for u8 {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }

    fn take(from: &mut Reader) -> Result<u8, Malformed> {
        Ok(from.bytes(1)?[0])
    }
}

/// LEB128.
impl Wire for u64 {
    fn put(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn take(from: &mut Reader) -> Result<u64, Malformed> {
        let mut number = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = from.take::<u8>()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        from.refuse("a number is too long")
    }
}

/// Makes each type a [`Wire`] by way of a `u64`.
macro_rules! wire_numbers {
    ($($type:ty: $into:expr, $from:expr;)*) => {$(
        impl Wire for $type {
            fn put(&self, out: &mut Vec<u8>) {
                u64::put(&$into(*self), out);
            }

            fn take(from: &mut Reader) -> Result<$type, Malformed> {
                let number: Option<$type> = $from(from.take::<u64>()?);
                number.map_or_else(|| from.refuse("a number is out of range"), Ok)
            }
        }
    )*};
}

wire_numbers! {
    u32: u64::from, |n| u32::try_from(n).ok();
    usize: |n| n as u64, |n| u32::try_from(n).ok().map(|n| n as usize);
    bool: u64::from, |n| (n < 2).then_some(n == 1);
    char: u64::from, |n| u32::try_from(n).ok().and_then(char::from_u32);
    i64: |n: i64| (n << 1 ^ n >> 63) as u64, |n: u64| Some((n >> 1) as i64 ^ -(n as i64 & 1));
}

macro_rules! wire_texts {
    ($($type:ty),*) => {$(
        impl Wire for $type {
            fn put(&self, out: &mut Vec<u8>) {
                self.len().put(out);
                out.extend(self.bytes());
            }

            fn take(from: &mut Reader) -> Result<$type, Malformed> {
                let length = from.take()?;
                let text = str::from_utf8(from.bytes(length)?);
                text.map_or_else(|_| from.refuse("some text is not UTF-8"), |text| Ok(text.into()))
            }
        }
    )*};
}

wire_texts!(String, Box<str>, Arc<str>);

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.len().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(from: &mut Reader) -> Result<Vec<T>, Malformed> {
        from.nested(|from| (0..from.take::<usize>()?).map(|_| from.take()).collect())
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(from: &mut Reader) -> Result<Option<T>, Malformed> {
        from.take::<bool>()?.then(|| from.take()).transpose()
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.put(out);
        self.1.put(out);
    }

    fn take(from: &mut Reader) -> Result<(A, B), Malformed> {
        Ok((from.take()?, from.take()?))
    }
}

impl Wire for Range<usize> {
    fn put(&self, out: &mut Vec<u8>) {
        (self.start, self.end).put(out);
    }

    fn take(from: &mut Reader) -> Result<Range<usize>, Malformed> {
        Ok(from.take()?..from.take()?)
    }
}
