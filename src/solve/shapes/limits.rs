//! How far the search for types goes, and what it tries first.

/// The cut-offs of the search for types, for one definition. All count steps, never time.
#[derive(Clone, Debug)]
pub struct TypeLimits {
    /// Type constructors visited by unification, and how many more for each step of the constraint.
    pub unification: usize,
    pub unification_per_step: usize,
    /// Nodes that one walk under premises visits.
    pub walk: usize,
    /// Rounds of polymorphic recursion before a type counts as infinite.
    pub recursion_rounds: usize,
    /// Rounds of polymorphic recursion in which a type may have any size.
    pub unbounded_rounds: usize,
    /// The size at which a type that is still growing after those counts as infinite.
    pub divergent_size: usize,
    /// Moves tried by abduction for terms.
    pub guesses: usize,
    /// How deeply guessed types may nest, in successive searches.
    pub guess_depths: [u16; 3],
    /// Parts of one variable's value that a move may name.
    pub named_parts: usize,
    /// Stuck equations that are compared for the number of their moves.
    pub equations_compared: usize,
    /// Answers that are compared for generality.
    pub answers_compared: usize,
    /// The fewest moves that are spent, once there is an answer, on looking for a better one.
    pub moves_after_answer: usize,
    /// Answers whose numbers are tried.
    pub answers_offered: usize,
    /// How often the outlines are drawn again, for existentials that are packed into one another.
    pub outline_rounds: usize,
    /// Positions of one existential at which its branches are compared.
    pub outline_size: usize,
    /// Mismatches of a definition that are looked for after the first.
    pub further_errors: usize,
    /// Type constructors of one type that an error shows in full.
    pub shown_size: usize,
    /// Levels that an error shows of a larger type.
    pub shown_depth: usize,
    pub costs: MoveCosts,
}

/// What the moves of abduction for terms cost. The cheapest is tried first.
#[derive(Clone, Debug)]
pub struct MoveCosts {
    /// Every branch has this very constant, so it is the anti-unifier of their solved forms.
    pub unanimous: usize,
    /// A sole case that only equates two variables is there to convert between them.
    pub witness: usize,
    /// The type is given by an index of the argument, which is what indices are for.
    pub project: usize,
    /// The type is the one that this branch has.
    pub imitate: usize,
    /// Two indices of the arguments are the same, which narrows the function's domain.
    pub identify: usize,
    /// For each level of shape that an argument's index is given, which narrows it too.
    pub expose: usize,
    /// Nothing but the failure of the other moves suggests it.
    pub last_resort: usize,
}

impl Default for TypeLimits {
    fn default() -> TypeLimits {
        TypeLimits {
            unification: 8_000_000,
            unification_per_step: 400,
            walk: 4_096,
            recursion_rounds: 24,
            unbounded_rounds: 3,
            divergent_size: 2_000,
            guesses: 4_000,
            guess_depths: [5, 10, 40],
            named_parts: 48,
            equations_compared: 8,
            answers_compared: 12,
            moves_after_answer: 60,
            answers_offered: 4,
            outline_rounds: 4,
            outline_size: 1_000,
            further_errors: 9,
            shown_size: 200,
            shown_depth: 3,
            costs: MoveCosts {
                unanimous: 0,
                witness: 1,
                project: 4,
                imitate: 7,
                identify: 8,
                expose: 6,
                last_resort: 30,
            },
        }
    }
}
