//! Characters, strings and bytevectors.

use cranelift_codegen::ir::Type;
use cranelift_codegen::ir::types::{F32, I8, I16, I32};
use tercet_bytecode::Op;
use tercet_vm::layout::{CHAR_SHIFT, CHAR_TAG, FIXNUM_SHIFT, FLAGS_SHIFT, MAX_LENGTH, OBJECT_TAG};
use tercet_vm::{Kind, Str, Symbol};

use super::data::UNSPECIFIED;
use super::objects::offset;
use super::state::Item;
use super::{Flow, Translator};
use crate::emit::{Area, F64, I64, InstBuilder, IntCC, Ssa};
use crate::types::Types;

/// How a bytevector instruction stores numbers.
#[derive(Clone, Copy)]
struct Format {
    kind: Type,
    is_signed: bool,
    is_swapped: bool,
}

impl Format {
    /// Reads the format from an instruction's name, such as `bv-s16-native-ref`.
    fn of(op: Op) -> Option<Format> {
        let element = op.describe().name.strip_prefix("bv-")?.split('-').next()?;
        let kind = match element {
            "f32" => F32,
            "f64" => F64,
            _ => Type::int(element.get(1..)?.parse().ok()?)?,
        };
        Some(Format { kind, is_signed: element.starts_with('s'), is_swapped: false })
    }
}

fn first_byte() -> i64 {
    offset(OBJECT_TAG, 1)
}

impl Translator<'_> {
    pub(super) fn byte_operation(&mut self, op: Op, arguments: &[Item]) -> Option<Flow<Item>> {
        Some(match (op, arguments) {
            (Op::CharToInteger, [c]) => self.guard_type(c, Types::CHAR).map(|c| {
                let code = self.out.shift(c, -i64::from(CHAR_SHIFT));
                self.tag_fixnum(code)
            }),
            (Op::IntegerToChar, [n]) => self.guard_type(n, Types::FIXNUM).map(|n| {
                let code = self.untag_fixnum(n);
                // Flipping these bits moves the surrogates to the bottom of the range.
                let flipped = self.out.ins().bxor_imm_u(code, 0xD800);
                let moved = self.out.add(flipped, -0x800);
                let is_valid = self.out.compare(IntCC::UnsignedLessThan, moved, 0x11_0000 - 0x800);
                self.guard(is_valid, true);
                self.tag_char(code)
            }),
            (Op::StringLength, [string]) => {
                self.buffer(string).map(|buffer| self.tagged_length(buffer))
            }
            (Op::StringRef, [string, index]) => self.read_char(string, index),
            (Op::StringSet, [string, index, c]) if self.request.speculates => {
                self.write_char(string, index, c)
            }
            (Op::StringSet, _) => Ok(self.fall_back(op, arguments)),
            (Op::BvLength, [bytes]) => {
                self.guard_type(bytes, Types::BYTEVECTOR).map(|bytes| self.tagged_length(bytes))
            }
            _ => self.access(op, Format::of(op)?, arguments),
        })
    }

    fn tag_char(&mut self, code: Ssa) -> Item {
        let shifted = self.out.shift(code, CHAR_SHIFT.into());
        Item::word(self.out.add(shifted, CHAR_TAG), Types::CHAR)
    }

    fn buffer(&mut self, string: &Item) -> Flow<Ssa> {
        let string = self.guard_type(string, Types::STRING)?;
        Ok(self.out.load(Area::Fixed, string, offset(OBJECT_TAG, 1)))
    }

    /// The index of `size` elements that are checked to be inside an object.
    fn checked_index(&mut self, object: Ssa, index: &Item, size: u32) -> Flow<Ssa> {
        let (tagged, length) = (self.guard_type(index, Types::FIXNUM)?, self.length_of(object));
        let first = self.out.ins().ushr_imm_u(tagged, i64::from(FIXNUM_SHIFT));
        let last = self.out.add(first, size as usize - 1);
        let is_inside = self.out.ins().icmp(IntCC::UnsignedLessThan, last, length);
        self.guard(is_inside, true);
        self.state.bound(index, 0, MAX_LENGTH as i64);
        Ok(first)
    }

    /// Calls `access` for a narrow buffer and for a wide one, with the address of the character.
    fn with_char(
        &mut self,
        buffer: Ssa,
        index: Ssa,
        mut access: impl FnMut(&mut Self, Type, Ssa) -> Ssa,
    ) -> Ssa {
        let (done, wide) = (self.out.block(), self.out.cold_block());
        let result = self.out.parameter(done, I64);
        let is_narrow = self.has_kind(buffer, Kind::NarrowText);
        self.out.branch(is_narrow, false, wide);
        for (kind, next) in [(I8, wide), (I32, done)] {
            let bytes = self.out.shift(index, kind.bytes().ilog2().into());
            let address = self.out.ins().iadd(buffer, bytes);
            let value = access(self, kind, address);
            self.out.jump(done, &[value]);
            self.out.switch_to(next);
        }
        result
    }

    fn read_char(&mut self, string: &Item, index: &Item) -> Flow<Item> {
        let buffer = self.buffer(string)?;
        let index = self.checked_index(buffer, index, 1)?;
        let code = self.with_char(buffer, index, |this, kind, address| {
            let code = this.out.load_as(kind, Area::Bytes, address, first_byte());
            this.out.ins().uextend(I64, code)
        });
        Ok(self.tag_char(code))
    }

    fn write_char(&mut self, string: &Item, index: &Item, c: &Item) -> Flow<Item> {
        let (buffer, c) = (self.buffer(string)?, self.guard_type(c, Types::CHAR)?);
        let (index, string) = (self.checked_index(buffer, index, 1)?, self.word(string));
        let header = self.out.load(Area::Fixed, string, offset(OBJECT_TAG, 0));
        let is_read_only = self.out.and(header, u64::from(Str::READ_ONLY) << FLAGS_SHIFT);
        self.guard(is_read_only, false);
        let code = self.out.shift(c, -i64::from(CHAR_SHIFT));
        self.with_char(buffer, index, |this, kind, address| {
            if kind == I8 {
                let fits = this.out.compare(IntCC::UnsignedLessThan, code, 256);
                this.guard(fits, true);
            }
            let narrowed = this.out.ins().ireduce(kind, code);
            this.out.store(Area::Bytes, address, first_byte(), narrowed);
            code
        });
        self.commit();
        Ok(UNSPECIFIED)
    }

    fn access(&mut self, op: Op, mut format: Format, arguments: &[Item]) -> Flow<Item> {
        let is_store = op.describe().name.ends_with('!');
        let order =
            arguments.get(2 + usize::from(is_store)).map(|order| order.constant()?.to::<Symbol>());
        let is_plain = match order.as_ref().map(|order| order.as_ref().map(Symbol::as_str)) {
            None | Some(Some("little")) => true,
            Some(Some("big")) => {
                format.is_swapped = true;
                format.kind.is_int()
            }
            _ => false,
        };
        // Only a guess makes a 64-bit element a fixnum, or what is stored as a float a float.
        if !is_plain || !self.request.speculates && ![I8, I16, I32].contains(&format.kind) {
            return Ok(self.fall_back(op, arguments));
        }
        let bytes = self.guard_type(&arguments[0], Types::BYTEVECTOR)?;
        let index = self.checked_index(bytes, &arguments[1], format.kind.bytes())?;
        let address = self.out.ins().iadd(bytes, index);
        if is_store {
            self.store_number(address, format, &arguments[2])
        } else {
            Ok(self.load_number(address, format))
        }
    }

    fn widen(&mut self, n: Ssa, format: Format) -> Ssa {
        match format {
            Format { kind: I64, .. } => n,
            Format { is_signed: true, .. } => self.out.ins().sextend(I64, n),
            _ => self.out.ins().uextend(I64, n),
        }
    }

    fn load_number(&mut self, address: Ssa, format: Format) -> Item {
        let stored = self.out.load_as(format.kind, Area::Bytes, address, first_byte());
        if format.kind.is_float() {
            return Item::float(if format.kind == F32 {
                self.out.ins().fpromote(F64, stored)
            } else {
                stored
            });
        }
        let ordered = if format.is_swapped { self.out.ins().bswap(stored) } else { stored };
        let n = self.widen(ordered, format);
        if format.kind == I64 {
            let half = 1u64 << (63 - FIXNUM_SHIFT);
            let moved = self.out.add(n, if format.is_signed { half } else { 0 });
            let fits = self.out.compare(
                IntCC::UnsignedLessThan,
                moved,
                if format.is_signed { 2 * half } else { half },
            );
            self.guard(fits, true);
        }
        self.tag_fixnum(n)
    }

    fn store_number(&mut self, address: Ssa, format: Format, item: &Item) -> Flow<Item> {
        let stored = if format.kind.is_float() {
            let float = self.guard_float(item)?;
            if format.kind == F32 { self.out.ins().fdemote(F32, float) } else { float }
        } else {
            let tagged = self.guard_type(item, Types::FIXNUM)?;
            let n = self.untag_fixnum(tagged);
            let narrowed =
                if format.kind == I64 { n } else { self.out.ins().ireduce(format.kind, n) };
            let again = self.widen(narrowed, format);
            let fits = match format {
                Format { kind: I64, is_signed: false, .. } => {
                    self.out.compare(IntCC::SignedGreaterThanOrEqual, n, 0)
                }
                _ => self.out.ins().icmp(IntCC::Equal, again, n),
            };
            self.guard(fits, true);
            if format.is_swapped { self.out.ins().bswap(narrowed) } else { narrowed }
        };
        self.out.store(Area::Bytes, address, first_byte(), stored);
        self.commit();
        Ok(UNSPECIFIED)
    }
}
