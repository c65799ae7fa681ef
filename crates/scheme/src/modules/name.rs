//! The names of modules.

use tercet_vm::{Module, Result, Symbol, Value, Vm};

use crate::expand::syntax_error;
use crate::syntax::Syntax;

/// The families of modules that only Guile has.
const GUILE_FAMILIES: &[&str] =
    &["language", "oop", "rnrs", "scripts", "statprof", "sxml", "system", "texinfo"];

/// The modules of Guile's that are not built in, in the families that others add to as well.
const GUILE_MEMBERS: &[(&str, &str)] = &[
    (
        "ice-9",
        "calling command-line deprecated fdes-finalizers gap-buffer hcons history lineio ls \
         occam-channel poe readline runq sandbox scm-style-repl serialize session slib \
         suspendable-ports top-repl unicode",
    ),
    ("srfi", "srfi-67"),
    ("web", "client http request response server uri"),
];

/// The parts of a module's name.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ModuleName(Vec<String>);

impl ModuleName {
    /// Reads a name that may end with an R6RS version, which is given back too.
    pub fn parse_with_version<'s>(
        vm: &mut Vm,
        syntax: &'s Syntax,
    ) -> Result<(ModuleName, Option<&'s Syntax>)> {
        let (parts, version) = match syntax.items() {
            Some([parts @ .., last]) if last.as_list().is_some() => (Some(parts), Some(last)),
            parts => (parts, None),
        };
        let part = |part: &Syntax| {
            let number = part.as_atom().and_then(Value::to::<usize>).map(|n| n.to_string());
            number.or_else(|| Some(part.as_identifier()?.name.to_string()))
        };
        let parts: Option<Vec<String>> = parts.and_then(|parts| parts.iter().map(part).collect());
        let mut parts = parts.ok_or_else(|| syntax_error(vm, "Bad module name", syntax))?;
        // R7RS's (srfi 1) and R6RS's (srfi :1 lists) are Guile's (srfi srfi-1).
        if let [family, number, ..] = &parts[..]
            && family == "srfi"
            && let Ok(index) = number.trim_start_matches(':').parse::<usize>()
        {
            if number.starts_with(':') && parts.len() > 2 {
                parts.remove(2);
            }
            parts[1] = format!("srfi-{index}");
        }
        Ok((ModuleName(parts), version))
    }

    pub fn parse(vm: &mut Vm, syntax: &Syntax) -> Result<ModuleName> {
        Ok(ModuleName::parse_with_version(vm, syntax)?.0)
    }

    pub fn from_value(vm: &mut Vm, name: Value) -> Result<ModuleName> {
        let syntax = Syntax::from_datum(vm, name)?;
        ModuleName::parse(vm, &syntax)
    }

    pub fn of(parts: &[&str]) -> ModuleName {
        ModuleName(parts.iter().map(|&part| part.to_owned()).collect())
    }

    pub fn from_parts(parts: &[String]) -> ModuleName {
        ModuleName(parts.to_vec())
    }

    /// The parts of the name that a module has, if it has a plain one.
    pub fn parts_of(module: Module) -> Option<Vec<String>> {
        let parts = module.name().items().take(module.name().list_length()?);
        parts.map(|part| Some(part.to::<Symbol>()?.as_str().to_owned())).collect()
    }

    pub fn parts(&self) -> &[String] {
        &self.0
    }

    pub fn to_text(&self) -> String {
        format!("({})", self.0.join(" "))
    }

    pub fn to_value(&self, vm: &mut Vm) -> Value {
        let parts: Vec<Value> = self.0.iter().map(|part| vm.symbol(part)).collect();
        vm.list(&parts)
    }

    /// The names that the module's file may have, without an extension.
    pub fn stems(&self) -> Vec<String> {
        let mut stems = vec![self.0.join("/")];
        stems.extend(stems[0].strip_prefix("srfi/srfi-").map(|number| format!("srfi/{number}")));
        stems
    }

    pub fn belongs_to_guile(&self) -> bool {
        match &self.0[..] {
            [family, ..] if GUILE_FAMILIES.contains(&family.as_str()) => true,
            [family, member, ..] => GUILE_MEMBERS.iter().any(|(known, members)| {
                known == family && members.split(' ').any(|known| known == member)
            }),
            _ => false,
        }
    }
}
