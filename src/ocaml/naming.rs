//! The names that a contract has for a function's arguments and result, and for their parts.

use super::constructors::{Owner, type_along};
use super::core::{Function, Pattern, PatternKind, Program, VarId};
use super::knowledge::{Outline, Summary};
use super::types::{Node, Type, UNIT, View};
use super::wording::{along, argument, earlier, value_name};
use super::world::Step;
use crate::syntax::ast::Label;

/// A tuple with more parts than this gets one name.
const MOST_PARTS: usize = 6;

pub struct Naming<'a> {
    program: &'a Program,
    /// The arguments, and last the result.
    roots: Vec<Root>,
    /// The globals whose names mean something else where the contract stands.
    hidden: Vec<VarId>,
    taken: Vec<String>,
    /// Such as `r = f x ~y`.
    pub header: String,
}

/// What a path may start from.
pub struct Root {
    /// A name, or the names of the `parts` as a tuple.
    pub text: String,
    ty: Option<Type>,
    parts: Vec<Root>,
}

impl<'a> Naming<'a> {
    pub fn new(
        program: &'a Program,
        variable: VarId,
        function: Option<&Function>,
        summary: &Summary,
    ) -> Naming<'a> {
        let patterns = function.map_or(&[][..], |it| &it.parameters);
        let mut globals = Vec::new();
        add_globals(&summary.needs, &mut globals);
        globals.sort_unstable();
        globals.dedup();
        let (mut taken, mut hidden) = (Vec::new(), Vec::new());
        let bound = patterns.iter().flat_map(Pattern::variables);
        for variable in globals.into_iter().chain(bound).rev() {
            match program.variable(variable).name.to_string() {
                name if taken.contains(&name) => hidden.push(variable),
                name => taken.push(name),
            }
        }
        let mut naming = Naming {
            program,
            roots: Vec::new(),
            hidden,
            taken,
            header: String::new(),
        };
        naming.header = naming.name_call(variable, patterns);
        naming
    }

    /// Makes the roots, and gives the header.
    fn name_call(&mut self, variable: VarId, patterns: &[Pattern]) -> String {
        let program = self.program;
        let (mut ty, mut words) = (program.variable(variable).ty, Vec::new());
        while let (Node::Arrow(label, parameter, result), View::Arrow(..)) =
            (program.types.node(ty), program.types.view(ty))
        {
            let root = match label.name() {
                Some(name) => Root::named(name.to_owned(), Some(*parameter)),
                None => self.root(
                    patterns.get(words.len()),
                    Some(*parameter),
                    &["x", "y", "z"],
                ),
            };
            words.push(match label {
                Label::Positional => root.text.clone(),
                Label::Named(name) => format!("~{name}"),
                Label::Optional(name) => format!("?{name}"),
            });
            self.roots.push(root);
            ty = *result;
        }
        let result = self.root(None, Some(ty), &["r", "result"]);
        let name = &program.variable(variable).name;
        let own = name
            .rsplit_once('.')
            .filter(|_| name.starts_with(char::is_uppercase));
        let call = format!(
            "{} {}",
            value_name(own.map_or(name, |it| it.1)),
            words.join(" ")
        );
        let header = match &*result.text {
            "()" => call,
            result => format!("{result} = {call}"),
        };
        self.roots.push(result);
        header
    }

    /// Names a value as the pattern does, and else by the first of the `stems` that is free.
    pub fn root(&mut self, pattern: Option<&Pattern>, ty: Option<Type>, stems: &[&str]) -> Root {
        let program = self.program;
        let is_usable =
            |it: &VarId| !program.variable(*it).name.is_empty() && !self.hidden.contains(it);
        match (
            pattern.map(|it| &it.kind),
            ty.map(|it| program.types.view(it)),
        ) {
            (Some(PatternKind::Bind(it)), _) if is_usable(it) => {
                Root::named(program.variable(*it).name.to_string(), ty)
            }
            (Some(PatternKind::Both(parts)), _) => self.root(Some(&parts[1]), ty, stems),
            (_, Some(View::Named(UNIT, _))) => Root::named("()".to_owned(), ty),
            (inner, Some(View::Tuple(types))) if types.len() <= MOST_PARTS => {
                let inner = |position: usize| match inner {
                    Some(PatternKind::Tuple(all)) => all.get(position),
                    _ => None,
                };
                let stems = match stems[0] {
                    "r" => &["r1", "r2", "r3", "r4", "r5", "r6"],
                    _ => stems,
                };
                let parts = types.iter().enumerate();
                let parts =
                    Vec::from_iter(parts.map(|(at, ty)| self.root(inner(at), Some(*ty), stems)));
                let text = format!(
                    "({})",
                    Vec::from_iter(parts.iter().map(|it| &*it.text)).join(", ")
                );
                Root { text, ty, parts }
            }
            _ => Root::named(self.fresh(stems), ty),
        }
    }

    pub fn fresh(&mut self, stems: &[&str]) -> String {
        let numbered = (1..).map(|it| format!("{}{it}", stems[0]));
        let mut names = stems.iter().map(|it| (*it).to_owned()).chain(numbered);
        let name = names.find(|it| !self.taken.contains(it));
        self.taken.extend(name.clone());
        name.unwrap_or_default()
    }

    /// How many names are in use, for [`Naming::release`].
    pub fn mark(&self) -> usize {
        self.taken.len()
    }

    /// Frees the names that have been made since the mark.
    pub fn release(&mut self, mark: usize) {
        self.taken.truncate(mark);
    }

    pub fn roots(&self) -> &[Root] {
        &self.roots
    }

    /// From the tuple of the arguments and the result to the result.
    pub fn result(&self) -> Step {
        Step::Component(self.roots.len() as u32 - 1)
    }

    /// What a path from that tuple leads to.
    pub fn part(&self, path: &[Step]) -> Owner {
        match path {
            [Step::Component(at), rest @ ..] if (*at as usize) < self.roots.len() => {
                self.part_of(&self.roots[*at as usize], rest)
            }
            _ => self.part_of(&Root::named(String::new(), None), path),
        }
    }

    pub fn part_of(&self, root: &Root, path: &[Step]) -> Owner {
        if let [Step::Component(position), rest @ ..] = path
            && let Some(part) = root.parts.get(*position as usize)
        {
            return self.part_of(part, rest);
        }
        let start = Owner {
            text: root.text.clone(),
            ty: root.ty,
        };
        path.iter().fold(start, |Owner { text, ty }, step| Owner {
            text: match (*step, ty.map(|it| self.program.types.view(it))) {
                (Step::Component(position), Some(View::Tuple([_, _, _, ..]))) => {
                    format!("{}.{}", argument(&text), position + 1)
                }
                (Step::Global(it), _) if self.hidden.contains(&it) => {
                    earlier(&self.program.variable(it).name)
                }
                _ => along(self.program, text, &[*step]),
            },
            ty: type_along(self.program, ty, &[*step]),
        })
    }
}

impl Root {
    pub fn named(text: String, ty: Option<Type>) -> Root {
        Root {
            text,
            ty,
            parts: Vec::new(),
        }
    }
}

fn add_globals(outline: &Outline, globals: &mut Vec<VarId>) {
    let leaves = outline.leaves.iter().map(|it| &it.0);
    for step in leaves
        .chain(outline.children.iter().map(|it| &it.0))
        .flatten()
    {
        if let Step::Global(variable) | Step::Captured(variable) = step {
            globals.push(*variable);
        }
    }
    outline
        .children
        .iter()
        .for_each(|it| add_globals(&it.2, globals));
}
