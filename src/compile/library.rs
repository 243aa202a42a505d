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

/// Which module declares which name. It is built when a hint first asks.
#[derive(Default)]
pub(super) struct Index(OnceCell<Vec<(Namespace, Arc<str>, &'static str)>>);

impl Index {
    pub fn modules_with(&self, namespace: Namespace, name: &str) -> Vec<&'static str> {
        let entries = self.0.get_or_init(|| {
            let mut entries = Vec::new();
            for &(module, text) in LIBRARY {
                for item in &syntax::parse(FileId::default(), text).program.items {
                    let declared = mentions::declared(item).into_iter();
                    entries.extend(declared.map(|(kind, name)| (kind, name.text.clone(), module)));
                }
            }
            entries
        });
        let found = (entries.iter()).filter(|entry| entry.0 == namespace && &*entry.1 == name);
        let mut modules: Vec<_> = found.map(|entry| entry.2).collect();
        modules.dedup();
        modules
    }
}
