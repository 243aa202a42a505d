//! Has `ocamlc` check an export, in a temporary folder and without a shell.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

use super::problem::describe;
use crate::signals::{Hold, Signals};

/// OCaml's own inference takes exponential time on some types.
const PATIENCE: Duration = Duration::from_secs(60);
/// How long a signal may wait to be noticed.
const INTERVAL: Duration = Duration::from_millis(20);

/// Any working OCaml from 4.13 on takes this. It names the modules that exports rely on.
const PROBE: &str = "\
type some = Some_value : 'a * ('a -> int) -> some
let size (Some_value (type a) (x, f : a * _)) = f x
let _ = Stdlib.(Array.length, Bytes.length, Char.code, Float.abs, Fun.id, Int.abs, Lazy.force,
  List.length, Option.map, Printf.sprintf, String.fold_left, Sys.argv)
";

/// How `ocamlc` complains of a compiled file, which is no fault of the source that needs it.
const UNUSABLE_FILE: [&str; 4] = [
    "Corrupted compiled interface",
    "is not a compiled interface",
    "inconsistent assumptions",
    "I/O error",
];

pub enum Verdict {
    Accepted,
    /// With what `ocamlc` said.
    Rejected(String),
    NotInstalled,
    /// With the reason.
    Unknown(String),
}

/// Compiles `files`, each a name and a text, in order. `include` may hold compiled modules.
pub fn check(files: &[(&OsStr, &str)], include: &[&Path], signals: &Signals) -> Verdict {
    let attempt = |files: &[(&OsStr, &str)]| {
        run(files, include, &signals.hold())
            .unwrap_or_else(|error| Verdict::Unknown(describe(&error)))
    };
    match attempt(files) {
        Verdict::Rejected(said) => match attempt(&[("probe_of_ocamlc.ml".as_ref(), PROBE)]) {
            Verdict::Rejected(cause) => Verdict::Unknown(format!(
                "it is broken or older than 4.13, since it refuses a correct program: {}",
                complaint(&cause)
            )),
            _ if UNUSABLE_FILE.iter().any(|it| complaint(&said).contains(it)) => {
                Verdict::Unknown(complaint(&said))
            }
            _ => Verdict::Rejected(said),
        },
        verdict => verdict,
    }
}

/// The error in what `ocamlc` said, on one line.
fn complaint(said: &str) -> String {
    let error = said.split_once("Error:").map_or(said, |it| it.1);
    Vec::from_iter(error.split_whitespace()).join(" ")
}

fn run(files: &[(&OsStr, &str)], include: &[&Path], hold: &Hold) -> io::Result<Verdict> {
    let folder = tempfile::TempDir::with_prefix("invargent-")?;
    let mut command = Command::new("ocamlc");
    command.args(["-c", "-w", "-a", "-color", "never"]);
    for path in include {
        command.arg("-I").arg(std::path::absolute(path)?);
    }
    for (name, text) in files {
        fs::write(folder.path().join(name), text)?;
        let is_signature = Path::new(name).extension().is_some_and(|it| it == "mli");
        command
            .arg(if is_signature { "-intf" } else { "-impl" })
            .arg(name);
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
    let looks =
        (0..PATIENCE.as_millis() / INTERVAL.as_millis()).take_while(|_| !hold.is_interrupted());
    let mut answers = looks.map(|_| receiver.recv_timeout(INTERVAL));
    let Some(Ok(said)) = answers.find(|it| *it != Err(mpsc::RecvTimeoutError::Timeout)) else {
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
