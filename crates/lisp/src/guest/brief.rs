//! Values in Lisp's notation, for the debugger and for the host's printer. Neither may run any
//! code, so this knows nothing of `print-object` or of the printer's variables.

use tercet_library::numbers;
use tercet_vm::{Closure, Pair, Str, Struct, Symbol, Value, Vector, Vm};

use crate::packages::Package;
use crate::symbols::LispSymbol;

/// Nothing more is begun once the text is this long, which also limits the recursion.
const MOST_BYTES: usize = 400;

fn field(record: Value, index: usize) -> Option<Value> {
    record.to::<Struct>()?.get(index)
}

/// The name of one of the library's records, without its `%`.
fn record_name(value: Value) -> Option<String> {
    let name = value.to::<Struct>()?.vtable().to::<Symbol>().filter(|it| !it.is_interned())?;
    name.as_str().strip_prefix('%').map(str::to_owned)
}

/// The `%layout` of a structure or an instance.
fn layout_of(value: Value) -> Option<Value> {
    Some(value.to::<Struct>()?.vtable())
        .filter(|&it| record_name(it).is_some_and(|it| it == "LAYOUT"))
}

/// Whether `value` is of a type that only Lisp has.
pub fn is_own(value: Value) -> bool {
    value.is::<Package>() || record_name(value).is_some() || layout_of(value).is_some()
}

/// The text of `value`, unless the host's own will do.
pub fn text_of(vm: &mut Vm, value: Value) -> Option<String> {
    let mut brief = Brief { vm, out: String::new() };
    brief.write(value).filter(|()| !value.is::<Str>()).map(|()| brief.out)
}

struct Brief<'a> {
    vm: &'a mut Vm,
    out: String,
}

impl Brief<'_> {
    fn write(&mut self, value: Value) -> Option<()> {
        if value.is::<Pair>() {
            let items: Vec<Pair> = value.pairs().take(MOST_BYTES).collect();
            let tail = Some(items.last()?.cdr()).filter(|tail| !tail.is_null());
            self.compound("(", items.iter().map(|pair| (None, pair.car())), tail);
        } else if let Some(vector) = value.to::<Vector>() {
            self.compound("#(", vector.as_slice().iter().map(|&item| (None, item)), None);
        } else if let Some(layout) = layout_of(value) {
            self.instance(value, layout)?;
        } else {
            let text = self.atom(value)?;
            self.out += &text;
        }
        Some(())
    }

    fn instance(&mut self, object: Value, layout: Value) -> Option<()> {
        let class = field(layout, 0)?;
        let [name, kind] = [0, 1].map(|index| field(class, index)?.to::<LispSymbol>());
        if kind?.name() == "STRUCTURE-CLASS" {
            let names = field(layout, 2)?.items().map(|slot| field(slot, 0)?.to());
            let values = (0..).map_while(|index| field(object, index));
            self.compound(&format!("#S({} ", name?.name()), names.zip(values), None);
        } else {
            self.out += &format!("#<{}>", name?.name());
        }
        Some(())
    }

    /// Each item may have the name of its slot.
    fn compound(
        &mut self,
        opening: &str,
        items: impl Iterator<Item = (Option<LispSymbol>, Value)>,
        tail: Option<Value>,
    ) {
        self.out += opening;
        let labelled = items.map(|(slot, item)| (slot.map(|it| format!(":{} ", it.name())), item));
        let tail = tail.map(|tail| (Some(". ".to_owned()), tail));
        for (index, (label, item)) in labelled.chain(tail).enumerate() {
            self.out += if index > 0 { " " } else { "" };
            if self.out.len() > MOST_BYTES {
                self.out += "...";
                break;
            }
            self.out += &label.unwrap_or_default();
            self.write(item).unwrap_or_else(|| self.out += "#<OBJECT>");
        }
        self.out += ")";
    }

    fn atom(&mut self, value: Value) -> Option<String> {
        Some(match value.to::<LispSymbol>() {
            Some(LispSymbol::Keyword(keyword)) => format!(":{}", keyword.as_str()),
            Some(symbol) => symbol.name().to_owned(),
            None if let Some(x) = value.as_single() => format!("{x:?}"),
            None if let Some(x) = value.as_float() => match format!("{x:?}") {
                text if text.contains('e') => text.replace('e', "d"),
                text => text + "d0",
            },
            None if numbers::is_number(value) => {
                let mut text = String::new();
                numbers::write(&mut text, value, 10);
                text
            }
            None if let Some(c) = value.as_char() => format!("#\\{}", c.escape_debug()),
            None if let Some(string) = value.to::<Str>() => {
                format!("{:?}", string.chars().iter().take(MOST_BYTES).collect::<String>())
            }
            None if let Some(function) = value.to::<Closure>() => {
                let name = self.vm.procedure_name(function);
                format!("#<FUNCTION {}>", name.as_deref().unwrap_or("LAMBDA"))
            }
            None if value.is::<Package>() => "#<PACKAGE>".to_owned(),
            None => format!("#<{}>", record_name(value)?),
        })
    }
}
