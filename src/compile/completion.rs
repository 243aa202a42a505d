//! The names that may be written at a place of the root.

use std::sync::Arc;

use super::mirror::{MIRRORED, mirrored};
use super::{LIBRARY, Program};
use crate::diagnostic::Span;
use crate::resolve::module::{ItemKind, Module, NameKind};
use crate::resolve::tree::{Case, Definition, Expr, ExprKind, LocalId};
use crate::resolve::{BUILTIN_TYPES, STDLIB};

/// A name that may be written at some place.
#[derive(Clone, Debug)]
pub struct Completion {
    pub name: Arc<str>,
    pub kind: NameKind,
}

impl Program {
    /// Every top-level name that is in scope at this offset of the root, and the locals
    /// around it, nearest first; with a module's name, that module's names instead. A name may repeat.
    pub fn completions(&self, offset: u32, module: Option<&str>) -> Vec<Completion> {
        let (root, mut all) = (&self.root.module, Vec::new());
        if let Some(name) = module {
            let named = self
                .imports
                .iter()
                .filter(|unit| &*unit.module.name == name);
            if let Some(unit) = named.max_by_key(|unit| root.imports.contains(&unit.module.key)) {
                self.declared(&unit.module, u32::MAX, &mut all);
            }
        } else {
            let mut trees = root.definitions.iter().map(|defined| &defined.tree);
            if let Some(tree) = trees.find(|tree| contains(tree.span, offset)) {
                locals(tree, offset, &mut all);
            }
            self.declared(root, offset, &mut all);
            for item in root.items.iter().rev().filter(|it| it.span.end <= offset) {
                if let ItemKind::Open(key) = &item.kind
                    && let Some(unit) = self.unit(key)
                {
                    self.declared(&unit.module, u32::MAX, &mut all);
                }
            }
            let modules = self.imports.iter().map(|unit| &*unit.module.name);
            let modules = modules.filter(|it| mirrored(it).is_none());
            let modules = modules.chain(LIBRARY.iter().chain(MIRRORED).map(|entry| entry.0));
            let builtin = (["True", "False"]
                .map(|name| (name, NameKind::Constructor))
                .into_iter())
            .chain(BUILTIN_TYPES.iter().map(|it| (it.name, NameKind::Type)))
            .chain(modules.map(|name| (name, NameKind::Module)));
            all.extend(builtin.map(|(name, kind)| Completion {
                name: name.into(),
                kind,
            }));
        }
        all
    }

    /// What the root reaches beneath those names, as far as it is loaded: the rest of OCaml's library.
    pub fn completions_beneath(&self, module: Option<&str>) -> Vec<Completion> {
        let named = |name: &str| {
            self.imports
                .iter()
                .map(|it| &it.module)
                .rfind(|it| &*it.name == name)
        };
        let opened = self
            .root
            .module
            .items
            .iter()
            .filter_map(|item| match &item.kind {
                ItemKind::Open(key) => Some(&self.unit(key)?.module),
                _ => None,
            });
        let above = Vec::from_iter(opened.chain(module.and_then(named)));
        let beneath = above.iter().filter_map(|it| it.beneath.as_deref());
        let mut all = Vec::new();
        for found in beneath
            .chain(module.is_none().then_some(STDLIB))
            .filter_map(named)
        {
            self.declared(found, u32::MAX, &mut all);
        }
        let constructors = ["None", "Some", "Ok", "Error"]
            .into_iter()
            .filter(|_| module.is_none());
        all.extend(constructors.map(|it| Completion {
            name: it.into(),
            kind: NameKind::Constructor,
        }));
        all
    }

    /// The module's types and fields, and its values and constructors from above the offset, latest first.
    fn declared(&self, module: &Module, offset: u32, all: &mut Vec<Completion>) {
        let mut add = |name: &str, kind| {
            let name = name.into();
            all.push(Completion { name, kind });
        };
        let values: Vec<_> = module.globals().collect();
        for (id, value) in values.into_iter().rev() {
            let item = value.item.and_then(|position| module.items.get(position));
            if !value.hidden && item.map_or(value.span, |item| item.span).end < offset {
                add(&value.name, NameKind::Global(id));
            }
        }
        let constructors = module.types.iter().rev().flat_map(|it| &it.constructors);
        for constructor in constructors
            .chain(module.exceptions())
            .map(|it| &it.constructor)
        {
            (constructor.labels.iter()).for_each(|it| add(&it.name, NameKind::Field));
            if constructor.labels.is_empty()
                && constructor.span.is_some_and(|span| span.end < offset)
            {
                add(&constructor.name, NameKind::Constructor);
            }
        }
        for datatype in module.types.iter().rev() {
            let written = self.sources.slice(datatype.span);
            if written.eq_ignore_ascii_case(datatype.name.name()) {
                add(written, NameKind::Type);
            }
            add(datatype.name.name(), NameKind::Type);
        }
        (module.exports.abbreviations.keys()).for_each(|it| add(it, NameKind::Type));
    }
}

fn locals(tree: &Definition, offset: u32, all: &mut Vec<Completion>) {
    let mut found = Vec::new();
    if tree.recursive || tree.tests.iter().any(|test| contains(test.span, offset)) {
        found.extend(tree.bindings.iter().map(|binding| binding.local));
    }
    let mut next = tree.roots().find(|root| contains(root.span, offset));
    while let Some(around) = next.take() {
        around.for_each_child(&mut |child| {
            next = next.or(contains(child.span, offset).then_some(child));
        });
        bound_by(around, offset, &mut found);
    }
    let found = found.iter().rev().map(|id| &tree.locals[id.0 as usize]);
    all.extend(found.map(|local| Completion {
        name: local.name.clone(),
        kind: NameKind::Local,
    }));
}

/// Adds the locals that the expression itself brings into scope at the offset.
fn bound_by(around: &Expr, offset: u32, found: &mut Vec<LocalId>) {
    let covers = |case: &&Case| case.pattern.span.end < offset && offset <= case.body.span.end;
    let pattern = match &around.kind {
        ExprKind::Function { .. } | ExprKind::Match { .. } | ExprKind::Try(_) => {
            around.cases().find(covers).map(|case| &case.pattern)
        }
        ExprKind::For(counted) => (counted.last.span.end < offset).then_some(&counted.counter),
        ExprKind::Let { pattern, value, .. } => (value.span.end < offset).then_some(&**pattern),
        ExprKind::LetRec { bindings, .. } => {
            return found.extend(bindings.iter().map(|binding| binding.local));
        }
        _ => None,
    };
    if let Some(pattern) = pattern {
        pattern.for_each_binder(&mut |local| found.push(local));
    }
}

fn contains(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}
