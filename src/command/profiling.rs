//! `--profile`: samples a run, then writes its flame graph and prints a summary.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use tercet_scheme::{Ended, Session};

use crate::flame_graph::FlameGraph;
use crate::options::Options;

/// Does `run`, and reports on it however it ends.
pub fn profile(
    session: &mut Session,
    path: &str,
    options: &Options,
    run: fn(&mut Session, &Options) -> Result<(), Ended>,
) -> Result<(), Ended> {
    let unwritable = |cause| format!("error: Cannot write the profile to {path}: {cause}\n");
    // `--profile program.scm`, with the graph's name forgotten, must not wipe out the program.
    if !path.to_lowercase().ends_with(".svg") && Path::new(path).is_file() {
        let cause = io::Error::other("it exists, and its name does not end in .svg");
        return Err(Ended::Failed(unwritable(cause)));
    }
    // A bad path should not cost a whole run, and the program may change folders.
    let mut file = File::create(path).map_err(|cause| Ended::Failed(unwritable(cause)))?;
    session.start_profile()?;
    let outcome = run(session, options);
    let profile = session.stop_profile();
    crate::complain(&profile.to_string());
    let title = options.settings.arguments.join(" ");
    let written = file.write_all(FlameGraph::new(&profile, &title).to_string().as_bytes());
    match (outcome, written.map_err(unwritable)) {
        (outcome, Ok(())) => outcome,
        (Err(Ended::Failed(report)), Err(more)) => Err(Ended::Failed(report + &more)),
        (_, Err(report)) => Err(Ended::Failed(report)),
    }
}
