//! Gathers and verifies the modules of a FASL, before any of its steps has run.

use std::collections::BTreeMap;

use super::needs::needed;
use super::wire::Unit;
use super::{Fasl, OLD_MACHINE, Step};
use crate::clasp::facts::Facts;
use crate::clasp::instruction::Version;
use crate::clasp::module::{Invalid, Kind, Module, Template};
use crate::clasp::verify::{Budget, verify};

#[derive(Default)]
pub struct Modules {
    /// Each by its object's number.
    pub all: BTreeMap<usize, (Module, Facts)>,
    /// For each object that is a function, its module's number and its index there.
    pub templates: BTreeMap<usize, (usize, usize)>,
    /// For each object, whether it is to be made.
    pub needed: Vec<bool>,
}

impl Modules {
    fn module(&mut self, object: usize) -> Result<&mut Module, String> {
        self.all
            .get_mut(&object)
            .map(|it| &mut it.0)
            .ok_or_else(|| format!("object {object} is not a module"))
    }

    fn kind(&self, fasl: &Fasl, module: usize, object: usize) -> Kind {
        match (fasl.maker(object).name(), self.templates.get(&object)) {
            (_, Some(&(own, index))) if own == module => Kind::Template(index),
            ("fcell", _) => Kind::FunctionCell,
            ("vcell", _) => Kind::VariableCell,
            ("environment", _) => Kind::Environment,
            _ => Kind::Constant,
        }
    }

    /// Takes in an attribute whose data is a function and a value.
    fn label(
        &mut self,
        step: &Step,
        unit: Unit,
        made: usize,
        choose: fn(&mut Template) -> &mut Option<usize>,
    ) -> Option<()> {
        let index =
            |bytes: &[u8]| bytes.iter().fold(0, |high, &byte| high << 8 | usize::from(byte));
        let mut objects = step
            .bytes()
            .chunks(unit.index_width)
            .map(|it| unit.first_object.saturating_add(index(it)));
        let &(module, template) = self.templates.get(&objects.next()?)?;
        *choose(&mut self.module(module).ok()?.templates[template]) =
            objects.next().filter(|&it| it < made);
        Some(())
    }

    pub fn of(fasl: &Fasl) -> Result<Modules, String> {
        let (mut modules, mut unit, mut object) = (Modules::default(), Unit::new(0, 0), 0);
        let (mut version, mut known) = (Version::Current, BTreeMap::new());
        for step in &fasl.steps {
            match (step.name(), fasl.attribute(step), &step.numbers()[..], &step.objects()[..]) {
                ("init-object-array", _, &[size], _) => unit = Unit::new(object, size),
                (_, Some(OLD_MACHINE), ..) => version = Version::Old,
                (_, Some(b"name"), ..) => _ = modules.label(step, unit, object, |it| &mut it.name),
                (_, Some(b"docstring"), ..) => {
                    _ = modules.label(step, unit, object, |it| &mut it.documentation)
                }
                ("make-bytecode-module", ..) => {
                    let (version, code) = (std::mem::take(&mut version), step.bytes().to_vec());
                    modules.all.insert(
                        object,
                        (Module { version, code, ..Module::default() }, Facts::default()),
                    );
                }
                ("make-bytecode-function", _, &[entry, _, locals, captures], &[module]) => {
                    let [entry, locals, captures] = [entry, locals, captures].map(|it| it as usize);
                    let templates = &mut modules.module(module)?.templates;
                    // Maclina makes some functions twice.
                    let index =
                        *known.entry([module, entry, locals, captures]).or_insert_with(|| {
                            templates.push(Template {
                                entry,
                                locals,
                                captures,
                                ..Template::default()
                            });
                            templates.len() - 1
                        });
                    modules.templates.insert(object, (module, index));
                }
                ("setf-literals", _, _, &[module, ref literals @ ..]) => {
                    let literals =
                        literals.iter().map(|&it| (it, modules.kind(fasl, module, it))).collect();
                    modules.module(module)?.literals = literals;
                }
                _ => {}
            }
            object += usize::from(step.description.makes_object);
        }
        let templates = modules.all.values().flat_map(|it| &it.0.templates);
        modules.needed = needed(fasl, templates.filter_map(|it| it.documentation).collect());
        let mut budget = Budget::for_code_of(modules.all.values().map(|it| it.0.code.len()).sum());
        for (object, (module, facts)) in &mut modules.all {
            *facts = verify(module, &mut budget).map_err(|Invalid(offset, cause)| {
                format!("at offset {offset} of the module @{object}, {cause}")
            })?;
        }
        Ok(modules)
    }
}
