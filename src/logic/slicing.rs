//! Splitting a conjunction into parts that share no variable.

use std::borrow::Borrow;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::{Atom, NumVar};

/// The atoms that share variables, directly or through one another, with those of `seeds`.
/// One that is plainly false is connected to everything.
pub fn connected(mut atoms: Vec<Atom>, seeds: impl IntoIterator<Item = NumVar>) -> Vec<Atom> {
    let (groups, first_user) = group(&atoms);
    let mut wanted = vec![false; atoms.len()];
    for user in seeds.into_iter().filter_map(|var| first_user.get(&var)) {
        wanted[groups[*user]] = true;
    }
    let mut groups = groups.into_iter();
    atoms.retain(|atom| groups.next().is_some_and(|it| wanted[it]) || atom.truth() == Some(false));
    atoms
}

/// The groups of atoms that are connected by shared variables, each in the given order.
pub(super) fn connected_groups<'a>(atoms: &[&'a Atom]) -> Vec<Vec<&'a Atom>> {
    let mut groups = vec![Vec::new(); atoms.len()];
    for (atom, position) in atoms.iter().zip(group(atoms).0) {
        groups[position].push(*atom);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// For each atom the position of one that stands for its group, and for each variable the
/// position of the first atom to mention it.
fn group(atoms: &[impl Borrow<Atom>]) -> (Vec<usize>, FxHashMap<NumVar, usize>) {
    let mut groups = UnionFind::new(atoms.len());
    let mut first_user = FxHashMap::with_capacity_and_hasher(atoms.len(), Default::default());
    for (position, atom) in atoms.iter().enumerate() {
        for var in atom.borrow().vars() {
            groups.union(*first_user.entry(var).or_insert(position), position);
        }
    }
    (groups.into_labeling(), first_user)
}
