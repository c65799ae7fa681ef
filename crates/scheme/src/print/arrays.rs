//! The notation of arrays, apart from their elements.

use tercet_library::arrays::{Array, Axis, Bitvector, ElementType};

use crate::read::notation::Dialect;

pub(super) fn write_bits(out: &mut String, bits: Bitvector, horizon: usize) {
    out.push_str("#*");
    out.extend(
        (0..bits.length().min(horizon)).map(|index| if bits.get(index) { '1' } else { '0' }),
    );
}

/// Appends what comes before the first parenthesis.
pub(super) fn write_prefix(out: &mut String, array: Array, dialect: Dialect) {
    let axes = array.axes();
    out.push('#');
    if !array.is_whole() {
        append!(out, "{}", axes.len());
    }
    out.push_str(match (array.storage.element_type(), dialect) {
        (ElementType::Byte, Dialect::R7rs) => ElementType::U8.tag(),
        (kind, _) => kind.tag(),
    });
    let shows_bounds = axes.iter().any(|axis| axis.lower != 0);
    let shows_lengths = axes[rows(axes).len()..].iter().any(|axis| axis.length > 0);
    for axis in axes {
        if shows_bounds {
            append!(out, "@{}", axis.lower);
        }
        if shows_lengths {
            append!(out, ":{}", axis.length);
        }
    }
}

/// The axes before the first empty one, which are those that the parentheses show.
fn rows(axes: &[Axis]) -> &[Axis] {
    &axes[..axes.iter().take_while(|axis| axis.length > 0).count()]
}

/// Appends the parentheses and the space before cell number `n`, and says whether there is one.
pub(super) fn write_separator(out: &mut String, array: Array, n: usize) -> bool {
    let rows = rows(array.axes());
    if array.axes().is_empty() {
        out.push(if n == 0 { '(' } else { ')' });
        return n == 0;
    }
    let mut rest = n;
    let ends_row = |axis: &&Axis| {
        let ends = rest.is_multiple_of(axis.length);
        rest /= axis.length;
        ends
    };
    let depth = rows.iter().rev().take_while(ends_row).count();
    if n > 0 {
        out.extend(std::iter::repeat_n(')', depth));
        if depth == rows.len() {
            return false;
        }
        out.push(' ');
    }
    out.extend(std::iter::repeat_n('(', depth));
    true
}
