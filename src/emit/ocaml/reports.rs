//! Warnings about what OCaml cannot express.

use crate::diagnostic::{Code, ColumnUnit, Diagnostic, Sources, Span};
use crate::logic::TypeName;

pub fn numeral_too_large(span: Span) -> Diagnostic {
    let title = "this number does not fit in OCaml's int";
    Diagnostic::new(Code("W0611"), title, span, "outside -2^62 to 2^62 - 1")
        .with_note("the export fails if it evaluates this number, and never matches it")
        .with_hint("use a smaller number, or compute it in an external")
}

pub fn evaluated_again(span: Span) -> Diagnostic {
    let title = "the OCaml export evaluates this at each use";
    Diagnostic::new(Code("W0612"), title, span, "may have an effect")
        .with_note("OCaml keeps it polymorphic only inside a function")
        .with_hint(
            "if it must run just once, annotate the definition with a type that has no variables",
        )
}

pub fn wrappers_differ(span: Span) -> Diagnostic {
    let title = "the OCaml export may not compile";
    let label = "holds an existential type that two modules export differently";
    Diagnostic::new(Code("W0613"), title, span, label)
        .with_note("the export converts between the two, but not inside a datatype")
        .with_hint("make one of the two modules open the other")
}

pub fn literal_of_variant(name: &TypeName, span: Span) -> Diagnostic {
    let title = "the OCaml export will not compile";
    let label = format!(
        "`{}` has constructors, so it has no literals in OCaml",
        name.name()
    );
    Diagnostic::new(Code("W0614"), title, span, label)
        .with_hint("give the constructors to a datatype of another name")
}

pub fn text_evaluated_again(span: Span) -> Diagnostic {
    let title = "the OCaml export evaluates the text of this external at each call";
    Diagnostic::new(
        Code("W0612"),
        title,
        span,
        "its text is not a name or a function",
    )
    .with_note("OCaml keeps it polymorphic only inside a function")
    .with_hint("start the text with `fun`, and keep any state in an external of its own")
}

pub fn order_is_open(span: Span) -> Diagnostic {
    let title = "the OCaml export may evaluate this out of order";
    Diagnostic::new(Code("W0615"), title, span, "may have an effect")
        .with_note("its `let rec` may build cyclic data, for which OCaml chooses the order")
        .with_hint("bind what has an effect with a `let` before the group")
}

pub fn too_many_constructors(name: &TypeName, most: usize, span: Span) -> Diagnostic {
    let title = "the OCaml export will not compile";
    let label = format!(
        "`{}` has more than {most} constructors with fields",
        name.name()
    );
    Diagnostic::new(Code("W0616"), title, span, label)
        .with_hint("move some of them to a datatype of their own")
}

pub fn parameter_forgotten(name: &TypeName, span: Span) -> Diagnostic {
    let title = "the OCaml export may not compile";
    let label = format!(
        "its result has a variable that only `{}` holds",
        name.name()
    );
    Diagnostic::new(Code("W0617"), title, span, label)
        .with_note(
            "the text of that type leaves the parameter out, so OCaml learns nothing from it",
        )
        .with_hint("use the parameter in the text, or declare the type without a text")
}

pub fn not_guarded(name: &str, untested: &[String], span: Span) -> Diagnostic {
    let title = format!("the export does not test all that `{name}` requires");
    let report = Diagnostic::new(Code("W0618"), title, span, "its guard is incomplete");
    (untested.iter().fold(report, |report, it| {
        report.with_note(format!("not tested: {it}"))
    }))
    .with_hint("OCaml code that calls it has to see to this itself")
}

/// `name:line`, without the folder, so that an export does not depend on where it was made.
pub fn place(sources: &Sources, span: Span) -> String {
    let Some(file) = sources.get(span.file) else {
        return String::new();
    };
    let name = file.name().rsplit(['/', '\\']).next().unwrap_or_default();
    let line = file.position(span.start, ColumnUnit::Byte).line + 1;
    format!("{name}:{line}")
}
