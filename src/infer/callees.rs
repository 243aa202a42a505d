//! Which callees are worth copying into a definition.

use super::interface::Surroundings;
use crate::logic::print::Names;
use crate::logic::{Head, Scheme, Type, TypeName};
use crate::resolve::tree::{Definition, Expr, ExprKind, GlobalId};

/// Whether the scheme may say less than its definition would.
pub fn is_summary(scheme: &Scheme) -> bool {
    let hides = scheme
        .body
        .any_part(|part| matches!(part, Type::Exists(_)) || part.is_int() || part.is_num());
    let takes_function =
        (scheme.body.curried().0.iter()).any(|it| matches!(it, Type::App(Head::Arrow, _)));
    hides || takes_function || scheme.body.curried().1.is_string() || !scheme.formula.is_empty()
}

/// Whether it gives a Boolean or an option, and takes something with an index.
pub fn is_test(scheme: &Scheme, surroundings: &dyn Surroundings) -> bool {
    let (parameters, result) = scheme.body.curried();
    let is_tagged = matches!(result, Type::App(Head::Named(name), parts) if !parts.iter().any(|it| matches!(it, Type::Index(_))) && surroundings.datatype(name).constructors.len() == 2);
    is_tagged && parameters.iter().any(|it| !it.indices().is_empty())
}

/// Whether the definition may branch on a Boolean or an option that says something of an index.
pub fn tests_a_call(definition: &Definition, surroundings: &dyn Surroundings) -> bool {
    let is_copied = |id: &GlobalId| {
        let global = surroundings.global(*id);
        global.arity > 0 && is_test(&global.scheme, surroundings)
    };
    definition.uses.iter().any(is_copied) || names_a_test(definition)
}

/// Whether a local name stands for a choice between constructors, or for a function that makes one.
pub fn names_a_test(definition: &Definition) -> bool {
    fn is_choice(expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::If { then, otherwise, .. } if [then, otherwise].iter().all(|it| matches!(it.kind, ExprKind::Construct(..))))
    }
    fn within(expr: &Expr) -> bool {
        let mut found = match &expr.kind {
            ExprKind::Let { value, .. } => is_choice(value),
            ExprKind::LetRec { bindings, .. } => bindings
                .iter()
                .any(|it| is_choice(it.body.inside_parameters())),
            _ => false,
        };
        expr.for_each_child(&mut |child| found = found || within(child));
        found
    }
    definition.roots().any(within)
}

/// The type as the export sees it.
pub fn erased(whole: &Type) -> String {
    fn numbers(part: &Type) -> Type {
        match part.inside_ranges() {
            number if number.is_num() => Type::int(),
            text if text.is_text() => Type::named(TypeName::new(None, "String"), Vec::new()),
            Type::App(head, parts) => Type::App(head.clone(), parts.iter().map(numbers).collect()),
            other => other.clone(),
        }
    }
    Names::default().erased_text(&numbers(whole))
}
