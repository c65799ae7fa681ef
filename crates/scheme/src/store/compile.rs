//! Makes an archive of a program.

use std::path::{Component, Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use tercet_bytecode::{Archive, Part, Source, Static, Step, StoredUnit, verify};
use tercet_vm::{Result, Str, Vm};

use super::names;
use super::rehearse::{Rehearsed, rehearse};
use super::render::render;
use super::witness::Notes;
use crate::load::{self, Entry, Forms};
use crate::sources::Sources;
use crate::syntax::Syntax;
use crate::{guests, modules, read};

/// What goes into an archive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    File,
    /// The modules that it imports too, and the files that it loads by name at top level.
    Program,
}

struct Packer {
    extent: Extent,
    /// The folders that names are relative to, so that none depends on where the source is.
    roots: Vec<PathBuf>,
    parts: Vec<Part>,
}

/// This may collect.
pub fn compile(vm: &mut Vm, file: &str, extent: Extent) -> Result<Archive> {
    let forms = Forms::read_file(vm, file, false)?;
    if let [Entry::Guest(guest, script)] = &forms.entries[..] {
        let mut script = script.clone();
        guest.prepare(vm, &mut script, extent == Extent::Program)?;
        return guests::pack(vm, *guest, script);
    }
    let folder = Path::new(file).parent().unwrap_or(Path::new(""));
    let roots = [folder.to_owned()].into_iter().chain(modules::load_path(vm)).collect();
    let mut packer = Packer { extent, roots, parts: Vec::new() };
    let program = packer.forms(vm, forms)?;

    // A module goes after those that import it, which are compiled against its running copy.
    while let Some((name, path)) =
        modules::take_last_loaded(vm).filter(|_| extent == Extent::Program)
    {
        let scratch = modules::scratch(vm)?.into();
        let steps = modules::within(vm, scratch, |vm| packer.file(vm, &path.to_string_lossy()))?;
        packer.add(Part { name, steps });
    }
    let is_r7rs = vm.state::<read::Options>().r7rs.load(Relaxed);
    let language = if is_r7rs { "r7rs" } else { "scheme" }.to_owned();
    Ok(Archive { language, program, parts: packer.parts })
}

impl Packer {
    fn add(&mut self, part: Part) {
        self.parts.retain(|other| other.name != part.name);
        self.parts.push(part);
    }

    fn relative(&self, file: &str) -> String {
        let whole =
            |path: &Path| std::path::absolute(Path::new(".").join(path)).unwrap_or_default();
        let path = whole(Path::new(file));
        let inside = self.roots.iter().find_map(|root| path.strip_prefix(whole(root)).ok());
        let last = path.components().next_back().map(Component::as_os_str).map(Path::new);
        inside.or(last).unwrap_or(&path).to_string_lossy().into_owned()
    }

    fn file(&mut self, vm: &mut Vm, file: &str) -> Result<Vec<Step>> {
        let forms = Forms::read_file(vm, file, false)?;
        self.forms(vm, forms)
    }

    fn forms(&mut self, vm: &mut Vm, forms: Forms) -> Result<Vec<Step>> {
        if let Some(archive) = &forms.archive {
            archive.parts.iter().cloned().for_each(|part| self.add(part));
            return Ok(archive.program.clone());
        }
        let module = modules::current(vm).into();
        modules::within(vm, module, |vm| {
            let (start, forms) = (vm.root(module), rehearse(vm, forms)?);
            let is_module = start.get() != modules::current(vm).into();
            self.steps(vm, forms, is_module)
        })
    }

    fn steps(&mut self, vm: &mut Vm, forms: Vec<Rehearsed>, is_module: bool) -> Result<Vec<Step>> {
        let (mut steps, mut has_macros_to_run) = (Vec::new(), false);
        for Rehearsed { form, unit, mut notes, follows_unknown, is_postponed } in
            forms.into_iter().rev()
        {
            let unit = unit.filter(|_| !follows_unknown || !notes.has_unknown_names(vm));
            if let Some(unit) = unit.and_then(|unit| self.lasting(vm, unit)) {
                steps.push(Step::Unit(unit));
                continue;
            } else if is_only_for_macros(&form) && !has_macros_to_run {
                continue;
            }
            has_macros_to_run |=
                notes.ran_procedure || is_postponed || is_module && notes.reach.has_variables;

            let header = library_header(&form).filter(|_| notes.libraries.len() == 1);
            let body = header.as_ref().and(notes.libraries.pop()).unwrap_or_default();
            let body = self.steps(vm, body, true)?;
            let is_flat = |step: &Step| !matches!(step, Step::Source(source) if source.body > 0);
            let header = header.filter(|_| !body.is_empty() && body.iter().all(is_flat));
            let mut source =
                self.source(vm, std::slice::from_ref(header.as_ref().unwrap_or(&form)))?;
            if header.is_some() {
                source.body = body.len() as u32;
                steps.extend(body.into_iter().rev());
            }
            self.gather(vm, &form, &source.text, notes)?;
            steps.push(Step::Source(source));
        }
        steps.reverse();
        Ok(steps)
    }

    /// Adds the files and modules that a form will ask for when it is expanded or run.
    fn gather(&mut self, vm: &mut Vm, form: &Syntax, text: &str, notes: Notes) -> Result<()> {
        for (file, forms) in
            notes.included.iter().filter(|_| text.contains("include") || notes.libraries.is_empty())
        {
            let steps = vec![Step::Source(self.source(vm, forms)?)];
            self.add(Part { name: self.relative(file), steps });
        }
        for inner in notes.libraries.into_iter().flatten() {
            self.gather(vm, &inner.form, text, inner.notes)?;
        }
        if self.extent == Extent::File {
            return Ok(());
        }
        for declaration in &notes.late_imports {
            let scratch = modules::scratch(vm)?.into();
            // The program may be ready for a module to be missing.
            _ = modules::within(vm, scratch, |vm| load::evaluate(vm, declaration));
        }
        if let Some([head, name]) = form.items()
            && let Some(name) = name.as_atom().and_then(|name| name.to::<Str>())
            && let Some(loader) = vm.state::<Sources>().file(form.position)
            && head.is_named("load")
        {
            let name = name.to_string();
            let file =
                Path::new(&*vm.state::<Sources>().name(form.position.file)).with_file_name(&name);
            let part = self.relative(&file.to_string_lossy());
            if vm.grants().is_source(&loader.with_file_name(name))
                && self.parts.iter().all(|it| it.name != part)
            {
                // A file that loads itself finds this.
                self.add(Part { name: part.clone(), steps: Vec::new() });
                let steps = self.file(vm, &file.to_string_lossy())?;
                self.add(Part { name: part, steps });
            }
        }
        Ok(())
    }

    fn source(&self, vm: &mut Vm, forms: &[Syntax]) -> Result<Source> {
        let (text, line) = render(vm, forms)?;
        let position = forms.first().map(|form| form.position).filter(|at| at.is_known());
        let file = position.map(|at| self.relative(&vm.state::<Sources>().name(at.file)));
        Ok(Source { file: file.unwrap_or_default(), line, text, body: 0 })
    }

    /// The unit in terms that hold on any machine and in every later release, if it has such.
    fn lasting(&self, vm: &mut Vm, stored: StoredUnit) -> Option<StoredUnit> {
        let (mut cells, mut unit) = (stored.cells(), stored.unit);
        for cell in &mut cells {
            if let Static::Variable(module, name) | Static::Definition(module, name) = cell {
                *module = names::lasting(vm, module, name)?;
            }
        }
        unit.files.iter_mut().for_each(|file| *file = self.relative(file).into());
        // A unit can be too large to verify.
        Some(StoredUnit::new(unit, &cells)).filter(|it| verify(&it.unit, it.literals.len()).is_ok())
    }
}

/// Whether `form` is an `eval-when` that is not for the time when the program runs.
fn is_only_for_macros(form: &Syntax) -> bool {
    let Some([head, situations, ..]) = form.items() else { return false };
    let runs = |situation: &Syntax| situation.is_named("load") || situation.is_named("eval");
    head.is_named("eval-when") && situations.items().is_some_and(|all| !all.iter().any(runs))
}

/// The declaration of a library, less what is plainly its body.
fn library_header(form: &Syntax) -> Option<Syntax> {
    let is_body = |part: &&Syntax| {
        part.head().is_some_and(|it| matches!(it.name.as_str(), "begin" | "include" | "include-ci"))
    };
    let parts = match (form.head()?.name.as_str(), form.items()?.split_at_checked(2)?) {
        ("define-library", (start, rest)) => {
            start.iter().chain(rest.iter().filter(|part| !is_body(part))).cloned().collect()
        }
        ("library", (start, rest)) => [start, rest.get(..2)?].concat(),
        _ => return None,
    };
    Some(Syntax::list(parts, None, form.position))
}
