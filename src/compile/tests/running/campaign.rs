//! Runs the definitions of programs and of their mutants, and counts what happened.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::evaluate::Machine;
use super::mutate::{MutationKind, mutations};
use super::random::Random;
use super::value::{Fault, Pools, Stop};
use super::world::World;
use crate::compile::{Cache, Files, Options, Program, compile};
use crate::logic::{Scheme, print};
use crate::resolve::tree::GlobalId;

/// How much to try for each program.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Runs of each definition.
    pub seeds: u64,
    pub mutants: usize,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub programs: usize,
    pub mutants: usize,
    /// The accepted mutants whose changed definition ran to its end, by [`MutationKind`].
    pub mutants_run: [usize; 4],
    pub finished_runs: usize,
    pub abandoned_runs: usize,
    /// The definitions of unchanged programs of which no run came to its end.
    pub never_finished: Vec<String>,
    pub faults: Vec<String>,
}

struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(path)
    }
}

pub fn compiled(path: &Path, text: &[u8], cache: Option<&mut Cache>) -> Program {
    let options = Options {
        jobs: 1,
        ..Options::default()
    };
    compile(path, text, &Disk, &options, cache)
}

/// The `.gadt` files anywhere under `folder`, sorted.
pub fn programs_under(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(programs_under(&path));
        } else if path.extension().is_some_and(|it| it == "gadt") {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// Tries a global at one instance of `scheme`: `Ok(false)` if the run was abandoned.
pub fn run(world: &World, id: GlobalId, scheme: &Scheme, seed: u64) -> Result<bool, Fault> {
    let mut machine = Machine::new(world, id, seed);
    let outcome = machine.global(id).and_then(|value| {
        let promised = machine.instance(scheme)?;
        machine.check(&value, &promised, &Pools::default())
    });
    verdict(outcome)
}

fn verdict(outcome: Result<(), Stop>) -> Result<bool, Fault> {
    match outcome {
        Ok(()) => Ok(true),
        Err(Stop::Abandoned | Stop::Raised) => Ok(false),
        Err(Stop::Fault(fault)) => Err(fault),
    }
}

impl Tally {
    /// Runs the file, if it is accepted, and then its accepted mutants.
    pub fn add(&mut self, path: &Path, effort: Effort) {
        let mut cache = Cache::default();
        let program = compiled(path, &fs::read(path).unwrap(), Some(&mut cache));
        if !program.is_accepted() {
            return;
        }
        self.programs += 1;
        let module = &program.root.module;
        for (position, defined) in module.definitions.iter().enumerate() {
            if !self.run_definition(&program, position, effort, "") {
                self.never_finished
                    .push(program.sources.locate(defined.tree.span));
            }
        }
        let text = program.sources.get(module.file).unwrap().text();
        let mut mutations = mutations(&program, text);
        Random::new(effort.seeds).shuffle(&mut mutations);
        for mutation in mutations.iter().take(effort.mutants) {
            self.mutants += 1;
            let mutant = compiled(path, mutation.apply(text).as_bytes(), Some(&mut cache));
            let definitions = &mutant.root.module.definitions;
            let note = format!(
                " with `{}` for `{}` on line {}",
                mutation.replacement,
                &text[mutation.place.clone()],
                text[..mutation.place.start].split('\n').count(),
            );
            // A definition is proved or not on its own, whatever becomes of its users.
            let mut changed: Vec<GlobalId> = Vec::new();
            for (position, defined) in definitions.iter().enumerate() {
                let is_own = position == mutation.definition;
                let is_changed = is_own || defined.tree.uses.iter().any(|it| changed.contains(it));
                if !is_changed {
                    continue;
                } else if mutant.root.outcomes[position].proved.is_none() {
                    break;
                }
                changed.extend(&defined.globals);
                if self.run_definition(&mutant, position, effort, &note) && is_own {
                    self.mutants_run[mutation.kind as usize] += 1;
                }
            }
        }
    }

    pub fn mutants_run_of(&self, kind: MutationKind) -> usize {
        self.mutants_run[kind as usize]
    }

    /// Whether any run came to its end.
    fn run_definition(&mut self, program: &Program, at: usize, effort: Effort, note: &str) -> bool {
        let (world, before) = (World::of(program).unwrap(), self.finished_runs);
        let defined = &program.root.module.definitions[at];
        for id in &defined.globals {
            let global = program.global(*id).unwrap();
            let tests =
                verdict(Machine::new(&world, *id, 0).tests(world.text(defined))).map(|_| ());
            let outcome = tests.and_then(|()| {
                (0..effort.seeds).try_for_each(|seed| {
                    match run(&world, *id, &global.scheme, seed)? {
                        true => self.finished_runs += 1,
                        false => self.abandoned_runs += 1,
                    }
                    Ok(())
                })
            });
            if let Err(Fault { kind, span }) = outcome {
                let place = program.sources.locate(span.unwrap_or(global.span));
                let (name, scheme) = (&global.name, print::scheme(&global.scheme));
                (self.faults).push(format!("{kind:?} at {place}{note}, in {name} : {scheme}"));
            }
        }
        self.finished_runs > before
    }
}
