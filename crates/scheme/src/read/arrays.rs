//! The prefixes of uniform vectors and arrays, such as `#f64(` and `#2@1:3@0:2(`, and bitvectors.

use tercet_library::arrays::{Bitvector, ElementType, Extent};

use super::lexer::{Lexer, Outcome};

#[derive(Clone)]
pub(super) struct Header {
    pub kind: ElementType,
    pub extents: Vec<Extent>,
}

/// Parses the text between `#` and `(`, or says what is wrong with it.
fn header(text: &str) -> Result<Header, &'static str> {
    const MALFORMED: &str = "Unknown # object: ~A";
    let (head, mut bounds) = text.split_at(text.find(['@', ':']).unwrap_or(text.len()));
    let tag = head.trim_start_matches(|c: char| c.is_ascii_digit());
    let kind = ElementType::tagged(&tag.to_ascii_lowercase()).ok_or(MALFORMED)?;
    let rank = match &head[..head.len() - tag.len()] {
        "" => 1,
        digits => digits.parse::<u16>().map_err(|_| MALFORMED)?.into(),
    };
    let mut number_after = |mark: char| {
        let Some(rest) = bounds.strip_prefix(mark) else { return Ok(None) };
        let digits;
        (digits, bounds) = rest.split_at(rest.find(['@', ':']).unwrap_or(rest.len()));
        digits.parse::<i32>().map(Some).map_err(|_| MALFORMED)
    };
    let mut extents = Vec::new();
    while let (lower, length) = (number_after('@')?, number_after(':')?)
        && (lower.is_some() || length.is_some())
    {
        let length = length.map(usize::try_from).transpose();
        let length = length.map_err(|_| "array length must be non-negative: ~A")?;
        extents.push(Extent { lower: lower.unwrap_or(0).into(), length });
    }
    if extents.is_empty() {
        extents.resize(rank, Extent::default());
    }
    if extents.len() != rank {
        return Err("the number of bounds must match the array's rank: ~A");
    }
    Ok(Header { kind, extents })
}

impl Lexer<'_> {
    /// Reads the rest of an array's prefix, and its opening parenthesis.
    pub fn array_header(&mut self) -> Outcome<Header> {
        self.finish_token()?;
        match self.with_text(self.start + 1, |_, text| Ok(header(text)))? {
            Ok(header) if self.skip(b"(")? => Ok(header),
            Ok(_) => Err(self.malformed(self.start, "missing ( after ~A")),
            Err(cause) => Err(self.malformed(self.start, cause)),
        }
    }

    /// Reads what follows `#*`.
    pub fn bitvector(&mut self) -> Outcome {
        let first = self.at;
        self.at = self.find(|byte| byte != b'0' && byte != b'1')?;
        let bits = self.stream.buffered()[first..self.at].iter().map(|&digit| digit == b'1');
        Ok(Bitvector::collect(self.vm, bits)?.into())
    }
}
