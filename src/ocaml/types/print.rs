//! Types as OCaml prints them.

use rustc_hash::FxHashMap;

use super::{Node, OPTION, Type, Types};
use crate::syntax::ast::Label;

/// The most parts of a type that are shown.
const MOST_PARTS: usize = 2_000;

/// Gives the variables of one or more types their names.
pub struct Printer<'t> {
    types: &'t Types,
    /// The module in which the type is shown, with a dot after it, or nothing.
    inside: &'t str,
    names: FxHashMap<Type, String>,
    /// Whether a variable that is not generalised is shown as weak.
    marks_weak: bool,
    parts: usize,
}

/// How much can be written without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Room {
    Argument,
    Tuple,
    Arrow,
}

impl<'t> Printer<'t> {
    pub fn of_definition(types: &'t Types, inside: &'t str) -> Printer<'t> {
        Printer {
            inside,
            marks_weak: true,
            ..Printer::new(types)
        }
    }

    pub fn new(types: &'t Types) -> Printer<'t> {
        Printer {
            types,
            inside: "",
            names: FxHashMap::default(),
            marks_weak: false,
            parts: 0,
        }
    }

    pub fn print(&mut self, ty: Type) -> String {
        self.within(ty, Room::Arrow)
    }

    fn within(&mut self, ty: Type, room: Room) -> String {
        let (types, ty) = (self.types, self.types.find(ty));
        self.parts += 1;
        let (needed, text) = match &types.nodes[ty.0 as usize] {
            _ if self.parts > MOST_PARTS => (Room::Argument, "...".to_owned()),
            Node::Variable { .. } | Node::Link(_) => (Room::Argument, self.variable(ty)),
            Node::Named(id, arguments) | Node::Alias(id, arguments, _) => {
                let name = &types.declared(*id).name;
                let name = name.strip_prefix(self.inside).unwrap_or(name);
                let text = match &arguments[..] {
                    [] => name.to_owned(),
                    [only] => format!("{} {name}", self.within(*only, Room::Argument)),
                    _ => format!("({}) {name}", self.list(arguments, Room::Arrow, ", ")),
                };
                (Room::Argument, text)
            }
            Node::Tuple(parts) => (Room::Tuple, self.list(parts, Room::Argument, " * ")),
            Node::Arrow(label, parameter, result) => {
                let (label, parameter) = match (label, types.node(*parameter)) {
                    (Label::Optional(name), Node::Named(OPTION, inner)) => {
                        (format!("?{name}:"), inner[0])
                    }
                    (Label::Positional, _) => (String::new(), *parameter),
                    (Label::Named(name) | Label::Optional(name), _) => {
                        (format!("{name}:"), *parameter)
                    }
                };
                let parameter = self.within(parameter, Room::Tuple);
                (
                    Room::Arrow,
                    format!("{label}{parameter} -> {}", self.print(*result)),
                )
            }
            Node::Tags(tags, is_closed) => {
                let mut tags = tags.clone();
                tags.sort();
                let tags = tags.iter().map(|(name, argument)| match argument {
                    Some(argument) => format!("`{name} of {}", self.print(*argument)),
                    None => format!("`{name}"),
                });
                let tags = tags.collect::<Vec<_>>().join(" | ");
                (
                    Room::Argument,
                    format!("[{} {tags} ]", if *is_closed { '<' } else { '>' }),
                )
            }
        };
        if needed > room {
            format!("({text})")
        } else {
            text
        }
    }

    fn list(&mut self, parts: &[Type], room: Room, separator: &str) -> String {
        let parts: Vec<String> = parts.iter().map(|it| self.within(*it, room)).collect();
        parts.join(separator)
    }

    fn variable(&mut self, variable: Type) -> String {
        let is_weak = self.marks_weak && !self.types.is_generic(variable);
        let count = self
            .names
            .values()
            .filter(|it| it.starts_with("'_") == is_weak)
            .count();
        let letter = char::from(b'a' + (count % 26) as u8);
        let name = self
            .names
            .entry(variable)
            .or_insert_with(|| match count / 26 {
                _ if is_weak => format!("'_weak{}", count + 1),
                0 => format!("'{letter}"),
                round => format!("'{letter}{round}"),
            });
        name.clone()
    }
}
