//! Splitting a conjunction into parts that share no variable.

use rustc_hash::FxHashMap;

use super::{Atom, NumVar};

/// The groups of atoms that are connected by shared variables, each in the given order.
pub fn connected_groups<'a>(atoms: &[&'a Atom]) -> Vec<Vec<&'a Atom>> {
    let mut parents: Vec<usize> = (0..atoms.len()).collect();
    let mut first_user: FxHashMap<NumVar, usize> = FxHashMap::default();
    for (index, atom) in atoms.iter().enumerate() {
        for var in atom.vars() {
            let other = root(&mut parents, *first_user.entry(var).or_insert(index));
            let own = root(&mut parents, index);
            parents[own.max(other)] = own.min(other);
        }
    }
    let mut groups = vec![Vec::new(); atoms.len()];
    for (index, atom) in atoms.iter().enumerate() {
        groups[root(&mut parents, index)].push(*atom);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

fn root(parents: &mut [usize], mut index: usize) -> usize {
    while parents[index] != index {
        parents[index] = parents[parents[index]];
        index = parents[index];
    }
    index
}
