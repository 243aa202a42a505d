//! Approximate subsumption (sections 4 and 5 of the paper).
//!
//! Equalities are compared only within a *format*: the places on their two sides.
//! Within a format there is one *case* for each way to give those places a small
//! value or leave them large. In a case, either both sides are ground, or unique
//! factorisation makes `A sᵢ x = B tᵢ y` an equation between words, and dividing
//! by the first of them leaves `sᵢ s₁⁻¹ = Z tᵢ t₁⁻¹ Z⁻¹`. An equality is subsumed if
//! it is news in no case. Each case hears news at most four times, so every
//! conjunction stays finite.
//!
//! The contract: an equality that is called subsumed follows from the earlier ones
//! for all `A` and `B` in `M_G`. And whatever `A` and `B` are, if the earlier ones
//! all come to one pair of values, then so does it.

use rustc_hash::FxHashMap;

use super::budget::Bounded;
use super::equality::{Equality, Side, Solved};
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
}

impl Consequences {
    /// Adds `equality`. Returns whether it was not subsumed.
    pub fn add(&mut self, universe: &mut Universe<'_>, equality: Equality) -> Bounded<bool> {
        if self.ground == Solved::False {
            return Ok(false);
        }
        let places = equality.map(|side| side.place);
        if places == [None, None] {
            let pair = equality.map(|side| side.term);
            return self.ground.add(universe.terms, pair);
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
            none => {
                let cases = none.insert(Box::default());
                cases.add(universe, format.first)?;
                cases
            }
        };
        cases.add(universe, equality)
    }
}

/// The prices of starting a format and of looking at a case.
const FORMAT_STEPS: usize = 48;
const CASE_STEPS: usize = 8;

struct Format {
    first: Equality,
    /// Most formats get one equality only, so the cases wait for a second.
    cases: Option<Box<Cases>>,
}

/// The small value of each side's place, or `None` if that is large or absent.
type SmallSubstitution = [Option<TermId>; 2];

#[derive(Default)]
struct Cases {
    ground: FxHashMap<SmallSubstitution, Solved>,
    /// A small side has no factorisation, so each has a system of its own.
    words: FxHashMap<(SmallSubstitution, Option<TermId>), WordSystem>,
}

struct WordSystem {
    first: [TermId; 2],
    conjugators: Conjugators,
}

impl Cases {
    fn add(&mut self, universe: &mut Universe<'_>, [left, right]: Equality) -> Bounded<bool> {
        let (lefts, rights) = (instances(universe, left)?, instances(universe, right)?);
        let mut is_news = false;
        for &(left_value, s) in &lefts {
            for &(right_value, t) in &rights {
                universe.terms.budget.spend(CASE_STEPS)?;
                if left.place != right.place || left_value == right_value {
                    is_news |= self.add_case(universe, [left_value, right_value], [s, t])?;
                }
            }
        }
        Ok(is_news)
    }

    fn add_case(
        &mut self,
        universe: &mut Universe<'_>,
        substitution: SmallSubstitution,
        pair: [TermId; 2],
    ) -> Bounded<bool> {
        let Universe {
            terms, factoriser, ..
        } = universe;
        if !pair.iter().any(|&term| terms.is_template(term)) {
            let solved = self.ground.entry(substitution).or_default();
            return solved.add(terms, pair);
        }
        let small_side = pair.into_iter().find(|&term| factoriser.is_small(term));
        let Some(system) = self.words.get_mut(&(substitution, small_side)) else {
            let system = WordSystem {
                first: pair,
                conjugators: Conjugators::All,
            };
            self.words.insert((substitution, small_side), system);
            return Ok(true);
        };
        if matches!(system.conjugators, Conjugators::None) {
            return Ok(false);
        }
        let u = factoriser.quotient(terms, pair[0], system.first[0])?;
        let v = factoriser.quotient(terms, pair[1], system.first[1])?;
        let letters = u.size() + v.size() + system.conjugators.size();
        terms.budget.spend(letters)?;
        Ok(system.conjugators.restrict(&u, &v))
    }
}

/// `side` as it stands, and with each small value that its place can hold.
fn instances(universe: &mut Universe<'_>, side: Side) -> Bounded<Vec<(Option<TermId>, TermId)>> {
    let Universe {
        terms,
        factoriser,
        places,
    } = universe;
    let mut instances = vec![(None, side.term)];
    if let Some(place) = side.place {
        for &value in places.small_values(terms, factoriser, place)?.iter() {
            instances.push((Some(value), terms.apply(side.term, value)?));
        }
    }
    Ok(instances)
}
