//! Weakest preconditions of generic postconditions: the constraint systems `S` and
//! `R` of section 2 of the paper, solved on demand.
//!
//! A *cell* holds the precondition of one goal at one point, as a conjunction that
//! only grows. Each equality that a cell takes in is passed on once to the cells
//! that depend on it. Subsumption keeps conjunctions finite, so the iteration ends.
//!
//! Every equality in a cell is the precondition along one real path. So a ground one
//! is a pair of values that some run computes.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::budget::Bounded;
use super::equality::{Equality, Goal, instantiate};
use super::factor::Factoriser;
use super::place::{Place, Places, Side};
use super::program::{Assignment, Edge, Point, Program, Value, Variable};
use super::subsumption::{Consequences, Universe};
use super::term::{TermId, Terms};

pub struct Preconditions<'run> {
    pub universe: Universe<'run>,
    program: &'run Program<'run>,
    cells: Vec<Cell>,
    cell_ids: FxHashMap<Question, CellId>,
    work: VecDeque<Work>,
}

/// Why a precondition is false whatever the template variables are.
#[derive(Clone, Copy, Debug)]
pub enum Obstacle {
    /// One side depends on the initial value of this variable, and the other does not.
    Initial(Variable),
    /// The same for a value assigned here, or else this value lacks a place.
    Assigned(Assignment),
}

/// The precondition of a goal at the start of the program: pairs of values of its
/// two sides, enough to stand for all runs.
pub type Witnesses = Result<Vec<[TermId; 2]>, Obstacle>;

impl<'run> Preconditions<'run> {
    /// The answers will be exact for template variables built from the program's
    /// right-hand sides and from `templates`.
    pub fn new(
        program: &'run Program<'run>,
        terms: &'run mut Terms,
        mut templates: Vec<TermId>,
    ) -> Self {
        for assignment in program.assignments() {
            if let Value::Applied(template, _) = assignment.value {
                templates.push(template);
            }
        }
        Preconditions {
            universe: Universe {
                factoriser: Factoriser::new(terms, templates),
                places: Places::new(program),
                terms,
            },
            program,
            cells: Vec::new(),
            cell_ids: FxHashMap::default(),
            work: VecDeque::new(),
        }
    }

    /// The precondition of `goal` at `point`, which must be reachable.
    pub fn witnesses(&mut self, point: Point, goal: Goal) -> Bounded<Witnesses> {
        let id = self.cell(Question {
            system: System::Reaching,
            point,
            goal,
        })?;
        while let Some(work) = self.work.pop_front() {
            match work {
                Work::Connect(id, question) => self.connect(id, question)?,
                Work::Deliver(listener, conjunct) => self.deliver(listener, conjunct)?,
            }
        }
        let conjuncts = self.cells[id.0].conjuncts.iter();
        Ok(conjuncts
            .map(|conjunct| conjunct.map(|equality| equality.map(|side| side.term)))
            .collect())
    }
}

/// The prices of a cell, of a question that shares one, and of a queued conjunct.
const CELL_STEPS: usize = 32;
const QUESTION_STEPS: usize = 8;
const DELIVERY_STEPS: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum System {
    /// `S`: back to the entry of the procedure. At its exit this is the summary.
    Summary,
    /// `R`: back to the start of the program, and closed universally.
    Reaching,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Question {
    system: System,
    point: Point,
    goal: Goal,
}

#[derive(Clone, Copy)]
struct CellId(usize);

/// An equality, or `false`.
type Conjunct = Result<Equality, Obstacle>;

struct Cell {
    system: System,
    conjuncts: Vec<Conjunct>,
    /// `None` after an assignment: the image of a finite conjunction needs no check.
    consequences: Option<Box<Consequences>>,
    listeners: Vec<Listener>,
}

/// What to do with each conjunct of a cell.
#[derive(Clone, Copy)]
enum Listener {
    /// Add it to this cell, as the precondition of this instance of the goal.
    Instance(CellId, Equality),
    /// It is part of a summary: this cell requires it at this point, before the call.
    Caller(CellId, Point),
}

enum Work {
    Connect(CellId, Question),
    Deliver(Listener, Conjunct),
}

impl Preconditions<'_> {
    /// The cell that answers `question`. Points share one where nothing between
    /// them touches the goal.
    fn cell(&mut self, mut question: Question) -> Bounded<CellId> {
        let asked = question;
        let sides = question.goal.equality();
        let touches = |variable| sides.iter().any(|side| side.reads(variable));
        let id = loop {
            self.universe.terms.budget.spend(1)?;
            if let Some(&id) = self.cell_ids.get(&question) {
                break id;
            }
            question.point = match *self.program.incoming(question.point) {
                [Edge::Skip(from)] => from,
                [Edge::Assign(from, assignment)] if !touches(assignment.target) => from,
                [Edge::Assign(..)] => break self.new_cell(question, None)?,
                _ => break self.new_cell(question, Some(Box::default()))?,
            };
        };
        if self.cell_ids.insert(asked, id).is_none() {
            self.universe.terms.budget.spend(QUESTION_STEPS)?;
        }
        Ok(id)
    }

    fn new_cell(
        &mut self,
        question: Question,
        consequences: Option<Box<Consequences>>,
    ) -> Bounded<CellId> {
        self.universe.terms.budget.spend(CELL_STEPS)?;
        let id = CellId(self.cells.len());
        self.cells.push(Cell {
            system: question.system,
            conjuncts: Vec::new(),
            consequences,
            listeners: Vec::new(),
        });
        self.cell_ids.insert(question, id);
        self.work.push_back(Work::Connect(id, question));
        Ok(id)
    }

    /// States the constraints of a cell: one for each edge into its point.
    fn connect(&mut self, id: CellId, question: Question) -> Bounded<()> {
        let postcondition = question.goal.equality();
        for &edge in self.program.incoming(question.point) {
            match edge {
                Edge::Start | Edge::Enter(_) if question.system == System::Summary => {
                    return self.add(id, Ok(postcondition));
                }
                Edge::Start => {
                    let (Goal::Constant(place) | Goal::Pair(place, _)) = question.goal;
                    self.forget(id, question.goal, Obstacle::Initial(place.variable))?;
                }
                Edge::Enter(from) | Edge::Skip(from) => self.require(id, from, postcondition)?,
                Edge::Assign(_, assignment) if matches!(assignment.value, Value::Unknown) => {
                    self.forget(id, question.goal, Obstacle::Assigned(assignment))?;
                }
                Edge::Assign(from, assignment) => {
                    match self.substitute(postcondition, assignment)? {
                        Some(precondition) => self.require(id, from, precondition)?,
                        None => self.add(id, Err(Obstacle::Assigned(assignment)))?,
                    }
                }
                Edge::Call(from, callee) => {
                    let summary = self.cell(Question {
                        system: System::Summary,
                        point: self.program.procedures[callee.0].exit,
                        goal: question.goal,
                    })?;
                    self.listen(summary, Listener::Caller(id, from))?;
                }
            }
        }
        Ok(())
    }

    /// The precondition of a goal under an assignment of a term, unless that lacks a place.
    fn substitute(&mut self, mut goal: Equality, by: Assignment) -> Bounded<Option<Equality>> {
        let Universe { terms, places, .. } = &mut self.universe;
        for side in goal.iter_mut().filter(|side| side.reads(by.target)) {
            let path = side.place.and_then(|place| place.path);
            match places.select(terms, by.value, path)? {
                Some(part) => *side = part,
                None => return Ok(None),
            }
        }
        Ok(Some(goal))
    }

    /// Quantifies universally over a variable of `goal`. Only `A x = B x` survives.
    fn forget(&mut self, id: CellId, goal: Goal, obstacle: Obstacle) -> Bounded<()> {
        match goal {
            Goal::Pair(x @ Place { path: None, .. }, y) if x == y => TermId::UNKNOWNS
                .into_iter()
                .try_for_each(|value| self.add(id, Ok([Side::ground(value); 2]))),
            _ => self.add(id, Err(obstacle)),
        }
    }

    /// Makes a cell include the precondition of `equality` at `point`.
    fn require(&mut self, id: CellId, point: Point, equality: Equality) -> Bounded<()> {
        let Some(goal) = Goal::behind(equality) else {
            return self.add(id, Ok(equality));
        };
        let source = self.cell(Question {
            system: self.cells[id.0].system,
            point,
            goal,
        })?;
        self.listen(source, Listener::Instance(id, equality))
    }

    fn listen(&mut self, source: CellId, listener: Listener) -> Bounded<()> {
        let cell = &mut self.cells[source.0];
        let steps = DELIVERY_STEPS * (1 + cell.conjuncts.len());
        self.universe.terms.budget.spend(steps)?;
        push_sparingly(&mut cell.listeners, listener);
        let conjuncts = cell.conjuncts.iter();
        self.work
            .extend(conjuncts.map(|&conjunct| Work::Deliver(listener, conjunct)));
        Ok(())
    }

    fn deliver(&mut self, listener: Listener, conjunct: Conjunct) -> Bounded<()> {
        let (Listener::Instance(id, _) | Listener::Caller(id, _)) = listener;
        match (listener, conjunct) {
            _ if self.cells[id.0].is_complete() => Ok(()),
            (_, Err(_)) => self.add(id, conjunct),
            (Listener::Caller(_, before), Ok(equality)) => self.require(id, before, equality),
            (Listener::Instance(_, instance), Ok(generic)) => {
                let equality = instantiate(self.universe.terms, instance, generic)?;
                self.add(id, Ok(equality))
            }
        }
    }

    fn add(&mut self, id: CellId, conjunct: Conjunct) -> Bounded<()> {
        let cell = &mut self.cells[id.0];
        if cell.is_complete() {
            return Ok(());
        }
        if let (Ok(equality), Some(consequences)) = (conjunct, &mut cell.consequences)
            && !consequences.add(&mut self.universe, equality)?
        {
            return Ok(());
        }
        let steps = DELIVERY_STEPS * (1 + cell.listeners.len());
        self.universe.terms.budget.spend(steps)?;
        push_sparingly(&mut cell.conjuncts, conjunct);
        let listeners = cell.listeners.iter();
        self.work
            .extend(listeners.map(|&listener| Work::Deliver(listener, conjunct)));
        Ok(())
    }
}

impl Cell {
    /// Whether the conjunction is false already, so that nothing need be added.
    fn is_complete(&self) -> bool {
        matches!(self.conjuncts.last(), Some(Err(_)))
            || (self.consequences.as_deref()).is_some_and(Consequences::is_contradictory)
    }
}

/// Pushes without making room for four at first: most lists of a cell hold one item.
fn push_sparingly<T>(items: &mut Vec<T>, item: T) {
    if items.is_empty() {
        items.reserve_exact(1);
    }
    items.push(item);
}
