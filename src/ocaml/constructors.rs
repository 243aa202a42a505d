//! Formulas about tags, said in the names of constructors: `x <> Leaf`, `x = Some _ -> 0 <= r`.

use std::collections::BTreeSet;

use super::core::{ERROR, NONE, OK, Program, SOME, Tag};
use super::types::{Type, View};
use super::wording::{argument, conjunction, conjuncts};
use super::world::{Link, Step};
use crate::logic::print::chains::Names;
use crate::logic::{Atom, Domain, Linear, NumVar, Prover};

/// The most constructors that are listed for a value whose type is not known.
const MOST_GUESSED: usize = 3;
/// The most combinations of the constructors of several values that are gone through.
const MOST_COMBINATIONS: usize = 256;
/// The most cases that are worth stating where they may be left out.
const MOST_CASES: usize = 8;

/// A value, such as the one that a tag belongs to.
pub struct Owner {
    pub text: String,
    pub ty: Option<Type>,
}

impl Owner {
    pub fn is_boolean(&self, program: &Program) -> bool {
        self.ty
            .is_some_and(|it| matches!(program.types.view(it), View::Boolean))
    }
}

pub struct Speller<'a> {
    pub program: &'a Program,
    pub subjects: &'a [NumVar],
    pub names: Names<'a>,
    /// `None` for a variable that is neither a tag nor a truth.
    pub owners: &'a dyn Fn(NumVar) -> Option<Owner>,
    /// What cannot be put in names is left out, rather than said of `tag x`.
    pub may_omit: bool,
}

/// A constructor, and its pattern.
type Choice = (Tag, String);

impl Speller<'_> {
    /// The atoms as conjuncts. Nothing is said of a case that `known` rules out or settles.
    pub fn conjuncts(&self, atoms: &[Atom], known: &mut Prover) -> Vec<String> {
        let tags =
            (atoms.iter().flat_map(Atom::vars)).filter_map(|it| Some((it, (self.owners)(it)?)));
        let Some((var, owner)) = tags.max_by_key(|it| it.0) else {
            return conjuncts(atoms, self.subjects, self.names);
        };
        let (own, others): (Vec<Atom>, Vec<Atom>) =
            atoms.iter().cloned().partition(|it| it.mentions(var));
        let mut said = self.conjuncts(&others, known);
        match self.by_cases(var, &owner, &own, known) {
            Some(cases) => said.extend(cases),
            None if self.may_omit => {}
            None => said.extend(conjuncts(&own, self.subjects, self.names)),
        }
        said
    }

    /// `None` if that would list too much, or constructors which may be of other types.
    fn by_cases(
        &self,
        var: NumVar,
        owner: &Owner,
        atoms: &[Atom],
        known: &mut Prover,
    ) -> Option<Vec<String>> {
        if self.has_too_many_combinations(atoms) {
            return None;
        }
        let declared = self.declared(owner);
        let mut forms = atoms.iter().flat_map(Atom::forms);
        if declared.is_none() && forms.any(|it| it.mentions(var) && it.terms().len() > 1) {
            return None;
        }
        let declared = declared.or_else(|| built_in(var, atoms));
        let most = declared.as_ref().map_or(MOST_GUESSED, Vec::len);
        let all = declared.unwrap_or_else(|| self.every_constructor());
        // The constructors that the atoms allow, gathered by what is left to say of them.
        let (mut groups, mut excluded) = (Vec::<(Vec<String>, Vec<&Choice>)>::new(), Vec::new());
        for choice in &all {
            known.given([has_tag(var, choice.0)], |known| {
                let mut rest = Vec::from_iter(atoms.iter().map(|it| at(it, var, choice.0)));
                if !known.consistent_with(&rest) {
                    return excluded.extend(known.satisfiable().then_some(choice));
                }
                rest.retain(|it| !known.entails(it));
                let said = self.conjuncts(&rest, known);
                match groups.iter_mut().find(|it| it.0 == said) {
                    Some(group) => group.1.push(choice),
                    None => groups.push((said, vec![choice])),
                }
            });
        }
        if self.may_omit && groups.len() > MOST_CASES {
            return None;
        }
        let allowed = Vec::from_iter(groups.iter().flat_map(|it| it.1.iter().copied()));
        let one_of = |these: &[&Choice], others: &[&Choice]| {
            (these.len().min(others.len()) <= most).then(|| one_of(&owner.text, these, others))
        };
        let mut said = one_of(&allowed, &excluded)?;
        for (rest, these) in groups.iter().filter(|it| !it.0.is_empty()) {
            let others = Vec::from_iter(allowed.iter().copied().filter(|it| !these.contains(it)));
            match &one_of(these, &others)?[..] {
                [] => said.extend_from_slice(rest),
                test => said.push(format!("{} -> {}", conjunction(test), conjunction(rest))),
            }
        }
        Some(said)
    }

    fn has_too_many_combinations(&self, atoms: &[Atom]) -> bool {
        let vars = BTreeSet::from_iter(atoms.iter().flat_map(Atom::vars));
        let owners = vars.into_iter().filter_map(self.owners);
        let counts = Vec::from_iter(owners.map(|it| self.declared(&it).map_or(2, |all| all.len())));
        counts.len() > 1 && counts.into_iter().fold(1, usize::saturating_mul) > MOST_COMBINATIONS
    }

    fn declared(&self, owner: &Owner) -> Option<Vec<Choice>> {
        if owner.is_boolean(self.program) {
            return Some(vec![
                (Tag(0), "false".to_owned()),
                (Tag(1), "true".to_owned()),
            ]);
        }
        let View::Named(id, _) = self.program.types.view(owner.ty?) else {
            return None;
        };
        let constructors = self.program.types.declared(id).constructors.iter();
        let choices = constructors.map(|it| {
            let hole = if it.argument.is_some() { " _" } else { "" };
            (it.constructor.tag, format!("{}{hole}", it.name))
        });
        Some(Vec::from_iter(choices)).filter(|it| !it.is_empty())
    }

    fn every_constructor(&self) -> Vec<Choice> {
        let tags = self.program.tags.iter();
        let mut all = Vec::from_iter(tags.map(|(tag, name)| (*tag, name.to_string())));
        all.sort_unstable();
        all
    }
}

/// Those of `option` or of `result`, if the atoms tell them apart.
fn built_in(var: NumVar, atoms: &[Atom]) -> Option<Vec<Choice>> {
    let types = [
        [(NONE, "None"), (SOME, "Some _")],
        [(OK, "Ok _"), (ERROR, "Error _")],
    ];
    let differ = |one, other| {
        atoms
            .iter()
            .any(|it| at(it, var, one) != at(it, var, other))
    };
    let found = types
        .into_iter()
        .find(|[one, other]| differ(one.0, other.0));
    Some(found?.map(|(tag, text)| (tag, text.to_owned())).into())
}

pub fn has_tag(var: NumVar, tag: Tag) -> Atom {
    Atom::equal(&Linear::var(var), &Linear::number(i64::from(tag.0)))
}

/// What the atom says where the variable is that tag.
fn at(atom: &Atom, var: NumVar, tag: Tag) -> Atom {
    let value = Linear::number(i64::from(tag.0));
    let rest = atom.map(|form| form.substitute(|it| (it == var).then_some(&value)));
    match rest.truth() {
        Some(true) => Atom::Le(Linear::zero()),
        Some(false) => Atom::falsehood(),
        None => Domain::Integers.tighten(&rest),
    }
}

/// Conjuncts that say that the value is one of `these` and not of the `others`, whichever is shorter.
fn one_of(owner: &str, these: &[&Choice], others: &[&Choice]) -> Vec<String> {
    let tests = |sign: &str, all: &[&Choice]| {
        Vec::from_iter(all.iter().map(|it| format!("{owner} {sign} {}", it.1)))
    };
    let size = |all: &[&Choice]| (all.len(), all.iter().any(|it| it.1.ends_with(" _")));
    match these {
        [] if !others.is_empty() => vec!["false".to_owned()],
        [(_, truth)] if truth == "true" && !others.is_empty() => vec![owner.to_owned()],
        [(_, truth)] if truth == "false" && !others.is_empty() => {
            vec![format!("not {}", argument(owner))]
        }
        _ if others.is_empty() || size(others) < size(these) => tests("<>", others),
        _ => vec![tests("=", these).join(" || ")],
    }
}

/// The type of what a path leads to.
pub fn type_along(program: &Program, start: Option<Type>, path: &[Step]) -> Option<Type> {
    let types = &program.types;
    path.iter().fold(start, |ty, step| {
        match (*step, ty.map(|it| types.view(it))) {
            (Step::Global(it) | Step::Captured(it), _) => Some(program.variable(it).ty),
            (Step::Component(position), Some(View::Tuple(parts))) => {
                parts.get(position as usize).copied()
            }
            (Step::Field(field) | Step::Entry(field), Some(View::Named(id, arguments))) => {
                Some(types.actual(id, arguments, types.field(id, field)?))
            }
            (Step::EntryCell(_), Some(View::Array(element))) => Some(element),
            _ => None,
        }
    })
}

/// The type of what a value holds.
pub fn type_held(program: &Program, holder: Type, link: Link) -> Option<Type> {
    let types = &program.types;
    match (link, types.view(holder)) {
        (Link::Elements | Link::Cells, View::List(it) | View::Array(it)) => Some(it),
        (Link::Result, View::Arrow(_, result)) => Some(result),
        (Link::Field(field), _) => type_along(program, Some(holder), &[Step::Entry(field)]),
        (Link::Payload(built), View::Named(id, arguments)) => {
            let mut constructors = types.declared(id).constructors.iter();
            let found = constructors.find(|it| it.constructor.tag == built.tag)?;
            Some(types.actual(id, arguments, found.argument?))
        }
        _ => None,
    }
}
