//! Every cut-off of the search. All count steps or things, never time.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::generators::Generator;
use super::shapes::TypeLimits;
use crate::logic::{Atom, Linear};

/// How far the search goes for one definition.
#[derive(Clone, Debug)]
pub struct Limits {
    pub types: TypeLimits,
    /// Atoms that the numeric search handles, and how many more for each obligation.
    pub arithmetic: usize,
    pub arithmetic_per_goal: usize,
    /// Unmet obligations of one definition that are looked for.
    pub unmet: usize,
    /// Related premises of a failing obligation. The prover's "no" means nothing past this.
    pub premises: usize,
    /// Cases into which the clauses among some premises are split.
    pub cases: usize,

    /// Sets of equations whose inequalities are tried.
    pub equation_answers: usize,
    /// Rounds of the iteration for affine hulls.
    pub affine_rounds: usize,

    /// Variables that one hull is taken over.
    pub dimensions: usize,
    /// Those up to which a predicate takes on the variables of the others in its cycle.
    pub shared_dimensions: usize,
    /// Generators of one polyhedron, past which only the faces of its parts make up a hull.
    pub rays: usize,
    /// Faces that one part of a hull keeps, the simplest first.
    pub part_faces: usize,
    /// Predicates among the premises of a claim, the nearest first, that are learnt before it.
    pub prerequisites: usize,
    /// Frames around a predicate, and postconditions among them, that inform its hull.
    pub surrounding_frames: usize,
    pub surrounding_postconditions: usize,
    /// Atoms around a predicate up to which each case of each claim takes them all along.
    pub surrounding_atoms: usize,
    /// Rounds of exact iteration from the base cases, before widening.
    pub exact_rounds: usize,
    /// Rounds of iteration by cases, widening included.
    pub rounds_by_cases: usize,
    /// Faces that one case keeps before widening, and their greatest coefficient.
    pub case_faces: usize,
    pub case_steepness: i64,
    /// Times that a predicate is learnt because another in its cycle has gained a fact.
    pub visits: usize,
    /// The greatest coefficient of a face that may be more than an accident of the first rounds.
    pub steepness: i64,
    /// Terms that a result is compared with, and clauses that bound it on one side.
    pub compared_terms: usize,
    pub bounds_by_case: usize,
    /// Clauses of a join that nothing has failed on yet, and of a predicate that is split.
    pub join_clauses: usize,
    pub split_clauses: usize,
    /// Conditions to split one predicate by, cases that it may have, and predicates to split.
    pub split_conditions: usize,
    pub split_cases: usize,
    pub split_predicates: usize,
    /// Obligations for which splitting, or the deepest abduction, is tried in vain.
    pub costly_failures: usize,
    /// Claims that are unrolled in looking for a run that breaks a goal, and to what depth.
    pub unrolled_claims: usize,
    pub unrolled_depth: usize,

    /// Atoms of one predicate that may each need the next: any, and those of plain projection.
    pub helper_atoms: usize,
    pub projected_atoms: usize,
    /// Candidates of one tier, those tried in one attempt at an obligation, and those tried in the
    /// attempt that looks for several atoms.
    pub candidates_per_tier: usize,
    pub candidates_per_attempt: usize,
    pub candidates_for_many_atoms: usize,
    /// Cases of an obligation's premises that may each need an atom.
    pub failing_cases: usize,
    /// Postconditions around an obligation that may be strengthened for it.
    pub strengthened_postconditions: usize,
    /// How far a constant is moved to weaken an atom, and how many atoms may make up for one.
    pub relaxations: usize,
    pub repairs: usize,

    /// In [`Style::Checking`], one attempt gets one of so many shares of the steps: at an atom of
    /// a record's invariant, and at a site by splitting cases, with one atom, and with more.
    pub shares_for_invariant: usize,
    pub shares_for_cases: usize,
    pub shares_for_one_atom: usize,
    pub shares_for_atoms: usize,

    /// Whether an obligation may be met by capping sizes or by ruling out branches.
    pub last_resorts: bool,
    pub style: Style,
    /// A generator to do without, so that a test can show what it is for.
    pub without: Option<Generator>,
    pub cancel: Option<Arc<AtomicBool>>,
}

/// What the clauses come from, which decides where a missing atom is first looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// The types of a definition, whose every branch was written to be taken.
    Typing,
    /// A run through callees and along separate paths. It has branches that no caller is meant to
    /// take, and goals that are copies of one another, which have one span.
    Checking,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            types: TypeLimits::default(),
            arithmetic: 3_000_000,
            arithmetic_per_goal: 2_000,
            unmet: 4,
            premises: 1_500,
            cases: 32,
            equation_answers: 10,
            affine_rounds: 24,
            dimensions: 12,
            shared_dimensions: 5,
            rays: 400,
            part_faces: 48,
            prerequisites: 64,
            surrounding_frames: 500,
            surrounding_postconditions: 4,
            surrounding_atoms: 32,
            exact_rounds: 3,
            rounds_by_cases: 40,
            case_faces: 16,
            case_steepness: 16,
            visits: 2,
            steepness: 2,
            compared_terms: 12,
            bounds_by_case: 5,
            join_clauses: 8,
            split_clauses: 64,
            split_conditions: 5,
            split_cases: 16,
            split_predicates: 12,
            costly_failures: 2,
            unrolled_claims: 40,
            unrolled_depth: 2,
            helper_atoms: 4,
            projected_atoms: 7,
            candidates_per_tier: 10,
            candidates_per_attempt: 60,
            candidates_for_many_atoms: 250,

            failing_cases: 8,
            strengthened_postconditions: 3,
            relaxations: 4,
            repairs: 4,
            shares_for_cases: 16,
            shares_for_invariant: 64,
            shares_for_one_atom: 16,
            shares_for_atoms: 48,
            last_resorts: true,
            style: Style::Typing,
            without: None,
            cancel: None,
        }
    }
}

impl Limits {
    /// For plain OCaml, where a goal that fails does not stop the others.
    pub fn for_ocaml() -> Limits {
        Limits {
            unmet: usize::MAX,
            costly_failures: 3,
            candidates_per_attempt: 24,
            surrounding_postconditions: 64,
            arithmetic: 500_000,
            arithmetic_per_goal: 1_000,
            rays: 48,
            part_faces: 28,
            cases: 12,
            dimensions: 10,
            split_clauses: 24,
            split_conditions: 3,
            split_cases: 10,
            rounds_by_cases: 12,
            style: Style::Checking,
            ..Limits::default()
        }
    }

    pub fn cancelled(&self) -> bool {
        (self.cancel.as_ref()).is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Whether the atom is worth keeping. In a long run, steep faces over many variables are
    /// accidents of the hull, and each makes the next hull dearer.
    pub(super) fn is_simple(&self, atom: &Atom) -> bool {
        let is_plain = |form: &Linear| match form.terms().len() {
            0..=2 => form.steepness() <= 1024.into(),
            3 => form.steepness() <= 4.into(),
            count => {
                count <= 5
                    && form.steepness() <= 2.into()
                    && form.terms().iter().filter(|it| !it.1.is_unit()).count() <= 1
            }
        };
        self.style == Style::Typing
            || matches!(atom, Atom::Eq(_))
            || atom.forms().iter().all(is_plain)
    }

    pub(super) fn uses(&self, generator: Generator) -> bool {
        self.without != Some(generator)
    }
}
