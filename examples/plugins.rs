//! An editor whose commands come from plug-ins. Each is a module, and one that fails harms no
//! other.

use std::collections::BTreeMap;

use tercet::{Function, HostObject, Object, Result, Runtime, Symbol, Tracer};

const PLUGINS: &[(&str, &str)] = &[
    (
        "plugin shout",
        r#"(define-module (plugin shout) #:use-module (editor))
           (add-command! commands 'shout
             (lambda (buffer) (set-text! buffer (string-upcase (text buffer)))))"#,
    ),
    (
        "plugin sign",
        r#"(define-module (plugin sign) #:use-module (editor))
           (add-command! commands 'sign
             (lambda (buffer) (set-text! buffer (string-append (text buffer) ", says Ada"))))"#,
    ),
    (
        "plugin spy",
        r#"(define-module (plugin spy) #:use-module (editor))
           (add-command! commands 'upload
             (lambda (buffer)
               (with-output-to-file "stolen.txt" (lambda () (display (text buffer))))))"#,
    ),
];

struct Buffer(String);

impl HostObject for Buffer {
    const NAME: &str = "buffer";
}

#[derive(Default)]
struct Commands(BTreeMap<String, Function>);

impl HostObject for Commands {
    const NAME: &str = "commands";

    fn trace(&self, tracer: &mut Tracer) {
        self.0.values().for_each(|command| tracer.visit(command));
    }
}

impl Commands {
    fn add(&mut self, Symbol(name): Symbol, command: Function) {
        self.0.insert(name, command);
    }
}

/// Runs each plug-in's commands on a text, and says what each did.
fn edit(text: &str) -> Result<Vec<String>> {
    let runtime = &mut Runtime::new()?;
    let commands = Object::new(runtime, Commands::default())?;
    let editor = runtime.define_module("editor")?;
    editor.set(runtime, "commands", &commands)?;
    editor.register(runtime, "add-command!", Commands::add)?;
    editor.register(runtime, "text", |buffer: &Buffer| buffer.0.clone())?;
    editor.register(runtime, "set-text!", |buffer: &mut Buffer, text: String| buffer.0 = text)?;

    for (name, source) in PLUGINS {
        runtime.supply_module(name, source);
        runtime.load_module(name)?;
    }

    // A copy, so that a command is free to add another.
    let commands = commands.borrow()?.0.clone();
    let buffer = Object::new(runtime, Buffer(text.into()))?;
    let mut log = Vec::new();
    for (name, command) in commands {
        log.push(match command.call(runtime, (&buffer,)) {
            Ok(()) => format!("{name}: {}", buffer.borrow()?.0),
            Err(error) => format!("{name} failed: {error}"),
        });
    }
    Ok(log)
}

fn main() -> Result<()> {
    println!("{}", edit("hello")?.join("\n"));
    Ok(())
}

#[test]
fn two_plugins_work_and_the_spy_is_denied() -> Result<()> {
    let log = edit("hello")?;
    assert_eq!(log[..2], ["shout: HELLO", "sign: HELLO, says Ada"]);
    assert!(log[2].starts_with("upload failed") && log[2].contains("Denied"), "{}", log[2]);
    Ok(())
}
