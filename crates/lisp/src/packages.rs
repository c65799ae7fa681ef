//! Packages: their tables, and the list of them all. The rules about conflicts are in the library.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use tercet_vm::{
    Boxed, Fluid, FluidKind, Host, HostData, Keyword, Pair, Root, State, Str, Table, Value, View,
    Vm,
};

use crate::symbols::{LispSymbol, Part, uninterned};
use crate::values::{boolean, list};

pub const STANDARD_NAMES: &str = include_str!("standard-names.txt");

/// What the package TERCET exports. COMMON-LISP-USER has the first two.
const EXTENSIONS: [&str; 9] = [
    "EXIT",
    "QUIT",
    "COMMAND-LINE",
    "COPY-FOREIGN",
    "FOREIGN-ERROR",
    "FOREIGN-ERROR-VALUE",
    "IMPORT-MODULE",
    "JANET-EVAL",
    "SCHEME-EVAL",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    BuiltIn,
    Keywords,
    Ordinary,
}

impl HostData for Role {
    const NAME: &'static str = "package";
}

#[derive(Clone, Copy)]
pub struct Package(Host<Role>);

impl View for Package {
    const NAME: &'static str = "package";

    #[inline]
    fn of(value: Value) -> Option<Package> {
        value.to().map(Package)
    }
}

impl From<Package> for Value {
    fn from(package: Package) -> Value {
        package.0.into()
    }
}

/// What a package has. Its lists are never given to programs, which could make them circular.
#[derive(Clone, Copy)]
pub enum Field {
    /// Its own symbols, each with whether it is external.
    Table,
    /// Its name and then its nicknames, or NIL once it has been deleted.
    Names,
    Uses,
    /// Whatever else the library keeps.
    Data,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    Internal,
    External,
    Inherited,
}

fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

fn is_named(symbol: Value, name: &str) -> bool {
    symbol.to().is_some_and(|symbol: LispSymbol| symbol.name() == name)
}

impl Package {
    fn with_role(vm: &mut Vm, role: Role, names: Value, uses: Value, size: usize) -> Package {
        let table = Table::new(vm, size).expect("it is small").into();
        Package(Host::new(vm, role, &[table, names, uses, Value::NIL]))
    }

    /// Makes a package, and adds it to the list of all.
    pub fn new(vm: &mut Vm, names: Value) -> Package {
        let package = Package::with_role(vm, Role::Ordinary, names, Value::NIL, 0);
        change_list(vm, |others| others.push(package.into()));
        package
    }

    pub fn delete(self, vm: &mut Vm) {
        self.set(vm, Field::Names, Value::NIL);
        change_list(vm, |all| all.retain(|&other| other != self.into()));
    }

    pub fn is_built_in(self) -> bool {
        *self.0 == Role::BuiltIn
    }

    pub fn get(self, field: Field) -> Value {
        self.0.field(field as usize)
    }

    pub fn set(self, vm: &mut Vm, field: Field, value: Value) {
        self.0.set_field(vm, field as usize, value);
    }

    pub fn table(self) -> Table {
        self.get(Field::Table).to().expect("a package has a table")
    }

    fn entry(self, name: &str) -> Option<Pair> {
        self.table().find(hash(name), |symbol| is_named(symbol, name))
    }

    /// The symbol that is present in this package itself.
    pub fn find_own(self, name: &str) -> Option<(Value, Status)> {
        let entry = self.entry(name)?;
        Some((entry.car(), if entry.cdr().is_true() { Status::External } else { Status::Internal }))
    }

    pub fn find(self, _: &mut Vm, name: &str) -> Option<(Value, Status)> {
        self.find_own(name).or_else(|| {
            let used = self.get(Field::Uses).items().filter_map(Value::to::<Package>);
            let entry = used.filter_map(|used| used.entry(name)).find(|it| it.cdr().is_true())?;
            Some((entry.car(), Status::Inherited))
        })
    }

    /// Makes `symbol` present, in place of any other with its name.
    pub fn add(self, vm: &mut Vm, symbol: LispSymbol, is_external: bool) {
        vm.with_shared_tables(|vm| {
            self.remove(vm, symbol.name());
            self.insert(vm, symbol, is_external);
        });
    }

    fn insert(self, vm: &mut Vm, symbol: LispSymbol, is_external: bool) {
        let (hash, status) = (hash(symbol.name()), boolean(is_external));
        self.table().insert_without_fail(vm, hash, symbol.into(), status);
    }

    pub fn remove(self, vm: &mut Vm, name: &str) {
        vm.with_shared_tables(|vm| self.table().remove(vm, hash(name), |it| is_named(it, name)));
    }

    fn adopt(self, vm: &mut Vm, symbol: Value, is_external: bool) -> Value {
        let view: LispSymbol = symbol.to().expect("it was just made");
        view.set_part(vm, Part::Package, self);
        self.insert(vm, view, is_external);
        symbol
    }

    pub fn intern(self, vm: &mut Vm, name: &str) -> Value {
        let found = |vm: &mut Vm| self.find(vm, name).map(|(symbol, _)| symbol);
        found(vm).unwrap_or_else(|| {
            vm.with_shared_tables(|vm| {
                found(vm).unwrap_or_else(|| {
                    let is_keyword = *self.0 == Role::Keywords;
                    let symbol = if is_keyword {
                        Keyword::intern(vm, name).into()
                    } else {
                        uninterned(vm, name)
                    };
                    self.adopt(vm, symbol, is_keyword)
                })
            })
        })
    }
}

struct Packages {
    /// A box that holds the list of them.
    all: Root,
    system: Root,
    keywords: Root,
    user: Root,
    /// The fluid of `*package*`.
    current: Root,
}

impl State for Packages {
    fn new(vm: &mut Vm) -> Packages {
        let mut make = |role, names: &[&str], uses: &[Package], size| {
            let names: Vec<Value> = names.iter().filter_map(|name| vm.string(name).ok()).collect();
            let uses: Vec<Value> = uses.iter().map(|&used| used.into()).collect();
            let (names, uses) = (list(vm, &names), list(vm, &uses));
            Package::with_role(vm, role, names, uses, size)
        };
        let lisp = make(Role::BuiltIn, &["COMMON-LISP", "CL"], &[], 1024);
        let tercet = make(Role::BuiltIn, &["TERCET"], &[lisp], 0);
        let system = make(Role::BuiltIn, &["SYSTEM"], &[lisp, tercet], 256);
        let keywords = make(Role::Keywords, &["KEYWORD"], &[], 0);
        let user = make(Role::Ordinary, &["COMMON-LISP-USER", "CL-USER"], &[lisp], 0);
        for name in STANDARD_NAMES.split_ascii_whitespace() {
            let symbol = match name {
                "NIL" => Value::NIL,
                "T" => Value::TRUE,
                _ => uninterned(vm, name),
            };
            lisp.adopt(vm, symbol, true);
        }
        for (index, name) in EXTENSIONS.into_iter().enumerate() {
            let symbol = uninterned(vm, name);
            if let Some(symbol) = tercet.adopt(vm, symbol, true).to().filter(|_| index < 2) {
                user.insert(vm, symbol, false);
            }
        }

        let current = vm.make_fluid_of_kind(FluidKind::Global, user.into());
        let (name, special) = (lisp.intern(vm, "*PACKAGE*"), keywords.intern(vm, "SPECIAL"));
        current.set_name(vm, name);
        let name: LispSymbol = name.to().expect("packages hold symbols");
        name.set_part(vm, Part::Fluid, current);
        name.set_property(vm, special, Value::TRUE);

        let all = list(vm, &[lisp, tercet, system, keywords, user].map(Value::from));
        let all = Boxed::new(vm, all);
        Packages {
            all: vm.root(all),
            system: vm.root(system),
            keywords: vm.root(keywords),
            user: vm.root(user),
            current: vm.root(current),
        }
    }
}

#[inline]
fn kept<T: View>(vm: &mut Vm, choose: fn(&Packages) -> &Root) -> T {
    choose(vm.borrow_state()).get().to().expect("a root keeps its type")
}

fn change_list(vm: &mut Vm, change: impl FnOnce(&mut Vec<Value>)) {
    vm.with_shared_tables(|vm| {
        let mut packages: Vec<Value> = all(vm).map(Value::from).collect();
        change(&mut packages);
        let packages = list(vm, &packages);
        kept::<Boxed>(vm, |it| &it.all).set_value(vm, packages);
    });
}

pub fn all(vm: &mut Vm) -> impl Iterator<Item = Package> + use<> {
    kept::<Boxed>(vm, |it| &it.all).value().items().filter_map(Value::to)
}

pub fn find(vm: &mut Vm, name: &str) -> Option<Package> {
    let matches = |other: Str| other.chars().iter().eq(name.chars());
    all(vm).find(|package| package.get(Field::Names).items().filter_map(Value::to).any(matches))
}

/// The package that the library is read in.
pub fn system(vm: &mut Vm) -> Package {
    kept(vm, |it| &it.system)
}

pub fn keywords(vm: &mut Vm) -> Package {
    kept(vm, |it| &it.keywords)
}

pub fn user(vm: &mut Vm) -> Package {
    kept(vm, |it| &it.user)
}

/// The value of `*package*`, or COMMON-LISP-USER if that is no package.
pub fn current(vm: &mut Vm) -> Package {
    let fluid: Fluid = kept(vm, |it| &it.current);
    vm.fluid_ref(fluid).to().unwrap_or_else(|| user(vm))
}
