//! The standard library, embedded as source text. A module is parsed only when it is named.

use std::cell::OnceCell;
use std::sync::Arc;

use crate::diagnostic::FileId;
use crate::resolve::{Namespace, mentions};
use crate::syntax;

/// The name and the text of each module.
pub const LIBRARY: &[(&str, &str)] = &[
    ("Array", include_str!("../../stdlib/array.gadt")),
    ("Avl", include_str!("../../stdlib/avl.gadt")),
    ("Float", include_str!("../../stdlib/float.gadt")),
    ("Int", include_str!("../../stdlib/int.gadt")),
    ("Io", include_str!("../../stdlib/io.gadt")),
    ("List", include_str!("../../stdlib/list.gadt")),
    ("Matrix", include_str!("../../stdlib/matrix.gadt")),
    ("Option", include_str!("../../stdlib/option.gadt")),
    ("Ref", include_str!("../../stdlib/ref.gadt")),
    ("String", include_str!("../../stdlib/string.gadt")),
];

pub(super) fn text_of(module: &str) -> Option<&'static str> {
    let found = LIBRARY.iter().find(|entry| entry.0 == module);
    found.map(|entry| entry.1)
}

/// Which module declares which name. A module is read when a hint first asks for a word in it.
#[derive(Default)]
pub(super) struct Index([OnceCell<Vec<Declared>>; LIBRARY.len()]);

type Declared = (Namespace, Arc<str>);

impl Index {
    pub fn modules_with(&self, namespace: Namespace, name: &str) -> Vec<&'static str> {
        let declares = |(module, names): &(&(&str, &str), &OnceCell<Vec<_>>)| {
            module.1.contains(name)
                && (names.get_or_init(|| declared_in(module.1)).iter())
                    .any(|it| it.0 == namespace && &*it.1 == name)
        };
        let found = LIBRARY.iter().zip(&self.0).filter(declares);
        found.map(|(module, _)| module.0).collect()
    }
}

fn declared_in(text: &str) -> Vec<Declared> {
    let parsed = syntax::parse(FileId::default(), text);
    let declared = parsed.program.items.iter().flat_map(mentions::declared);
    declared.map(|(kind, it)| (kind, it.text.clone())).collect()
}
