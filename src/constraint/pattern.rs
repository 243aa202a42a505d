//! Patterns: what they demand of the matched type, and what their branch may assume.

use super::generator::Generator;
use super::{LocalType, Role, ScopeKind, Why};
use crate::diagnostic::Span;
use crate::logic::{Atom, Head, Linear, Substitution, Type};
use crate::lower::core::{Pattern, PatternKind};
use crate::resolve::tree::Constructor;

impl Generator<'_> {
    /// Matches a value of type `matched`, from left to right, and leaves the generator in the
    /// scope of all that the pattern tells. With `as_premise`, the pattern's type is assumed
    /// rather than demanded.
    pub(super) fn pattern(&mut self, pattern: &Pattern, matched: &Type, as_premise: bool) {
        if let Some(node) = pattern.node {
            self.record(node, matched);
        }
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Never => {
                self.assume(Atom::falsehood(), span);
                self.current().absurd = true;
            }
            PatternKind::Bind(local) => {
                let known = LocalType::Monomorphic(self.scope, matched.clone());
                self.out.locals[local.0 as usize] = Some(known);
            }
            PatternKind::Numeral(value) => {
                let index = self.matched_index(matched, span);
                self.assume(Atom::Eq(index.shift(&-value)), span);
            }
            PatternKind::Measure(quantity) => {
                let index = self.matched_index(matched, span);
                self.quantities.numbers.insert(*quantity, index);
            }
            PatternKind::Literal(literal) => {
                self.equal(matched, &self.literal_type(literal), Why::Pattern, span);
            }
            PatternKind::Tuple(parts) => {
                let known = self.matched_parts(matched, parts.len(), span);
                for (part, known) in parts.iter().zip(&known) {
                    self.pattern(part, known, as_premise);
                }
            }
            PatternKind::All(patterns) => {
                for each in patterns {
                    self.pattern(each, matched, as_premise);
                }
            }
            PatternKind::Construct(constructor, parts) => {
                let fields = self.open_constructor(constructor, matched, as_premise, span);
                for (part, field) in parts.iter().zip(&fields) {
                    self.pattern(part, field, as_premise);
                }
            }
        }
    }

    /// Assumes what the constructor tells of the matched type, and gives its fields' types.
    ///
    /// A variable that is an argument of the result, like `a` in `List (a, n + 1)`, simply
    /// names part of the matched type. So an ordinary datatype gives no type equation.
    fn open_constructor(
        &mut self,
        constructor: &Constructor,
        matched: &Type,
        as_premise: bool,
        span: Span,
    ) -> Vec<Type> {
        let scheme = &self.with_tag(constructor);
        let mut given = Substitution::default();
        let mut unnamed: Vec<(Type, &Type)> = Vec::new();
        match &scheme.body {
            Type::App(head, declared) if !as_premise => {
                let arguments = self.matched_arguments(matched, head, declared, span);
                for (argument, declared) in arguments.into_iter().zip(declared.iter()) {
                    if !name_argument(&mut given, declared, &argument) {
                        unnamed.push((argument, declared));
                    }
                }
            }
            result => unnamed.push((matched.clone(), result)),
        }
        let tells_nothing = unnamed.is_empty()
            && scheme.formula.is_empty()
            && given.types.len() + given.numbers.len()
                == scheme.type_vars.len() + scheme.num_vars.len();
        if !tells_nothing {
            self.enter(ScopeKind::Sequel, span);
            for var in &scheme.type_vars {
                (given.types.entry(*var))
                    .or_insert_with(|| Type::Var(self.type_var(Role::Rigid, span)));
            }
            for var in &scheme.num_vars {
                (given.numbers.entry(*var))
                    .or_insert_with(|| Linear::var(self.num_var(Role::Rigid, span)));
            }
            let instance = self.instantiate_with(scheme, given.clone(), Role::Rigid, span);
            let (mut equations, mut atoms) = (Vec::new(), Vec::new());
            for (argument, declared) in unnamed {
                match (argument, self.import(declared, &given, span)) {
                    (Type::Index(left), Type::Index(right)) => {
                        atoms.push(Atom::equal(&left, &right))
                    }
                    equation => equations.push(equation),
                }
            }
            atoms.extend(instance.formula);
            self.refined |= !equations.is_empty();
            (self.current().equations, self.current().atoms) = (equations, atoms);
        }
        let fields = self.as_followed(constructor).fields.iter();
        let fields: Vec<Type> = fields
            .map(|field| self.import(field, &given, span))
            .collect();
        self.note_if_tree(constructor);
        fields
            .iter()
            .map(|field| self.exists(field, false, span))
            .collect()
    }

    pub(super) fn note_if_tree(&mut self, constructor: &Constructor) {
        let Type::App(own @ Head::Named(name), _) = &constructor.scheme.body else {
            return;
        };
        let subtrees = constructor
            .fields
            .iter()
            .filter(|field| matches!(field, Type::App(head, _) if head == own));
        if subtrees.count() > 1 && !self.out.trees.contains(name) {
            self.out.trees.push(name.clone());
        }
    }

    fn matched_arguments(
        &mut self,
        matched: &Type,
        head: &Head,
        like: &[Type],
        span: Span,
    ) -> Vec<Type> {
        if let Type::App(known, arguments) = matched
            && known == head
            && arguments.len() == like.len()
        {
            return arguments.to_vec();
        }
        let fresh = like.iter().map(|argument| match argument {
            Type::Index(_) => Type::Index(self.fresh_index(span)),
            _ => self.fresh_type(span),
        });
        let arguments: Vec<Type> = fresh.collect();
        self.equal(
            matched,
            &Type::App(head.clone(), arguments.clone().into()),
            Why::Pattern,
            span,
        );
        arguments
    }

    fn matched_parts(&mut self, matched: &Type, count: usize, span: Span) -> Vec<Type> {
        self.matched_arguments(matched, &Head::Tuple, &vec![matched.clone(); count], span)
    }

    fn matched_index(&mut self, matched: &Type, span: Span) -> Linear {
        let index = self.fresh_index(span);
        self.equal(matched, &self.number(index.clone()), Why::Pattern, span);
        index
    }

    fn assume(&mut self, atom: Atom, span: Span) {
        self.enter(ScopeKind::Sequel, span);
        self.current().atoms.push(atom);
    }
}

/// Makes `declared` stand for `argument`, if it is a variable that stands for nothing yet.
fn name_argument(given: &mut Substitution, declared: &Type, argument: &Type) -> bool {
    match (declared, argument) {
        (Type::Var(var), _) if !given.types.contains_key(var) => {
            given.types.insert(*var, argument.clone());
            true
        }
        (Type::Index(form), Type::Index(value)) => match form.as_var() {
            Some(var) if !given.numbers.contains_key(&var) => {
                given.numbers.insert(var, value.clone());
                true
            }
            _ => false,
        },
        _ => false,
    }
}
