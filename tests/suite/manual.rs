//! Every listing and output in the README and under `docs`.
//!
//! A page is followed from top to bottom in a folder of its own, and so is each entry of a page of
//! reports. What is asked of a block depends on the words after its fence:
//!
//! | Fence | Meaning |
//! | --- | --- |
//! | `gadt`, `gadti`, `ocaml` | It is accepted with no report; in an entry, it raises the entry's report. |
//! | `gadt NAME` | It is the file `NAME`, checked as above unless a later command names it. |
//! | `gadt NAME continued` | It is added to that file. |
//! | `gadt fragment` | It parses. |
//! | `console` | Each `$` line prints the lines under it. `UPDATE_DOCS=1` rewrites them. |
//! | `sh` | It succeeds; in an entry, it raises the entry's report. |

use std::path::Path;
use std::{env, fs};

use crate::support::pages::{Block, blocks, keep_current};
use crate::support::{Run, Scratch, files_under, has_tool, project_path};

/// The pages of the other solvers, whose listings the modules of those names check.
const CHECKED_ELSEWHERE: [&str; 2] = ["herbrand.md", "hlde.md"];

/// Blocks in other languages: notation, set-up, and the dune rule that `export` builds.
const NOT_RUN: [&str; 5] = ["text", "lua", "json", "dune", "rust"];

/// The programs that the commands of the reference pages refer to.
const QUEUE: &str = "let push size = size + 1\n";
const MAIN: &str = "let first v = Array.get v 0\n";

#[test]
fn every_listing_and_output_is_right() {
    let mut pages = files_under(&project_path("docs"), "md");
    pages.retain(|path| !CHECKED_ELSEWHERE.iter().any(|name| path.ends_with(name)));
    pages.push(project_path("README.md"));
    let faults: Vec<String> = pages.iter().flat_map(|path| faults_of(path)).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n\n"));
}

#[test]
fn the_readme_links_every_page() {
    let readme = fs::read_to_string(project_path("README.md")).unwrap();
    for page in files_under(&project_path("docs"), "md") {
        let link = format!("(docs/{})", page.file_name().unwrap().display());
        let is_linked = readme.contains(&link) || !page.parent().unwrap().ends_with("docs");
        assert!(is_linked, "the README has no link {link}");
    }
}

fn faults_of(path: &Path) -> Vec<String> {
    let page = fs::read_to_string(path).unwrap();
    let (mut faults, mut wanted, mut copied) = (Vec::new(), String::new(), 0);
    let blocks = blocks(&page);
    for run in blocks.chunk_by(|above, below| report_of(above) == report_of(below)) {
        let scratch = folder_for(run);
        for (position, block) in run.iter().enumerate() {
            let outcome = match block.language {
                "gadt" | "gadti" | "ocaml" => listing(&scratch, block, &run[position..]),
                "" if report_of(block).is_some() => listing(&scratch, block, &[]),
                "sh" => script(&scratch, block),
                "console" => {
                    wanted += &page[copied..block.range.start];
                    wanted += &transcript(&scratch, block);
                    copied = block.range.end;
                    Ok(())
                }
                other if NOT_RUN.contains(&other) => Ok(()),
                other => Err(format!(
                    "mark it `gadt`, `console`, `sh` or `text`, not `{other}`"
                )),
            };
            let place = format!("{}:{}", path.display(), block.line);
            faults.extend(outcome.err().map(|fault| format!("{place}: {fault}")));
        }
    }
    faults.extend(keep_current(path, &(wanted + &page[copied..])).err());
    faults
}

/// The code of the report whose entry holds the block.
fn report_of<'page>(block: &Block<'page>) -> Option<&'page str> {
    let digits = block.section.strip_prefix(['E', 'L', 'W'])?;
    (digits.len() == 4 && digits.parse::<u16>().is_ok()).then_some(block.section)
}

fn folder_for(blocks: &[Block]) -> Scratch {
    let scratch = Scratch::with(&[("queue.gadt", QUEUE), ("main.gadt", MAIN)]);
    if blocks.iter().any(|block| block.text.contains("examples/")) {
        scratch.copy_programs("examples", "examples");
    }
    if blocks
        .iter()
        .any(|it| it.text.contains("queue.ml was written"))
    {
        scratch.write("queue.ml", "let push = succ\n");
        scratch.write("main.gadt", "let one = Queue.push 0\n");
    }
    scratch
}

fn listing(scratch: &Scratch, block: &Block, later: &[Block]) -> Result<(), String> {
    let (name, before) = match block.attributes[..] {
        [] | ["fragment"] if block.language == "gadti" => ("listing.gadti", String::new()),
        [] if block.language == "ocaml" => ("listing.ml", String::new()),
        [] | ["fragment"] => ("listing.gadt", String::new()),
        [name] => (name, String::new()),
        [name, "continued"] => (name, scratch.read(name) + "\n"),
        _ => return Err("unknown words after the fence".to_owned()),
    };
    scratch.write(name, before + block.text);
    let mut commands = later.iter().filter(|it| it.language == "console");
    if commands.any(|it| it.text.contains(name)) {
        return Ok(());
    }
    let code = report_of(block);
    let mut arguments = vec![name];
    match code {
        Some("E0554") if !has_tool("ocamlc") => return Ok(()),
        Some("E0554") => {}
        Some("E0510") => arguments.push("--force-no-dead-code"),
        _ if block.language == "ocaml" => {}
        _ => arguments.push("--no-verif"),
    }
    let run = scratch.run(&arguments);
    let is_right = match code {
        _ if block.attributes == ["fragment"] => !run.stderr.contains("[E01"),
        Some(code) => run.stderr.contains(&format!("[{code}]")),
        None => run.status == Some(0) && run.stderr.is_empty(),
    };
    verdict(is_right, &run)
}

fn script(scratch: &Scratch, block: &Block) -> Result<(), String> {
    for line in block.text.lines() {
        // Cargo stands for the executable under test, and is otherwise not started again.
        let line = line.replace("cargo run --release --", "invargent");
        if line.contains("cargo ") || !has_tools_for(&line) {
            continue;
        }
        let run = shell(scratch, &line);
        let is_right = match report_of(block) {
            Some(code) => run.stderr.contains(&format!("[{code}]")),
            None => run.status == Some(0),
        };
        verdict(is_right, &run)?;
    }
    Ok(())
}

/// The block as it should be. An entry shows only standard error.
fn transcript(scratch: &Scratch, block: &Block) -> String {
    if !has_tools_for(block.text) {
        return block.text.to_owned();
    }
    let mut text = String::new();
    for command in block.text.lines().filter_map(|it| it.strip_prefix("$ ")) {
        let output = match report_of(block) {
            Some(_) => shell(scratch, command).stderr,
            None => shell(scratch, &format!("exec 2>&1; {command}")).stdout,
        };
        text += &format!("$ {command}\n");
        // The note that an export went unchecked depends on the machine.
        let lines = output.lines().filter(|it| !it.contains("not on the PATH"));
        text.extend(lines.map(|line| format!("{}\n", line.trim_end())));
    }
    text
}

fn has_tools_for(commands: &str) -> bool {
    let mut tools = ["ocamlc", "z3", "dune"].into_iter();
    has_tool("bash") && tools.all(|tool| !commands.contains(&format!("{tool} ")) || has_tool(tool))
}

fn shell(scratch: &Scratch, command: &str) -> Run {
    let executable = Path::new(env!("CARGO_BIN_EXE_invargent"));
    let mut folders = vec![executable.parent().unwrap().to_owned()];
    folders.extend(env::split_paths(&env::var_os("PATH").unwrap()));
    let mut bash = scratch.tool("bash", &["-o", "pipefail", "-c", command]);
    Run::of(bash.env("PATH", env::join_paths(folders).unwrap()))
}

fn verdict(is_right: bool, run: &Run) -> Result<(), String> {
    match is_right {
        true => Ok(()),
        false => Err(format!("exit status {:?}\n{}", run.status, run.stderr)),
    }
}
