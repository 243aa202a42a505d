//! Rewriting conjunctions: without redundancy, as convex cases, as their affine hull.

use super::{Atom, Equations, Linear, Prover};

/// Normalised atoms that, in the context, are equivalent to the given ones, and of which none
/// follows from the context and the others. Later atoms are dropped first.
///
/// An inequality that can only hold with equality becomes an equation, and a clause loses the
/// disjuncts that it does not need. Atoms that contradict a satisfiable context give falsehood.
pub fn minimise(context: &[Atom], atoms: Vec<Atom>) -> Vec<Atom> {
    let mut atoms: Vec<Atom> = atoms.iter().map(Atom::normalised).collect();
    atoms.retain(|atom| atom.truth() != Some(true));
    if atoms.is_empty() {
        return atoms;
    }
    let mut prover = Prover::new(context.iter().cloned());
    if !prover.satisfiable() {
        return Vec::new();
    }
    prover.push();
    atoms.iter().for_each(|atom| prover.assume(atom.clone()));
    if !prover.satisfiable() {
        return vec![Atom::falsehood()];
    }
    let mut atoms: Vec<_> = atoms
        .into_iter()
        .map(|atom| Some(sharpen(&mut prover, atom)))
        .collect();
    prover.pop();
    drop_implied(&mut prover, &mut atoms);
    atoms.into_iter().flatten().collect()
}

/// Satisfiable conjunctions without `Any` whose union covers the atoms. Each is the convex atoms
/// followed by some disjuncts. The last clauses are split first, and once there would be more
/// than `limit` cases the remaining clauses are left out.
pub fn cases(atoms: &[Atom], limit: usize) -> Vec<Vec<Atom>> {
    let convex = || {
        atoms
            .iter()
            .filter(|atom| !matches!(atom, Atom::Any(_)))
            .cloned()
    };
    let mut prover = Prover::new(convex());
    if !prover.satisfiable() {
        return Vec::new();
    }
    let mut cases: Vec<Vec<Atom>> = vec![Vec::new()];
    for clause in atoms
        .iter()
        .rev()
        .filter(|atom| matches!(atom, Atom::Any(_)))
    {
        let mut refined = Vec::new();
        for case in &cases {
            prover.push();
            case.iter().for_each(|atom| prover.assume(atom.clone()));
            if prover.entails(clause) {
                refined.push(case.clone());
            } else {
                let disjuncts = needed_disjuncts(&mut prover, clause.forms());
                refined.extend(
                    disjuncts
                        .into_iter()
                        .map(|disjunct| [case.as_slice(), &[disjunct]].concat()),
                );
            }
            prover.pop();
        }
        if refined.len() > limit.max(1) {
            break;
        }
        cases = refined;
    }
    cases
        .into_iter()
        .map(|case| convex().chain(case).collect())
        .collect()
}

/// The affine hull of a conjunction without `Any`. `None` if it is empty.
pub fn implicit_equations(atoms: &[Atom]) -> Option<Equations> {
    let mut prover = Prover::new(atoms.iter().cloned());
    if !prover.satisfiable() {
        return None;
    }
    let mut equations = Equations::default();
    for atom in atoms {
        let form = match atom {
            Atom::Eq(form) => form,
            Atom::Le(form) if prover.entails(&Atom::Le(-form)) => form,
            _ => continue,
        };
        if !equations.add(form) {
            return None;
        }
    }
    Some(equations)
}

/// The strongest variant of one of the prover's own atoms that it entails.
fn sharpen(prover: &mut Prover, atom: Atom) -> Atom {
    match atom {
        Atom::Le(form) if prover.entails(&Atom::Le(-&form)) => Atom::Eq(form).normalised(),
        Atom::Any(mut forms) => {
            for index in (0..forms.len()).rev() {
                let form = forms.remove(index);
                if !prover.entails(&Atom::any(forms.iter().cloned())) {
                    forms.insert(index, form);
                }
            }
            match Atom::any(forms) {
                single @ Atom::Le(_) => sharpen(prover, single),
                clause => clause,
            }
        }
        _ => atom,
    }
}

/// Drops, from the last to the first, each atom that the prover and the remaining atoms imply.
/// Halving the list assumes each atom only a logarithmic number of times.
fn drop_implied(prover: &mut Prover, atoms: &mut [Option<Atom>]) {
    if atoms.len() <= 1 {
        for atom in atoms {
            atom.take_if(|atom| prover.entails(atom));
        }
        return;
    }
    let mut drop_given = |tested: &mut [Option<Atom>], given: &[Option<Atom>]| {
        prover.push();
        given
            .iter()
            .flatten()
            .for_each(|atom| prover.assume(atom.clone()));
        drop_implied(prover, tested);
        prover.pop();
    };
    let (earlier, later) = atoms.split_at_mut(atoms.len() / 2);
    drop_given(later, earlier);
    drop_given(earlier, later);
}

/// The disjuncts that are satisfiable in the prover's context and not contained in another.
fn needed_disjuncts(prover: &mut Prover, forms: &[Linear]) -> Vec<Atom> {
    let mut disjuncts: Vec<Atom> = forms.iter().cloned().map(Atom::Le).collect();
    for index in (0..disjuncts.len()).rev() {
        let disjunct = disjuncts.remove(index);
        prover.push();
        prover.assume(disjunct.clone());
        if prover.satisfiable() && !disjuncts.iter().any(|other| prover.entails(other)) {
            disjuncts.insert(index, disjunct);
        }
        prover.pop();
    }
    disjuncts
}
