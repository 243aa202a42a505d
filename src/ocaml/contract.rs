//! A function's contract, in its parameters' names and in the style of Gospel's comments.

use std::mem::discriminant;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::constructors::{Owner, Speller, has_tag, type_along, type_held};
use super::core::{Function, OK, Program, SOME, VarId};
use super::execute::Run;
use super::knowledge::{Exit, Invariant, Outline, Summary, Term};
use super::naming::{Naming, Root};
use super::types::{Type, TypeId, View};
use super::wording::{self, along, argument, conjunction};
use super::world::{Formula, Link, Origin, Path, Step, World};
use crate::logic::{Atom, Domain, Linear, NumVar, Prover, minimise};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contract {
    /// Such as `r = f x ~y`.
    pub header: String,
    pub requires: Vec<String>,
    pub ensures: Vec<String>,
}

struct Writer<'a> {
    program: &'a Program,
    summary: &'a Summary,
    invariants: &'a FxHashMap<TypeId, Rc<Invariant>>,
    naming: Naming<'a>,
    /// What each variable measures.
    leaves: FxHashMap<NumVar, Leaf>,
    /// Whether a field that may have changed since the call is spoken of as `old`.
    is_later: bool,
}

struct Leaf {
    text: String,
    /// The value, if the variable stands for its constructor or its truth.
    owner: Option<Owner>,
    /// A length need not be said to be natural.
    is_length: bool,
    /// It is of the moment of the call, and may not last.
    may_change: bool,
}

/// What a path leads to, from the value that an outline is about.
type Parts<'p, 'a> = &'p dyn Fn(&Writer<'a>, &[Step]) -> Owner;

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
    let naming = Naming::new(program, variable, function, summary);
    let mut contract = Contract {
        header: naming.header.clone(),
        ..Contract::default()
    };
    let mut writer = Writer {
        program,
        summary,
        invariants,
        naming,
        leaves: FxHashMap::default(),
        is_later: false,
    };
    contract.requires = writer.clauses(
        &summary.needs,
        &|this, path| this.naming.part(path),
        &[],
        true,
    );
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
    writer.is_later = true;
    contract.ensures = writer.clauses(
        &summary.gives,
        &|this, path| this.naming.part(&this.given(path)),
        &summary.needs.atoms,
        false,
    );
    if let Some(condition) = &run.condition {
        let text = writer.condition(condition, world, false);
        let result = writer.naming.part(&[writer.naming.result()]).text;
        contract.ensures.push(format!("{result} <-> {text}"));
    }
    contract
}

impl<'a> Writer<'a> {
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
            _ => [&[self.naming.result()], path.get(1..).unwrap_or_default()]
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
                .leaves
                .get(&var)
                .map_or("_".to_owned(), |it| self.timed(it, &it.text)),
        }
    }

    fn timed(&self, leaf: &Leaf, text: &str) -> String {
        match leaf.may_change && self.is_later {
            true => format!("old {}", argument(text)),
            false => text.to_owned(),
        }
    }

    fn owner(&self, leaf: &Leaf) -> Option<Owner> {
        let Owner { text, ty } = leaf.owner.as_ref()?;
        Some(Owner {
            text: self.timed(leaf, text),
            ty: *ty,
        })
    }

    /// `is_on_entry` if the path starts at the arguments as they are given.
    fn leaf(&self, path: &[Step], part: Parts<'_, 'a>, is_on_entry: bool) -> Leaf {
        let owner = match path {
            [value @ .., Step::Tag] => Some(part(self, value)),
            [value @ .., Step::Number] => {
                Some(part(self, value)).filter(|it| it.is_boolean(self.program))
            }
            _ => None,
        };
        Leaf {
            text: part(self, path).text,
            owner,
            is_length: path.last() == Some(&Step::Length),
            may_change: is_on_entry && self.may_change(path),
        }
    }

    /// Whether a field or a cell on the path from the arguments may hold something else after the call.
    fn may_change(&self, path: &[Step]) -> bool {
        let Summary { exits, effects, .. } = self.summary;
        path.iter().enumerate().any(|(position, step)| {
            let is_written = match step {
                Step::Entry(field) => effects.fields.contains(field) || effects.is_private,
                Step::EntryCell(_) => {
                    self.writes_cells(self.naming.part(&path[..=position]).ty, None)
                }
                _ => return false,
            };
            match exits.iter().find(|it| it.0[..] == path[..=position]) {
                Some((_, exit)) => *exit != Exit::Unchanged,
                None => is_written || effects.is_unknown,
            }
        })
    }

    /// Whether the function writes values that may be of this type to cells that it is given, other
    /// than those of the outline.
    fn writes_cells(&self, ty: Option<Type>, except: Option<&Outline>) -> bool {
        let kind = |ty: Option<Type>| {
            let view = ty.map(|it| self.program.types.view(it));
            view.filter(|it| !matches!(it, View::Variable(_)))
                .map(|it| discriminant(&it))
        };
        let needs = &self.summary.needs;
        let mut pending = Vec::from_iter(
            needs
                .children
                .iter()
                .map(|it| (it, self.naming.part(&it.0).ty)),
        );
        while let Some(((_, link, inner), holder)) = pending.pop() {
            let held = holder.and_then(|it| type_held(self.program, it, *link));
            let is_other = except.is_none_or(|it| !std::ptr::eq(it, inner));
            let may_agree = kind(ty).zip(kind(held)).is_none_or(|it| it.0 == it.1);
            if *link == Link::Cells && inner.is_written && is_other && may_agree {
                return true;
            }
            pending.extend(
                inner
                    .children
                    .iter()
                    .map(|it| (it, type_along(self.program, held, &it.0))),
            );
        }
        false
    }

    fn natural_lengths(&self) -> Vec<Atom> {
        let mut lengths = Vec::from_iter(
            self.leaves
                .iter()
                .filter(|it| it.1.is_length)
                .map(|it| *it.0),
        );
        lengths.sort_unstable();
        lengths
            .into_iter()
            .map(|it| Atom::Le(-&Linear::var(it)))
            .collect()
    }

    /// What an outline says beyond `known`, of the value whose parts `part` names.
    fn clauses(
        &mut self,
        outline: &Outline,
        part: Parts<'_, 'a>,
        known: &[Atom],
        is_needed: bool,
    ) -> Vec<String> {
        for (path, var) in &outline.leaves {
            let is_on_entry = std::ptr::eq(outline, &self.summary.needs);
            self.leaves.insert(*var, self.leaf(path, part, is_on_entry));
        }
        let subjects: Vec<NumVar> = outline
            .leaves
            .iter()
            .map(|it| it.1)
            .filter(|_| !is_needed || !known.is_empty())
            .collect();
        let mut given = [&self.natural_lengths(), known].concat();
        let mut prover = Prover::new(given.clone());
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
            let is_old = |var| self.leaves.get(&var).is_some_and(|it| it.may_change);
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
            owners: &|var| self.owner(self.leaves.get(&var)?),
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
            let mut known = known.clone();
            if let (Link::Payload(built), false) = (link, inner.is_recurrent) {
                let tags = outline
                    .leaves
                    .iter()
                    .filter(|it| it.0.split_last() == Some((&Step::Tag, path)));
                known.extend(tags.map(|it| has_tag(it.1, built.tag)));
            }
            let mark = self.naming.mark();
            clauses.extend(self.of_held(part(self, path), *link, inner, &known, is_needed));
            self.naming.release(mark);
        }
        clauses
    }

    /// What `inner` says of the values that `holder` holds.
    fn of_held(
        &mut self,
        holder: Owner,
        link: Link,
        inner: &Outline,
        known: &[Atom],
        is_needed: bool,
    ) -> Option<String> {
        let (program, effects) = (self.program, &self.summary.effects);
        let (mut owner, mut prefix) = (holder.text, String::new());
        if is_needed && inner.is_recurrent {
            let node = self.naming.fresh(&["node"]);
            prefix = format!("forall {node} within {owner}. ");
            owner = node;
        }
        let ty = holder.ty.and_then(|it| type_held(program, it, link));
        let is_row =
            inner.leaves.iter().any(|it| it.0[..] == [Step::Length]) && !inner.children.is_empty();
        let held = match link {
            Link::Result => Root::named(format!("{owner} _"), ty),
            Link::Field(field) => {
                Root::named(along(program, owner.clone(), &[Step::Entry(field)]), ty)
            }
            _ if is_row => self.naming.root(None, ty, &["row", "x", "y"]),
            _ => self.naming.root(None, ty, &["x", "y", "z"]),
        };
        // Others may write to what the function reads.
        let is_lasting = match link {
            Link::Field(_) => true,
            Link::Cells => is_needed && (effects.is_unknown || self.writes_cells(ty, Some(inner))),
            _ => false,
        };
        let was_later = self.is_later;
        self.is_later |= is_lasting;
        let inside = self.clauses(
            inner,
            &|this, path| this.naming.part_of(&held, path),
            known,
            is_needed,
        );
        self.is_later = was_later;
        let (inside, held) = (
            Some(conjunction(&inside)).filter(|it| !it.is_empty())?,
            held.text,
        );
        let said = match link {
            Link::Payload(constructor) => {
                let name = program.tags.get(&constructor.tag).map_or("_", |it| it);
                match inner.leaves.is_empty()
                    && !inner.children.iter().any(|it| it.2.says_something())
                {
                    true => format!("{owner} = {name} _ -> {inside}"),
                    false => format!("forall {held}. {owner} = {name} {held} -> {inside}"),
                }
            }
            Link::Elements | Link::Cells => format!("forall {held} in {owner}. {inside}"),
            Link::Result | Link::Field(_) => inside,
        };
        Some(
            match is_lasting && !was_later || matches!(link, Link::Field(_)) {
                true => format!("{prefix}always {said}"),
                false => prefix + &said,
            },
        )
    }

    /// What the invariants say of the arguments and the result, as far as those have been named.
    fn implied_by_types(&self) -> Vec<Atom> {
        let mut found = Vec::new();
        for (root, invariant) in self
            .naming
            .roots()
            .iter()
            .flat_map(|root| self.invariants.values().map(move |it| (root, it)))
        {
            let var = |term: &Term| {
                let Term::Leaf(path) = term else { return None };
                let text = along(self.program, root.text.clone(), path);
                self.leaves
                    .iter()
                    .filter(|it| self.timed(it.1, &it.1.text) == text)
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
                    owners: &|var| self.owner(&self.world_leaf(var, world)?),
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
            _ => self
                .world_leaf(var, world)
                .map_or("_".to_owned(), |it| self.timed(&it, &it.text)),
        }
    }

    fn world_leaf(&self, var: NumVar, world: &World) -> Option<Leaf> {
        let Origin::Leaf(thing, step) = world.variable(var).origin else {
            return None;
        };
        let source = world
            .thing(thing)
            .source
            .as_ref()
            .map_or(&[][..], |it| &it.1);
        Some(self.leaf(
            &[source, &[step]].concat(),
            &|this, path| this.naming.part(path),
            true,
        ))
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
