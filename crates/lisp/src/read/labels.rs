//! `#n=` and `#n#`.
//!
//! A label whose object is not finished stands for a box, which nothing else reads as. The box
//! says whether anything has referred to it, and so whether the object has to be mended.

use rustc_hash::FxHashSet;
use tercet_vm::{Boxed, Pair, Result, Struct, Table, Value, Vector, Vm};

use super::Reader;

/// Puts `object` in place of `hole`, wherever that is within it.
fn mend(vm: &mut Vm, object: Value, hole: Value) -> Result<()> {
    let (mut pending, mut seen) = (vec![object], FxHashSet::default());
    while let Some(holder) = pending.pop() {
        if !holder.is_pointer() || !seen.insert(holder.bits()) {
            continue;
        }
        vm.spend(1)?;
        let mut visit = |part: Value| {
            pending.push(part);
            if part == hole { object } else { part }
        };
        if let Some(pair) = holder.to::<Pair>() {
            pair.set_car(vm, visit(pair.car()));
            pair.set_cdr(vm, visit(pair.cdr()));
        } else if let Some(vector) = holder.to::<Vector>() {
            for index in 0..vector.length() {
                vector.set(vm, index, visit(vector.as_slice()[index]));
            }
        } else if let Some(record) = holder.to::<Struct>() {
            for index in 0..record.fields().len() {
                record.set(vm, index, visit(record.fields()[index]));
            }
        }
    }
    Ok(())
}

impl Reader<'_> {
    pub(super) fn label_table(&mut self) -> Result<Table> {
        if let Some(table) = self.labels.as_ref().and_then(|table| table.get().to()) {
            return Ok(table);
        }
        let table = Table::new(self.vm, 0)?;
        self.labels = Some(self.vm.root(table));
        Ok(table)
    }

    fn find_label(&mut self, label: Option<usize>) -> Result<(usize, Option<Pair>)> {
        let label = label.ok_or_else(|| self.error("#= and ## need a number"))?;
        Ok((label, self.label_table()?.find(label as u64, |key| key == label.into())))
    }

    pub(super) fn define_label(&mut self, label: Option<usize>) -> Result {
        let (label, None) = self.find_label(label)? else {
            return Err(self.error("This label is defined twice"));
        };
        let hole = Boxed::new(self.vm, Value::NIL).into();
        let entry = self.label_table()?.insert(self.vm, label as u64, label.into(), hole)?;
        let entry = self.vm.root(entry);
        let object = self.object()?;
        let entry = entry.get().to::<Pair>().expect("it was one when it was rooted");
        let hole = entry.cdr();
        if object == hole {
            return Err(self.error(format!("#{label}= labels nothing but itself")));
        } else if hole.to::<Boxed>().is_some_and(|hole| hole.value() == Value::TRUE) {
            mend(self.vm, object, hole)?;
            // Other labels may have been given to the hole.
            for alias in self.label_table()?.entries().filter(|alias| alias.cdr() == hole) {
                alias.set_cdr(self.vm, object);
            }
        }
        entry.set_cdr(self.vm, object);
        Ok(object)
    }

    pub(super) fn refer_to_label(&mut self, label: Option<usize>) -> Result {
        let (label, entry) = self.find_label(label)?;
        let object = entry.ok_or_else(|| self.error(format!("#{label}= has not been seen")))?.cdr();
        if let Some(hole) = object.to::<Boxed>() {
            hole.set_value(self.vm, Value::TRUE);
        }
        Ok(object)
    }
}
