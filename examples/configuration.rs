//! Reads a configuration file that is a program, into plain Rust types.

use serde::Deserialize;
use tercet::{Result, Runtime, Serde, Source, Symbol};

#[derive(Deserialize, Debug)]
#[serde(deny_unknown_fields)]
struct Settings {
    name: String,
    log_level: Level,
    servers: Vec<Server>,
}

#[derive(Deserialize, Debug, PartialEq)]
enum Level {
    Debug,
    Warning,
}

#[derive(Deserialize, Debug)]
struct Server {
    host: String,
    port: u16,
}

const FILE: &str = include_str!("scripts/settings.scm");

fn read_settings(text: &str, stage: &str) -> Result<Settings> {
    let mut runtime = Runtime::new()?;
    runtime.set("stage", Symbol(stage.into()))?;
    let Serde(settings) = runtime.eval(Source::named("settings.scm", text))?;
    Ok(settings)
}

fn main() -> Result<()> {
    let stage = std::env::args().nth(1).unwrap_or("production".into());
    let settings = read_settings(FILE, &stage)?;
    println!("{} logs at the level {:?}, and uses", settings.name, settings.log_level);
    for Server { host, port } in &settings.servers {
        println!("  {host}:{port}");
    }
    Ok(())
}

#[test]
fn the_settings_depend_on_the_stage() -> Result<()> {
    let settings = read_settings(FILE, "production")?;
    assert_eq!((&*settings.name, settings.log_level), ("shop-production", Level::Warning));
    assert_eq!((&*settings.servers[2].host, settings.servers[2].port), ("db3.example.org", 5434));
    assert_eq!(read_settings(FILE, "test")?.servers.len(), 1);
    Ok(())
}

#[test]
fn a_mistake_is_named() {
    let error = read_settings(&FILE.replace("5431", "65534"), "production").unwrap_err();
    assert_eq!(error.message(), "servers[1].port: Expected u16, got 65536");
}
