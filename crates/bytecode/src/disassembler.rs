//! Prints a unit for people to read.

use std::fmt::{self, Write};

use crate::{
    Arity, Cell, Literal, Operand, Position, Procedure, Special, Type, Unit, instructions,
};

/// The listing of a unit. `literal` gives the text of each value that the front end supplies.
pub fn disassemble(unit: &Unit, literal: &mut dyn FnMut(Literal) -> String) -> String {
    let mut listing = Listing { unit, literal, out: String::new() };
    for procedure in &unit.procedures {
        listing.procedure(procedure).expect("a string takes any text");
    }
    listing.out
}

struct Listing<'a> {
    unit: &'a Unit,
    literal: &'a mut dyn FnMut(Literal) -> String,
    out: String,
}

impl Listing<'_> {
    fn procedure(&mut self, procedure: &Procedure) -> fmt::Result {
        let arities: Vec<String> = procedure.arities.iter().map(arity).collect();
        write!(self.out, "procedure {} {}", title(procedure), arities.join(" "))?;
        let file = self.unit.files.get(procedure.position.file as usize);
        if let Some(file) = file.filter(|_| procedure.position.is_known()) {
            write!(
                self.out,
                "  ; {}:{}",
                file.escape_debug(),
                line_and_column(procedure.position)
            )?;
        }
        self.out.push('\n');
        let mut last = procedure.position;
        for (offset, instruction) in instructions(&self.unit.code, procedure.code.clone()) {
            let mut text = instruction.op.describe().name.to_owned();
            for (kind, value) in instruction.fields() {
                write!(text, " {}", self.operand(kind, value, procedure))?;
            }
            write!(self.out, "{:>6}  ", offset - procedure.code.start)?;
            let position = self.unit.position_at(offset);
            if std::mem::replace(&mut last, position) != position && position.is_known() {
                writeln!(self.out, "{text:<44} ; {}", line_and_column(position))?;
            } else {
                writeln!(self.out, "{text}")?;
            }
        }
        writeln!(self.out)
    }

    fn operand(&mut self, kind: Operand, value: i32, procedure: &Procedure) -> String {
        let index = value as usize;
        match kind {
            Operand::Dst | Operand::Src | Operand::Srcs | Operand::Slot => format!("r{value}"),
            Operand::Count | Operand::Byte | Operand::Int => value.to_string(),
            Operand::Flag => (if value == 0 { "#f" } else { "#t" }).to_owned(),
            Operand::Special => Special::ALL[index].name().to_owned(),
            Operand::Type => Type::ALL[index].name().to_owned(),
            Operand::Label => format!("@{}", index - procedure.code.start),
            Operand::Entry => title(&self.unit.procedures[self.unit.procedure_at(index)]),
            Operand::Cell => self.cell(&self.unit.cells[index]),
        }
    }

    fn cell(&mut self, cell: &Cell) -> String {
        match cell {
            Cell::Special(special) => special.name().to_owned(),
            Cell::Integer(n) => n.to_string(),
            Cell::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
            Cell::Char(c) if c.is_ascii_graphic() => format!("#\\{c}"),
            Cell::Char(c) => format!("#\\x{:x}", u32::from(*c)),
            Cell::Literal(literal) => format!("'{}", (self.literal)(*literal)),
            Cell::List(items) => {
                let items: Vec<String> = items.iter().map(|&item| (self.literal)(item)).collect();
                format!("'({})", items.join(" "))
            }
            Cell::Closure(index) => {
                format!("(closure {})", title(&self.unit.procedures[*index as usize]))
            }
            Cell::Variable { name, .. } | Cell::Definition { name, .. } => (self.literal)(*name),
        }
    }
}

/// A name for the procedure that is unique in its unit.
fn title(procedure: &Procedure) -> String {
    format!(
        "{}@{}",
        procedure.name.as_deref().unwrap_or("lambda").escape_debug(),
        procedure.code.start
    )
}

fn line_and_column(position: Position) -> String {
    format!("{}:{}", position.line, position.column)
}

fn arity(arity: &Arity) -> String {
    let mut words: Vec<&str> = arity.required.iter().map(AsRef::as_ref).collect();
    let groups = [
        ("#:optional", &arity.optional[..]),
        ("#:key", &arity.keywords),
        (".", arity.rest.as_slice()),
    ];
    for (marker, names) in groups.into_iter().filter(|(_, names)| !names.is_empty()) {
        words.push(marker);
        words.extend(names.iter().map(AsRef::<str>::as_ref));
    }
    format!("({})", words.join(" "))
}
