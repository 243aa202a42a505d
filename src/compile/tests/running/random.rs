//! Seeded choices, and whole numbers that satisfy a formula.

use rustc_hash::FxHashMap;

use crate::logic::{Atom, Linear, NumVar, Rational};

pub struct Random(u64);

/// How often the search for numbers starts afresh.
const ATTEMPTS: usize = 30;

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(seed)
    }

    /// SplitMix64.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ (mixed >> 31)) % bound.max(1) as u64) as usize
    }

    pub fn choose<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        options.get(self.below(options.len())).cloned()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// Whole values for `unknowns` under which the atoms hold: small ones, or ones on the edge
    /// of an atom, where an error by one shows.
    pub fn solution(&mut self, unknowns: &[NumVar], atoms: &[Atom]) -> Option<Numbers> {
        if atoms
            .iter()
            .flat_map(Atom::vars)
            .any(|var| !unknowns.contains(&var))
        {
            return None;
        }
        let attempts = if unknowns.len() <= 1 { 1 } else { ATTEMPTS };
        (0..attempts).find_map(|_| self.attempt(unknowns.to_vec(), atoms.to_vec()))
    }

    fn attempt(&mut self, mut unknowns: Vec<NumVar>, mut atoms: Vec<Atom>) -> Option<Numbers> {
        let mut values = Numbers::default();
        self.shuffle(&mut unknowns);
        loop {
            let is_only = |atom: &Atom, var| atom.vars().all(|other| other == var);
            let is_forced = |var: &NumVar| {
                let fixes = |atom: &&Atom| matches!(atom, Atom::Eq(_)) && atom.mentions(*var);
                atoms.iter().filter(fixes).any(|atom| is_only(atom, *var))
            };
            if atoms.iter().any(|atom| atom.truth() == Some(false)) {
                return None;
            } else if unknowns.is_empty() {
                return Some(values);
            }
            let var = unknowns.remove(unknowns.iter().position(is_forced).unwrap_or(0));
            let own: Vec<&Atom> = atoms.iter().filter(|atom| is_only(atom, var)).collect();
            // A disjunct about this variable alone has an edge, whatever the others are about.
            let forms = atoms.iter().flat_map(Atom::forms);
            let forms = forms.filter(|form| form.terms().len() == 1);
            let edges = forms.filter_map(|form| Some(form.solve_for(var)?.constant().clone()));
            let mut candidates: Vec<Rational> = (-2..8).map(Rational::from).collect();
            for edge in edges {
                let (low, high) = (edge.floor(), edge.ceil());
                candidates.extend([&low - &Rational::ONE, &high + &Rational::ONE, low, high]);
            }
            candidates.retain(|value| own.iter().all(|atom| atom.holds(|_| value.clone())));
            let value = Linear::number(self.choose(&candidates)?);
            let fixed = |form: &Linear| form.substitute(|other| (other == var).then_some(&value));
            atoms = atoms.iter().map(|atom| atom.map(fixed)).collect();
            values.insert(var, value);
        }
    }
}

pub type Numbers = FxHashMap<NumVar, Linear>;
