//! The names that a file mentions and declares, found before anything is resolved.

use rustc_hash::FxHashSet;

use super::Namespace;
use crate::syntax::ast::{
    Arguments, Atom, AtomKind, Binding, Case, Condition, ConstructorDeclaration, Declaration, Expr,
    ExprKind, Item, ItemKind, Name, Path, Pattern, PatternKind, Program, Representation, Scheme,
    Type, TypeExpr, TypeExprKind, TypeKind,
};

/// The first mention of each module, in `open M` or in `M.x`.
pub fn modules(program: &Program) -> Vec<&Name> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    for_each(program, |mention| {
        if let Mention::Module(name) = mention
            && seen.insert(&name.text)
        {
            found.push(name);
        }
    });
    found
}

/// The names that an item declares.
pub fn declared(item: &Item) -> Vec<(Namespace, &Name)> {
    match &item.kind {
        ItemKind::Datatype { name, .. } | ItemKind::ExternalType { name, .. } => {
            vec![(Namespace::Type, name)]
        }
        ItemKind::Constructor { name, .. } => vec![(Namespace::Constructor, name)],
        ItemKind::Declaration { name, .. } => vec![(Namespace::Value, name)],
        ItemKind::Let { bindings, .. } => (bindings.iter())
            .map(|binding| (Namespace::Value, &binding.name))
            .collect(),
        ItemKind::LetPattern { pattern, .. } => (super::patterns::binders(pattern).0.into_iter())
            .map(|name| (Namespace::Value, name))
            .collect(),
        ItemKind::Open(_) | ItemKind::Ocaml(_) | ItemKind::Broken { .. } => Vec::new(),
    }
}

pub(super) enum Mention<'a> {
    Module(&'a Name),
    /// An unqualified type, with its argument.
    Type(&'a Name, Option<&'a Type>),
}

pub(super) fn for_each<'a>(program: &'a Program, visit: impl FnMut(Mention<'a>)) {
    let mut walker = Walker(visit);
    program.items.iter().for_each(|item| walker.item(item));
}

struct Walker<F>(F);

impl<'a, F: FnMut(Mention<'a>)> Walker<F> {
    fn item(&mut self, item: &'a Item) {
        match &item.kind {
            ItemKind::Open(name) => self.0(Mention::Module(name)),
            ItemKind::Constructor {
                extends,
                scheme,
                fields,
                ..
            } => {
                extends.iter().for_each(|path| self.path(path));
                fields.iter().for_each(|field| self.term(field));
                self.scheme(scheme);
            }
            ItemKind::Declaration { scheme, .. } => self.scheme(scheme),
            ItemKind::Let {
                bindings, tests, ..
            } => {
                self.bindings(bindings);
                self.expressions(tests);
            }
            ItemKind::LetPattern {
                pattern,
                annotation,
                value,
                tests,
            } => {
                self.pattern(pattern);
                annotation.iter().for_each(|scheme| self.scheme(scheme));
                self.expression(value);
                self.expressions(tests);
            }
            ItemKind::ExternalType { invariant, .. } => {
                invariant.iter().for_each(|scheme| self.scheme(scheme));
            }
            ItemKind::Ocaml(declaration) => self.declaration(declaration),
            ItemKind::Datatype { .. } | ItemKind::Broken { .. } => {}
        }
    }

    fn declaration(&mut self, declaration: &'a Declaration) {
        match declaration {
            Declaration::Types { types, .. } => {
                for declared in types {
                    self.ocaml_types(&declared.manifest);
                    match &declared.representation {
                        Representation::Abstract => {}
                        Representation::Variant(constructors) => self.constructors(constructors),
                        Representation::Record(fields) => {
                            self.ocaml_types(fields.iter().map(|it| &it.written))
                        }
                    }
                }
            }
            Declaration::Constructors(_, constructors) => self.constructors(constructors),
            Declaration::Value { .. }
            | Declaration::Modules { .. }
            | Declaration::ModuleType(..)
            | Declaration::Open(_)
            | Declaration::Include(_) => {}
        }
    }

    fn constructors(&mut self, constructors: &'a [ConstructorDeclaration]) {
        for declared in constructors {
            if let Arguments::Tuple(fields) = &declared.arguments {
                self.ocaml_types(fields);
            }
            self.ocaml_types(&declared.result);
        }
    }

    fn ocaml_types(&mut self, all: impl IntoIterator<Item = &'a TypeExpr>) {
        all.into_iter().for_each(|each| self.ocaml_type(each));
    }

    fn ocaml_type(&mut self, written: &'a TypeExpr) {
        match &written.kind {
            TypeExprKind::Any | TypeExprKind::Variable(_) | TypeExprKind::Unmodelled => {}
            TypeExprKind::Named(path, parts) => {
                self.path(path);
                self.ocaml_types(parts);
            }
            TypeExprKind::Tuple(parts) => self.ocaml_types(parts),
            TypeExprKind::Arrow(_, left, right) => self.ocaml_types([&**left, &**right]),
            TypeExprKind::Polymorphic(_, body) => self.ocaml_type(body),
        }
    }

    fn path(&mut self, path: &'a Path) {
        if let Some(module) = &path.module {
            self.0(Mention::Module(module));
        }
    }

    fn scheme(&mut self, scheme: &'a Scheme) {
        self.formula(&scheme.formula);
        self.term(&scheme.body);
    }

    fn formula(&mut self, formula: &'a [Atom]) {
        for atom in formula {
            match &atom.kind {
                AtomKind::False => {}
                AtomKind::All(parts) | AtomKind::Any(parts) => self.formula(parts),
                AtomKind::Compare(left, _, right) => self.terms([left, right]),
                AtomKind::Extremum {
                    subject, operands, ..
                } => self.terms([subject].into_iter().chain(operands)),
            }
        }
    }

    fn terms(&mut self, terms: impl IntoIterator<Item = &'a Type>) {
        terms.into_iter().for_each(|term| self.term(term));
    }

    fn term(&mut self, term: &'a Type) {
        match &term.kind {
            TypeKind::Variable(_) | TypeKind::Numeral(_) => {}
            TypeKind::Named(path, argument) => {
                self.0(match &path.module {
                    Some(module) => Mention::Module(module),
                    None => Mention::Type(&path.name, argument.as_deref()),
                });
                self.terms(argument.as_deref());
            }
            TypeKind::Tuple(parts) => self.terms(parts),
            TypeKind::Function(left, right)
            | TypeKind::Add(left, right)
            | TypeKind::Subtract(left, right) => self.terms([&**left, &**right]),
            TypeKind::Exists { formula, body, .. } => {
                self.formula(formula);
                self.term(body);
            }
            TypeKind::Scale(_, operand) => self.term(operand),
            TypeKind::WithFields(part, _) => self.term(part),
            TypeKind::Noted(part, note) => {
                self.term(part);
                note.formulas().into_iter().for_each(|it| self.formula(it));
            }
        }
    }

    fn bindings(&mut self, bindings: &'a [Binding]) {
        for binding in bindings {
            self.patterns(&binding.parameters);
            binding.annotation.iter().for_each(|it| self.scheme(it));
            self.expression(&binding.body);
        }
    }

    fn cases(&mut self, cases: &'a [Case]) {
        for case in cases {
            self.pattern(&case.pattern);
            case.guard.iter().for_each(|guard| self.condition(guard));
            self.expression(&case.body);
        }
    }

    fn condition(&mut self, condition: &'a Condition) {
        match condition {
            Condition::Boolean(value) => self.expression(value),
            Condition::Compare(left, _, right) => self.expressions([&**left, &**right]),
            Condition::And(left, right) | Condition::Or(left, right) => {
                self.condition(left);
                self.condition(right);
            }
            Condition::Not(operand) => self.condition(operand),
        }
    }

    fn expressions(&mut self, all: impl IntoIterator<Item = &'a Expr>) {
        all.into_iter().for_each(|each| self.expression(each));
    }

    fn expression(&mut self, expression: &'a Expr) {
        match &expression.kind {
            ExprKind::Numeral(_) | ExprKind::Literal(_) | ExprKind::AssertFalse => {}
            ExprKind::Variable(path) => self.path(path),
            ExprKind::Construct(path, argument) => {
                self.path(path);
                self.expressions(argument.as_deref());
            }
            ExprKind::Apply(function, arguments) => {
                self.expression(function);
                self.expressions(arguments);
            }
            ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Array(parts) => {
                self.expressions(parts)
            }
            ExprKind::Add(left, right)
            | ExprKind::Subtract(left, right)
            | ExprKind::Nonlinear(left, _, right)
            | ExprKind::Index(left, _, right)
            | ExprKind::Assign(left, right)
            | ExprKind::Sequence(left, right) => self.expressions([&**left, &**right]),
            ExprKind::Scale(_, operand)
            | ExprKind::Divide(operand, _)
            | ExprKind::Failure(operand) => self.expression(operand),
            ExprKind::Fun { parameters, body } => {
                self.patterns(parameters);
                self.expression(body);
            }
            ExprKind::Function { cases, .. } => self.cases(cases),
            ExprKind::Match {
                scrutinee, cases, ..
            }
            | ExprKind::Try(scrutinee, cases) => {
                self.expression(scrutinee);
                self.cases(cases);
            }
            ExprKind::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                self.condition(condition);
                self.expression(then);
                self.expressions(otherwise.as_deref());
            }
            ExprKind::Let {
                pattern,
                value,
                body,
                ..
            } => {
                self.pattern(pattern);
                self.expressions([&**value, &**body]);
            }
            ExprKind::LetRec { bindings, body } => {
                self.bindings(bindings);
                self.expression(body);
            }
            ExprKind::AssertNum { condition, rest } | ExprKind::While(condition, rest) => {
                self.condition(condition);
                self.expression(rest);
            }
            ExprKind::AssertType { left, right, rest } => {
                self.expressions([&**left, &**right, &**rest]);
            }
            ExprKind::For {
                first, last, body, ..
            } => self.expressions([&**first, &**last, &**body]),
            ExprKind::Annotated(inner, written) => {
                self.expression(inner);
                self.ocaml_type(written);
            }
            ExprKind::Field(record, label) => {
                self.expression(record);
                self.path(label);
            }
            ExprKind::Record { base, fields } => {
                self.expressions(base.as_deref());
                for (label, value) in fields {
                    self.path(label);
                    self.expression(value);
                }
            }
            ExprKind::Assert(_)
            | ExprKind::Lazy(_)
            | ExprKind::Coerced(..)
            | ExprKind::Labelled(..)
            | ExprKind::Tagged(..)
            | ExprKind::Within(..)
            | ExprKind::Suffixed(..)
            | ExprKind::Pack(_)
            | ExprKind::Trusted(_)
            | ExprKind::Unmodelled(..) => {}
        }
    }

    fn patterns(&mut self, all: impl IntoIterator<Item = &'a Pattern>) {
        all.into_iter().for_each(|each| self.pattern(each));
    }

    fn pattern(&mut self, pattern: &'a Pattern) {
        match &pattern.kind {
            PatternKind::Construct(path, argument) => {
                self.path(path);
                self.patterns(argument.as_deref());
            }
            PatternKind::Tuple(parts)
            | PatternKind::Or(parts)
            | PatternKind::List(parts)
            | PatternKind::Array(parts) => self.patterns(parts),
            PatternKind::Exception(inner) => self.pattern(inner),
            PatternKind::Annotated(inner, written) => {
                self.pattern(inner);
                self.ocaml_type(written);
            }
            PatternKind::Record(fields) => {
                for (label, inner) in fields {
                    self.path(label);
                    self.pattern(inner);
                }
            }
            PatternKind::Both(left, right) => self.patterns([&**left, &**right]),
            _ => {}
        }
    }
}
