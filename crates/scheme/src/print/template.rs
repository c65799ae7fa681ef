//! Templates with the directives `~A`, `~S`, `~%` and `~~`.

use super::Style;

pub(super) enum Piece<'a> {
    Text(&'a str),
    /// A directive that prints the next argument, and its spelling.
    Argument(Style, &'a str),
    Unknown(&'a str),
}

pub(super) fn pieces(mut template: &str) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || {
        let length = match template.strip_prefix('~') {
            Some(rest) => 1 + rest.chars().next().map_or(0, char::len_utf8),
            None => template.find('~').unwrap_or(template.len()),
        };
        let piece;
        (piece, template) = template.split_at(length);
        Some(match piece {
            "" => return None,
            "~a" | "~A" => Piece::Argument(Style::Display, piece),
            "~s" | "~S" => Piece::Argument(Style::Write, piece),
            "~%" => Piece::Text("\n"),
            "~~" | "~" => Piece::Text("~"),
            _ if piece.starts_with('~') => Piece::Unknown(piece),
            _ => Piece::Text(piece),
        })
    })
}
