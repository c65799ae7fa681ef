//! The ways in which Lisp data can spell a name, a sequence or a map.

use tercet_library::records::RecordType;
use tercet_vm::{Bytevector, Keyword, Pair, Str, Struct, Symbol, Table, Vector};

use crate::collections::{raw_entries, raw_items};
use crate::convert::text;
use crate::value::Raw;

fn is_identifier(raw: Raw) -> bool {
    raw.is::<Symbol>() || raw.is::<Keyword>()
}

pub fn is_name(raw: Raw) -> bool {
    is_identifier(raw) || raw.is::<Str>()
}

pub fn name(raw: Raw) -> Option<String> {
    (raw.to().map(text))
        .or_else(|| Some(raw.to::<Symbol>()?.as_str().to_owned()))
        .or_else(|| Some(raw.to::<Keyword>()?.as_str().to_owned()))
}

/// The one among `known` that `name` is, or else is but for case, hyphens and underscores.
pub fn resolve(name: String, known: &[&str]) -> String {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars().filter(|c| !matches!(c, '-' | '_')).flat_map(char::to_lowercase)
    }
    if known.contains(&name.as_str()) {
        return name;
    }
    known.iter().find(|it| letters(it).eq(letters(&name))).map_or(name, |&it| it.to_owned())
}

/// The item of a list of one.
pub fn sole_item(raw: Raw) -> Option<Raw> {
    raw.to::<Pair>().filter(|pair| pair.cdr().is_null()).map(Pair::car)
}

fn dotted(raw: Raw) -> Option<Pair> {
    raw.to::<Pair>().filter(|pair| !pair.cdr().is_null() && !pair.cdr().is::<Pair>())
}

pub fn sequence(raw: Raw) -> Option<Vec<Raw>> {
    if let Some(bytes) = raw.to::<Bytevector>() {
        return Some(bytes.as_slice().iter().map(|&byte| Raw::fixnum(byte.into())).collect());
    }
    raw_items(raw).or_else(|| dotted(raw).map(|pair| vec![pair.car(), pair.cdr()]))
}

/// The keys and values of a map, in order.
pub fn map(raw: Raw) -> Option<Vec<[Raw; 2]>> {
    raw_entries(raw).or_else(|| keyword_list(raw)).or_else(|| record(raw))
}

fn keyword_list(raw: Raw) -> Option<Vec<[Raw; 2]>> {
    raw.to::<Pair>()?.car().to::<Keyword>()?;
    let items = raw_items(raw)?;
    let (entries, []) = items.as_chunks() else { return None };
    entries.iter().all(|[key, _]| key.is::<Keyword>()).then(|| entries.to_vec())
}

fn record(raw: Raw) -> Option<Vec<[Raw; 2]>> {
    let names = RecordType::of_record(raw)?.fields().items();
    Some(names.zip(raw.to::<Struct>()?.fields()).map(|(name, &value)| [name, value]).collect())
}

/// As [`map`], when a sequence would also do.
pub fn evident_map(raw: Raw) -> Option<Vec<[Raw; 2]>> {
    let is_evident = |entries: &Vec<[Raw; 2]>| {
        let is_list = |raw: Raw| raw.is_null() || raw.is::<Pair>();
        entries.iter().all(|&[key, _]| is_identifier(key))
            || entries.iter().any(|&[_, value]| !is_list(value))
    };
    let Some(pair) = raw.to::<Pair>() else {
        return if raw.is_null() || raw.is::<Vector>() { None } else { map(raw) };
    };
    if pair.car().is::<Symbol>() {
        let has_fields = || raw_entries(pair.cdr()).is_some_and(|it| is_evident(&it));
        let is_variant = dotted(raw).is_some() || !pair.cdr().is_null() && has_fields();
        return is_variant.then(|| vec![[pair.car(), pair.cdr()]]);
    }
    map(raw).filter(is_evident)
}

/// The name of a variant, and its payload.
pub fn variant(raw: Raw) -> Option<(String, Raw)> {
    if let Some(record_type) = RecordType::of_record(raw) {
        return Some((name(record_type.name())?.trim_matches(['<', '>']).to_owned(), raw));
    }
    let [tag, payload] = match raw.to::<Pair>() {
        Some(pair) if is_name(pair.car()) => [pair.car(), pair.cdr()],
        None if !raw.is::<Table>() => [raw, Raw::NULL],
        _ => raw_entries(raw).filter(|entries| entries.len() == 1)?[0],
    };
    Some((name(tag)?, payload))
}
