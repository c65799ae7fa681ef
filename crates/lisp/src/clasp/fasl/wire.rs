//! A FASL as bytes. One walk over a step's fields both reads and writes them.

use super::{Description, Fasl, Field, Operand, STEPS, Step, arrays};

const MAGIC: [u8; 4] = [0x8D, 0x74, 0x98, 0xB1];
const VERSION: [i128; 2] = [0, 16];

type Outcome<T = ()> = Result<T, String>;

pub fn is_fasl(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC)
}

/// A run of steps with its own array of objects.
#[derive(Clone, Copy, Default)]
pub struct Unit {
    pub first_object: usize,
    pub index_width: usize,
}

impl Unit {
    pub fn new(first_object: usize, size: i128) -> Unit {
        let index_width = [1 << 8, 1 << 16, 1 << 32].iter().position(|&limit| size < limit);
        Unit { first_object, index_width: 1 << index_width.unwrap_or(3) }
    }
}

/// Moves one operand at a time between a step and bytes, and returns it.
trait Channel {
    fn number(&mut self, width: usize, is_signed: bool) -> Outcome<i128>;
    fn object(&mut self) -> Outcome<usize>;
    /// The length of the bytes that follow, or else the number of groups of objects.
    fn count(&mut self, width: usize, group: Option<usize>) -> Outcome<usize>;
    /// As many bytes as `length` says, given those that are left.
    fn bytes(&mut self, length: &dyn Fn(&[u8]) -> usize) -> Outcome;
}

fn walk(channel: &mut impl Channel, description: &Description, fasl: &Fasl) -> Outcome {
    let mut latest = 0;
    for &field in description.fields {
        match field {
            Field::Object => latest = channel.object()?,
            Field::Number(width) => _ = channel.number(width, false)?,
            Field::Signed64 => _ = channel.number(8, true)?,
            Field::Bytes(width) => {
                channel.count(width, None).and_then(|n| channel.bytes(&|_| n))?
            }
            Field::Objects(width, group) => {
                let count = channel.count(width, Some(group))? * group;
                (0..count).try_for_each(|_| channel.object().map(drop))?;
            }
            Field::Elements => {
                let array = Some(fasl.maker(latest)).filter(|it| it.name() == "make-array");
                let count = arrays::size(
                    &array.ok_or("its first operand is not an array")?.numbers()[3..],
                )?;
                (0..count).try_for_each(|_| channel.object().map(drop))?;
            }
            Field::Words => {
                let count = channel.number(8, true)?.abs();
                (0..count).try_for_each(|_| channel.number(8, false).map(drop))?;
            }
            Field::Array => {
                if channel.number(1, false)? == arrays::NAMED_TYPE {
                    channel.object()?;
                }
                let (packing, rank) = (channel.number(1, false)?, channel.number(1, false)?);
                let dimensions: Outcome<Vec<_>> =
                    (0..rank).map(|_| channel.number(2, false)).collect();
                let (count, packing) = (arrays::size(&dimensions?)?, arrays::Packing::of(packing)?);
                channel.bytes(&|bytes| packing.length(count, bytes))?;
            }
        }
    }
    Ok(())
}

struct Reader<'a> {
    rest: &'a [u8],
    unit: Unit,
    objects_made: usize,
    operands: Vec<Operand>,
}

impl Reader<'_> {
    fn take(&mut self, count: usize) -> Outcome<&[u8]> {
        self.rest.split_off(..count).ok_or_else(|| "the file ends too soon".into())
    }

    fn raw(&mut self, width: usize) -> Outcome<i128> {
        Ok(self.take(width)?.iter().fold(0, |high, &byte| high << 8 | i128::from(byte)))
    }
}

impl Channel for Reader<'_> {
    fn number(&mut self, width: usize, is_signed: bool) -> Outcome<i128> {
        let number = self.raw(width).map(|n| if is_signed { (n as i64).into() } else { n })?;
        self.operands.push(Operand::Number(number));
        Ok(number)
    }

    fn object(&mut self) -> Outcome<usize> {
        let index = self.raw(self.unit.index_width)?;
        let object = self.unit.first_object.saturating_add(index as usize);
        self.operands.push(Operand::Object(object));
        if object < self.objects_made {
            Ok(object)
        } else {
            Err(format!("object {index} has not been made"))
        }
    }

    fn count(&mut self, width: usize, _: Option<usize>) -> Outcome<usize> {
        self.raw(width).map(|count| count as usize)
    }

    fn bytes(&mut self, length: &dyn Fn(&[u8]) -> usize) -> Outcome {
        let bytes = self.take(length(self.rest))?.to_vec();
        self.operands.push(Operand::Bytes(bytes));
        Ok(())
    }
}

pub fn decode(bytes: &[u8]) -> Outcome<Fasl> {
    let rest = bytes.strip_prefix(&MAGIC).ok_or("it does not start as a FASL does")?;
    let mut reader = Reader { rest, unit: Unit::new(0, 0), objects_made: 0, operands: Vec::new() };
    let version @ [major, minor] = [reader.raw(2)?, reader.raw(2)?];
    if version != VERSION {
        return Err(format!("it is of version {major}.{minor}, and only 0.16 can be loaded"));
    }
    let mut fasl = Fasl::default();
    for _ in 0..reader.raw(8)? {
        let (offset, code) = (bytes.len() - reader.rest.len(), reader.raw(1)?);
        let description = STEPS.iter().find(|it| i128::from(it.code) == code);
        let description =
            description.ok_or_else(|| format!("{code}, at byte {offset}, is no operation"))?;
        reader.objects_made = fasl.makers.len();
        walk(&mut reader, description, &fasl)
            .map_err(|cause| format!("in `{}` at byte {offset}, {cause}", description.name))?;
        let step = Step { description, operands: std::mem::take(&mut reader.operands) };
        if step.name() == "init-object-array" {
            reader.unit = Unit::new(fasl.makers.len(), step.numbers()[0]);
        }
        fasl.push(step);
    }
    Ok(fasl)
}

struct Writer<'a> {
    output: Vec<u8>,
    unit: Unit,
    operands: &'a [Operand],
}

impl Writer<'_> {
    fn raw(&mut self, number: i128, width: usize, is_signed: bool) -> Outcome<i128> {
        let fits =
            if is_signed { i64::try_from(number).is_ok() } else { number >> (8 * width) == 0 };
        self.output.extend(&number.to_be_bytes()[16 - width..]);
        if fits { Ok(number) } else { Err(format!("{number} does not fit in {} bits", 8 * width)) }
    }
}

impl Channel for Writer<'_> {
    fn number(&mut self, width: usize, is_signed: bool) -> Outcome<i128> {
        match self.operands.split_off_first() {
            Some(&Operand::Number(number)) => self.raw(number, width, is_signed),
            _ => Err("a number is missing".into()),
        }
    }

    fn object(&mut self) -> Outcome<usize> {
        let Some(&Operand::Object(object)) = self.operands.split_off_first() else {
            return Err("an object is missing".into());
        };
        let index =
            object.checked_sub(self.unit.first_object).ok_or("an object is of an earlier unit")?;
        self.raw(index as i128, self.unit.index_width, false).map(|_| object)
    }

    fn count(&mut self, width: usize, group: Option<usize>) -> Outcome<usize> {
        let count = match (group, self.operands) {
            (Some(group), objects) => objects.len() / group,
            (None, [Operand::Bytes(bytes), ..]) => bytes.len(),
            _ => 0,
        };
        self.raw(count as i128, width, false).map(|_| count)
    }

    fn bytes(&mut self, length: &dyn Fn(&[u8]) -> usize) -> Outcome {
        match self.operands.split_off_first() {
            Some(Operand::Bytes(bytes)) if length(bytes) == bytes.len() => {
                self.output.extend(bytes)
            }
            _ => return Err("a string is missing, or has the wrong length".into()),
        }
        Ok(())
    }
}

/// Fails with the index of a step, and what is wrong with it.
pub fn encode(fasl: &Fasl) -> Result<Vec<u8>, (usize, String)> {
    let version = VERSION.map(|part| (part as u16).to_be_bytes()).concat();
    let output = [&MAGIC[..], &version, &(fasl.steps.len() as u64).to_be_bytes()].concat();
    let (mut writer, mut made) = (Writer { output, unit: Unit::new(0, 0), operands: &[] }, 0);
    for (index, step) in fasl.steps.iter().enumerate() {
        writer.output.push(step.description.code);
        writer.operands = &step.operands;
        walk(&mut writer, step.description, fasl).map_err(|cause| (index, cause))?;
        if !writer.operands.is_empty() {
            return Err((index, "there are too many operands".into()));
        } else if step.name() == "init-object-array" {
            writer.unit = Unit::new(made, step.numbers()[0]);
        }
        made += usize::from(step.description.makes_object);
    }
    Ok(writer.output)
}
