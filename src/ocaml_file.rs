//! Checks a `.ml` file among its neighbours, which may be written in either language.

use std::path::Path;

use crate::compile::{self, Files, Options};
use crate::emit;
use crate::ocaml::{self, Cache, Checked, Neighbours, Numbers};

pub fn check(
    path: &Path,
    bytes: &[u8],
    files: &dyn Files,
    options: &Options,
    cache: &mut Cache,
) -> Checked {
    let read = |path: &Path| files.read(path).ok();
    let describe = |path: &Path, bytes: &[u8]| {
        let program = compile::compile(path, bytes, files, options, None);
        program
            .is_accepted()
            .then(|| emit::ocaml::signature(&program))
    };
    let mut neighbours = Neighbours::of(path, &options.include, &read);
    neighbours.describe = &describe;
    let numbers = Numbers::of(options.overflow);
    ocaml::check(
        path,
        bytes,
        &neighbours,
        numbers,
        options.cancel.clone(),
        cache,
    )
}
