//! Writes the clauses of a program's definitions in SMT-LIB's `HORN` logic, for another solver.
//!
//! Each inferred predicate is a relation over its parameters and the variables around it. A
//! top-level precondition holds of the arguments that meet the formula that was found for it, and
//! the unknowns have the values that were found. `sat` means that there are invariants which
//! prove every obligation.

use std::collections::BTreeSet;

use super::smt::{Terms, fold};
use crate::compile::Program;
use crate::constraint::implications::{Claim, Implications, PredicateKind};
use crate::constraint::tree::ScopeId;
use crate::infer::Inspection;
use crate::logic::{Atom, Linear, NumVar, PredicateId, PredicateUse};

/// The text of the root's `.horn.smt2` file, for the definitions that have an inspection.
pub fn horn(program: &Program) -> String {
    let mut text =
        String::from("; The program is safe if a solver answers sat.\n(set-logic HORN)\n");
    let inspections = program
        .root
        .outcomes
        .iter()
        .filter_map(|it| it.inspection.as_deref());
    for (number, inspection) in inspections.enumerate() {
        text += &Writer::new(inspection, number).text(program);
    }
    text + "\n(check-sat)\n"
}

struct Writer<'a> {
    inspection: &'a Inspection,
    /// The position of the definition, which keeps its relations apart from those of others.
    number: usize,
    problem: Implications,
    /// By predicate: the variables around it that the clauses mention.
    around: Vec<Vec<NumVar>>,
}

/// One Horn clause while it is being written.
#[derive(Default)]
struct Clause {
    variables: BTreeSet<NumVar>,
    /// How many further variables stand for arguments.
    arguments: u32,
    body: Vec<String>,
}

impl<'a> Writer<'a> {
    fn new(inspection: &'a Inspection, number: usize) -> Writer<'a> {
        let (mut problem, mut numbers) = (inspection.problem.clone(), inspection.numbers.clone());
        numbers.round_witnesses(problem.domain);
        problem.fix_unknowns(&numbers);
        let used = problem.used_variables();
        let around = problem.predicate_ids().map(|id| {
            let is_around = |var: &NumVar| {
                problem.may_mention(id, *var) && !problem.predicate(id).parameters.contains(var)
            };
            used.iter().copied().filter(is_around).collect()
        });
        Writer {
            inspection,
            number,
            around: around.collect(),
            problem,
        }
    }

    fn text(&self, program: &Program) -> String {
        let (problem, mut text) = (&self.problem, String::from("\n"));
        for (id, predicate) in problem.predicate_ids().zip(&problem.predicates) {
            let arity = predicate.parameters.len() + self.around[id.0 as usize].len();
            let sorts = vec![self.terms(&|_| String::new()).sort(); arity].join(" ");
            text += &format!("(declare-fun {} ({sorts}) Bool)\n", self.relation(id));
        }
        for (id, predicate) in problem.predicate_ids().zip(&problem.predicates) {
            if predicate.is_top_level()
                || matches!(
                    predicate.kind,
                    PredicateKind::Postcondition { given: true, .. }
                )
            {
                let found = self
                    .inspection
                    .numbers
                    .predicates
                    .get(id.0 as usize)
                    .into_iter()
                    .flatten();
                let mut clause = Clause::default();
                for atom in predicate.annotated().iter().chain(found) {
                    let atom = self.atom(&mut clause, atom);
                    clause.body.push(atom);
                }
                let own = PredicateUse::at_parameters(id, &predicate.parameters);
                let head = self.applied(&mut clause, &own);
                text += &self.assertion(clause, &head);
            }
        }
        for goal in &problem.goals {
            let annotated = goal.claim.predicate().into_iter().flat_map(|applied| {
                let predicate = problem.predicate(applied.id);
                predicate
                    .annotated()
                    .iter()
                    .map(|it| Claim::Atom(problem.instantiate(applied, it)))
            });
            for claim in annotated.chain([goal.claim.clone()]) {
                let mut clause = self.premises(goal.frame);
                let head = match (claim.predicate(), claim.atom()) {
                    (Some(applied), _) => self.applied(&mut clause, applied),
                    (_, Some(atom)) if atom.truth() != Some(true) => {
                        let atom = self.atom(&mut clause, &atom);
                        clause.body.push(format!("(not {atom})"));
                        "false".to_owned()
                    }
                    _ => continue,
                };
                let place = program.sources.locate(goal.span).replace(['\n', '\r'], " ");
                text += &format!("; {place}\n{}", self.assertion(clause, &head));
            }
        }
        text
    }

    fn premises(&self, frame: ScopeId) -> Clause {
        let mut clause = Clause::default();
        for frame in self
            .problem
            .tree
            .outwards(frame)
            .map(|it| self.problem.frame(it))
        {
            let mut premises: Vec<String> = frame
                .facts
                .iter()
                .map(|it| self.atom(&mut clause, it))
                .collect();
            premises.extend(frame.assumed.iter().map(|it| self.applied(&mut clause, it)));
            clause.body.extend(premises);
        }
        clause
    }

    /// A relation takes only variables, so each other argument gets one, with an equation.
    fn applied(&self, clause: &mut Clause, applied: &PredicateUse) -> String {
        let around = self.around[applied.id.0 as usize]
            .iter()
            .copied()
            .map(Linear::var);
        let (mut words, mut seen) = (vec![self.relation(applied.id)], Vec::new());
        for argument in applied.arguments.iter().cloned().chain(around) {
            let var = argument
                .as_var()
                .filter(|it| !seen.contains(it))
                .unwrap_or_else(|| {
                    let var = NumVar(self.problem.variables.len() as u32 + clause.arguments);
                    clause.arguments += 1;
                    let equation = self.atom(clause, &Atom::equal(&Linear::var(var), &argument));
                    clause.body.push(equation);
                    var
                });
            seen.push(var);
            clause.variables.insert(var);
            words.push(self.variable(var));
        }
        match words.as_slice() {
            [relation] => relation.clone(),
            _ => format!("({})", words.join(" ")),
        }
    }

    fn atom(&self, clause: &mut Clause, atom: &Atom) -> String {
        clause.variables.extend(atom.vars());
        self.terms(&|var| self.variable(var)).atom(atom)
    }

    fn assertion(&self, clause: Clause, head: &str) -> String {
        let sort = self.terms(&|_| String::new()).sort();
        let binders: Vec<String> = clause
            .variables
            .iter()
            .map(|it| format!("({} {sort})", self.variable(*it)))
            .collect();
        let rule = format!("(=> {} {head})", fold("and", clause.body, "true"));
        match binders.is_empty() {
            true => format!("(assert {rule})\n"),
            false => format!("(assert (forall ({})\n  {rule}))\n", binders.join(" ")),
        }
    }

    fn terms<'n>(&self, name: &'n dyn Fn(NumVar) -> String) -> Terms<'n> {
        Terms {
            domain: self.problem.domain,
            name,
        }
    }

    /// The mark keeps a name apart from SMT-LIB's own, such as `mod`.
    fn variable(&self, var: NumVar) -> String {
        format!("|${}|", self.inspection.names.variable(var))
    }

    fn relation(&self, id: PredicateId) -> String {
        format!("|{}@{}|", self.inspection.names.predicate(id), self.number)
    }
}
