//! An error on its way out of some data, which learns its path as it goes.

use std::fmt::{self, Display};

use serde::de::{Expected, Unexpected};

use crate::{Error, ErrorKind};

pub type Result<T> = std::result::Result<T, Fault>;

#[derive(Debug)]
pub struct Fault {
    error: Error,
    /// From the inside out.
    path: Vec<String>,
}

impl Fault {
    pub fn at_index(mut self, index: usize) -> Fault {
        self.path.push(format!("[{index}]"));
        self
    }

    pub fn at_key(mut self, key: &str) -> Fault {
        self.path.push(format!(".{key:.40}"));
        self
    }

    pub fn into_error(mut self) -> Error {
        const SHOWN_AT_EACH_END: usize = 8;
        if self.path.len() > 2 * SHOWN_AT_EACH_END {
            let middle = SHOWN_AT_EACH_END..self.path.len() - SHOWN_AT_EACH_END;
            self.path.splice(middle, [" ... ".to_owned()]);
        }
        let path: String = self.path.into_iter().rev().collect();
        if !path.is_empty() {
            let path = path.strip_prefix('.').unwrap_or(&path);
            self.error.0.message = format!("{path}: {}", self.error.message());
        }
        self.error
    }

    fn new(message: impl Display) -> Fault {
        Error::of_kind(ErrorKind::Type, message.to_string()).into()
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault { error, path: Vec::new() }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for Fault {}

impl serde::ser::Error for Fault {
    fn custom<T: Display>(message: T) -> Fault {
        Fault::new(message)
    }
}

impl serde::de::Error for Fault {
    fn custom<T: Display>(message: T) -> Fault {
        Fault::new(message)
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Fault {
        Fault::invalid_value(found, expected)
    }

    fn invalid_value(found: Unexpected, expected: &dyn Expected) -> Fault {
        match found {
            Unexpected::Signed(n) => Fault::new(format!("Expected {expected}, got {n}")),
            Unexpected::Unsigned(n) => Fault::new(format!("Expected {expected}, got {n}")),
            _ => Fault::new(format!("Expected {expected}, got {:.80}", found.to_string())),
        }
    }

    fn missing_field(field: &'static str) -> Fault {
        Fault::new(format!("The field `{field}` is missing"))
    }
}
