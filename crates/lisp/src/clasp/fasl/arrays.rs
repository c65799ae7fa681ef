//! The packed elements of arrays, and floats.

use tercet_vm::{Complex, Value, Vm};

/// The element type that is followed by an object that names it.
pub const NAMED_TYPE: i128 = 2;

/// The number of elements in an array with these dimensions.
pub fn size(dimensions: &[i128]) -> Result<usize, String> {
    let size = dimensions.iter().try_fold(1u32, |size, &length| size.checked_mul(length as u32));
    size.map(|size| size as usize).ok_or_else(|| "an array is too large".into())
}

/// Each with the width of a number in bits.
#[derive(Clone, Copy)]
pub enum Packing {
    Absent,
    Latin1,
    Utf8,
    Float(usize),
    Complex(usize),
    Unsigned(usize),
    Signed(usize),
}

impl Packing {
    pub fn of(code: i128) -> Result<Packing, String> {
        Ok(match code {
            0 | 1 => Packing::Absent,
            0x20 => Packing::Latin1,
            0x21 => Packing::Utf8,
            0x40..=0x42 => Packing::Float(16 << (code & 3)),
            0x60..=0x62 => Packing::Complex(16 << (code & 3)),
            0x80..=0x86 => Packing::Unsigned(1 << (code & 7)),
            0xA3..=0xA6 => Packing::Signed(1 << (code & 7)),
            _ => return Err(format!("arrays with the packing {code:#x} are not supported")),
        })
    }

    /// How many of `bytes` are taken by `count` elements.
    pub fn length(self, count: usize, bytes: &[u8]) -> usize {
        match self {
            Packing::Absent => 0,
            Packing::Latin1 => count,
            Packing::Utf8 => {
                let starts =
                    bytes.iter().enumerate().filter(|it| it.1 & 0xC0 != 0x80).map(|it| it.0);
                let after = |start: usize| start + (bytes[start].leading_ones() as usize).max(1);
                count
                    .checked_sub(1)
                    .map_or(0, |last| { starts }.nth(last).map_or(usize::MAX, after))
            }
            Packing::Complex(bits) => count * bits / 4,
            Packing::Float(bits) | Packing::Unsigned(bits) | Packing::Signed(bits) => {
                (count * bits).div_ceil(8)
            }
        }
    }

    pub fn elements(self, vm: &mut Vm, count: usize, bytes: &[u8]) -> Vec<Value> {
        let field = |index: usize, width: usize| {
            let bit = |at: usize| u64::from(bytes[at / 8] >> (7 - at % 8) & 1);
            (index * width..(index + 1) * width).fold(0, |high, at| high << 1 | bit(at))
        };
        let element = |index| match self {
            Packing::Float(width) => float(vm, field(index, width), width),
            Packing::Complex(width) => {
                let [re, im] = [0, 1].map(|part| float(vm, field(2 * index + part, width), width));
                Complex::new(vm, re, im).into()
            }
            Packing::Unsigned(width) => vm.integer(field(index, width)),
            Packing::Signed(width) => {
                vm.integer((field(index, width) as i64) << (64 - width) >> (64 - width))
            }
            _ => Value::char(bytes[index].into()),
        };
        match self {
            Packing::Absent => Vec::new(),
            Packing::Utf8 => String::from_utf8_lossy(bytes).chars().map(Value::char).collect(),
            _ => (0..count).map(element).collect(),
        }
    }
}

/// The float with these bits, of which there are 16, 32 or 64.
pub fn float(vm: &mut Vm, bits: u64, width: usize) -> Value {
    // A half's fields, moved to a single's places, give its value times 2^-112.
    let widened = || f32::from_bits((bits as u32 & 0x8000) << 16 | (bits as u32 & 0x7FFF) << 13);
    match width {
        16 if bits & 0x7C00 == 0x7C00 => {
            Value::single(f32::from_bits(widened().to_bits() | 0x7F80_0000))
        }
        16 => Value::single(widened() * 2f32.powi(112)),
        32 => Value::single(f32::from_bits(bits as u32)),
        _ => vm.float(f64::from_bits(bits)),
    }
}
