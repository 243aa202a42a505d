//! Rewriting conjunctions: without redundancy, as convex cases, as their affine hull.

use super::{Atom, Domain, Equations, Linear, Prover};

/// Normalised atoms that, in the context, are equivalent to the given ones, and of which none
/// follows from the context and the others. Later atoms are dropped first.
///
/// An inequality that can only hold with equality becomes an equation, and a clause loses the
/// disjuncts that it does not need. Atoms that contradict a satisfiable context give falsehood.
pub fn minimise(domain: Domain, context: &[Atom], atoms: Vec<Atom>) -> Vec<Atom> {
    let mut atoms: Vec<Atom> = atoms.iter().map(Atom::normalised).collect();
    atoms.retain(|atom| atom.truth() != Some(true));
    if atoms.is_empty() {
        return atoms;
    }
    let mut prover = Prover::over(domain, context.iter().cloned());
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

/// Satisfiable conjunctions without clauses whose union covers the atoms, and one member of each
/// of the `unions`. The unions are split first, then the clauses from the last, and once there
/// would be more than `limit` cases the remaining clauses are left out.
pub fn cases(
    domain: Domain,
    atoms: &[Atom],
    unions: &[Vec<Vec<Atom>>],
    limit: usize,
) -> Vec<Vec<Atom>> {
    let convex = || atoms.iter().filter(|atom| !atom.is_clause()).cloned();
    let mut prover = Prover::over(domain, convex());
    if !prover.satisfiable() {
        return Vec::new();
    }
    let mut cases: Vec<Vec<Atom>> = vec![Vec::new()];
    let mut refine = |split: &dyn Fn(&mut Prover) -> Vec<Vec<Atom>>| {
        let (mut refined, mut held) = (Vec::new(), &[][..]);
        for case in &cases {
            move_between(&mut prover, std::mem::replace(&mut held, case), case);
            let parts = split(&mut prover).into_iter();
            refined.extend(parts.map(|part| [case.as_slice(), &part].concat()));
            if refined.len() > limit.max(1) {
                break;
            }
        }
        move_between(&mut prover, held, &[]);
        let fits = refined.len() <= limit.max(1);
        if fits {
            cases = refined;
        }
        fits
    };
    for union in unions {
        refine(&|prover| {
            (union
                .iter()
                .filter(|it| prover.consistent_with(it))
                .cloned())
            .collect()
        });
    }
    let mut clauses = atoms.iter().rev().filter(|atom| atom.is_clause());
    clauses.all(|clause| refine(&|prover| split_clause(prover, domain, clause)));
    (cases.into_iter())
        .map(|case| convex().chain(case).collect())
        .collect()
}

/// The affine hull of a conjunction without `Any`. `None` if it is empty.
pub fn implicit_equations(domain: Domain, atoms: &[Atom]) -> Option<Equations> {
    let mut prover = Prover::over(domain, atoms.iter().cloned());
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

/// Changes what the prover holds, one atom to a scope. Neighbouring cases mostly start alike.
fn move_between(prover: &mut Prover, held: &[Atom], wanted: &[Atom]) {
    let shared = held
        .iter()
        .zip(wanted)
        .take_while(|it| it.0 == it.1)
        .count();
    held[shared..].iter().for_each(|_| prover.pop());
    for atom in &wanted[shared..] {
        prover.push();
        prover.assume(atom.clone());
    }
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

/// A case for each disjunct that is satisfiable in the prover's context and not contained in
/// another. Over the integers, a case leaves out what those before it cover.
fn split_clause(prover: &mut Prover, domain: Domain, clause: &Atom) -> Vec<Vec<Atom>> {
    if prover.entails(clause) {
        return vec![Vec::new()];
    }
    let mut disjuncts: Vec<Atom> = clause.forms().iter().cloned().map(Atom::Le).collect();
    for index in (0..disjuncts.len()).rev() {
        let disjunct = disjuncts.remove(index);
        let is_needed = prover.given([disjunct.clone()], |prover| {
            prover.satisfiable() && !disjuncts.iter().any(|other| prover.entails(other))
        });
        if is_needed {
            disjuncts.insert(index, disjunct);
        }
    }
    let case = |index: usize| {
        let earlier = disjuncts[..index]
            .iter()
            .filter(|_| domain == Domain::Integers);
        let failed = earlier.map(|it| it.map(Linear::negation));
        failed.chain([disjuncts[index].clone()]).collect()
    };
    let mut cases: Vec<Vec<Atom>> = (0..disjuncts.len()).map(case).collect();
    cases.retain(|case| case.len() == 1 || prover.consistent_with(case));
    cases
}
