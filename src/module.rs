//! Modules, as the host defines, supplies and reads them.

use tercet_scheme::host;
use tercet_vm::Vm;

use crate::value::typed_handle;
use crate::{Context, FromLisp, Function, HostFunction, IntoLisp, Result, Source, Value};

/// A handle to a module. Its name is words with spaces between, perhaps in parentheses.
///
/// ```
/// let mut runtime = tercet::Runtime::new()?;
/// let maths = runtime.define_module("app maths")?;
/// maths.register(&mut runtime, "hypotenuse", f64::hypot)?;
/// runtime.supply_module(
///     "app shapes",
///     "(define-module (app shapes) #:use-module (app maths))
///      (define-public (diagonal w h) (hypotenuse w h))",
/// );
/// assert_eq!(runtime.eval::<f64>("(use-modules (app shapes)) (diagonal 3 4)")?, 5.0);
/// # Ok::<(), tercet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Module(pub(crate) Value);

typed_handle!(Module);

impl FromLisp for Module {
    const IS_PLAIN: bool = true;

    fn from_lisp(value: Value, cx: &mut Context) -> Result<Module> {
        let module = Module(value);
        module.view(cx).map(|_| module)
    }
}

fn words(name: &str) -> Vec<String> {
    name.trim().trim_matches(['(', ')']).split_whitespace().map(str::to_owned).collect()
}

impl Context<'_> {
    /// The module with this name, which is made, with the default environment, if there is none
    /// yet.
    pub fn define_module(&mut self, name: &str) -> Result<Module> {
        self.module(name, host::define_module)
    }

    /// The module with this name, which is loaded if it has not been.
    pub fn load_module(&mut self, name: &str) -> Result<Module> {
        self.module(name, host::import_module)
    }

    fn module(
        &mut self,
        name: &str,
        find: fn(&mut Vm, &[String]) -> tercet_vm::Result<tercet_vm::Module>,
    ) -> Result<Module> {
        self.run(|cx| cx.attempt(|vm| find(vm, &words(name))).map(|it| Module(cx.hold(it.into()))))
    }

    /// Gives the source or the bytecode to run if the module with this name is imported.
    pub fn supply_module(&mut self, name: &str, contents: impl AsRef<[u8]>) {
        let contents = contents.as_ref().into();
        self.enter(|cx| host::supply_module(cx.vm(), &words(name), contents));
    }
}

impl Module {
    fn view(&self, cx: &mut Context) -> Result<tercet_vm::Module> {
        cx.read(&self.0, "a module", |_, raw| raw.to())
    }

    /// The value that `name` has in the module, whether or not it is exported.
    pub fn get<T: FromLisp>(&self, cx: &mut Context, name: &str) -> Result<T> {
        let value = cx.run(|cx| {
            let module = self.view(cx)?;
            cx.attempt(|vm| host::lookup(vm, module, name)).map(|value| cx.hold(value))
        });
        T::from_lisp(value?, cx)
    }

    /// Defines or changes a variable, and exports it.
    pub fn set(&self, cx: &mut Context, name: &str, value: impl IntoLisp) -> Result<()> {
        let value = value.into_lisp(cx)?;
        cx.run(|cx| {
            let (module, value) = (self.view(cx)?, cx.raw(&value)?);
            cx.attempt(|vm| host::define(vm, module, name, value))
        })
    }

    /// Defines and exports a procedure that calls a [closure or function](HostFunction).
    pub fn register<M>(
        &self,
        cx: &mut Context,
        name: &str,
        function: impl HostFunction<M>,
    ) -> Result<()> {
        let function = Function::new(cx, name, function)?;
        self.set(cx, name, function)
    }

    /// Evaluates a program in this module, and converts the value of its last form.
    pub fn eval<'s, R: FromLisp>(
        &self,
        cx: &mut Context,
        source: impl Into<Source<'s>>,
    ) -> Result<R> {
        let source = source.into();
        let value = cx.run(|cx| {
            let (function, arguments) = self.call_that_runs(cx, source)?;
            function.call(cx, &arguments[..])
        });
        R::from_lisp(value?, cx)
    }

    pub(crate) fn call_that_runs(
        &self,
        cx: &mut Context,
        source: Source,
    ) -> Result<(Function, [Value; 2])> {
        cx.run(|cx| {
            let module = self.view(cx)?;
            let module = cx.vm().root(module);
            let call = cx.attempt(|vm| host::call_that_runs(vm, source.0, module))?;
            let [function, arguments @ ..] = call.map(|root| Value::rooted(cx.id, root));
            Ok((Function(function), arguments))
        })
    }
}
