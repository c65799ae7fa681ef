//! The modules that a bundle brings with it.
//!
//! A part's name is its path from the program's folder, or from the system path after a `@`.

use tercet_library::languages::Script;
use tercet_library::languages::sources::{self, beside, normalised};
use tercet_vm::{Result, Symbol, Value, Vm};

use super::script::all_forms;
use crate::core::modules::system_path;
use crate::types::{Bytes, Indexed};

fn path_of(vm: &Vm, script: &Script, part: &str) -> String {
    match part.strip_prefix('@') {
        Some(installed) => normalised(&(system_path(vm) + installed)),
        None => beside(&script.name, part),
    }
}

pub fn install(vm: &mut Vm, script: &Script) {
    for (name, text) in &script.parts {
        let path = path_of(vm, script, name);
        sources::bundle(vm, &path, text);
    }
}

/// The modules that `forms` name outright, at any depth.
fn imports(mut forms: Vec<Value>) -> Vec<String> {
    let mut paths = Vec::new();
    while let Some(form) = forms.pop() {
        let Some(items) = form.to::<Indexed>() else { continue };
        let head = items.as_slice().first().and_then(|head| head.to::<Symbol>());
        let count = match head.as_ref().map_or("", Symbol::as_str) {
            "use" => usize::MAX,
            "import" | "import*" | "require" => 1,
            _ => 0,
        };
        let operands = items.as_slice().iter().skip(1).take(count);
        paths.extend(operands.filter_map(|operand| operand.to().map(Bytes::to_text)));
        forms.extend(items.as_slice());
    }
    paths
}

/// Adds the source modules that `script` imports, and those that they do.
pub fn gather(vm: &mut Vm, script: &mut Script) -> Result<()> {
    let mut pending = vec![(String::new(), script.name.clone(), script.text.clone())];
    while let Some((importer, file, text)) = pending.pop() {
        for module in imports(all_forms(vm, &file, &text)?) {
            let stem = if module.starts_with('.') {
                beside(&importer, &module)
            } else {
                format!("@/{module}")
            };
            let mut names =
                [".janet", "/init.janet"].into_iter().map(|ending| stem.clone() + ending);
            let name = names.find(|name| vm.grants().is_source(path_of(vm, script, name).as_ref()));
            if let Some(name) = name.filter(|name| script.parts.iter().all(|part| part.0 != *name))
            {
                let path = path_of(vm, script, &name);
                let text = sources::read(vm, &path, |_| false)?;
                script.parts.push((name.clone(), text.clone()));
                pending.push((name, path, text));
            }
        }
    }
    Ok(())
}
