//! Patterns, and the expansion of or-patterns into one case for each alternative.

use rustc_hash::FxHashMap;

use super::body::Body;
use super::duplicates::bound_twice;
use super::suggest;
use super::tree::{Case, Condition, Constructor, Expr, Pattern, PatternKind};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{self, Name};

/// The most nodes that one definition may gain by copying.
pub(super) const MAX_COPIED_NODES: usize = 100_000;

type GuardedBody = (Option<Condition>, Expr);

/// Which alternative is taken at each or-pattern, in the order they are met.
/// It steps through all combinations like an odometer.
#[derive(Default)]
struct Choices {
    /// The alternative taken, and how many there are.
    taken: Vec<(usize, usize)>,
    next: usize,
}

impl Choices {
    fn choose(&mut self, count: usize) -> usize {
        if self.next == self.taken.len() {
            self.taken.push((0, count));
        }
        self.next += 1;
        self.taken[self.next - 1].0
    }

    fn advance(&mut self) -> bool {
        self.next = 0;
        while let Some((taken, count)) = self.taken.pop() {
            if taken + 1 < count {
                self.taken.push((taken + 1, count));
                return true;
            }
        }
        false
    }

    /// The pattern itself, or its alternative that is taken.
    fn select<'t>(&mut self, mut pattern: &'t ast::Pattern) -> &'t ast::Pattern {
        while let ast::PatternKind::Or(alternatives) = &pattern.kind
            && let Some(taken) = alternatives.get(self.choose(alternatives.len()))
        {
            pattern = taken;
        }
        pattern
    }
}

impl<'t> Body<'_, '_, 't> {
    /// One case for each alternative of `pattern`. `rest` gives its guard and its body.
    pub fn alternatives(
        &mut self,
        pattern: &'t ast::Pattern,
        rest: &mut dyn FnMut(&mut Self) -> GuardedBody,
    ) -> Vec<Case> {
        let (names, errors) = binders(pattern);
        let consistent = errors.is_empty();
        errors
            .into_iter()
            .for_each(|error| self.scope.report(error));
        let (mut cases, mut choices) = (Vec::with_capacity(1), Choices::default());
        loop {
            let (mark, is_copy) = (self.mark(), usize::from(!cases.is_empty()));
            if !consistent {
                names.iter().for_each(|name| _ = self.bind(name));
            }
            self.copying += is_copy;
            let resolved = self.pattern(pattern, &mut choices);
            self.scope.repeating += is_copy;
            let (guard, body) = rest(self);
            self.scope.repeating -= is_copy;
            self.copying -= is_copy;
            self.unbind_to(mark);
            cases.push(Case {
                pattern: resolved,
                guard,
                body,
            });
            if !choices.advance() || !self.may_copy(pattern.span) {
                return cases;
            }
        }
    }

    pub fn may_copy(&mut self, span: Span) -> bool {
        if self.copied <= MAX_COPIED_NODES {
            return true;
        }
        self.scope.faults += 1;
        if !std::mem::replace(&mut self.reported_limit, true) {
            let title = "this pattern expands to too much code";
            let label = format!("the copies exceed {MAX_COPIED_NODES} nodes");
            let report = Diagnostic::new(Code("L0201"), title, span, label)
                .with_note("each alternative of an or-pattern gets its own copy of the branch")
                .with_hint("match in several steps, or move the branch into a function");
            self.scope.report(report);
        }
        false
    }

    pub fn pattern_node(&mut self, span: Span, kind: PatternKind) -> Pattern {
        let id = self.next_node();
        Pattern { id, span, kind }
    }

    fn pattern(&mut self, pattern: &'t ast::Pattern, choices: &mut Choices) -> Pattern {
        let pattern = choices.select(pattern);
        let kind = match &pattern.kind {
            ast::PatternKind::Wildcard => PatternKind::Wildcard,
            ast::PatternKind::Never | ast::PatternKind::Or(_) => PatternKind::Never,
            ast::PatternKind::Bind(name) => PatternKind::Bind(self.bind(name)),
            ast::PatternKind::Numeral(value) => PatternKind::Numeral(value.clone()),
            ast::PatternKind::Literal(value) => PatternKind::Literal(value.clone()),
            ast::PatternKind::Tuple(parts) => PatternKind::Tuple(self.patterns(parts, choices)),
            ast::PatternKind::Both(left, right) => PatternKind::Both(
                Box::new(self.pattern(left, choices)),
                Box::new(self.pattern(right, choices)),
            ),
            ast::PatternKind::Construct(path, argument) => {
                self.constructor_pattern(pattern.span, path, argument.as_deref(), choices)
            }
            ast::PatternKind::Range(first, last) => PatternKind::Range(*first, *last),
            ast::PatternKind::List(elements) => self.list_pattern(pattern.span, elements, choices),
            ast::PatternKind::Annotated(inner, written) => {
                let inner = self.pattern(inner, choices);
                self.state_shape(inner.id, written);
                return inner;
            }
            ast::PatternKind::Array(parts) => {
                self.scope
                    .unsupported(pattern.span, "an array as a pattern");
                PatternKind::Tuple(self.patterns(parts, choices))
            }
            ast::PatternKind::Exception(inner) => {
                let what = "`exception` other than at the start of a case of a `match`";
                self.scope.unsupported(pattern.span, what);
                return self.pattern(inner, choices);
            }
            ast::PatternKind::Record(fields) => {
                let given = fields
                    .iter()
                    .map(|(label, it)| (label, self.pattern(it, choices)))
                    .collect();
                match self.arrange(pattern.span, given) {
                    Some((constructor, given)) => {
                        let or_any = |it: Option<_>| {
                            it.unwrap_or_else(|| {
                                self.pattern_node(pattern.span, PatternKind::Wildcard)
                            })
                        };
                        PatternKind::Construct(constructor, given.into_iter().map(or_any).collect())
                    }
                    None => PatternKind::Wildcard,
                }
            }
            ast::PatternKind::Tagged(..)
            | ast::PatternKind::Lazy(_)
            | ast::PatternKind::Effect(_)
            | ast::PatternKind::Within(..)
            | ast::PatternKind::Labelled(..)
            | ast::PatternKind::NewTypes(_)
            | ast::PatternKind::Unpack(_)
            | ast::PatternKind::Unmodelled => {
                self.scope.unsupported(pattern.span, "this form of pattern");
                PatternKind::Wildcard
            }
        };
        self.pattern_node(pattern.span, kind)
    }

    fn patterns(&mut self, parts: &'t [ast::Pattern], choices: &mut Choices) -> Vec<Pattern> {
        let parts = parts.iter();
        parts.map(|part| self.pattern(part, choices)).collect()
    }

    fn list_pattern(
        &mut self,
        span: Span,
        elements: &'t [ast::Pattern],
        choices: &mut Choices,
    ) -> PatternKind {
        let elements = self.patterns(elements, choices);
        let Some([nil, cons]) = self.list_constructors(span, elements.len()) else {
            return PatternKind::Tuple(elements);
        };
        let mut start = span.end - 1;
        elements
            .into_iter()
            .rfold(PatternKind::Construct(nil, Vec::new()), |rest, element| {
                let rest = self.pattern_node(Span { start, ..span }, rest);
                start = element.span.start;
                PatternKind::Construct(cons.clone(), vec![element, rest])
            })
    }

    fn constructor_pattern(
        &mut self,
        span: Span,
        path: &'t ast::Path,
        argument: Option<&'t ast::Pattern>,
        choices: &mut Choices,
    ) -> PatternKind {
        let constructor = self.constructor(path);
        let arity = constructor.as_ref().map_or(1, |it| it.fields.len());
        let fields = match argument.map(|argument| choices.select(argument)) {
            None => Vec::new(),
            Some(argument) => match &argument.kind {
                ast::PatternKind::Wildcard => (0..arity)
                    .map(|_| self.pattern_node(argument.span, PatternKind::Wildcard))
                    .collect(),
                ast::PatternKind::Tuple(parts) if arity != 1 && !parts.is_empty() => {
                    self.patterns(parts, choices)
                }
                _ => vec![self.pattern(argument, choices)],
            },
        };
        match constructor {
            Some(constructor) if fields.len() == arity => {
                PatternKind::Construct(constructor, fields)
            }
            Some(constructor) => {
                let mut report = wrong_field_count(span, &constructor, fields.len());
                if arity == 0 {
                    let name = &constructor.name;
                    report = report.with_hint(format!(
                        "a `->` may be missing after `{name}`; if not, write `{name}` alone"
                    ));
                }
                self.scope.report(report);
                PatternKind::Tuple(fields)
            }
            None => PatternKind::Tuple(fields),
        }
    }
}

/// The names that a pattern binds, once each and in order, and what is wrong with them.
pub(super) fn binders(pattern: &ast::Pattern) -> (Vec<&Name>, Vec<Diagnostic>) {
    if let ast::PatternKind::Bind(name) = &pattern.kind {
        return (vec![name], Vec::new());
    }
    let mut binders = Binders::default();
    binders.visit(pattern);
    (binders.names, binders.errors)
}

pub(super) fn wrong_field_count(span: Span, constructor: &Constructor, given: usize) -> Diagnostic {
    let (name, arity) = (&constructor.name, constructor.fields.len());
    let title = format!(
        "the constructor `{name}` takes {}",
        suggest::arguments(arity)
    );
    let label = format!("here it has {}", suggest::arguments(given));
    let hint = match arity {
        0 => format!("write `{name}` alone"),
        1 => format!("write `{name} …`"),
        _ => format!("write `{name} ({})`", vec!["…"; arity].join(", ")),
    };
    let mut report = Diagnostic::new(Code("E0205"), title, span, label).with_hint(hint);
    if let Some(declared) = constructor.span {
        report = report.with_label(declared, "declared here");
    }
    report
}

#[derive(Default)]
struct Binders<'t> {
    names: Vec<&'t Name>,
    seen: FxHashMap<&'t str, Span>,
    errors: Vec<Diagnostic>,
}

impl<'t> Binders<'t> {
    fn visit(&mut self, pattern: &'t ast::Pattern) {
        match &pattern.kind {
            ast::PatternKind::Bind(name) => self.add(name),
            ast::PatternKind::Construct(_, Some(argument)) => self.visit(argument),
            ast::PatternKind::Annotated(inner, _) | ast::PatternKind::Exception(inner) => {
                self.visit(inner)
            }
            ast::PatternKind::Tuple(parts)
            | ast::PatternKind::List(parts)
            | ast::PatternKind::Array(parts) => parts.iter().for_each(|part| self.visit(part)),
            ast::PatternKind::Both(left, right) => {
                self.visit(left);
                self.visit(right);
            }
            ast::PatternKind::Record(fields) => fields.iter().for_each(|it| self.visit(&it.1)),
            ast::PatternKind::Or(alternatives) => self.alternatives(alternatives),
            _ => {}
        }
    }

    fn add(&mut self, name: &'t Name) {
        if let Some(&first) = self.seen.get(&*name.text) {
            let hint = "a pattern cannot compare two values: use two names, and test them";
            (self.errors).push(bound_twice(name, first, "pattern").with_hint(hint));
        } else {
            self.seen.insert(&name.text, name.span);
            self.names.push(name);
        }
    }

    fn alternatives(&mut self, alternatives: &'t [ast::Pattern]) {
        let mut each = Vec::new();
        let mut all = Binders::default();
        for alternative in alternatives {
            let mut own = Binders::default();
            own.visit(alternative);
            self.errors.append(&mut own.errors);
            for name in &own.names {
                if !all.seen.contains_key(&*name.text) {
                    all.add(name);
                }
            }
            each.push((alternative.span, own.seen));
        }
        let short = each.iter().find(|(_, own)| own.len() < all.names.len());
        if let Some((span, own)) = short.filter(|_| self.errors.is_empty())
            && let Some(name) = all.names.iter().find(|it| !own.contains_key(&*it.text))
        {
            let title = format!("`{}` is not bound in every alternative", name.text);
            let label = format!("this one does not bind `{}`", name.text);
            let report = Diagnostic::new(Code("E0210"), title, *span, label)
                .with_label(name.span, "this one does")
                .with_hint("bind the same names on all sides of `|`, or write separate cases");
            self.errors.push(report);
        }
        all.names.into_iter().for_each(|name| self.add(name));
    }
}
