//! The primitives beneath Guile's procedures on modules.

use tercet_vm::{
    Closure, Error, Fluid, Module, Result, Symbol, Table, Value, Variable, primitives,
};

use super::import::{add_use, import_set, specified};
use super::search::{load, run_source, while_loading};
use super::{
    ModuleName, Registry, current, current_fluid, furnish, import, new_module, property, register,
    registered, set_property, within,
};
use crate::core;
use crate::syntax::Syntax;

primitives!(
    /// Returns the fluid that holds the current module.
    #[name("%current-module-fluid")]
    fn current_module_fluid(vm: &mut Vm) -> Fluid {
        current_fluid(vm)
    }

    /// Returns the module in which top-level forms are being evaluated.
    #[name("current-module", "interaction-environment")]
    fn current_module(vm: &mut Vm) -> Module {
        current(vm)
    }

    /// Returns whether `object` is a module.
    #[name("module?")]
    fn is_module(_: &mut Vm, object: Value) -> bool {
        object.is::<Module>()
    }

    /// Returns a module that has no name, no interface and no imports.
    #[name("%make-module")]
    fn make_module(vm: &mut Vm) -> Result<Module> {
        Module::new(vm, Value::FALSE)
    }

    /// Returns a module that shares the variables of `module`, but not its imports.
    #[name("%view-of-module")]
    fn view_of_module(vm: &mut Vm, module: Module) -> Module {
        module.view(vm)
    }

    /// Gives `module` an interface if it has none, and has it use the default environment.
    #[name("beautify-user-module!")]
    fn beautify_user_module(vm: &mut Vm, module: Module) -> Result<()> {
        furnish(vm, module, true)
    }

    /// Returns the name of `module`, or `#f`.
    #[name("%module-name")]
    fn module_name(_: &mut Vm, module: Module) -> Value {
        module.name()
    }

    /// Gives `module` a name, without making that name find it.
    #[name("set-module-name!")]
    fn set_module_name(vm: &mut Vm, module: Module, name: Value) {
        module.set_name(vm, name);
    }

    /// Returns the list of the modules that `module` uses, the latest first.
    #[name("%module-uses")]
    fn module_uses(vm: &mut Vm, module: Module) -> Value {
        // A program could make the module's own list circular.
        vm.list(&module.uses().items().collect::<Vec<_>>())
    }

    /// Has `module` use just `modules`, of which the first wins.
    #[name("%set-module-uses!")]
    fn set_module_uses(vm: &mut Vm, module: Module, modules: &[Value]) {
        let uses = vm.list(modules);
        module.set_uses(vm, uses);
    }

    /// Has `module` import the variables of `interface`.
    #[name("module-use!")]
    #[needs_frames]
    fn module_use(vm: &mut Vm, module: Module, interface: Module) -> Result<()> {
        add_use(vm, module, interface)
    }

    /// Returns the module that holds what `module` exports, or `#f`.
    #[name("module-public-interface")]
    fn module_public_interface(_: &mut Vm, module: Module) -> Value {
        module.interface()
    }

    /// Makes `interface`, a module or `#f`, what `module` exports.
    #[name("set-module-public-interface!")]
    fn set_module_public_interface(vm: &mut Vm, module: Module, interface: Value) -> Result<()> {
        if interface.is_true() && !interface.is::<Module>() {
            return Err(Error::wrong_type(2, "module", interface));
        }
        module.set_interface(vm, interface);
        Ok(())
    }

    /// Returns the property `key` of `module`, or `#f`.
    #[name("%module-property")]
    fn module_property(vm: &mut Vm, module: Module, key: Symbol) -> Value {
        property(vm, module, key.as_str())
    }

    /// Sets the property `key` of `module`.
    #[name("%set-module-property!")]
    fn set_module_property(vm: &mut Vm, module: Module, key: Symbol, value: Value) {
        set_property(vm, module, key.as_str(), value);
    }

    /// Returns the hash table from the names of `module` to its own variables.
    #[name("module-obarray")]
    fn module_obarray(vm: &mut Vm, module: Module) -> Table {
        core::populate(vm, module);
        module.variables()
    }

    /// Returns the variable that `name` means in `module`, or `#f`, without running any binder.
    #[name("%module-variable")]
    fn module_variable(vm: &mut Vm, module: Module, name: Symbol) -> Value {
        module.lookup(vm, name).map_or(Value::FALSE, Value::from)
    }

    /// As `%module-variable`, but leaves out what `module` imports.
    #[name("%module-local-variable")]
    fn module_local_variable(vm: &mut Vm, module: Module, name: Symbol) -> Value {
        module.local(vm, name).map_or(Value::FALSE, Value::from)
    }

    /// Returns the variable that `module` itself has for `name`, which is made if there is none.
    #[name("%module-ensure!")]
    #[needs_frames]
    fn module_ensure(vm: &mut Vm, module: Module, name: Symbol) -> Result<Variable> {
        module.ensure(vm, name)
    }

    /// Makes `name` mean `variable` in `module`.
    #[name("%module-add!")]
    fn module_add(vm: &mut Vm, module: Module, name: Symbol, variable: Variable) -> Result<()> {
        module.add(vm, name, variable)
    }

    /// Takes away the variable that `module` itself has for `name`.
    #[name("%module-remove!")]
    fn module_remove(vm: &mut Vm, module: Module, name: Symbol) {
        module.variables().remove(vm, name.text_hash(), |key| key == name.into());
    }

    /// Returns a variable with no value. Its first use calls `loader`, if given, to set it.
    #[name("%make-unset-variable")]
    fn make_unset_variable(vm: &mut Vm, name: Value, loader: Option<Closure>) -> Variable {
        Variable::new(vm, Value::UNBOUND, name, loader.map_or(Value::FALSE, Value::from))
    }

    /// Takes away the value of `variable`.
    #[name("variable-unset!")]
    #[needs_frames]
    fn variable_unset(vm: &mut Vm, variable: Variable) {
        variable.set(vm, Value::UNBOUND);
    }

    /// Returns whether `variable` has a value without running any loader.
    #[name("%has-value?")]
    fn has_value(_: &mut Vm, variable: Variable) -> bool {
        variable.is_bound()
    }

    /// Returns the module that has been given `name`, or `#f`.
    #[name("%registered-module")]
    fn registered_module(vm: &mut Vm, name: Value) -> Result {
        let name = ModuleName::from_value(vm, name)?;
        Ok(registered(vm, &name).map_or(Value::FALSE, Value::from))
    }

    /// Has `name` find `module`.
    #[name("%register-module!")]
    fn register_module(vm: &mut Vm, name: Value, module: Module) -> Result<()> {
        let (name, module) = (ModuleName::from_value(vm, name)?, vm.root(module));
        register(vm, name, module);
        Ok(())
    }

    /// Returns a list of the names that find a module.
    #[name("%module-names")]
    fn module_names(vm: &mut Vm) -> Value {
        let names: Vec<_> = vm.state::<Registry>().modules.lock().keys().cloned().collect();
        let names: Vec<Value> = names.iter().map(|name| name.to_value(vm)).collect();
        vm.list(&names)
    }

    /// Runs the source of the module `name`, if that has not been done or if `again`. Returns
    /// whether it ran.
    #[name("%load-module")]
    #[needs_frames]
    fn load_module(vm: &mut Vm, name: Value, again: bool) -> Result<bool> {
        let name = ModuleName::from_value(vm, name)?;
        if again { while_loading(vm, &name, |vm| run_source(vm, &name)) } else { load(vm, &name) }
    }

    /// Returns the interface that `specification` means in `use-modules`.
    #[name("%specified-interface")]
    #[needs_frames]
    fn specified_interface(vm: &mut Vm, specification: Value) -> Result<Module> {
        let specification = Syntax::from_datum(vm, specification)?;
        specified(vm, &specification)
    }

    /// Returns the interface that `set` means in `import`.
    #[name("resolve-r6rs-interface")]
    #[needs_frames]
    fn resolve_r6rs_interface(vm: &mut Vm, set: Value) -> Result<Module> {
        let set = Syntax::from_datum(vm, set)?;
        import_set(vm, &set)
    }

    /// Returns a new environment that has just the given import `sets`.
    #[name("environment")]
    #[needs_frames]
    fn environment(vm: &mut Vm, sets: &[Value]) -> Result {
        let sets = sets.iter().map(|&set| Syntax::from_datum(vm, set));
        let sets = sets.collect::<Result<Vec<Syntax>>>()?;
        let module = new_module(vm, &ModuleName::of(&["environment"]), false)?;
        within(vm, module.into(), |vm| import(vm, &sets).map(|()| current(vm).into()))
    }
);
