//! `--watch`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};

use crate::support::{PATIENCE, Scratch};

struct Watcher {
    process: Child,
    lines: Receiver<String>,
}

impl Watcher {
    fn start(scratch: &Scratch) -> Watcher {
        Watcher::on(scratch, "main.gadt")
    }

    fn on(scratch: &Scratch, input: &str) -> Watcher {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command = scratch.command(&["--watch", "-no_ml", input]);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        let (sender, lines) = mpsc::channel();
        let mut output = BufReader::new(reader).lines().map_while(Result::ok);
        std::thread::spawn(move || output.try_for_each(|line| sender.send(line)));
        let process = command.spawn().unwrap();
        Watcher { process, lines }
    }

    /// Waits for a line with `text` in it, and then for the end of that run.
    fn sees(&self, text: &str) {
        for wanted in [text, "Waiting for a change"] {
            let next = || self.lines.recv_timeout(PATIENCE).expect(wanted);
            while !next().contains(wanted) {}
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn any_kind_of_save_of_the_file_or_its_modules_starts_a_run() {
    let scratch = Scratch::with(&[("main.gadt", "let size = 1\n")]);
    let save_by_renaming = |name: &str, text: &str| {
        scratch.write("swap", text);
        fs::rename(scratch.path("swap"), scratch.path(name)).unwrap();
    };
    let watcher = Watcher::start(&scratch);
    watcher.sees("val size : Num 1");
    save_by_renaming("main.gadt", "let size = 2\n");
    watcher.sees("val size : Num 2");

    scratch.write("main.gadt", "open Limits\nlet size = most\n");
    watcher.sees("Error");
    scratch.write("limits.gadt", "let most = 3\n");
    watcher.sees("val size : Num 3");
    save_by_renaming("limits.gadt", "let most = 4\n");
    watcher.sees("val size : Num 4");

    fs::remove_file(scratch.path("main.gadt")).unwrap();
    watcher.sees("cannot read main.gadt");
    scratch.write("main.gadt", "let size = 5\n");
    watcher.sees("val size : Num 5");
}

#[test]
fn standard_input_cannot_be_watched() {
    let run = Scratch::with(&[]).run(&["--watch", "-"]).exits(2);
    insta::assert_snapshot!(run.stderr, @"[E0553] Error: --watch needs a file, not standard input or a pipe");
}

#[test]
fn a_folder_is_listed_again() {
    let scratch = Scratch::with(&[("code/one.ml", "let one = 1\n")]);
    let watcher = Watcher::on(&scratch, "code");
    watcher.sees("val one");
    scratch.write("two.ml", "let two () = [| 1 |].(2)\n");
    fs::rename(scratch.path("two.ml"), scratch.path("code/two.ml")).unwrap();
    watcher.sees("E0401");
    fs::remove_file(scratch.path("code/two.ml")).unwrap();
    watcher.sees("0 sites");
}
