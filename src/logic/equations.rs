//! Gaussian elimination: affine spaces in reduced solved form.

use super::{Atom, Linear, NumVar, Rational};

/// A satisfiable conjunction of equations, each solved for its highest-numbered variable,
/// which occurs in no other. The form is canonical, so `==` compares the spaces.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Equations {
    solved: Solved,
}

impl Equations {
    /// The space of the equations among the atoms. One that contradicts those before it is skipped.
    pub fn among<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> Equations {
        let mut equations = Equations::default();
        for atom in atoms {
            if let Atom::Eq(form) = atom {
                equations.add(form);
            }
        }
        equations
    }

    /// A form over the kept variables that equals `form` on this space, if there is one.
    pub fn restrict(&self, form: &Linear, keep: impl Fn(NumVar) -> bool) -> Option<Linear> {
        let mut dropped = Solved::default();
        for (_, row) in self.solved.rows.iter().rev() {
            dropped.absorb(row, &keep);
        }
        Some(dropped.reduce(form)).filter(|form| form.vars().all(keep))
    }

    /// Adds `form = 0`. If that is contradictory, changes nothing and returns false.
    pub fn add(&mut self, form: &Linear) -> bool {
        let form = self.reduce(form);
        let Some((&pivot, _)) = form.terms().last() else {
            return form.is_zero();
        };
        // Rows solved for lower variables cannot mention this one.
        let first_affected = self.solved.position(pivot);
        self.solved.insert(pivot, form, first_affected);
        true
    }

    /// The form that equals `form` on this space and mentions no solved variable.
    pub fn reduce(&self, form: &Linear) -> Linear {
        self.solved.reduce(form)
    }

    /// Whether `form = 0` follows.
    pub fn entails(&self, form: &Linear) -> bool {
        self.reduce(form).is_zero()
    }

    /// A basis, by rising solved variable. That is each form's last, with coefficient one.
    pub fn forms(&self) -> Vec<Linear> {
        self.rows().cloned().collect()
    }

    pub fn len(&self) -> usize {
        self.solved.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.solved.rows.is_empty()
    }

    /// All the consequences that mention only the kept variables.
    pub fn project(&self, keep: impl Fn(NumVar) -> bool) -> Equations {
        let mut dropped = Solved::default();
        let mut result = Equations::default();
        // A row solved for a dropped variable is the only one to mention it, so it says nothing.
        for (_, form) in self.solved.rows.iter().filter(|row| keep(row.0)) {
            if let Some(rest) = dropped.absorb(form, &keep) {
                result.add(&rest);
            }
        }
        result
    }

    /// The affine hull of the union: the equations that both entail.
    pub fn hull(&self, other: &Equations) -> Equations {
        let mut result = Equations::default();
        for form in Quotient::new(self, other.rows()).common {
            result.add(&form);
        }
        result
    }

    /// A form `e` such that `wanted` entails `e = 0` and `given` entails `target = e`.
    /// Of several, it prefers a single row of `wanted`, and then few variables.
    pub fn bridge(target: &Linear, given: &Equations, wanted: &Equations) -> Option<Linear> {
        let residue = given.reduce(target);
        if residue.is_zero() {
            return Some(Linear::zero());
        }
        let mut rows: Vec<&Linear> = wanted.rows().collect();
        rows.sort_by_key(|row| row.terms().len());
        let single = rows.iter().find_map(|row| {
            let reduced = given.reduce(row);
            let factor = leading(&residue)?.1 / leading(&reduced)?.1;
            (reduced.scale(&factor) == residue).then(|| row.scale(&factor))
        });
        let quotient = Quotient::new(given, rows.into_iter());
        let bridge = single.or_else(|| {
            let (rest, negated) = quotient.cancel(residue, Linear::zero());
            rest.is_zero().then(|| -&negated)
        })?;
        Some(shorten(bridge, &quotient.common))
    }

    fn rows(&self) -> impl Iterator<Item = &Linear> {
        self.solved.rows.iter().map(|row| &row.1)
    }
}

/// Equations sorted by pivot. A pivot has coefficient one in its row, and is in no other row.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Solved {
    rows: Vec<(NumVar, Linear)>,
}

impl Solved {
    pub fn reduce(&self, form: &Linear) -> Linear {
        let mut result: Option<Linear> = None;
        for (var, factor) in form.terms() {
            if let Ok(position) = self.rows.binary_search_by_key(var, |row| row.0) {
                let so_far = result.as_ref().unwrap_or(form);
                result = Some(so_far.add_scaled(&-factor, &self.rows[position].1));
            }
        }
        result.unwrap_or_else(|| form.clone())
    }

    /// Solves `form = 0` for a variable that is not kept. If, once reduced, it has none,
    /// returns it instead. A unit coefficient is preferred, since it keeps the others whole.
    pub fn absorb(&mut self, form: &Linear, keep: impl Fn(NumVar) -> bool) -> Option<Linear> {
        let form = self.reduce(form);
        let dropped = form.terms().iter().filter(|term| !keep(*term.0));
        let Some((&pivot, _)) = dropped.max_by_key(|term| term.1.is_unit()) else {
            return Some(form);
        };
        self.insert(pivot, form, 0);
        None
    }

    fn position(&self, pivot: NumVar) -> usize {
        self.rows.partition_point(|row| row.0 < pivot)
    }

    fn insert(&mut self, pivot: NumVar, form: Linear, first_affected: usize) {
        let factor = form.coefficient(pivot).cloned().unwrap_or_default();
        let form = form.divided_by(&factor);
        for (_, row) in &mut self.rows[first_affected..] {
            if let Some(factor) = row.coefficient(pivot) {
                *row = row.add_scaled(&-factor, &form);
            }
        }
        self.rows.insert(self.position(pivot), (pivot, form));
    }
}

/// The span of some forms modulo a space, as in Zassenhaus's algorithm.
struct Quotient {
    /// In echelon form, sorted by the residue's leading variable.
    classes: Vec<Class>,
    /// A basis of the part of the span that the space entails.
    common: Vec<Linear>,
}

struct Class {
    /// `None` stands for the constant.
    leader: Option<NumVar>,
    /// `source` modulo the space, with leading coefficient one.
    residue: Linear,
    source: Linear,
}

impl Quotient {
    fn new<'a>(space: &Equations, forms: impl Iterator<Item = &'a Linear>) -> Quotient {
        let mut quotient = Quotient {
            classes: Vec::new(),
            common: Vec::new(),
        };
        for form in forms {
            let (residue, source) = quotient.cancel(space.reduce(form), form.clone());
            let Some((leader, factor)) = leading(&residue) else {
                quotient.common.push(source);
                continue;
            };
            let factor = factor.clone();
            let position = quotient
                .classes
                .partition_point(|class| class.leader < leader);
            let (residue, source) = (residue.divided_by(&factor), source.divided_by(&factor));
            quotient.classes.insert(
                position,
                Class {
                    leader,
                    residue,
                    source,
                },
            );
        }
        quotient
    }

    /// Subtracts classes from both forms for as long as that cancels the residue's leading term.
    fn cancel(&self, mut residue: Linear, mut source: Linear) -> (Linear, Linear) {
        while let Some((leader, factor)) = leading(&residue)
            && let Ok(position) = (self.classes).binary_search_by_key(&leader, |class| class.leader)
        {
            let (factor, class) = (-factor, &self.classes[position]);
            residue = residue.add_scaled(&factor, &class.residue);
            source = source.add_scaled(&factor, &class.source);
        }
        (residue, source)
    }
}

/// The highest variable and its coefficient, or else the constant if it is not zero.
fn leading(form: &Linear) -> Option<(Option<NumVar>, &Rational)> {
    match form.terms().last() {
        Some((var, factor)) => Some((Some(*var), factor)),
        None => (!form.is_zero()).then(|| (None, form.constant())),
    }
}

/// Adds multiples of the `zeros` to `form` for as long as that leaves fewer variables.
fn shorten(mut form: Linear, zeros: &[Linear]) -> Linear {
    loop {
        let cancellations = zeros.iter().flat_map(|zero| {
            zero.terms().iter().filter_map(|(var, factor)| {
                Some(form.add_scaled(&-&(form.coefficient(*var)? / factor), zero))
            })
        });
        match cancellations.min_by_key(|shorter| shorter.terms().len()) {
            Some(shorter) if shorter.terms().len() < form.terms().len() => form = shorter,
            _ => return form,
        }
    }
}
