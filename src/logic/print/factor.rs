//! Regroups clauses by the disjuncts that they share: `(a ∨ b) ∧ (a ∨ c)` is `a ∨ (b ∧ c)`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// A disjunct, by its place in the order of writing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct DisjunctId(pub usize);

pub type Clause = BTreeSet<DisjunctId>;

/// One conjunct of a regrouped formula.
pub enum Factored {
    One(DisjunctId),
    /// Two or more alternatives, each a conjunction.
    Any(Vec<Vec<Factored>>),
}

impl Factored {
    /// The clause as it stands.
    pub fn plain(clause: &Clause) -> Factored {
        match clause.first() {
            Some(&only) if clause.len() == 1 => Factored::One(only),
            _ => Factored::Any(clause.iter().map(|&id| vec![Factored::One(id)]).collect()),
        }
    }

    /// Its disjuncts, from left to right.
    pub fn disjuncts(&self) -> Vec<DisjunctId> {
        match self {
            Factored::One(id) => vec![*id],
            Factored::Any(cases) => cases.iter().flatten().flat_map(Self::disjuncts).collect(),
        }
    }
}

/// Conjuncts that multiply out to exactly these clauses.
pub fn factor(mut clauses: BTreeSet<Clause>) -> Vec<Factored> {
    let mut groups = Vec::new();
    while let Some(commonest) = commonest(&clauses) {
        let sharing = clauses.iter().filter(|clause| clause.len() > 1);
        let rests: BTreeSet<Clause> = sharing.filter_map(|it| without(it, commonest)).collect();
        let shared = completions(&rests, &clauses);
        for &id in &shared {
            for rest in &rests {
                clauses.remove(&with(rest, id));
            }
        }
        let mut cases = vec![shared.into_iter().map(Factored::One).collect()];
        let mut rests = factor(rests);
        match rests.as_mut_slice() {
            [Factored::Any(inner)] => cases.append(inner),
            _ => cases.push(rests),
        }
        groups.push(Factored::Any(cases));
    }
    let mut conjuncts: Vec<Factored> = clauses.iter().map(Factored::plain).collect();
    conjuncts.sort_by_key(|conjunct| matches!(conjunct, Factored::Any(_)));
    conjuncts.extend(groups);
    conjuncts
}

/// The earliest of the disjuncts that most proper clauses have, if two or more do.
fn commonest(clauses: &BTreeSet<Clause>) -> Option<DisjunctId> {
    let mut counts: BTreeMap<DisjunctId, usize> = BTreeMap::new();
    for &id in clauses.iter().filter(|clause| clause.len() > 1).flatten() {
        *counts.entry(id).or_default() += 1;
    }
    let shared = counts.into_iter().filter(|&(_, count)| count > 1);
    Some(shared.min_by_key(|&(_, count)| Reverse(count))?.0)
}

/// The disjuncts that make one of `clauses` out of each of `rests`.
fn completions(rests: &BTreeSet<Clause>, clauses: &BTreeSet<Clause>) -> Vec<DisjunctId> {
    let candidates: Clause = clauses.iter().flatten().copied().collect();
    let completes = |id, rest: &Clause| !rest.contains(&id) && clauses.contains(&with(rest, id));
    (candidates.into_iter())
        .filter(|&id| rests.iter().all(|rest| completes(id, rest)))
        .collect()
}

fn with(clause: &Clause, id: DisjunctId) -> Clause {
    clause.iter().copied().chain([id]).collect()
}

fn without(clause: &Clause, id: DisjunctId) -> Option<Clause> {
    let mut rest = clause.clone();
    rest.remove(&id).then_some(rest)
}
