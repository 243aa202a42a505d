//! A function's contract, in its parameters' names and in the style of Gospel's comments.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::constructors::{Owner, Speller, has_tag, type_along, type_held};
use super::core::{Function, OK, Pattern, PatternKind, Program, SOME, VarId};
use super::execute::Run;
use super::knowledge::{Exit, Invariant, Outline, Summary, Term};
use super::types::{Node, Type, TypeId};
use super::wording::{self, along, argument, conjunction};
use super::world::{Formula, Link, Origin, Path, Step, ThingId, World};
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
    root_types: Vec<Type>,
    names: FxHashMap<NumVar, String>,
    /// The variables that stand for constructors.
    tags: FxHashMap<NumVar, Owner>,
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
        root_types: Vec::new(),
        tags: FxHashMap::default(),
        names: FxHashMap::default(),
        lengths: Vec::new(),
        taken: Vec::new(),
    };
    let header = writer.header(variable, function);
    let mut contract = Contract {
        header,
        ..Contract::default()
    };
    contract.requires = writer.clauses(&summary.needs, &|this, path| this.part(path), &[], true);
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
            let owner = writer.tags.get_mut(var).map(|it| &mut it.text);
            for text in writer.names.get_mut(var).into_iter().chain(owner) {
                *text = format!("old {}", argument(text));
            }
        }
    }
    contract.ensures = writer.clauses(
        &summary.gives,
        &|this, path| this.part(&this.given(path)),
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
            self.root_types.push(*parameter);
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
        self.root_types.push(ty);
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

    /// The same with its type.
    fn part(&self, path: &[Step]) -> Owner {
        let (start, rest) = match path {
            [Step::Component(position), rest @ ..] => {
                (self.root_types.get(*position as usize), rest)
            }
            _ => (None, path),
        };
        Owner {
            text: self.path(path),
            ty: type_along(self.program, start.copied(), rest),
        }
    }

    /// A path from what the function gives, as one from the tuple of the arguments and the result.
    fn given(&self, path: &[Step]) -> Path {
        let exit = |position| {
            self.summary
                .exits
                .iter()
                .find(|it| it.1 == Exit::Component(position))
        };
        match path {
            [Step::Component(position), rest @ ..] if *position > 0 => {
                [exit(*position).map_or(&[][..], |it| &it.0), rest]
                    .concat()
                    .into()
            }
            _ => [
                &[Step::Component(self.roots.len() as u32 - 1)],
                path.get(1..).unwrap_or_default(),
            ]
            .concat()
            .into(),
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

    /// What an outline says beyond `known`, of the value whose parts `part` names.
    fn clauses(
        &mut self,
        outline: &Outline,
        part: &dyn Fn(&Self, &[Step]) -> Owner,
        known: &[Atom],
        is_needed: bool,
    ) -> Vec<String> {
        for (path, var) in &outline.leaves {
            self.names.insert(*var, part(self, path).text);
            if let [owner @ .., Step::Tag] = &path[..] {
                self.tags.insert(*var, part(self, owner));
            }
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
        let speller = Speller {
            program: self.program,
            subjects: &subjects,
            names: &|var| self.name(var),
            owners: &|var| self.tags.get(&var).cloned(),
            may_omit: !is_needed,
        };
        let mut clauses = speller.conjuncts(&atoms, &mut prover);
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
            let Owner { text: owner, ty } = part(self, path);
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
            let ty = ty.and_then(|it| type_held(self.program, it, *link));
            let part = |this: &Self, path: &[Step]| Owner {
                text: along(this.program, held.clone(), path),
                ty: type_along(this.program, ty, path),
            };
            let mut known = known.clone();
            if let Link::Payload(built) = link {
                let tags = outline
                    .leaves
                    .iter()
                    .filter(|it| it.0.split_last() == Some((&Step::Tag, path)));
                known.extend(tags.map(|it| has_tag(it.1, built.tag)));
            }
            let inside = self.clauses(inner, &part, &known, is_needed);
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

    fn condition(&self, formula: &Formula, world: &World, is_inside: bool) -> String {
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
            _ => {
                let speller = Speller {
                    program: self.program,
                    subjects: &[],
                    may_omit: false,
                    names: &|var| self.world_name(var, world),
                    owners: &|var| match world.variable(var).origin {
                        Origin::Leaf(thing, Step::Tag) => Some(self.part(source(world, thing))),
                        _ => None,
                    },
                };
                match &speller.conjuncts(&atoms, &mut Prover::new([]))[..] {
                    [] => "true".to_owned(),
                    [only] if is_inside && only.contains(" -> ") => format!("({only})"),
                    all => conjunction(all),
                }
            }
        }
    }

    fn world_name(&self, var: NumVar, world: &World) -> String {
        match &world.variable(var).origin {
            Origin::Operation((operator, left, right)) => {
                wording::operation(*operator, left, right, &|it| self.world_name(it, world))
            }
            Origin::Leaf(thing, step) => self.path(&[source(world, *thing), &[*step]].concat()),
            Origin::Unknown => "_".to_owned(),
        }
    }
}

/// The path to a thing from the arguments.
fn source(world: &World, thing: ThingId) -> &[Step] {
    world.thing(thing).source.as_ref().map_or(&[], |it| &it.1)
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
