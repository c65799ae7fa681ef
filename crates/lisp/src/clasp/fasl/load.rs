//! Runs the steps of a FASL. A module is translated when one of its functions is first needed.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tercet_vm::{Error, FromValue, Pair, Result, Root, Str, Value, Vector, Vm, with_stack};

use super::arrays::{self, Packing};
use super::link::Modules;
use super::needs::filled_by;
use super::{Fasl, Step, wire};
use crate::clasp::module::Kind;
use crate::clasp::translate::{Linked, translate};
use crate::errors::condition;
use crate::guest::script::thunk;
use crate::symbols::{keyword, uninterned};
use crate::values::list;
use crate::{library, packages};

pub struct Loader {
    file: String,
    contents: Arc<(Fasl, Modules)>,
    steps_done: usize,
    /// A cell is kept as its name. A module, a function, the environment and what is not
    /// needed are NIL.
    objects: Vec<Root>,
    /// For each module that has been started, the vector of its functions once there is one.
    functions: FxHashMap<usize, Option<Root>>,
}

fn refusal(vm: &mut Vm, file: &str, cause: &str) -> Error {
    match [file, cause].map(|text| vm.string(text)) {
        [Ok(file), Ok(cause)] => condition("simple-error", "Cannot load ~A: ~A", &[file, cause]),
        [Err(error), _] | [_, Err(error)] => error,
    }
}

impl Loader {
    pub fn new(vm: &mut Vm, file: &str, bytes: &[u8]) -> Result<Loader> {
        let contents = wire::decode(bytes).and_then(|fasl| Modules::of(&fasl).map(|it| (fasl, it)));
        let contents = Arc::new(contents.map_err(|cause| refusal(vm, file, &cause))?);
        Ok(Loader {
            file: file.to_owned(),
            contents,
            steps_done: 0,
            objects: Vec::new(),
            functions: FxHashMap::default(),
        })
    }

    /// Runs steps up to the next top-level form, and returns a thunk for that. This may collect.
    pub fn next_thunk(&mut self, vm: &mut Vm) -> Result<Option<Value>> {
        let contents = self.contents.clone();
        while let Some(step) = contents.0.steps.get(self.steps_done) {
            self.steps_done += 1;
            vm.spend(1 + step.operands.len())?;
            let own = step.description.makes_object.then_some(self.objects.len());
            let is_wanted = own.or(filled_by(step)).is_none_or(|it| contents.1.needed[it]);
            if !is_wanted || matches!(step.name(), "attribute" | "setf-literals") {
                self.objects.extend(own.map(|_| vm.root(Value::NIL)));
                continue;
            }
            let operands = step
                .objects()
                .into_iter()
                .map(|it| self.object(vm, it))
                .collect::<Result<Vec<_>>>()?;
            let operands: Vec<Value> = operands.iter().map(Root::get).collect();
            if step.name() == "funcall-initialize" {
                return Ok(Some(thunk(vm, "funcall", &operands)));
            }
            let object = self.run(vm, step, &operands)?;
            self.objects.extend(own.map(|_| vm.root(object)));
        }
        Ok(None)
    }

    fn object(&mut self, vm: &mut Vm, number: usize) -> Result<Root> {
        let too_early = |vm: &mut Vm, file: &str| {
            refusal(vm, file, &format!("the object @{number} is needed before it is complete"))
        };
        let Some(&(module, index)) = self.contents.1.templates.get(&number) else {
            return self.objects.get(number).cloned().ok_or_else(|| too_early(vm, &self.file));
        };
        if self.contents.1.all[&module].0.templates[index].captures > 0 {
            let cause = "is a function that captures values, so it is not an object";
            return Err(refusal(vm, &self.file, &format!("@{number} {cause}")));
        } else if !self.functions.contains_key(&module) {
            self.functions.insert(module, None);
            let functions = with_stack(|| self.translate(vm, module))?;
            self.functions.insert(module, Some(vm.root(functions)));
        }
        let functions = self.functions[&module].as_ref().and_then(|it| it.get().to::<Vector>());
        let function = functions.and_then(|it| it.get(index)).filter(|it| it.is_true());
        function.map(|it| vm.root(it)).ok_or_else(|| too_early(vm, &self.file))
    }

    fn translate(&mut self, vm: &mut Vm, module: usize) -> Result {
        let (contents, nil) = (self.contents.clone(), vm.root(Value::NIL));
        let (module, facts) = &contents.1.all[&module];
        let literal = |&(object, kind)| {
            if let Kind::Template(_) = kind { Ok(nil.clone()) } else { self.object(vm, object) }
        };
        let literals = module.literals.iter().map(literal).collect::<Result<_>>()?;
        let made = |object: Option<usize>| {
            object.and_then(|it| self.objects.get(it)).unwrap_or(&nil).clone()
        };
        let labels =
            module.templates.iter().map(|it| [it.name, it.documentation].map(made)).collect();
        let thunk = translate(vm, &Linked { module, facts, literals, labels }, &self.file)?;
        vm.call(thunk, &[])
    }

    fn run(&self, vm: &mut Vm, step: &Step, objects: &[Value]) -> Result {
        let (numbers, bytes) = (step.numbers(), step.bytes());
        let text =
            |index: usize| Str::from_value(objects[index], index + 1).map(|it| it.to_string());
        let refuse = |vm: &mut Vm, cause: &str| refusal(vm, &self.file, cause);
        match step.name() {
            "t" => Ok(Value::TRUE),
            "cons" => Ok(vm.cons(Value::NIL, Value::NIL)),
            "initialize-cons" => {
                let pair = Pair::from_value(objects[0], 1)?;
                pair.set_car(vm, objects[1]);
                pair.set_cdr(vm, objects[2]);
                Ok(Value::NIL)
            }
            "base-string" => vm.string(&bytes.iter().copied().map(char::from).collect::<String>()),
            "utf8-string" => match std::str::from_utf8(bytes) {
                Ok(text) => vm.string(text),
                Err(_) => Err(refuse(vm, "a string is not UTF-8")),
            },
            "make-sb64" => Ok(vm.integer(numbers[0])),
            "make-character" => {
                char::from_u32(numbers[0] as u32).map(Value::char).ok_or_else(|| {
                    refuse(vm, &format!("{} is not the code of a character", numbers[0]))
                })
            }
            "make-binary16" => Ok(arrays::float(vm, numbers[0] as u64, 16)),
            "make-binary32" => Ok(arrays::float(vm, numbers[0] as u64, 32)),
            "make-binary64" => Ok(arrays::float(vm, numbers[0] as u64, 64)),
            "make-binary80" | "make-binary128" => {
                Err(refuse(vm, "floats of over 64 bits are not supported"))
            }
            "make-hash-table" if numbers[0] > 3 => {
                Err(refuse(vm, &format!("{} is not the code of a hash table's test", numbers[0])))
            }
            "make-symbol" => Ok(uninterned(vm, &text(0)?)),
            "find-package" => {
                let name = text(0)?;
                packages::find(vm, &name)
                    .map(Value::from)
                    .ok_or_else(|| refuse(vm, &format!("there is no package {name}")))
            }
            "intern" => Ok(packages::Package::from_value(objects[0], 1)?.intern(vm, &text(1)?)),
            "fcell" | "vcell" => Ok(objects[0]),
            "ratio" => library::call(vm, "/", objects),
            "funcall-create" => library::call(vm, "%primary-value", objects),
            name @ ("complex" | "fdefinition" | "find-class" | "symbol-value") => {
                library::call(vm, name, objects)
            }
            "make-pathname" => {
                let keys = ["HOST", "DEVICE", "DIRECTORY", "NAME", "TYPE", "VERSION"]
                    .map(|it| keyword(vm, it));
                let arguments: Vec<Value> =
                    keys.into_iter().zip(objects).flat_map(|(key, &value)| [key, value]).collect();
                library::call(vm, "make-pathname", &arguments)
            }
            "make-array" => {
                let count = arrays::size(&numbers[3..]).expect("it has been decoded");
                let packing = Packing::of(numbers[1]).expect("it has been decoded");
                // A byte may have eight elements, and each takes a pair.
                vm.check_room(count.min(8 * bytes.len()), 2 * size_of::<Value>())?;
                let dimensions: Vec<_> = numbers[3..].iter().map(|&it| vm.integer(it)).collect();
                let elements = packing.elements(vm, count, bytes);
                let arguments =
                    [vm.integer(numbers[0]), list(vm, &dimensions), list(vm, &elements)];
                library::call(vm, "%fasl-make-array", &[&arguments, objects].concat())
            }
            name @ ("make-bignum"
            | "make-hash-table"
            | "initialize-array"
            | "initialize-hash-table") => {
                let operands: Vec<Value> = objects
                    .iter()
                    .copied()
                    .chain(numbers.iter().map(|&it| vm.integer(it)))
                    .collect();
                let arguments = [operands[0], list(vm, &operands[1..])];
                library::call(vm, &format!("%fasl-{name}"), &arguments)
            }
            _ => Ok(Value::NIL),
        }
    }
}
