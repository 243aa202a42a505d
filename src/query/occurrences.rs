//! Where each name of the root is written, and which declaration it means there.

use std::collections::BTreeSet;

use crate::compile::Program;
use crate::diagnostic::Span;
use crate::resolve::tree::ExprKind;

/// A name in the root. A declaration is an occurrence of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    pub span: Span,
    pub declaration: Span,
}

/// In the order of the text. A variable of an or-pattern has a declaration in each alternative.
pub fn occurrences(program: &Program) -> BTreeSet<Occurrence> {
    let module = &program.root.module;
    let uses = module.references.iter().map(|it| Occurrence {
        span: it.span,
        declaration: it.target,
    });
    let constructors = (module.types.iter().flat_map(|it| &it.constructors))
        .chain(module.exceptions())
        .filter_map(|it| Some((&*it.constructor.name, it.constructor.span?)));
    let values = module.values.iter().map(|it| (&*it.name, it.span));
    let labels = (module.exports.labels.iter()).map(|(name, it)| (&**name, it.2));
    let types = module.types.iter().map(|it| (it.name.name(), it.span));
    let abbreviations = (module.exports.abbreviations.iter()).map(|(name, it)| (&**name, it.1));
    let declared = constructors
        .chain(values)
        .chain(labels)
        .chain(types)
        .chain(abbreviations);
    let written = declared.filter(|(name, span)| spells(program.sources.slice(*span), name));
    let targets = module.references.iter().map(|it| it.target);
    let declarations = (written.map(|it| it.1).chain(targets))
        .filter(|span| span.file == module.file && span.start < span.end);
    (uses.chain(declarations.map(Occurrence::declaring)))
        .chain(of_locals(program))
        .collect()
}

/// The declarations that the name at or just before `offset` stands for: one, or those of an
/// or-pattern.
pub fn declarations_at(program: &Program, offset: u32) -> Option<(Span, BTreeSet<Span>)> {
    let all = occurrences(program).into_iter();
    let around = all.filter(|it| (it.span.start..=it.span.end).contains(&offset));
    let found = around.min_by_key(|it| (it.span.end == offset, it.span.end - it.span.start))?;
    let locals = of_locals(program);
    let mut declarations = BTreeSet::from([found.declaration]);
    loop {
        let known = declarations.len();
        let uses = (locals.iter()).filter(|it| declarations.contains(&it.declaration));
        let uses: BTreeSet<Span> = uses.map(|it| it.span).collect();
        let sharing = locals.iter().filter(|it| uses.contains(&it.span));
        declarations.extend(sharing.map(|it| it.declaration));
        if declarations.len() == known {
            return Some((found.span, declarations));
        }
    }
}

/// Whether no other module can name what is declared here.
pub fn is_local(program: &Program, declaration: Span) -> bool {
    let mut values = program.root.module.values.iter();
    of_locals(program).contains(&Occurrence::declaring(declaration))
        && values.all(|it| it.span != declaration)
}

/// A name without the parentheses that an operator may have.
pub fn bare(written: &str) -> &str {
    let inside = written
        .strip_prefix('(')
        .and_then(|it| it.strip_suffix(')'));
    inside.map_or(written, str::trim)
}

/// Whether the text is the name. A type starts with a capital in a scheme, and without one in
/// OCaml's notation.
pub fn spells(written: &str, name: &str) -> bool {
    match (bare(written).split_at_checked(1), name.split_at_checked(1)) {
        (Some(one), Some(other)) => one.0.eq_ignore_ascii_case(other.0) && one.1 == other.1,
        _ => written == name,
    }
}

/// The span of each expression of the root, in an order that tells how they nest.
pub fn nesting(program: &Program) -> Vec<Span> {
    let mut spans = Vec::new();
    for defined in &program.root.module.definitions {
        defined
            .tree
            .for_each_expression(&mut |it| spans.push(it.span));
    }
    spans
}

impl Occurrence {
    fn declaring(span: Span) -> Occurrence {
        let declaration = span;
        Occurrence { span, declaration }
    }
}

/// From the tree, which has a copy of a branch for each alternative of its pattern.
fn of_locals(program: &Program) -> Vec<Occurrence> {
    let mut found = Vec::new();
    for tree in program.root.module.definitions.iter().map(|it| &it.tree) {
        let mut add = |span: Span, local: usize| {
            let (name, declaration) = (&*tree.locals[local].name, tree.locals[local].span);
            // Desugaring makes locals that nobody wrote.
            let is_written = |span| bare(program.sources.slice(span)) == name;
            if is_written(span) && is_written(declaration) {
                found.push(Occurrence { span, declaration });
            }
        };
        (tree.locals.iter().zip(0..)).for_each(|(local, id)| add(local.span, id));
        tree.for_each_expression(&mut |expr| {
            if let ExprKind::Local(local) = expr.kind {
                add(expr.span, local.0 as usize);
            }
        });
    }
    found
}
