//! Writes linear forms and conjunctions of atoms.

use rustc_hash::FxHashSet;

use crate::logic::{Atom, Linear, NumVar, Rational};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// The language's own, in its Unicode spelling.
    Source,
    /// ASCII, where a name may be a phrase.
    Message,
}

pub struct Writer<'a> {
    pub notation: Notation,
    pub name: &'a dyn Fn(NumVar) -> String,
    /// Variables are written in this order.
    pub rank: &'a dyn Fn(NumVar) -> usize,
}

/// What an atom says about its subject, in the order in which such statements are listed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Equation,
    LowerBound,
    Relation,
    UpperBound,
}

impl Writer<'_> {
    /// `n + 2 k - 1`, or `1 - n`: a negative term comes first only if all are negative.
    pub fn linear(&self, form: &Linear) -> String {
        let mut terms: Vec<_> = form.terms().iter().collect();
        terms.sort_by_key(|(var, factor)| (factor.is_negative(), (self.rank)(*var)));
        let mut parts: Vec<(bool, String)> = (terms.iter())
            .map(|(var, factor)| (factor.is_negative(), self.term(*var, &factor.abs())))
            .collect();
        let constant = form.constant();
        if !constant.is_zero() || parts.is_empty() {
            let leads = constant.is_positive() && parts.first().is_some_and(|part| part.0);
            let position = if leads { 0 } else { parts.len() };
            parts.insert(
                position,
                (constant.is_negative(), constant.abs().to_string()),
            );
        }
        let mut text = String::new();
        for (negative, part) in parts {
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &part;
        }
        text
    }

    /// The statements of a conjunction. `subjects` are the variables that it describes, if it
    /// is about some rather than others, as a postcondition is.
    pub fn conjunction(&self, atoms: &[Atom], subjects: &[NumVar]) -> Vec<String> {
        let atoms: Vec<Atom> = atoms.iter().map(Atom::normalised).collect();
        let present: FxHashSet<&Atom> = atoms.iter().collect();
        let converse = |form: &Linear| Atom::Le(-form);
        let is_attained = |atom: &Atom| match atom {
            Atom::Any(forms) => forms.iter().all(|form| present.contains(&converse(form))),
            _ => false,
        };
        let fused: FxHashSet<Atom> = (atoms.iter().filter(|atom| is_attained(atom)))
            .flat_map(|atom| atom.forms().iter().map(converse))
            .collect();
        let mut listed: Vec<&Atom> = atoms.iter().filter(|atom| !fused.contains(atom)).collect();
        listed.sort_by_cached_key(|atom| self.position(atom, is_attained(atom), subjects));
        let write = |atom: &Atom| match atom {
            Atom::Eq(form) => self.equation(form, subjects),
            Atom::Le(form) => self.inequality(form),
            Atom::Whole(form) => self.congruence(form),
            Atom::Any(forms) => self.disjunction(forms, is_attained(atom), subjects),
        };
        listed.into_iter().map(write).collect()
    }

    fn term(&self, var: NumVar, factor: &Rational) -> String {
        let name = (self.name)(var);
        let is_word = name
            .chars()
            .all(|c| c.is_alphanumeric() || "_'".contains(c));
        match (factor.is_one(), is_word) {
            (true, _) => name,
            (false, true) => format!("{factor} {name}"),
            (false, false) => format!("{factor} * {name}"),
        }
    }

    fn position(&self, atom: &Atom, attained: bool, subjects: &[NumVar]) -> impl Ord + use<> {
        let subject = subjects.iter().rposition(|var| atom.mentions(*var));
        let signs: Vec<bool> = (atom.forms().iter().flat_map(Linear::terms))
            .filter(|(var, _)| subject.is_none_or(|index| subjects[index] == *var))
            .map(|(_, factor)| factor.is_positive())
            .collect();
        let role = match (signs.contains(&true), signs.contains(&false)) {
            _ if attained || matches!(atom, Atom::Eq(_)) => Role::Equation,
            (false, _) => Role::LowerBound,
            (true, true) => Role::Relation,
            (true, false) => Role::UpperBound,
        };
        let mut ranks: Vec<usize> = atom.vars().map(self.rank).collect();
        ranks.sort_unstable();
        (subject, role, ranks.len(), ranks)
    }

    fn at_most(&self) -> &'static str {
        match self.notation {
            Notation::Source => "≤",
            Notation::Message => "<=",
        }
    }

    fn inequality(&self, form: &Linear) -> String {
        let (left, right) = sides(form);
        let (left, right) = (self.linear(&left), self.linear(&right));
        format!("{left} {} {right}", self.at_most())
    }

    /// `n mod 2 = 1`. Only messages have these: a type takes `2 k + 1` for `n`.
    fn congruence(&self, form: &Linear) -> String {
        let modulus = &Rational::ONE / &form.grain();
        let multiple = form.scale(&modulus);
        let residue = &(&(multiple.constant() / &modulus).ceil() * &modulus) - multiple.constant();
        let subject = self.linear(&multiple.homogeneous());
        match multiple.terms().len() {
            0 => format!("{} mod {modulus} = 0", multiple.constant()),
            1 => format!("{subject} mod {modulus} = {residue}"),
            _ => format!("({subject}) mod {modulus} = {residue}"),
        }
    }

    fn equation(&self, form: &Linear, subjects: &[NumVar]) -> String {
        let (left, right) = sides(form);
        let mut sides = [left, right];
        sides.sort_by_key(|side| {
            let subject = subjects.iter().rposition(|var| side.mentions(*var));
            let first = side.vars().map(self.rank).min().unwrap_or(usize::MAX);
            (std::cmp::Reverse(subject), side.as_var().is_none(), first)
        });
        format!("{} = {}", self.linear(&sides[0]), self.linear(&sides[1]))
    }

    /// Some form is at most zero, and with `attained` all are at least zero.
    fn disjunction(&self, forms: &[Linear], attained: bool, subjects: &[NumVar]) -> String {
        let Some((var, factor)) = self.shared_subject(forms, subjects) else {
            return self.disjunction_without_subject(forms, attained);
        };
        let multiple = factor.abs();
        let subject = self.term(var, &multiple);
        let bounds = forms.iter().filter_map(|form| form.solve_for(var));
        let bounds = self.arguments(bounds.map(|bound| bound.scale(&multiple)));
        match (attained, factor.is_positive()) {
            (true, true) => format!("{subject} = max {bounds}"),
            (true, false) => format!("{subject} = min {bounds}"),
            (false, true) => format!("{subject} {} max {bounds}", self.at_most()),
            (false, false) => format!("min {bounds} {} {subject}", self.at_most()),
        }
    }

    fn disjunction_without_subject(&self, forms: &[Linear], attained: bool) -> String {
        let negated = || self.arguments(forms.iter().map(|form| -form));
        match (self.notation, attained) {
            (Notation::Source, true) => format!("min|max {}", negated()),
            (Notation::Source, false) => {
                format!("min||max {}", self.arguments(forms.iter().cloned()))
            }
            (Notation::Message, true) => format!("max {} = 0", negated()),
            (Notation::Message, false) => {
                let cases: Vec<_> = forms.iter().map(|form| self.inequality(form)).collect();
                cases.join(" || ")
            }
        }
    }

    /// A variable with the same sign in every form, and the least common multiple of its
    /// coefficients, with that sign.
    fn shared_subject(&self, forms: &[Linear], subjects: &[NumVar]) -> Option<(NumVar, Rational)> {
        let candidates = forms.first()?.terms().iter().filter_map(|(var, first)| {
            let multiple = forms.iter().try_fold(first.clone(), |multiple, form| {
                let factor = form.coefficient(*var)?;
                (factor.is_positive() == first.is_positive())
                    .then(|| &(&multiple * &factor.abs()) / &multiple.gcd(factor))
            })?;
            Some((*var, multiple))
        });
        candidates.max_by_key(|(var, multiple)| {
            let subject = subjects.iter().position(|subject| subject == var);
            (subject, multiple.abs().is_one(), (self.rank)(*var))
        })
    }

    fn arguments(&self, forms: impl Iterator<Item = Linear>) -> String {
        let mut forms: Vec<Linear> = forms.collect();
        forms.sort_by_key(|form| form.vars().map(self.rank).min().unwrap_or(usize::MAX));
        let texts: Vec<String> = forms.iter().map(|form| self.linear(form)).collect();
        format!("({})", texts.join(", "))
    }
}

/// `form` as `left - right`, with only positive terms in each.
fn sides(form: &Linear) -> (Linear, Linear) {
    let terms = form.terms().iter().filter(|term| term.1.is_positive());
    let left = Linear::new(terms.cloned(), form.constant().clone().max(Rational::ZERO));
    let right = &left - form;
    (left, right)
}
