//! The forms that deal with modules.

use tercet_compiler::Node;
use tercet_vm::Result;

use super::resolve::{Meaning, global_meaning, meaning};
use super::specials::SpecialForm;
use super::{Expander, Special};
use crate::macros::Macro;
use crate::modules;
use crate::store::witness;
use crate::syntax::{Env, Scope, Syntax};

impl<'a> Expander<'a> {
    /// A declaration at top level takes effect while it is expanded.
    pub(super) fn declare_now(&mut self, form: SpecialForm) -> Result<()> {
        let vm = &mut *self.vm;
        witness::effect(vm);
        match (form.special, form.operands) {
            (Special::Import, sets) => modules::import(vm, sets),
            (Special::UseModules, specifications) => modules::use_modules(vm, specifications),
            (Special::Export, names) => modules::export(vm, names),
            (Special::ReExport, names) => modules::re_export(vm, names),
            (Special::DefineLibrary, [name, rest @ ..]) => modules::define_library(vm, name, rest),
            (Special::Library, [name, rest @ ..]) => modules::library(vm, name, rest),
            (Special::DefineModule, [name, rest @ ..]) => modules::define_module(vm, name, rest),
            _ => Err(self.malformed(form)),
        }
        .map_err(|error| self.sources.locate(error, form.whole.position))
    }

    /// Any other takes effect when it is reached.
    pub(super) fn declaration(&mut self, form: SpecialForm, _: &Env) -> Result<Node<'a>> {
        if matches!(form.special, Special::Import | Special::UseModules) {
            witness::late_import(self.vm, form.whole);
        }
        let syntax = form.whole.clone().opened(false).to_value(self.vm)?;
        let syntax = self.constant(syntax);
        Ok(self.core_call("primitive-eval", &[syntax], form.whole))
    }

    /// What `(@ module name)` or `(@@ module name)` means, if there is such a module.
    fn module_meaning(&mut self, form: SpecialForm) -> Result<Option<Meaning>> {
        let [module, name] = form.operands else { return Err(self.malformed(form)) };
        module.items().ok_or_else(|| self.malformed(form))?;
        let name = self.identifier(name)?.name.clone();
        let module = modules::try_find(self.vm, module)?.map(|module| {
            if form.special == Special::Public { module.interface() } else { module.into() }
        });
        let Some(module) = module.filter(|module| module.is_true()) else {
            witness::effect(self.vm);
            return Ok(None);
        };
        let module = self.vm.root(module);
        global_meaning(self.vm, module, name).map(Some)
    }

    /// What `form` means, if it is a name or a reference to one in a module.
    pub(super) fn name_meaning(&mut self, form: &Syntax, env: &Env) -> Result<Option<Meaning>> {
        if let Some(name) = form.as_identifier() {
            return meaning(self.vm, name, env).map(Some);
        }
        match form.head().map(|head| meaning(self.vm, head, env)).transpose()? {
            Some(Meaning::Macro(Macro::Special(
                special @ (Special::Public | Special::Private),
            ))) => {
                let form = self.special_form(special, form)?;
                self.module_meaning(form)
            }
            _ => Ok(None),
        }
    }

    /// The form in `(@@ @@ module form)`, and the top level of that module.
    pub(super) fn form_in_module<'s>(
        &mut self,
        form: SpecialForm<'s>,
    ) -> Result<Option<(&'s Syntax, Env)>> {
        let [marker, module, inner] = form.operands else { return Ok(None) };
        let module = modules::try_find(self.vm, module)?.filter(|_| marker.is_named("@@"));
        Ok(module.map(|module| (inner, Scope::toplevel(self.vm.root(module)))))
    }

    pub(super) fn module_reference(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        if let Some((inner, env)) = self.form_in_module(form)? {
            return self.expression(inner, &env);
        }
        match self.module_meaning(form)? {
            Some(Meaning::Macro(transformer)) => {
                let expansion = self.transform(&transformer, &form.operands[1], env)?;
                self.expression(&expansion, env)
            }
            Some(meaning) => self.reference(meaning, form.whole),
            // A missing module is an error only if the reference is reached.
            None => {
                let is_public = self.ir.boolean(form.special == Special::Public);
                let [module, name] = [0, 1].map(|index| self.quoted(&form.operands[index]));
                Ok(self.core_call("%late-module-ref", &[module?, name?, is_public], form.whole))
            }
        }
    }
}
