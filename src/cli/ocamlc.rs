//! Has `ocamlc` check an export, in a temporary folder and without a shell.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

use super::problem::describe;

/// OCaml's own inference takes exponential time on some types.
const PATIENCE: Duration = Duration::from_secs(60);

pub enum Verdict {
    Accepted,
    /// With what `ocamlc` said.
    Rejected(String),
    NotInstalled,
    /// With the reason.
    Unknown(String),
}

/// Compiles `files`, each a name and a text, in order. `include` may hold compiled modules.
pub fn check(files: &[(&OsStr, &str)], include: &[&Path]) -> Verdict {
    run(files, include).unwrap_or_else(|error| Verdict::Unknown(describe(&error)))
}

fn run(files: &[(&OsStr, &str)], include: &[&Path]) -> io::Result<Verdict> {
    let folder = tempfile::TempDir::with_prefix("invargent-")?;
    let mut command = Command::new("ocamlc");
    command.args(["-c", "-w", "-a", "-color", "never"]);
    for path in include {
        command.arg("-I").arg(std::path::absolute(path)?);
    }
    for (name, text) in files {
        fs::write(folder.path().join(name), text)?;
        command.arg("-impl").arg(PathBuf::from(name));
    }
    command.current_dir(folder.path());
    command.stdin(Stdio::null()).stdout(Stdio::null());
    let mut child = match command.stderr(Stdio::piped()).spawn() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Verdict::NotInstalled),
        spawned => spawned?,
    };

    let (sender, receiver) = mpsc::channel();
    let pipe = child.stderr.take();
    // If it cannot start, the channel is closed and the child is stopped below.
    let _ = thread::Builder::new().spawn(move || {
        let mut said = Vec::new();
        pipe.map(|mut pipe| pipe.read_to_end(&mut said));
        sender.send(String::from_utf8_lossy(&said).into_owned())
    });
    let Ok(said) = receiver.recv_timeout(PATIENCE) else {
        child.kill()?;
        child.wait()?;
        return Ok(Verdict::Unknown("it did not finish in time".to_owned()));
    };
    let status = child.wait()?;
    Ok(if status.success() {
        Verdict::Accepted
    } else if said.lines().any(|line| line.starts_with("Error")) {
        Verdict::Rejected(said)
    } else {
        let last_words = said.lines().next_back().map(str::to_owned);
        Verdict::Unknown(last_words.unwrap_or_else(|| status.to_string()))
    })
}
