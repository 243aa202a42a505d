//! Which callees are worth copying into a definition.

use super::interface::Surroundings;
use crate::logic::print::Names;
use crate::logic::{Head, Scheme, Type, TypeName};
use crate::resolve::tree::Tags;

/// Whether the scheme may say less than its definition would.
pub fn is_summary(scheme: &Scheme, surroundings: &dyn Surroundings) -> bool {
    let (parameters, result) = scheme.body.curried();
    let hides = scheme
        .body
        .any_part(|part| matches!(part, Type::Exists(_)) || part.is_int() || part.is_num());
    let takes_function = parameters
        .iter()
        .any(|it| matches!(it, Type::App(Head::Arrow, _)));
    hides
        || !scheme.fields.is_empty()
        || takes_function
        || !scheme.formula.is_empty()
        || tags_of_test(scheme, surroundings).is_some()
        || result.is_string() && scheme.notes.is_empty()
}

/// The constructors of its result, if that has a tag which may depend on an index of a parameter.
pub fn tags_of_test(scheme: &Scheme, surroundings: &dyn Surroundings) -> Option<Tags> {
    let (parameters, Type::App(Head::Named(name), _)) = scheme.body.curried() else {
        return None;
    };
    let is_indexed =
        scheme.names_fields_on_entry() || parameters.iter().any(|it| !it.indices().is_empty());
    Tags::among(is_indexed.then(|| surroundings.datatype(name).constructors.clone())?)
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
