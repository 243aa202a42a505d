//! Places: variables, and the parts of their values that an assertion speaks of.
//!
//! Section 6 of the paper decides `x = f(g(y), z)` by taking the right-hand side
//! apart as assignments to `x` are met. Here that is done once for each leaf: the
//! assertion says that the part of `x` under `f`'s first argument and `g` is `y`,
//! and that the part under `f`'s second is `z`. An assignment turns a place into a
//! template of one place, so these are two-variable equalities like any other.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::Bounded;
use super::factor::Factoriser;
use super::program::{Program, Value, Variable};
use super::term::{Head, Operator, TermId, Terms};

/// The part of a variable's value at a path. An equality is false if it has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub variable: Variable,
    /// `None` for the whole value.
    pub path: Option<Path>,
}

/// A sequence of one or more selectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path(u32);

/// One step down into a term with the given operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Selector {
    pub operator: Operator,
    pub argument: usize,
}

/// A ground term, or a template applied to a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Side {
    pub term: TermId,
    pub place: Option<Place>,
}

pub struct Places {
    /// The first selector of each path, and the path after it.
    paths: Vec<(Selector, Option<Path>)>,
    path_ids: FxHashMap<(Selector, Option<Path>), Path>,
    /// The right-hand sides assigned to each variable.
    assigned: Vec<Vec<Value>>,
    small_values: FxHashMap<Place, Rc<[TermId]>>,
}

impl Place {
    pub fn whole(variable: Variable) -> Place {
        Place {
            variable,
            path: None,
        }
    }
}

impl Side {
    pub fn ground(term: TermId) -> Side {
        Side { term, place: None }
    }

    pub fn of(place: Place) -> Side {
        Side {
            term: TermId::HOLE,
            place: Some(place),
        }
    }

    pub fn reads(self, variable: Variable) -> bool {
        self.place.is_some_and(|place| place.variable == variable)
    }
}

impl Places {
    pub fn new(program: &Program<'_>) -> Self {
        let mut assigned = vec![Vec::new(); program.variables.len()];
        for assignment in program.assignments() {
            assigned[assignment.target.0].push(assignment.value);
        }
        Places {
            paths: Vec::new(),
            path_ids: FxHashMap::default(),
            assigned,
            small_values: FxHashMap::default(),
        }
    }

    pub fn place(&mut self, variable: Variable, selectors: &[Selector]) -> Place {
        let path = selectors.iter().rev().fold(None, |rest, &first| {
            Some(*self.path_ids.entry((first, rest)).or_insert_with(|| {
                self.paths.push((first, rest));
                Path(self.paths.len() as u32 - 1)
            }))
        });
        Place { variable, path }
    }

    /// The part of `value` at `path`, unless it is unknown or has another shape.
    pub fn select(
        &self,
        terms: &mut Terms,
        value: Value,
        mut path: Option<Path>,
    ) -> Bounded<Option<Side>> {
        let (mut term, source) = match value {
            Value::Unknown => return Ok(None),
            Value::Ground(term) => (term, None),
            Value::Applied(template, source) => (template, Some(source)),
        };
        while let Some(Path(index)) = path
            && term != TermId::HOLE
        {
            terms.budget.spend(1)?;
            let (selector, rest) = self.paths[index as usize];
            if terms.head(term) != Head::Operator(selector.operator) {
                return Ok(None);
            }
            (term, path) = (terms.arguments(term)[selector.argument], rest);
        }
        let source = source.filter(|_| terms.is_template(term));
        let place = source.map(|variable| Place { variable, path });
        Ok(Some(Side { term, place }))
    }

    /// The small terms that `place` can hold if assignments run in any order.
    ///
    /// Unknown values count as large: what holds of a fresh constant holds of any term.
    pub fn small_values(
        &mut self,
        terms: &mut Terms,
        factoriser: &Factoriser,
        place: Place,
    ) -> Bounded<Rc<[TermId]>> {
        if let Some(values) = self.small_values.get(&place) {
            return Ok(values.clone());
        }
        let mut found: FxHashMap<Place, Vec<TermId>> = FxHashMap::default();
        let mut readers: FxHashMap<Place, Vec<(Place, TermId)>> = FxHashMap::default();
        let mut arrivals = Vec::new();
        let mut unexplored = vec![place];
        while let Some(target) = unexplored.pop() {
            if found.insert(target, Vec::new()).is_some() {
                continue;
            }
            if let Some(known) = self.small_values.get(&target) {
                terms.budget.spend(ENTRY_STEPS * (1 + known.len()))?;
                arrivals.extend(known.iter().map(|&value| (target, value)));
                continue;
            }
            for &value in &self.assigned[target.variable.0] {
                terms.budget.spend(ENTRY_STEPS)?;
                let Some(Side { term, place }) = self.select(terms, value, target.path)? else {
                    continue;
                };
                match place {
                    Some(source) => readers.entry(source).or_default().push((target, term)),
                    None => arrivals.push((target, term)),
                }
                unexplored.extend(place);
            }
        }
        let mut seen = FxHashSet::default();
        while let Some((target, value)) = arrivals.pop() {
            if factoriser.is_small(value) && seen.insert((target, value)) {
                found.entry(target).or_default().push(value);
                for &(reader, template) in readers.get(&target).into_iter().flatten() {
                    terms.budget.spend(ENTRY_STEPS)?;
                    arrivals.push((reader, terms.apply(template, value)?));
                }
            }
        }
        let found = found.into_iter();
        self.small_values
            .extend(found.map(|(place, values)| (place, values.into())));
        Ok(self.small_values[&place].clone())
    }
}

/// The price of one entry in a table of small values.
const ENTRY_STEPS: usize = 4;
