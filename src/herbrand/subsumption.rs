//! Approximate subsumption (sections 4 and 5 of the paper).
//!
//! Equalities are compared only within a *format*: the places on their two sides.
//! Within a format there is one *case* for each way to give those places a small
//! value or leave them large. In a case, either both sides are ground, or unique
//! factorisation makes `A sᵢ x = B tᵢ y` an equation between words, and dividing
//! by the first of them leaves `sᵢ s₁⁻¹ = Z tᵢ t₁⁻¹ Z⁻¹`. An equality is subsumed if
//! it is news in no case. Each of the finitely many systems hears news at most four
//! times, so every conjunction stays finite.
//!
//! The contract: an equality that is called subsumed follows from the earlier ones
//! for all `A` and `B` in `M_G`. And whatever `A` and `B` are, if the earlier ones
//! all come to one pair of values, then so does it.

use rustc_hash::FxHashMap;

use super::budget::Bounded;
use super::equality::{Equality, Solved};
use super::factor::Factoriser;
use super::free_group::Conjugators;
use super::place::{Place, Places};
use super::term::{TermId, Terms};

/// What the values of one program look like.
pub struct Universe<'run> {
    pub terms: &'run mut Terms,
    pub factoriser: Factoriser,
    pub places: Places,
}

/// What the equalities of a conjunction imply.
#[derive(Default)]
pub struct Consequences {
    ground: Solved,
    formats: FxHashMap<[Option<Place>; 2], Format>,
    /// Some format has no solution in any case, so it subsumes every other too.
    is_contradictory: bool,
}

impl Consequences {
    /// Adds `equality`. Returns whether it was not subsumed.
    pub fn add(&mut self, universe: &mut Universe<'_>, equality: Equality) -> Bounded<bool> {
        if self.is_contradictory {
            return Ok(false);
        }
        let places = equality.map(|side| side.place);
        if places == [None, None] {
            let is_news = self
                .ground
                .add(universe.terms, equality.map(|side| side.term))?;
            self.is_contradictory = self.ground == Solved::False;
            return Ok(is_news);
        }
        let Some(format) = self.formats.get_mut(&places) else {
            universe.terms.budget.spend(FORMAT_STEPS)?;
            let first = equality;
            self.formats.insert(places, Format { first, cases: None });
            return Ok(true);
        };
        if format.first == equality {
            return Ok(false);
        }
        let cases = match &mut format.cases {
            Some(cases) => cases,
            none => none.insert(cases_of(universe, format.first)?),
        };
        let mut is_news = false;
        for case in cases.iter_mut() {
            is_news |= case.add(universe, equality)?;
        }
        cases.retain(|case| !case.is_contradictory);
        cases.shrink_to(2 * cases.len());
        self.is_contradictory = cases.is_empty();
        Ok(is_news)
    }

    /// Whether every further equality is subsumed.
    pub fn is_contradictory(&self) -> bool {
        self.is_contradictory
    }
}

/// The prices of a format, of a case, and of a system of equations in a case.
const FORMAT_STEPS: usize = 48;
const CASE_STEPS: usize = 8;
const SYSTEM_STEPS: usize = 16;

struct Format {
    first: Equality,
    /// Those that still have a solution. Most formats get one equality only, so the
    /// cases wait for a second.
    cases: Option<Vec<Case>>,
}

struct Case {
    /// The small value of each side's place, or `None` if that is large or absent.
    values: [Option<TermId>; 2],
    /// For equalities whose two sides are ground in this case.
    ground: Solved,
    /// For the others, by their small side if they have one: it has no factorisation.
    words: FxHashMap<Option<TermId>, WordSystem>,
    is_contradictory: bool,
}

struct WordSystem {
    first: [TermId; 2],
    conjugators: Conjugators,
}

/// The cases of the format of `first`, each holding that equality.
fn cases_of(universe: &mut Universe<'_>, first: Equality) -> Bounded<Vec<Case>> {
    let [left, right] = first.map(|side| side.place);
    let (lefts, rights) = (values_of(universe, left)?, values_of(universe, right)?);
    let mut cases = Vec::new();
    for left_value in &lefts {
        let same = std::slice::from_ref(left_value);
        for right_value in if left == right { same } else { &rights } {
            universe.terms.budget.spend(CASE_STEPS)?;
            let mut case = Case {
                values: [*left_value, *right_value],
                ground: Solved::True,
                words: FxHashMap::default(),
                is_contradictory: false,
            };
            case.add(universe, first)?;
            cases.push(case);
        }
    }
    Ok(cases)
}

fn values_of(universe: &mut Universe<'_>, place: Option<Place>) -> Bounded<Vec<Option<TermId>>> {
    let mut values = vec![None];
    if let Some(place) = place {
        let places = &mut universe.places;
        let small = places.small_values(universe.terms, &universe.factoriser, place)?;
        values.extend(small.iter().copied().map(Some));
    }
    Ok(values)
}

impl Case {
    fn add(&mut self, universe: &mut Universe<'_>, equality: Equality) -> Bounded<bool> {
        let Universe {
            terms, factoriser, ..
        } = universe;
        terms.budget.spend(1)?;
        let mut pair = equality.map(|side| side.term);
        for (term, value) in pair.iter_mut().zip(self.values) {
            *term = terms.apply(*term, value.unwrap_or(TermId::HOLE))?;
        }
        if !pair.iter().any(|&term| terms.is_template(term)) {
            let is_news = self.ground.add(terms, pair)?;
            self.is_contradictory = self.ground == Solved::False;
            return Ok(is_news);
        }
        let small_side = pair.into_iter().find(|&term| factoriser.is_small(term));
        let Some(system) = self.words.get_mut(&small_side) else {
            terms.budget.spend(SYSTEM_STEPS)?;
            let system = WordSystem {
                first: pair,
                conjugators: Conjugators::All,
            };
            self.words.insert(small_side, system);
            return Ok(true);
        };
        let u = factoriser.quotient(terms, pair[0], system.first[0])?;
        let v = factoriser.quotient(terms, pair[1], system.first[1])?;
        let letters = u.size() + v.size() + system.conjugators.size();
        terms.budget.spend(letters)?;
        let is_news = system.conjugators.restrict(&u, &v);
        self.is_contradictory = matches!(system.conjugators, Conjugators::None);
        Ok(is_news)
    }
}
