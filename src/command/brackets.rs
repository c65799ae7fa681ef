//! Finds the brackets in Lisp text that is still being typed, for the line editor.

/// What the editor knows about some text.
#[derive(Default)]
pub struct Brackets {
    /// The offsets of each opening bracket and the one that closes it.
    pub pairs: Vec<(usize, usize)>,
    /// The offsets of the brackets that are still open, the innermost last.
    pub open: Vec<usize>,
    /// The character that would end the string or the comment that the text stops in.
    pub inside: Option<char>,
}

/// The rules that say what is code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Scheme,
    Janet,
    Lisp,
}

impl Brackets {
    pub fn of(text: &str, notation: Notation) -> Brackets {
        let (is_janet, is_lisp) = (notation == Notation::Janet, notation == Notation::Lisp);
        let (mut found, mut at) = (Brackets::default(), 0);
        while let Some(c) = text[at..].chars().next() {
            let rest = &text[at..];
            let length = match c {
                '"' => quoted_length(rest),
                '|' if is_lisp => quoted_length(rest),
                '\\' if is_lisp => Some(1 + rest[1..].chars().next().map_or(0, char::len_utf8)),
                '[' | ']' if is_lisp => Some(1),
                '`' if is_janet => long_string_length(rest),
                _ if c == if is_janet { '#' } else { ';' } => rest.find('\n').or(Some(rest.len())),
                '#' if rest.starts_with("#|") => comment_length(rest),
                '#' if !is_lisp && rest.starts_with("#{") => rest.find("}#").map(|end| end + 2),
                '#' if rest.starts_with("#\\") => {
                    Some(2 + rest[2..].chars().next().map_or(0, char::len_utf8))
                }
                '{' | '}' if !is_janet => Some(1),
                '(' | '[' | '{' => {
                    found.open.push(at);
                    Some(1)
                }
                ')' | ']' | '}' => {
                    found.pairs.extend(found.open.pop().map(|start| (start, at)));
                    Some(1)
                }
                _ => Some(c.len_utf8()),
            };
            let Some(length) = length else { return Brackets { inside: Some(c), ..found } };
            at += length;
        }
        found
    }

    pub fn is_unfinished(&self) -> bool {
        self.inside.is_some() || !self.open.is_empty()
    }

    /// The partner of the closing bracket before the cursor, or else of the bracket under it.
    pub fn partner(&self, cursor: usize) -> Option<usize> {
        let opener = |at| self.pairs.iter().find(|pair| pair.1 == at).map(|pair| pair.0);
        let closer = || self.pairs.iter().find(|pair| pair.0 == cursor).map(|pair| pair.1);
        cursor.checked_sub(1).and_then(opener).or_else(closer).or_else(|| opener(cursor))
    }
}

/// The text ends with the character that it starts with.
fn quoted_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    loop {
        match bytes.next()? {
            (end, byte) if byte == text.as_bytes()[0] => return Some(end + 1),
            (_, b'\\') => _ = bytes.next(),
            _ => {}
        }
    }
}

fn long_string_length(text: &str) -> Option<usize> {
    let (fence, rest) = text.split_at(text.find(|c| c != '`')?);
    Some(rest.find(fence)? + 2 * fence.len())
}

/// Block comments nest.
fn comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        match text.as_bytes().get(at..at + 2)? {
            b"#|" => (depth, at) = (depth + 1, at + 2),
            b"|#" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_code_has_brackets() {
        for text in [r#"(a "(\"")"#, r"(#\( #\λ)", "a ; (", "#| ( #| |# ( |#", "#{(}#", "a)", r"#\"]
        {
            assert!(!Brackets::of(text, Notation::Scheme).is_unfinished(), "{text}");
        }
        for text in ["(a", "[a (b)", r#""a\""#, "(a ; )", r"(#\)", "#| #| |#"] {
            assert!(Brackets::of(text, Notation::Scheme).is_unfinished(), "{text}");
        }
    }

    #[test]
    fn janet_has_its_own_rules() {
        let is_unfinished = |text| Brackets::of(text, Notation::Janet).is_unfinished();
        assert_eq!(["(f ;xs)", "a # (", "``(`(``"].map(is_unfinished), [false; 3]);
        assert_eq!(["@{:a", "(a # )", "``a`"].map(is_unfinished), [true; 3]);
    }

    #[test]
    fn lisp_has_its_own_rules() {
        let is_unfinished = |text| Brackets::of(text, Notation::Lisp).is_unfinished();
        assert_eq!(
            [r"(#\( #\|)", "|a (b|", r"a\(", "#| ( |#", "'["].map(is_unfinished),
            [false; 5]
        );
        assert_eq!(["(|)|", r"|a\|", "(a ]"].map(is_unfinished), [true; 3]);
    }

    #[test]
    fn partners() {
        let brackets = Brackets::of(r#"(a (b ")"))"#, Notation::Scheme);
        let partners = [0, 1, 3, 9, 10, 11].map(|cursor| brackets.partner(cursor));
        assert_eq!(partners, [Some(10), None, Some(9), Some(3), Some(3), Some(0)]);
    }
}
