//! What the library builds packages on. Names are simple strings, and nothing checks for conflicts.

use tercet_vm::{Error, Result, Str, Value, Vm, primitives};

use crate::packages::{self, Field, Package, Status};
use crate::symbols::{LispSymbol, Part, keyword};
use crate::values::{boolean, items, list, or_nil};

fn copy(vm: &mut Vm, original: Value) -> Result {
    let items = items(original).ok_or_else(|| Error::wrong_type(1, "list", original))?;
    Ok(list(vm, &items))
}

fn with_status(vm: &mut Vm, symbol: Value, status: Option<Status>) -> Value {
    let status = or_nil(status.map(|status| match status {
        Status::Internal => keyword(vm, "INTERNAL"),
        Status::External => keyword(vm, "EXTERNAL"),
        Status::Inherited => keyword(vm, "INHERITED"),
    }));
    vm.values(&[symbol, status])
}

primitives!(
    /// Returns true if `object` is a package.
    #[name("packagep")]
    fn is_package(_: &mut Vm, object: Value) -> Value {
        boolean(object.is::<Package>())
    }

    /// Returns a fresh list of the packages.
    #[name("list-all-packages")]
    fn all_packages(vm: &mut Vm) -> Value {
        let all: Vec<Value> = packages::all(vm).map(Value::from).collect();
        list(vm, &all)
    }

    /// Returns the package with this name or nickname, or NIL.
    #[name("%find-package")]
    fn find_package(vm: &mut Vm, name: Str) -> Value {
        or_nil(packages::find(vm, &name.to_string()))
    }

    /// Makes a package whose name and nicknames are `names`.
    #[name("%make-package")]
    fn make_package(vm: &mut Vm, names: Value) -> Result<Package> {
        let names = copy(vm, names)?;
        Ok(Package::new(vm, names))
    }

    /// Takes away the names of `package`, and takes it off the list.
    #[name("%delete-package")]
    fn delete_package(vm: &mut Vm, package: Package) -> Value {
        package.delete(vm);
        Value::TRUE
    }

    /// Returns a fresh list of the name and the nicknames of `package`.
    #[name("%package-names")]
    fn names(vm: &mut Vm, package: Package) -> Result {
        copy(vm, package.get(Field::Names))
    }

    /// Sets that list.
    #[name("(setf %package-names)")]
    fn set_names(vm: &mut Vm, names: Value, package: Package) -> Result {
        copy(vm, names).map(|own| package.set(vm, Field::Names, own)).map(|()| names)
    }

    /// Returns a fresh list of the packages that `package` uses.
    #[name("%package-uses")]
    fn uses(vm: &mut Vm, package: Package) -> Result {
        copy(vm, package.get(Field::Uses))
    }

    /// Sets that list.
    #[name("(setf %package-uses)")]
    fn set_uses(vm: &mut Vm, used: Value, package: Package) -> Result {
        copy(vm, used).map(|own| package.set(vm, Field::Uses, own)).map(|()| used)
    }

    /// Returns whatever else the library keeps with `package`.
    #[name("%package-data")]
    fn data(_: &mut Vm, package: Package) -> Value {
        package.get(Field::Data)
    }

    /// Sets that.
    #[name("(setf %package-data)")]
    fn set_data(vm: &mut Vm, data: Value, package: Package) -> Value {
        package.set(vm, Field::Data, data);
        data
    }

    /// Returns the symbol that `name` means in `package`, and its status.
    #[name("%find-symbol")]
    fn find_symbol(vm: &mut Vm, name: Str, package: Package) -> Value {
        let (symbol, status) = package.find(vm, &name.to_string()).unzip();
        with_status(vm, or_nil(symbol), status)
    }

    /// The same, but makes the symbol if there is none.
    #[name("%intern")]
    fn intern(vm: &mut Vm, name: Str, package: Package) -> Value {
        let name = name.to_string();
        let status = package.find(vm, &name).map(|(_, status)| status);
        let symbol = package.intern(vm, &name);
        with_status(vm, symbol, status)
    }

    /// Makes `symbol` present in `package`, in place of any other with its name.
    #[name("%package-add")]
    fn add(vm: &mut Vm, package: Package, symbol: LispSymbol, is_external: bool) -> LispSymbol {
        package.add(vm, symbol, is_external);
        symbol
    }

    /// Removes the symbol with the name of `symbol` from `package`.
    #[name("%package-remove")]
    fn remove(vm: &mut Vm, package: Package, symbol: LispSymbol) -> LispSymbol {
        package.remove(vm, symbol.name());
        symbol
    }

    /// Returns a fresh list of the external symbols of `package`, or else of its internal ones.
    #[name("%package-symbols")]
    fn symbols(vm: &mut Vm, package: Package, are_external: bool) -> Value {
        let entries = package.table().entries().filter(|it| it.cdr().is_true() == are_external);
        entries.fold(Value::NIL, |others, entry| vm.cons(entry.car(), others))
    }

    /// Sets the home package of `symbol`, which may be NIL.
    #[name("(setf %symbol-package)")]
    fn set_home(vm: &mut Vm, package: Value, symbol: LispSymbol) -> Value {
        symbol.set_part(vm, Part::Package, or_nil(package.to::<Package>()));
        package
    }
);
