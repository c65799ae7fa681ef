//! Turns an archive back into forms to run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use tercet_bytecode::{Archive, Source, Step, StoredUnit, Wanted};
use tercet_library::languages::guest_named;
use tercet_library::ports;
use tercet_vm::{Error, Result, State, Value, Vm};

use super::{constants, names};
use crate::guests;
use crate::load::{Entry, Forms};
use crate::read;
use crate::sources::Sources;

/// The archives that have been opened and have parts, each with the folder that it stands for.
#[derive(Default)]
struct Opened(Mutex<Vec<(Arc<Archive>, PathBuf)>>);

impl State for Opened {
    fn new(_: &mut Vm) -> Opened {
        Opened::default()
    }
}

/// The thunk of a unit, with the current module as its own. This may collect.
pub fn thaw(vm: &mut Vm, StoredUnit { unit, literals }: StoredUnit) -> Result {
    // Loading a module may collect, so that comes before any value is made.
    for wanted in &literals {
        if let Wanted::Module(module) = wanted
            && names::peek(vm, module).is_none()
        {
            names::find(vm, module)?;
        }
    }
    let value = |wanted: &Wanted| match wanted {
        Wanted::Datum(datum) => constants::value_of(vm, datum),
        Wanted::Module(module) => Ok(names::peek(vm, module).map_or(Value::FALSE, Value::from)),
    };
    let literals = literals.iter().map(value).collect::<Result<Vec<_>>>()?;
    Ok(vm.load_verified(unit, &literals)?.into())
}

/// The program in `bytes`, which are those of the file called `name`.
pub fn open(vm: &mut Vm, name: &str, bytes: &[u8]) -> Result<Forms> {
    let refuse = |vm: &mut Vm, cause: &str| -> Result<Forms> {
        let irritants = [vm.string(name)?, vm.string(cause)?];
        Err(Error::misc("Cannot load the bytecode in ~A: ~A", &irritants).in_procedure(""))
    };
    let archive = match Archive::decode(bytes) {
        Ok(archive) if matches!(&*archive.language, "scheme" | "r7rs") => Arc::new(archive),
        Ok(archive) => {
            return match (guest_named(vm, &archive.language), guests::unpack(&archive, name)) {
                (Ok(guest), Some(script)) => Ok(Forms::of(vec![Entry::Guest(guest, script)])),
                (Ok(_), None) => refuse(vm, "its language's programs are stored as one text"),
                (Err(_), _) => refuse(vm, &format!("there is no language {:?}", archive.language)),
            };
        }
        Err(malformed) => return refuse(vm, &malformed.0),
    };
    let folder = Path::new(name).parent().unwrap_or(Path::new("")).to_owned();
    let mut forms = Forms::of(entries(vm, &archive.program, &folder)?);
    if !archive.parts.is_empty() {
        let is_hidden = |old: &Archive| {
            old.parts.iter().all(|old| archive.parts.iter().any(|new| new.name == old.name))
        };
        let mut opened = vm.borrow_state::<Opened>().0.lock();
        opened.retain(|(old, its_folder)| *its_folder != folder || !is_hidden(old));
        opened.push((archive.clone(), folder));
    }
    forms.archive = Some(archive);
    Ok(forms)
}

/// The forms of a file or a module, if an archive has brought them.
pub fn part(vm: &mut Vm, name: &str) -> Result<Option<Forms>> {
    let opened = vm.state::<Opened>().0.lock().clone();
    for (archive, folder) in opened.iter().rev() {
        let is_meant = |own: &str| {
            let beside = folder.join(own);
            let places = [own.into(), std::path::absolute(&beside).unwrap_or_default(), beside];
            places.contains(&PathBuf::from(name))
        };
        if let Some(part) = archive.parts.iter().find(|part| is_meant(&part.name)) {
            return entries(vm, &part.steps, folder).map(Forms::of).map(Some);
        }
    }
    Ok(None)
}

fn entries(vm: &mut Vm, mut steps: &[Step], folder: &Path) -> Result<Vec<Entry>> {
    let (sources, mut all) = (vm.state::<Sources>(), Vec::new());
    while let Some(step) = steps.split_off_first() {
        match step {
            Step::Unit(stored) => {
                let mut stored = stored.clone();
                for file in &mut stored.unit.files {
                    *file = sources.name(sources.index_of_stored(folder, file));
                }
                all.push(Entry::Unit(Arc::new(stored)));
            }
            Step::Source(source) => {
                all.extend(read(vm, source, sources.index_of_stored(folder, &source.file))?);
                let body = steps.split_off(..source.body as usize).filter(|it| !it.is_empty());
                if let (Some(body), Some(Entry::Form(form))) = (body, all.last().cloned()) {
                    all.pop();
                    all.push(Entry::Library(form, entries(vm, body, folder)?));
                }
            }
        }
    }
    Ok(all)
}

fn read(vm: &mut Vm, source: &Source, file: u32) -> Result<Vec<Entry>> {
    let name = vm.state::<Sources>().name(file);
    let port = ports::open_input_text(vm, &source.text, Some(&name))?;
    read::ignore_options(vm, port)?;
    ports::with_input(vm, Some(port), 1, |_, stream| {
        stream.position().line = source.line.saturating_sub(1) as usize;
        Ok(())
    })?;
    let forms = Forms::read(vm, port, file)?;
    forms.check(vm).map(|()| forms.entries)
}
