//! Where the other modules of a program are: beside the file, or in the folders of `-I`.

use std::path::{Path, PathBuf};

/// Reads a file, if there is one.
pub type Read<'a> = &'a dyn Fn(&Path) -> Option<Vec<u8>>;

/// The signature of the export of a `.gadt` or `.gadti` file, unless that has an error.
pub type Describe<'a> = &'a dyn Fn(&Path, &[u8]) -> Option<String>;

pub struct Neighbours<'a> {
    pub describe: Describe<'a>,
    folders: Vec<&'a Path>,
    read: Read<'a>,
}

impl<'a> Neighbours<'a> {
    pub fn of(file: &'a Path, include: &'a [PathBuf], read: Read<'a>) -> Neighbours<'a> {
        let folders = file
            .parent()
            .into_iter()
            .chain(include.iter().map(PathBuf::as_path));
        // The folder of OCaml's own library has nothing that the signatures do not say better.
        let folders = folders.filter(|it| {
            read(&it.join("stdlib.ml")).is_none() || read(&it.join("std_exit.ml")).is_none()
        });
        Neighbours {
            describe: &|_, _| None,
            folders: folders.collect(),
            read,
        }
    }

    /// The file of a module with this extension.
    pub fn find(&self, module: &str, extension: &str) -> Option<(PathBuf, Vec<u8>)> {
        let lower = module.get(..1)?.to_lowercase() + module.get(1..)?;
        let paths = self.folders.iter().flat_map(|folder| {
            [&lower, module].map(|stem| folder.join(format!("{stem}.{extension}")))
        });
        paths
            .into_iter()
            .find_map(|path| (self.read)(&path).map(|bytes| (path, bytes)))
    }

    /// The `.mli` that belongs to a source.
    pub fn interface_of(&self, source: &Path) -> Option<(PathBuf, Vec<u8>)> {
        let path = Some(source.with_extension("mli")).filter(|it| it != source)?;
        (self.read)(&path).map(|bytes| (path, bytes))
    }
}
