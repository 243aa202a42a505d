//! Brief atoms that hold on all of some parts and need not be faces of their hull.

use crate::logic::{Atom, Domain, Linear, NumVar, Prover, Rational};
use crate::solve::limits::Limits;
use crate::solve::part::Part;

/// The tightest `±x ≤ c` and `±(x - y) ≤ c` on the parts, for `x` among `own`.
pub fn differences(parts: &[Part], own: &[NumVar], dimensions: &[NumVar]) -> Vec<Atom> {
    let mut bounds = Vec::new();
    for x in dimensions.iter().filter(|var| own.contains(var)) {
        let others = dimensions.iter().filter(|y| *y > x || !own.contains(y));
        for y in others.copied().map(Linear::var).chain([Linear::zero()]) {
            let difference = &Linear::var(*x) - &y;
            bounds.extend(
                [-&difference, difference]
                    .iter()
                    .filter_map(|it| tightest(parts, it)),
            );
        }
    }
    bounds
}

/// The least `c` for which `form ≤ c` on all the parts.
pub fn tightest(parts: &[Part], form: &Linear) -> Option<Atom> {
    let mut greatest = None;
    for part in parts {
        greatest = greatest.max(Some(part.polyhedron.maximum(form)?));
    }
    Some(Atom::Le(form.shift(&-&greatest?)).normalised())
}

/// Where clauses that bound a result by cases are looked for. A search returns either `-1` or a
/// position up to `hi`: no one bound says so, but `k ≤ -1 ∨ k ≤ hi` does.
pub struct ByCase<'a> {
    pub parts: &'a [Part],
    pub hull: &'a [Atom],
    /// Faces to take terms from, beside those of the parts.
    pub hints: &'a [Atom],
    pub results: &'a [NumVar],
    pub dimensions: &'a [NumVar],
    pub domain: Domain,
    pub limits: &'a Limits,
}

/// An upper bound of a form on a part; `Unbounded` is the greatest.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Bound {
    At(Rational),
    Unbounded,
}

impl ByCase<'_> {
    /// The clauses that hold on every part and do not follow from the hull, the plainest first.
    pub fn clauses(&self) -> Vec<Atom> {
        let (mut found, mut prover) = (Vec::new(), None);
        // With several results, an argument may be the greatest of them.
        let is_subject = |var: &&NumVar| self.results.contains(var) || self.results.len() > 1;
        for subject in self
            .dimensions
            .iter()
            .filter(is_subject)
            .filter(|_| self.parts.len() > 1)
        {
            let terms = self.terms(*subject);
            for sign in [Rational::ONE, Rational::MINUS_ONE] {
                let excess = |term: &Linear| (&Linear::var(*subject) - term).scale(&sign);
                let excesses: Vec<Linear> = terms.iter().map(excess).collect();
                let mut kept: Vec<Atom> = Vec::new();
                for clause in self
                    .pairs(&excesses)
                    .into_iter()
                    .chain(self.one_of_each(&excesses))
                {
                    let prover = prover
                        .get_or_insert_with(|| Prover::over(Domain::Rationals, self.hull.to_vec()));
                    if kept.len() < self.limits.bounds_by_case
                        && !prover.given(kept.clone(), |it| it.entails(&clause))
                    {
                        kept.push(clause);
                    }
                }
                found.extend(kept);
            }
        }
        found
    }

    /// For a result: zero, each argument, and what faces compare it with. Else the results.
    fn terms(&self, subject: NumVar) -> Vec<Linear> {
        let is_result = |var: &NumVar| self.results.contains(var);
        let others = (self.dimensions.iter()).filter(|var| is_result(var) != is_result(&subject));
        let mut terms: Vec<Linear> = others.copied().map(Linear::var).collect();
        if !is_result(&subject) {
            return terms;
        }
        terms.insert(0, Linear::zero());
        let faces = self
            .parts
            .iter()
            .flat_map(|part| &part.faces)
            .chain(self.hints);
        for (face, value) in faces.filter_map(|it| Some((it, it.forms()[0].solve_for(subject)?))) {
            let term = value.homogeneous();
            let difference = &Linear::var(subject) - &term;
            // A multiple that bounds every part is a face of the hull, and gives only noise here.
            let is_face = || {
                [-&difference, difference.clone()]
                    .iter()
                    .any(|it| tightest(self.parts, it).is_some())
            };
            let is_plain = term.is_integral() && !term.vars().any(|var| is_result(&var));
            if is_plain
                && !terms.contains(&term)
                && (term.steepness().is_one() || self.hints.contains(face) || !is_face())
            {
                terms.push(term);
            }
        }
        terms.truncate(self.limits.compared_terms);
        terms
    }

    fn bound(&self, part: &Part, form: &Linear) -> Bound {
        match (part.polyhedron.maximum(form), self.domain) {
            (Some(maximum), Domain::Integers) => Bound::At(maximum.floor()),
            (Some(maximum), Domain::Rationals) => Bound::At(maximum),
            (None, _) => Bound::Unbounded,
        }
    }

    /// The clauses `e₁ ≤ c₁ ∨ e₂ ≤ c₂` that every part satisfies, though neither side alone.
    fn pairs(&self, excesses: &[Linear]) -> Vec<Atom> {
        let row = |excess| {
            self.parts
                .iter()
                .map(|part| self.bound(part, excess))
                .collect()
        };
        let table: Vec<Vec<Bound>> = excesses.iter().map(row).collect();
        let mut clauses = Vec::new();
        for (first, second) in (0..excesses.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let mut thresholds: Vec<&Bound> = table[first].iter().collect();
            thresholds.sort();
            thresholds.dedup();
            for threshold in thresholds {
                let uncovered =
                    (table[first].iter().zip(&table[second])).filter(|(own, _)| *own > threshold);
                let rest = uncovered.map(|(_, other)| other).max();
                if let (Bound::At(c1), Some(Bound::At(c2))) = (threshold, rest)
                    && rest < table[second].iter().max()
                    && c1.is_integer()
                    && c2.is_integer()
                {
                    clauses.push(Atom::any([
                        excesses[first].shift(&-c1),
                        excesses[second].shift(&-c2),
                    ]));
                }
            }
        }
        // A bound by two arguments says more than one by a constant, and is plainer than a sum.
        clauses.sort_by_key(|clause| clause.vars().count().abs_diff(4));
        clauses
    }

    /// Where each part equates the subject with a term, the clause that has them all.
    fn one_of_each(&self, excesses: &[Linear]) -> Option<Atom> {
        let fixed = |part: &Part| {
            excesses.iter().find_map(|excess| {
                let most = part.polyhedron.maximum(excess)?;
                (part.polyhedron.maximum(&-excess)? == -&most).then(|| excess.shift(&-&most))
            })
        };
        let forms: Option<Vec<Linear>> = self.parts.iter().map(fixed).collect();
        Some(Atom::any(forms?)).filter(|clause| clause.forms().len() > 2)
    }
}
