//! What is inferred for the programs of `tests/programs` does not depend on how they are spelled,
//! nor on whether the answer is already written in them.

mod rewrite;
mod walk;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{MAIN, codes, report, table};
use crate::compile::{Options, Program, compile};
use crate::infer::{Global, subsumes};
use crate::logic::{Head, Scheme, Type, print};
use crate::query;
use crate::syntax::ast::{Item, ItemKind};
use crate::syntax::tests::{print::program as text_of, tree};
use crate::workers::on_large_stack;

/// The functions that now take a tuple in place of several arguments.
type Tupled = BTreeSet<Arc<str>>;

#[test]
fn renaming_keeps_every_scheme() {
    keeps_every_scheme(rewrite::rename);
}

#[test]
fn reordering_disjoint_branches_keeps_every_scheme() {
    keeps_every_scheme(rewrite::reorder_branches);
}

#[test]
fn naming_arguments_keeps_every_scheme() {
    keeps_every_scheme(rewrite::name_arguments);
}

#[test]
fn flipping_conditions_keeps_every_scheme() {
    keeps_every_scheme(rewrite::flip_conditions);
}

#[test]
fn tupling_parameters_keeps_every_scheme_up_to_currying() {
    compare_on_every_program(|items, _| rewrite::tuple_parameters(items));
}

#[test]
fn every_inferred_scheme_is_accepted_as_an_annotation() {
    compare_on_every_program(|items, inferred| {
        annotate(items, inferred);
        Tupled::new()
    });
}

fn keeps_every_scheme(rewrite: fn(&mut [Item])) {
    compare_on_every_program(|items, _| {
        rewrite(items);
        Tupled::new()
    });
}

/// Fails with every program whose meaning is changed by `rewrite`, which is also shown what was
/// inferred. That the originals are accepted is the business of the test of their expectations.
fn compare_on_every_program(rewrite: impl Fn(&mut [Item], &Program) -> Tupled + Sync) {
    let (faults, rewritten) = on_large_stack(|| {
        let (mut faults, mut rewritten) = (String::new(), 0);
        for path in programs() {
            let source = fs::read_to_string(&path).unwrap();
            let before = inferred(&source);
            if !before.is_accepted() {
                continue;
            }
            let mut syntax = tree(&source);
            let unchanged = text_of(&syntax);
            let tupled = rewrite(&mut syntax.items, &before);
            let changed = text_of(&syntax);
            rewritten += usize::from(changed != unchanged);
            let after = inferred(&changed);
            if let Some(difference) = difference(&before, &after, &tupled) {
                faults += &format!("=== {}: {difference}\n{}", path.display(), report(&after));
            }
        }
        (faults, rewritten)
    });
    assert!(faults.is_empty(), "\n{faults}");
    assert!(rewritten >= 10, "only {rewritten} programs were rewritten");
}

fn difference(before: &Program, after: &Program, tupled: &Tupled) -> Option<String> {
    if !after.is_accepted() {
        return Some("it is refused".to_owned());
    }
    assert_eq!(globals(before).count(), globals(after).count());
    for (old, new) in globals(before).zip(globals(after)) {
        let scheme = match tupled.contains(&new.name) {
            true => curried(&new.scheme),
            false => new.scheme.clone(),
        };
        // Without the datatypes, no note on their constructors can be proved.
        let subsumes = |one, other: &Scheme| {
            let plain = Scheme {
                notes: Vec::new(),
                ..other.clone()
            };
            subsumes(one, &plain, old.domain(), &|_| Default::default())
        };
        if !(subsumes(&old.scheme, &scheme) && subsumes(&scheme, &old.scheme)) {
            let (was, is) = (print::scheme(&old.scheme), print::scheme(&scheme));
            return Some(format!("`{}`\n  was {was}\n  is  {is}", old.name));
        }
    }
    // A rewritten definition is printed on one line, where no layout shows how far an `else` goes.
    let known = [codes(before), vec!["W0101"]].concat();
    let new = codes(after).into_iter().find(|it| !known.contains(it))?;
    Some(format!("it gets the warning {new}"))
}

/// Writes on each top-level function the scheme that was printed for it.
fn annotate(items: &mut [Item], inferred: &Program) {
    for item in items {
        let ItemKind::Let { bindings, .. } = &mut item.kind else {
            continue;
        };
        for binding in bindings {
            let mut globals = globals(inferred);
            let global = globals.find(|it| it.span == binding.name.span).unwrap();
            let entry = tree(&query::entry(&inferred.root.module, global));
            let ItemKind::Declaration { scheme, .. } = &entry.items[0].kind else {
                panic!("not an entry of an interface: {entry:?}");
            };
            binding.annotation = Some(scheme.clone());
        }
    }
}

/// From `(a, b) → c` to `a → b → c`.
fn curried(scheme: &Scheme) -> Scheme {
    let Type::App(Head::Arrow, sides) = &scheme.body else {
        panic!("not a function: {}", print::scheme(scheme));
    };
    let Type::App(Head::Tuple, parameters) = &sides[0] else {
        panic!("not a function of a tuple: {}", print::scheme(scheme));
    };
    let parameters = parameters.iter().cloned();
    Scheme {
        body: parameters.rfold(sides[1].clone(), |rest, first| Type::arrow(first, rest)),
        ..scheme.clone()
    }
}

fn globals(program: &Program) -> impl Iterator<Item = &Global> {
    query::solved(program).map(|solved| solved.global)
}

fn inferred(source: &str) -> Program {
    let (files, options) = (table(&[]), Options::default());
    compile(Path::new(MAIN), source.as_bytes(), &files, &options, None)
}

fn programs() -> Vec<PathBuf> {
    let inside = |folder: PathBuf| fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    let groups = inside(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs"));
    let mut paths: Vec<_> = groups.filter(|it| it.is_dir()).flat_map(inside).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "gadt"));
    paths.sort();
    paths
}
