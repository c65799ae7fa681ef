//! The layout of a `.tbc` file, which `docs/bytecode.md` specifies.
//!
//! Every release reads the files of all earlier ones. So a variant may be added here, and any other
//! change needs a new version, with the old one still read.

use crate::{
    Archive, Arity, Datum, Envelope, Home, Local, Malformed, ModuleRef, Part, Position, Procedure,
    Reader, Source, Special, Static, Step, StoredUnit, Unit, Wire, verify, wire_enum, wire_struct,
};

pub const BYTECODE_FILE: Envelope = Envelope { magic: *b"\x89TBC\r\n\x1A\n", version: 1 };

wire_struct!(Archive { language, program, parts });
wire_struct!(Part { name, steps });
wire_enum!(Step { 0 Unit(unit), 1 Source(source), });
wire_struct!(Source { file, line, text, body });
wire_struct!(Procedure { name, documentation, arities, position, code, frame_size, locals });
wire_struct!(Arity { required, optional, keywords, allows_other_keys, rest });
wire_struct!(Local { name, home, is_boxed, scope });
wire_enum!(Home { 0 Slot(slot), 1 Free(index), });
wire_struct!(Position { file, line, column });
wire_enum!(ModuleRef { 0 Current, 1 Exports(name), 2 Whole(name), });
wire_enum!(Special { 0 False, 1 Nil, 2 True, 3 Null, 4 Unspecified, 5 Eof, 6 Unbound, });

wire_enum!(Static {
    0 Datum(datum),
    1 Keywords(names),
    2 Closure(index),
    3 Variable(module, name),
    4 Definition(module, name),
});

wire_enum!(Datum {
    0 Special(special),
    1 Integer(n),
    2 Float(bits),
    3 Char(c),
    4 Symbol(name),
    5 Keyword(name),
    6 String(text),
    7 Bytes(bytes),
    8 List(items, tail),
    9 Vector(items),
    10 Notation(text),
});

impl Wire for Box<Datum> {
    fn put(&self, out: &mut Vec<u8>) {
        Datum::put(self, out);
    }

    fn take(from: &mut Reader) -> Result<Box<Datum>, Malformed> {
        from.nested(Datum::take).map(Box::new)
    }
}

impl Wire for StoredUnit {
    fn put(&self, out: &mut Vec<u8>) {
        let Unit { code, procedures, positions, files, .. } = &self.unit;
        code.len().put(out);
        out.extend(code.iter().flat_map(|word| word.to_le_bytes()));
        self.cells().put(out);
        procedures.put(out);
        positions.put(out);
        files.put(out);
    }

    fn take(from: &mut Reader) -> Result<StoredUnit, Malformed> {
        let mut stored = StoredUnit::default();
        let length: usize = from.take()?;
        let (words, _) = from.bytes(length * size_of::<u32>())?.as_chunks();
        stored.unit.code = words.iter().copied().map(u32::from_le_bytes).collect();
        from.take::<Vec<Static>>()?.into_iter().for_each(|cell| _ = stored.push(cell));
        let Unit { procedures, positions, files, .. } = &mut stored.unit;
        (*procedures, *positions, *files) = (from.take()?, from.take()?, from.take()?);
        Ok(stored)
    }
}

impl Archive {
    /// Whether a file that starts with these bytes is meant as bytecode. No text starts so.
    pub fn is_in(start: &[u8]) -> bool {
        start.starts_with(&BYTECODE_FILE.magic[..4])
    }

    pub fn encode(&self) -> Vec<u8> {
        BYTECODE_FILE.seal(&self.to_bytes())
    }

    /// Reads a file, and verifies all of it, so that none of a bad one runs.
    pub fn decode(bytes: &[u8]) -> Result<Archive, Malformed> {
        let archive: Archive = BYTECODE_FILE.open(bytes)?;
        check(&archive.program).map_err(Malformed)?;
        for Part { name, steps } in &archive.parts {
            check(steps).map_err(|cause| Malformed(format!("in the part {name:?}, {cause}")))?;
        }
        Ok(archive)
    }
}

fn check(steps: &[Step]) -> Result<(), String> {
    let mut end_of_body = 0;
    for (number, step) in (1..).zip(steps) {
        match step {
            Step::Unit(stored) => verify(&stored.unit, stored.literals.len())
                .map_err(|invalid| format!("step {number} is invalid: {invalid}"))?,
            Step::Source(Source { body: 0, .. }) => {}
            Step::Source(Source { body, .. }) => {
                let is_nested = number <= end_of_body;
                end_of_body = number + *body as usize;
                if is_nested || end_of_body > steps.len() {
                    return Err(format!("the body of step {number} is nested, or is cut short"));
                }
            }
        }
    }
    Ok(())
}
