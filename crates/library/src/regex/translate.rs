//! POSIX's two syntaxes, with GNU's escapes, rewritten in that of `regex-automata`.

use std::fmt::Write;

const MOST_REPEATS: u32 = 0x7FFF;
const UNMATCHED_BRACKET: &str = "Unmatched [, [^, [:, [., or [=";

/// What is wrong with a pattern, in the words of `regerror`.
type Outcome<T = ()> = Result<T, &'static str>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Syntax {
    pub is_extended: bool,
    pub ignores_case: bool,
    /// Whether the text is lines, which `^` and `$` bound and `.` does not cross.
    pub has_lines: bool,
}

/// A group of the translated pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// One that the pattern has too.
    Own,
    /// An empty one, which marks where the text of this other group must occur again.
    Reference(usize),
}

pub struct Translation {
    pub pattern: String,
    pub groups: Vec<Group>,
}

struct Translator<'a> {
    syntax: Syntax,
    rest: &'a str,
    out: String,
    groups: Vec<Group>,
    /// The number of each open group, and where in `out` it starts.
    open: Vec<(usize, usize)>,
    /// Where in `out` the part starts that a repetition would apply to.
    operand: Option<usize>,
}

pub fn translate(pattern: &str, syntax: Syntax) -> Outcome<Translation> {
    let mut out = String::from(if syntax.has_lines { "(?m)" } else { "(?s)" });
    out.push_str(if syntax.ignores_case { "(?i)" } else { "" });
    let (groups, open) = (vec![Group::Own], Vec::new());
    let mut translator = Translator { syntax, rest: pattern, out, groups, open, operand: None };
    while let Some(c) = translator.next() {
        translator.token(c)?;
    }
    if !translator.open.is_empty() {
        return Err("Unmatched ( or \\(");
    }
    Ok(Translation { pattern: translator.out, groups: translator.groups })
}

fn quoted(c: char) -> String {
    format!("\\x{{{:x}}}", u32::from(c))
}

fn class_named(name: &str) -> Outcome<&'static str> {
    Ok(match name {
        "alpha" => r"\p{Alphabetic}",
        "alnum" => r"\p{Alphabetic}\p{Nd}",
        "upper" => r"\p{Uppercase}",
        "lower" => r"\p{Lowercase}",
        "digit" => "0-9",
        "xdigit" => "0-9A-Fa-f",
        "space" => r"[\p{White_Space}--[\x85\xA0\x{2007}\x{202F}]]",
        "blank" => r"\t[\p{Zs}--[\xA0\x{2007}\x{202F}]]",
        "cntrl" => r"\p{Cc}",
        "punct" => r"[\p{P}\p{S}--\p{Alphabetic}]",
        "graph" => r"[^\p{Cc}\p{Cn}\p{White_Space}]",
        "print" => r"[^\p{Cc}\p{Cn}]",
        _ => return Err("Invalid character class name"),
    })
}

impl<'a> Translator<'a> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn skip(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn until(&mut self, end: &str) -> Option<&'a str> {
        let inside;
        (inside, self.rest) = self.rest.split_once(end)?;
        Some(inside)
    }

    fn atom(&mut self, text: &str) {
        self.operand = Some(self.out.len());
        self.out.push_str(text);
    }

    /// Adds something that cannot be repeated.
    fn mark(&mut self, text: &str) {
        self.operand = None;
        self.out.push_str(text);
    }

    fn token(&mut self, c: char) -> Outcome {
        let is_extended = self.syntax.is_extended;
        let is_escaped = c == '\\';
        let c = if is_escaped { self.next().ok_or("Trailing backslash")? } else { c };
        let may_repeat = is_extended || self.operand.is_some();
        match c {
            '(' | ')' | '|' | '{' if is_escaped != is_extended => self.operator(c)?,
            '+' | '?' if is_escaped != is_extended && may_repeat => self.repeat(&c.to_string())?,
            _ if is_escaped => self.escape(c)?,
            '*' if may_repeat => self.repeat("*")?,
            '^' if is_extended || self.out.ends_with(['(', '|']) || self.is_at_start() => {
                self.mark("^");
            }
            '$' if is_extended || self.is_at_end() => self.mark("$"),
            '.' => self.atom("."),
            '[' => self.bracket()?,
            _ => self.atom(&quoted(c)),
        }
        Ok(())
    }

    fn is_at_start(&self) -> bool {
        self.operand.is_none() && self.out.ends_with(')')
    }

    fn is_at_end(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with("\\)") || self.rest.starts_with("\\|")
    }

    fn operator(&mut self, c: char) -> Outcome {
        match c {
            '(' => {
                self.open.push((self.groups.len(), self.out.len()));
                self.groups.push(Group::Own);
                self.mark("(");
            }
            ')' => match self.open.pop() {
                Some((_, start)) => {
                    self.out.push(')');
                    self.operand = Some(start);
                }
                None if self.syntax.is_extended => self.atom(&quoted(c)),
                None => return Err("Unmatched ) or \\)"),
            },
            '|' => self.mark("|"),
            _ => self.interval()?,
        }
        Ok(())
    }

    fn repeat(&mut self, operator: &str) -> Outcome {
        let start = self.operand.ok_or("Invalid preceding regular expression")?;
        self.out.insert_str(start, "(?:");
        _ = write!(self.out, "){operator}");
        Ok(())
    }

    fn interval(&mut self) -> Outcome {
        const INVALID: &str = "Invalid content of \\{\\}";
        self.operand.ok_or("Invalid preceding regular expression")?;
        let end = if self.syntax.is_extended { "}" } else { "\\}" };
        let inside = self.until(end).filter(|inside| !inside.is_empty()).ok_or("Unmatched \\{")?;
        let count = |digits: &str| match digits.parse() {
            _ if digits.is_empty() => Ok(None),
            Ok(count @ ..=MOST_REPEATS) => Ok(Some(count)),
            Ok(_) => Err("Regular expression too big"),
            Err(_) => Err(INVALID),
        };
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        match (count(least)?.unwrap_or(0), count(most)?) {
            (least, Some(most)) if most < least => Err(INVALID),
            (least, Some(most)) => self.repeat(&format!("{{{least},{most}}}")),
            (least, None) => self.repeat(&format!("{{{least},}}")),
        }
    }

    fn escape(&mut self, c: char) -> Outcome {
        let negation = if c.is_uppercase() { "^" } else { "" };
        match c {
            '1'..='9' => self.reference(c as usize - '0' as usize)?,
            'w' | 'W' => self.atom(&format!("[{negation}_{}]", class_named("alnum")?)),
            's' | 'S' => self.atom(&format!("[{negation}{}]", class_named("space")?)),
            'b' | 'B' | '<' | '>' => self.mark(&format!("(?-u:\\{c})")),
            '`' => self.mark("\\A"),
            '\'' => self.mark("\\z"),
            _ => self.atom(&quoted(c)),
        }
        Ok(())
    }

    fn reference(&mut self, number: usize) -> Outcome {
        let mut own = (0..self.groups.len()).filter(|&index| self.groups[index] == Group::Own);
        let is_closed = |index: &usize| self.open.iter().all(|(open, _)| open != index);
        let group = own.nth(number).filter(is_closed).ok_or("Invalid back reference")?;
        self.groups.push(Group::Reference(group));
        self.atom("()");
        Ok(())
    }

    fn bracket(&mut self) -> Outcome {
        let mut class = String::from("[");
        if self.skip("^") {
            class.push_str(if self.syntax.has_lines { "^\\n" } else { "^" });
        }
        loop {
            if self.skip("[:") {
                class.push_str(class_named(self.until(":]").ok_or(UNMATCHED_BRACKET)?)?);
            } else {
                let first = self.member()?;
                class.push_str(&quoted(first));
                if !self.rest.starts_with("-]") && self.skip("-") {
                    let last = Some(self.member()?).filter(|&last| last >= first);
                    _ = write!(class, "-{}", quoted(last.ok_or("Invalid range end")?));
                }
            }
            if self.skip("]") {
                self.atom(&(class + "]"));
                return Ok(());
            }
        }
    }

    /// One character of a bracket expression.
    fn member(&mut self) -> Outcome<char> {
        for (start, end) in [("[.", ".]"), ("[=", "=]")] {
            if self.skip(start) {
                let name = self.until(end).ok_or(UNMATCHED_BRACKET)?;
                return name.parse().map_err(|_| "Invalid collation character");
            }
        }
        self.next().ok_or(UNMATCHED_BRACKET)
    }
}
