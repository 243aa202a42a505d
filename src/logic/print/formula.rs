//! Writes linear forms and conjunctions of atoms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::factor::{DisjunctId, Factored, factor};
use crate::logic::{Atom, Linear, NumVar, Rational};

/// Clauses with more terms in all are written one by one. That bounds the work, and keeps what
/// is written below the size to which a reader will multiply a formula out.
const MOST_FACTORED_TERMS: usize = 1_000;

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

/// The text of one conjunct.
pub enum Statement {
    Comparison(String),
    Disjunction(String),
}

/// The statements as they are written in a conjunction.
pub fn texts(statements: Vec<Statement>) -> Vec<String> {
    let is_alone = statements.len() == 1;
    let text = |statement| match statement {
        Statement::Disjunction(text) if !is_alone => format!("({text})"),
        Statement::Disjunction(text) | Statement::Comparison(text) => text,
    };
    statements.into_iter().map(text).collect()
}

/// Statements are listed in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    subject: Option<usize>,
    role: Role,
    width: usize,
    ranks: Vec<usize>,
}

/// What an atom says about its subject, in the order in which such statements are listed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Equation,
    LowerBound,
    Relation,
    UpperBound,
    /// It is written with `∨` or `≠`.
    Choice,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Disjunct {
    AtMostZero(Linear),
    /// `e + 1 ≤ 0 ∨ 1 ≤ e`.
    NotZero(Linear),
}

impl Disjunct {
    fn atom(&self) -> Atom {
        match self {
            Disjunct::AtMostZero(form) => Atom::Le(form.clone()),
            Disjunct::NotZero(form) => {
                Atom::any([form, &-form].map(|side| side.shift(&Rational::ONE)))
            }
        }
    }
}

impl Writer<'_> {
    /// `n + 2 k - 1`, or `1 - n`: a negative term comes first only if all are negative.
    pub fn linear(&self, form: &Linear) -> String {
        let mut terms: Vec<_> = form.terms().iter().collect();
        terms.sort_by_key(|(var, factor)| (factor.is_negative(), (self.rank)(**var)));
        let mut parts: Vec<(bool, String)> = (terms.iter())
            .map(|(var, factor)| (factor.is_negative(), self.term(**var, &factor.abs())))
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
    pub fn conjunction(&self, atoms: &[Atom], subjects: &[NumVar]) -> Vec<Statement> {
        // A congruence between constants says more as it stands.
        let normalised = |atom: &Atom| match atom {
            Atom::Whole(form) if form.is_constant() => atom.clone(),
            _ => atom.normalised(),
        };
        let atoms: Vec<Atom> = atoms.iter().map(normalised).collect();
        let present: FxHashSet<&Atom> = atoms.iter().collect();
        let converse = |form: &Linear| Atom::Le(-form);
        let is_attained = |atom: &Atom| match atom {
            Atom::Any(forms) => {
                forms.iter().all(|form| present.contains(&converse(form)))
                    && self.shared_subject(forms, subjects).is_some()
            }
            _ => false,
        };
        let fused: FxHashSet<Atom> = (atoms.iter().filter(|atom| is_attained(atom)))
            .flat_map(|atom| atom.forms().iter().map(converse))
            .collect();
        let mut listed: Vec<(Position, Statement)> = Vec::new();
        let mut clauses = Vec::new();
        for atom in atoms.iter().filter(|atom| !fused.contains(atom)) {
            let attained = is_attained(atom);
            let text = match atom {
                Atom::Eq(form) => Some(self.equation(form, "=", subjects)),
                Atom::Le(form) => Some(self.inequality(form)),
                Atom::Whole(form) => Some(self.congruence(form)),
                Atom::Any(forms) => self.extremum(forms, attained, subjects),
            };
            match text {
                Some(text) => {
                    let position = self.position(atom, attained, subjects);
                    listed.push((position, Statement::Comparison(text)));
                }
                None => clauses.push(atom.forms()),
            }
        }
        listed.extend(self.clauses(&clauses, subjects));
        listed.sort_by(|left, right| left.0.cmp(&right.0));
        listed.into_iter().map(|entry| entry.1).collect()
    }

    /// The clauses with `∨` and `≠`, and with what they share written once.
    fn clauses(&self, clauses: &[&[Linear]], subjects: &[NumVar]) -> Vec<(Position, Statement)> {
        let written: Vec<Vec<Disjunct>> = clauses.iter().map(|it| disjuncts(it)).collect();
        let mut table: Vec<&Disjunct> = written.iter().flatten().collect();
        table.sort();
        table.dedup();
        table.sort_by_cached_key(|it| {
            let position = self.position(&it.atom(), false, subjects);
            (position, self.disjunct(it, subjects))
        });
        let ids: FxHashMap<_, _> = table.iter().copied().zip((0..).map(DisjunctId)).collect();
        let numbered = written
            .iter()
            .map(|it| it.iter().map(|it| ids[it]).collect());
        let forms = clauses.iter().copied().flatten();
        let size: usize = forms.map(|form| form.terms().len() + 1).sum();
        let conjuncts = match size <= MOST_FACTORED_TERMS {
            true => factor(numbered.collect()),
            false => numbered.map(|clause| Factored::plain(&clause)).collect(),
        };
        let listed = conjuncts.iter().map(|conjunct| {
            let atoms = conjunct
                .disjuncts()
                .into_iter()
                .map(|id| table[id.0].atom());
            let whole = Atom::Any(atoms.flat_map(|atom| atom.forms().to_vec()).collect());
            let mut position = self.position(&whole, false, subjects);
            position.role = Role::Choice;
            (position, self.factored(conjunct, &table, subjects))
        });
        listed.collect()
    }

    fn factored(&self, conjunct: &Factored, table: &[&Disjunct], subjects: &[NumVar]) -> Statement {
        match conjunct {
            Factored::One(id) => Statement::Comparison(self.disjunct(table[id.0], subjects)),
            Factored::Any(cases) => {
                let cases = cases.iter().map(|case| self.case(case, table, subjects));
                Statement::Disjunction(cases.collect::<Vec<_>>().join(self.spell(" ∨ ", " || ")))
            }
        }
    }

    /// One alternative of a disjunction. Two opposite inequalities in it make an equation.
    fn case(&self, conjuncts: &[Factored], table: &[&Disjunct], subjects: &[NumVar]) -> String {
        let bound = |conjunct: &Factored| match conjunct {
            Factored::One(id) => match table[id.0] {
                Disjunct::AtMostZero(form) => Some(form),
                Disjunct::NotZero(_) => None,
            },
            Factored::Any(_) => None,
        };
        let bounds: FxHashSet<&Linear> = conjuncts.iter().filter_map(bound).collect();
        let (mut statements, mut others) = (Vec::new(), Vec::new());
        for conjunct in conjuncts {
            match bound(conjunct).filter(|&form| bounds.contains(&-form)) {
                Some(form) if *form < -form => {}
                Some(form) => {
                    statements.push(Statement::Comparison(self.equation(form, "=", subjects)));
                }
                None => others.push(self.factored(conjunct, table, subjects)),
            }
        }
        statements.append(&mut others);
        match texts(statements).as_slice() {
            [only] => only.clone(),
            several => format!("({})", several.join(self.spell(" ∧ ", " && "))),
        }
    }

    fn disjunct(&self, disjunct: &Disjunct, subjects: &[NumVar]) -> String {
        match disjunct {
            Disjunct::AtMostZero(form) => self.inequality(form),
            Disjunct::NotZero(form) => self.equation(form, self.spell("≠", "<>"), subjects),
        }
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

    fn position(&self, atom: &Atom, attained: bool, subjects: &[NumVar]) -> Position {
        let subject = subjects.iter().rposition(|var| atom.mentions(*var));
        let signs: Vec<bool> = (atom.forms().iter().flat_map(Linear::terms))
            .filter(|(var, _)| subject.is_none_or(|index| subjects[index] == **var))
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
        Position {
            subject,
            role,
            width: ranks.len(),
            ranks,
        }
    }

    fn spell(&self, source: &'static str, message: &'static str) -> &'static str {
        match self.notation {
            Notation::Source => source,
            Notation::Message => message,
        }
    }

    fn at_most(&self) -> &'static str {
        self.spell("≤", "<=")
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

    fn equation(&self, form: &Linear, sign: &str, subjects: &[NumVar]) -> String {
        let (left, right) = sides(form);
        let mut sides = [left, right];
        sides.sort_by_key(|side| {
            let subject = subjects.iter().rposition(|var| side.mentions(*var));
            let first = side.vars().map(self.rank).min().unwrap_or(usize::MAX);
            (std::cmp::Reverse(subject), side.as_var().is_none(), first)
        });
        format!(
            "{} {sign} {}",
            self.linear(&sides[0]),
            self.linear(&sides[1])
        )
    }

    /// Some form is at most zero, and with `attained` all are at least zero. Without
    /// `attained`, this is written with `min` or `max` only as a bound on one of `subjects`.
    fn extremum(&self, forms: &[Linear], attained: bool, subjects: &[NumVar]) -> Option<String> {
        let (var, factor) = self.shared_subject(forms, subjects)?;
        if !attained && !subjects.contains(&var) {
            return None;
        }
        let multiple = factor.abs();
        let subject = self.term(var, &multiple);
        let bounds = forms.iter().filter_map(|form| form.solve_for(var));
        let bounds = self.arguments(bounds.map(|bound| bound.scale(&multiple)));
        Some(match (attained, factor.is_positive()) {
            (true, true) => format!("{subject} = max {bounds}"),
            (true, false) => format!("{subject} = min {bounds}"),
            (false, true) => format!("{subject} {} max {bounds}", self.at_most()),
            (false, false) => format!("min {bounds} {} {subject}", self.at_most()),
        })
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
            (subject, multiple.is_unit(), (self.rank)(*var))
        })
    }

    fn arguments(&self, forms: impl Iterator<Item = Linear>) -> String {
        let mut forms: Vec<Linear> = forms.collect();
        forms.sort_by_key(|form| form.vars().map(self.rank).min().unwrap_or(usize::MAX));
        let texts: Vec<String> = forms.iter().map(|form| self.linear(form)).collect();
        format!("({})", texts.join(", "))
    }
}

/// The disjuncts of a clause in normal form.
fn disjuncts(forms: &[Linear]) -> Vec<Disjunct> {
    let present: FxHashSet<&Linear> = forms.iter().collect();
    let disjunct = |form: &Linear| {
        let excluded = form.shift(&Rational::MINUS_ONE);
        let other_side = (-&excluded).shift(&Rational::ONE);
        match present.contains(&other_side) {
            true => (*form > other_side).then_some(Disjunct::NotZero(excluded)),
            false => Some(Disjunct::AtMostZero(form.clone())),
        }
    };
    forms.iter().filter_map(disjunct).collect()
}

/// `form` as `left - right`, with only positive terms in each.
fn sides(form: &Linear) -> (Linear, Linear) {
    let terms = form.terms().iter().filter(|term| term.1.is_positive());
    let left = Linear::new(
        terms.map(|it| (*it.0, it.1.clone())),
        form.constant().clone().max(Rational::ZERO),
    );
    let right = &left - form;
    (left, right)
}
