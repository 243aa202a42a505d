//! A function's contract, in its parameters' names and in the style of Gospel's comments.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::core::{Function, OK, Pattern, PatternKind, Program, SOME, VarId};
use super::execute::Run;
use super::knowledge::{Exit, Invariant, Outline, Summary, Term};
use super::types::{Node, Type, TypeId};
use super::wording::{self, along, argument, conjunction, conjuncts};
use super::world::{Formula, Link, Origin, Step, World};
use crate::logic::{Atom, Domain, Linear, NumVar, Prover, minimise};
use crate::syntax::ast::Label;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contract {
    /// Such as `r = f x ~y`.
    pub header: String,
    pub requires: Vec<String>,
    pub ensures: Vec<String>,
}

/// What a path may start from.
struct Writer<'a> {
    program: &'a Program,
    summary: &'a Summary,
    invariants: &'a FxHashMap<TypeId, Rc<Invariant>>,
    /// The arguments, and last the result, each as its name and the names of its parts.
    roots: Vec<Root>,
    names: FxHashMap<NumVar, String>,
    /// The variables that stand for lengths, which need not be said to be natural.
    lengths: Vec<NumVar>,
    taken: Vec<String>,
}

enum Root {
    Name(String),
    Tuple(Vec<Root>),
}

impl Contract {
    /// The comment, or nothing if there is nothing to say.
    pub fn comment(&self) -> Option<String> {
        const WIDTH: usize = 100;
        let clauses = [("requires", &self.requires), ("ensures", &self.ensures)];
        let clauses: Vec<String> = clauses
            .iter()
            .flat_map(|(word, all)| all.iter().map(move |it| format!("{word} {it}")))
            .collect();
        let line = format!("(*@ {}  {} *)", self.header, clauses.join("  "));
        match line.len() {
            _ if clauses.is_empty() => None,
            ..=WIDTH => Some(line),
            _ => Some(format!(
                "(*@ {}\n    {} *)",
                self.header,
                clauses.join("\n    ")
            )),
        }
    }
}

pub fn contract(
    program: &Program,
    world: &World,
    variable: VarId,
    function: Option<&Function>,
    run: &Run,
    summary: &Summary,
    invariants: &FxHashMap<TypeId, Rc<Invariant>>,
) -> Contract {
    let mut writer = Writer {
        program,
        summary,
        invariants,
        roots: Vec::new(),
        names: FxHashMap::default(),
        lengths: Vec::new(),
        taken: Vec::new(),
    };
    let header = writer.header(variable, function);
    let mut contract = Contract {
        header,
        ..Contract::default()
    };
    contract.requires = writer.clauses(&summary.needs, &|this, path| this.path(path), &[], true);
    let trusted = [
        (
            run.attempt.minds_sharing,
            "no two mutable arguments or globals are the same",
        ),
        (
            run.attempt.minds_callbacks,
            "callbacks write nothing, and raise only the library's errors",
        ),
    ];
    let trusted = trusted
        .into_iter()
        .filter(|it| it.0 && run.attempt.strategy.trusts_arguments);
    contract.requires.extend(trusted.map(|it| it.1.to_owned()));
    // After the call, a field that has changed is spoken of as `old`.
    for (path, var) in &summary.needs.leaves {
        if summary
            .exits
            .iter()
            .any(|(field, exit)| *exit != Exit::Unchanged && path.starts_with(field))
        {
            writer
                .names
                .entry(*var)
                .and_modify(|it| *it = format!("old {}", argument(it)));
        }
    }
    contract.ensures = writer.clauses(
        &summary.gives,
        &|this, path| this.given(path),
        &summary.needs.atoms,
        false,
    );
    if let Some(condition) = &run.condition {
        let text = writer.condition(condition, world, false);
        contract.ensures.push(format!(
            "{} <-> {text}",
            writer.path(&[Step::Component(writer.roots.len() as u32 - 1)])
        ));
    }
    contract
}

impl Writer<'_> {
    fn fresh(&mut self, stems: &[&str]) -> String {
        let numbered = (1..).map(|it| format!("{}{it}", stems[0]));
        let name = stems
            .iter()
            .map(|it| (*it).to_owned())
            .chain(numbered)
            .find(|it| !self.taken.contains(it));
        self.taken.extend(name.clone());
        name.unwrap_or_default()
    }

    fn header(&mut self, variable: VarId, function: Option<&Function>) -> String {
        let (program, patterns) = (self.program, function.map_or(&[][..], |it| &it.parameters));
        let bound = patterns.iter().flat_map(Pattern::variables);
        self.taken = bound
            .map(|it| program.variable(it).name.to_string())
            .collect();
        let (mut ty, mut words) = (program.variable(variable).ty, Vec::new());
        while let (Node::Arrow(label, parameter, result), super::types::View::Arrow(..)) =
            (program.types.node(ty), program.types.view(ty))
        {
            let root = match label.name() {
                Some(name) => Root::Name(name.to_owned()),
                None => self.root(patterns.get(words.len()), *parameter, &["x", "y", "z"]),
            };
            words.push(match label {
                Label::Positional => root.text(),
                Label::Named(name) => format!("~{name}"),
                Label::Optional(name) => format!("?{name}"),
            });
            self.roots.push(root);
            ty = *result;
        }
        let result = self.root(None, ty, &["r", "result"]);
        let name = &program.variable(variable).name;
        let name = value_name(
            name.rsplit_once('.')
                .filter(|_| name.starts_with(char::is_uppercase))
                .map_or(name, |it| it.1),
        );
        let call = format!("{name} {}", words.join(" "));
        let header = if result.text() == "()" {
            call
        } else {
            format!("{} = {call}", result.text())
        };
        self.roots.push(result);
        header
    }

    fn root(&mut self, pattern: Option<&Pattern>, ty: Type, stems: &[&str]) -> Root {
        use super::types::{UNIT, View};
        match (pattern.map(|it| &it.kind), self.program.types.view(ty)) {
            (Some(PatternKind::Bind(it)), _) if !self.program.variable(*it).name.is_empty() => {
                Root::Name(self.program.variable(*it).name.to_string())
            }
            (Some(PatternKind::Both(parts)), _) => self.root(Some(&parts[1]), ty, stems),
            (_, View::Named(UNIT, _)) => Root::Tuple(Vec::new()),
            (inner, View::Tuple(parts)) if parts.len() <= 6 => {
                let inner = |position: usize| {
                    if let Some(PatternKind::Tuple(all)) = inner {
                        all.get(position)
                    } else {
                        None
                    }
                };
                let stems = if stems[0] == "r" {
                    &["r1", "r2", "r3", "r4", "r5", "r6"]
                } else {
                    stems
                };
                Root::Tuple(
                    parts
                        .iter()
                        .enumerate()
                        .map(|(position, it)| self.root(inner(position), *it, stems))
                        .collect(),
                )
            }
            _ => Root::Name(self.fresh(stems)),
        }
    }

    /// The text of a path from the tuple of the arguments and the result.
    fn path(&self, path: &[Step]) -> String {
        let (mut root, mut rest) = match path {
            [Step::Component(position), rest @ ..] => (self.roots.get(*position as usize), rest),
            _ => (None, path),
        };
        while let (Some(Root::Tuple(parts)), [Step::Component(position), further @ ..]) =
            (root, rest)
        {
            (root, rest) = (parts.get(*position as usize), further);
        }
        along(self.program, root.map_or(String::new(), Root::text), rest)
    }

    /// The text of a path from what the function gives.
    fn given(&self, path: &[Step]) -> String {
        let exit = |position| {
            self.summary
                .exits
                .iter()
                .find(|it| it.1 == Exit::Component(position))
        };
        match path {
            [Step::Component(position), rest @ ..] if *position > 0 => {
                self.path(&[exit(*position).map_or(&[][..], |it| &it.0), rest].concat())
            }
            _ => self.path(
                &[
                    &[Step::Component(self.roots.len() as u32 - 1)],
                    path.get(1..).unwrap_or_default(),
                ]
                .concat(),
            ),
        }
    }

    fn name(&self, var: NumVar) -> String {
        match self.summary.operations.get(&var) {
            Some((operator, left, right)) => {
                wording::operation(*operator, left, right, &|it| self.name(it))
            }
            None => self
                .names
                .get(&var)
                .cloned()
                .unwrap_or_else(|| "_".to_owned()),
        }
    }

    /// What an outline says beyond `known`, of the value whose parts `text` names.
    fn clauses(
        &mut self,
        outline: &Outline,
        text: &dyn Fn(&Self, &[Step]) -> String,
        known: &[Atom],
        is_needed: bool,
    ) -> Vec<String> {
        for (path, var) in &outline.leaves {
            self.names.insert(*var, text(self, path));
            self.lengths
                .extend((path.last() == Some(&Step::Length)).then_some(*var));
        }
        let subjects: Vec<NumVar> = outline
            .leaves
            .iter()
            .map(|it| it.1)
            .filter(|_| !is_needed || !known.is_empty())
            .collect();
        let natural = self.lengths.iter().map(|it| Atom::Le(-&Linear::var(*it)));
        let mut prover = Prover::new(natural.chain(known.iter().cloned()));
        let is_root = std::ptr::eq(outline, &self.summary.gives);
        let is_told = |atom: &&Atom| {
            is_needed
                || !is_root && outline.leaves.is_empty()
                || atom.vars().any(|var| subjects.contains(&var))
        };
        let mut atoms: Vec<Atom> = outline.atoms.iter().filter(is_told).cloned().collect();
        if !is_needed {
            atoms = worth_saying(&atoms, &subjects);
        }
        if is_root {
            // A bound on the fields alone is the type's business, and what follows from it no news.
            let is_field = |var| {
                outline
                    .leaves
                    .iter()
                    .any(|it| it.1 == var && it.0[0] != Step::Component(0))
            };
            let is_plain = |it: &Atom| !matches!(it, Atom::Eq(_)) && it.vars().all(is_field);
            atoms.retain(|it| !is_plain(it));
            let given = outline
                .atoms
                .iter()
                .filter(|it| is_plain(it) || matches!(it, Atom::Eq(_)));
            let is_old = |var| {
                self.names
                    .get(&var)
                    .is_some_and(|it| it.starts_with("old "))
            };
            prover.given(given.cloned(), |prover| {
                atoms.retain(|it| {
                    matches!(it, Atom::Eq(_))
                        || !it.vars().any(is_field)
                        || !(prover.entails(it)
                            || it.vars().any(is_old)
                                && (it.is_clause() || it.forms()[0].terms().len() > 2))
                });
            });
        }
        let mut given: Vec<Atom> = self
            .lengths
            .iter()
            .map(|it| Atom::Le(-&Linear::var(*it)))
            .chain(known.iter().cloned())
            .collect();
        given.extend(self.implied_by_types().into_iter().filter(|_| !is_needed));
        let is_equation = |it: &Atom| matches!(it, Atom::Eq(_));
        let (equations, others): (Vec<Atom>, Vec<Atom>) = atoms.into_iter().partition(is_equation);
        let mut atoms: Vec<Atom> = equations
            .into_iter()
            .filter(|it| !prover.entails(it))
            .collect();
        given.extend(atoms.iter().cloned());
        atoms.extend(minimise(Domain::Integers, &given, others));
        let mut clauses = conjuncts(&atoms, &subjects, &|var| self.name(var));
        self.name_tags(outline, &mut clauses);
        let known = [known, &outline.atoms].concat();
        for (path, link, inner) in outline
            .children
            .iter()
            .filter(|it| it.2.says_something() && (is_needed || !it.2.is_open))
        {
            // How long a message is tells nothing that anyone would write.
            let is_message = matches!(link, Link::Payload(_))
                && inner.children.is_empty()
                && matches!(&inner.leaves[..], [(only, _)] if only[..] == [Step::Length]);
            if is_message
                && !is_needed
                && !matches!(link, Link::Payload(it) if it.tag == SOME || it.tag == OK)
            {
                continue;
            }
            let owner = text(self, path);
            let held = match link {
                Link::Result => format!("{} _", owner),
                Link::Field(field) => along(self.program, owner.clone(), &[Step::Entry(*field)]),
                _ => self.fresh(
                    if inner.leaves.iter().any(|it| it.0[..] == [Step::Length])
                        && !inner.children.is_empty()
                    {
                        &["row", "x", "y"]
                    } else {
                        &["x", "y", "z"]
                    },
                ),
            };
            let inside = self.clauses(
                inner,
                &|this, path| along(this.program, held.clone(), path),
                &known,
                is_needed,
            );
            self.taken.retain(|it| *it != held);
            let inside = conjunction(&inside);
            clauses.extend((!inside.is_empty()).then(|| match link {
                Link::Payload(constructor) => {
                    let name = self.program.tags.get(&constructor.tag).map_or("_", |it| it);
                    match inner.leaves.is_empty()
                        && !inner.children.iter().any(|it| it.2.says_something())
                    {
                        true => format!("{owner} = {name} _ -> {inside}"),
                        false => format!("forall {held}. {owner} = {name} {held} -> {inside}"),
                    }
                }
                Link::Elements | Link::Cells => format!("forall {held} in {owner}. {inside}"),
                Link::Result => inside,
                Link::Field(_) => format!("always {inside}"),
            }));
        }
        clauses
    }

    /// What the invariants say of the arguments and the result, as far as those have been named.
    fn implied_by_types(&self) -> Vec<Atom> {
        let mut found = Vec::new();
        for (root, invariant) in self
            .roots
            .iter()
            .flat_map(|root| self.invariants.values().map(move |it| (root, it)))
        {
            let var = |term: &Term| {
                let Term::Leaf(path) = term else { return None };
                let text = along(self.program, root.text(), path);
                self.names
                    .iter()
                    .filter(|it| *it.1 == text)
                    .map(|it| Linear::var(*it.0))
                    .max()
            };
            let vars: Vec<Option<Linear>> = invariant.terms.iter().map(var).collect();
            let atoms = invariant
                .atoms
                .iter()
                .filter(|it| it.vars().all(|var| vars[var.0 as usize].is_some()));
            found.extend(
                atoms.map(|it| it.map(|form| form.substitute(|var| vars[var.0 as usize].as_ref()))),
            );
        }
        found
    }

    /// Says which constructor a value has, in place of the number that stands for it.
    fn name_tags(&self, outline: &Outline, clauses: &mut [String]) {
        for (_, var) in outline
            .leaves
            .iter()
            .filter(|it| it.0.last() == Some(&Step::Tag))
        {
            clauses.iter_mut().for_each(|it| {
                *it = wording::with_constructors(self.program, it, &self.name(*var))
            });
        }
    }

    fn condition(&self, formula: &Formula, world: &World, is_inside: bool) -> String {
        let name = |var| self.world_name(var, world);
        let atoms = formula.normal().atoms;
        match formula {
            Formula::Any(parts) if atoms.len() > 1 => {
                let text = parts
                    .iter()
                    .map(|it| self.condition(it, world, true))
                    .collect::<Vec<_>>()
                    .join(" || ");
                if is_inside { format!("({text})") } else { text }
            }
            _ => conjunction(&conjuncts(&atoms, &[], &name)),
        }
    }

    fn world_name(&self, var: NumVar, world: &World) -> String {
        match &world.variable(var).origin {
            Origin::Operation((operator, left, right)) => {
                wording::operation(*operator, left, right, &|it| self.world_name(it, world))
            }
            Origin::Leaf(thing, step) => self.path(
                &[
                    world
                        .thing(*thing)
                        .source
                        .as_ref()
                        .map_or(&[][..], |it| &it.1),
                    &[*step],
                ]
                .concat(),
            ),
            Origin::Unknown => "_".to_owned(),
        }
    }
}

/// The part of a postcondition that a person would write: equations, short bounds, and a choice of
/// two bounds on a side that has no other.
fn worth_saying(atoms: &[Atom], subjects: &[NumVar]) -> Vec<Atom> {
    let side = |form: &Linear| {
        form.terms()
            .iter()
            .find(|it| subjects.contains(it.0))
            .map(|it| (*it.0, it.1.is_positive()))
    };
    let is_short = |form: &Linear, most| {
        form.terms().len() <= most && form.steepness() <= 2.into() || form.terms().len() <= 2
    };
    let is_bounded = |wanted| {
        atoms.iter().any(|it| {
            matches!(it, Atom::Le(form) if side(form) == wanted) || matches!(it, Atom::Eq(_))
        })
    };
    let mut kept: Vec<Atom> = Vec::new();
    for atom in atoms {
        let is_worth = match atom {
            Atom::Eq(_) | Atom::Whole(_) => true,
            Atom::Le(form) => is_short(form, 3),
            Atom::Any(forms) => {
                let is_one_sided = forms.len() == 2
                    && side(&forms[0]) == side(&forms[1])
                    && forms.iter().all(|it| is_short(it, 2));
                is_one_sided
                    && !is_bounded(side(&forms[0]))
                    && kept
                        .iter()
                        .all(|it| side(&it.forms()[0]) != side(&forms[0]))
            }
        };
        kept.extend(is_worth.then(|| atom.clone()));
    }
    kept
}

impl Root {
    fn text(&self) -> String {
        match self {
            Root::Name(name) => name.clone(),
            Root::Tuple(parts) => format!(
                "({})",
                parts.iter().map(Root::text).collect::<Vec<_>>().join(", ")
            ),
        }
    }
}

/// A name as a `val` writes it.
pub fn value_name(name: &str) -> String {
    let is_word = name.starts_with(|it: char| it.is_alphabetic() || it == '_')
        && !name.ends_with([
            '*', '+', '$', '?', '@', '|', '-', '<', '>', '=', '^', '&', '/', '%', '!',
        ]);
    if is_word && !["mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"].contains(&name) {
        name.to_owned()
    } else {
        format!("( {name} )")
    }
}
