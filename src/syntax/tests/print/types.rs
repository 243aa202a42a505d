//! Types, formulas and schemes as text.

use super::{enclose, list, path};
use crate::syntax::ast::*;

pub fn annotation(scheme: &Scheme) -> String {
    format!(" : {}{}", quantifier(scheme), typ(&scheme.body, 0))
}

pub fn quantifier(scheme: &Scheme) -> String {
    if scheme.variables.is_empty() && scheme.formula.is_empty() {
        return String::new();
    }
    format!("all {}", binders(&scheme.variables, &scheme.formula))
}

fn binders(variables: &[Name], formula: &[Atom]) -> String {
    let variables = list(variables, ", ", |name| name.text.to_string());
    match formula {
        [] => format!("{variables}. "),
        _ => format!("{variables} [{}]. ", list(formula, " && ", atom)),
    }
}

fn note(note: &Note) -> String {
    match note {
        Note::Read => "read".to_owned(),
        Note::Length(length) => format!("length {length}"),
        Note::Exactly(formula) => list(formula, " && ", atom),
        Note::Implies(cases) => list(cases, " | ", |(name, formula)| {
            format!("{}: {}", name.text, list(formula, " && ", atom))
        }),
    }
}

fn atom(atom: &Atom) -> String {
    match &atom.kind {
        AtomKind::False => "false".to_owned(),
        AtomKind::All(parts) => format!("({})", list(parts, " && ", self::atom)),
        AtomKind::Any(parts) => format!("({})", list(parts, " || ", self::atom)),
        AtomKind::Compare(left, comparison, right) => {
            format!("{} {} {}", typ(left, 0), comparison.symbol(), typ(right, 0))
        }
        AtomKind::Extremum {
            subject,
            comparison,
            extremum,
            operands,
        } => format!(
            "{} {} {} ({})",
            typ(subject, 0),
            comparison.symbol(),
            format!("{extremum:?}").to_lowercase(),
            list(operands, ", ", |operand| typ(operand, 2))
        ),
    }
}

/// Levels: 0 arrow, 1 tuple, 2 existential, 3 sum, 4 term, 5 argument.
pub fn typ(written: &Type, level: u8) -> String {
    let (own, text) = match &written.kind {
        TypeKind::Function(from, to) => (0, format!("{} -> {}", typ(from, 1), typ(to, 0))),
        TypeKind::Tuple(parts) if parts.is_empty() => (5, "()".to_owned()),
        TypeKind::Tuple(parts) => (1, list(parts, ", ", |part| typ(part, 2))),
        TypeKind::Exists {
            variables,
            formula,
            body,
        } => (
            2,
            format!("ex {}{}", binders(variables, formula), typ(body, 2)),
        ),
        TypeKind::WithFields(..) => unreachable!("none is generated"),
        TypeKind::Noted(part, about) => (1, format!("{} [{}]", typ(part, 2), note(about))),
        TypeKind::Add(left, right) => (3, format!("{} + {}", typ(left, 3), typ(right, 4))),
        TypeKind::Subtract(left, right) => (3, format!("{} - {}", typ(left, 3), typ(right, 4))),
        TypeKind::Scale(factor, operand) => (4, format!("{factor} {}", typ(operand, 5))),
        TypeKind::Named(name, Some(argument)) => {
            (4, format!("{} {}", path(name), typ(argument, 5)))
        }
        TypeKind::Named(name, None) => (5, path(name)),
        TypeKind::Numeral(value) => (if value.is_negative() { 4 } else { 5 }, value.to_string()),
        TypeKind::Variable(name) => (5, name.text.to_string()),
    };
    // `T - n` would read as `T` applied to `-n`.
    let is_bare_name = matches!(written.kind, TypeKind::Named(_, None)) && (3..=4).contains(&level);
    enclose(own < level || is_bare_name, text)
}
