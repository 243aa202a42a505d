//! The constraint `⟦e : τ⟧` of each form of term.

use std::sync::Arc;

use super::generator::Generator;
use super::notes::Elements;
use super::{LocalType, Reason, Role, StepKind, Why};
use crate::diagnostic::Span;
use crate::logic::{Atom, Head, Linear, Quantified, Substitution, Type, TypeName, machine};
use crate::lower::core::{Arithmetic, Ghost, Opaque, Temporary, Term, TermKind};
use crate::resolve::tree::{Constructor, GlobalId, Literal, LocalId, StatedKind};

impl Generator<'_> {
    pub(super) fn check(&mut self, term: &Term, expected: &Type, why: Why) {
        // What is packed keeps its own type on record.
        if !matches!(term.kind, TermKind::Pack(..)) {
            self.record(term.node, expected);
        }
        match &term.kind {
            TermKind::Block(block) => self.block(block, expected, why),
            TermKind::Provided(facts, block) => self.provided(facts, block, expected, why),
            TermKind::Branch(arms) => self.arms(arms, expected, why),
            TermKind::Match(value, cases) => {
                let (matched, span) = (self.infer_operand(*value), self.core.term(*value).span);
                self.step(span, StepKind::NotExistential(matched.clone()));
                self.cases(cases, &matched, expected, why, false);
            }
            TermKind::Function { cases, existential } => {
                self.function(term, cases, *existential, expected, why);
            }
            TermKind::Pack(value, site) => {
                let kind = StepKind::Pack {
                    contents: self.infer_operand(*value),
                    target: expected.clone(),
                    site: *site,
                };
                self.out.packed.insert(term.node, expected.clone());
                self.step(term.span, kind);
            }
            TermKind::Unreachable => self.step(term.span, StepKind::Absurd),
            TermKind::Fail(message) => {
                let string = self.named(&self.core.builtins.string);
                self.check_operand(*message, &string, Why::Argument(term.span));
            }
            TermKind::Tuple(parts) => self.tuple(parts, expected, why, term.span),
            TermKind::Local(_)
            | TermKind::Global(_)
            | TermKind::Literal(_)
            | TermKind::Received(_)
            | TermKind::Caught(_)
            | TermKind::Arithmetic(_)
            | TermKind::Opaque(_)
            | TermKind::Construct(..)
            | TermKind::Call(_)
            | TermKind::Operation(..)
            | TermKind::Apply(..) => {
                let actual = self.synthesise(term);
                self.equal(&actual, expected, why, term.span);
            }
        }
    }

    /// The type of a term of which nothing is expected.
    pub(super) fn infer(&mut self, term: &Term) -> Type {
        let found = self.synthesise(term);
        self.record(term.node, &found);
        found
    }

    fn synthesise(&mut self, term: &Term) -> Type {
        let value = self.own_type(term);
        if let (
            Some(_),
            TermKind::Local(_)
            | TermKind::Global(_)
            | TermKind::Apply(..)
            | TermKind::Operation(..),
        ) = (&self.core.overflow, &term.kind)
        {
            self.step(
                term.span,
                StepKind::Machine {
                    value: value.clone(),
                    computed: false,
                },
            );
        }
        value
    }

    /// The index, or under `--overflow` any number if the operation is known to leave 63 bits.
    fn wrapped(&mut self, index: Linear, span: Span) -> Linear {
        let Some(overflow) = &self.core.overflow else {
            return index;
        };
        let wrap = overflow.operations.get(&span).copied();
        if wrap.is_some_and(|it| !it.is_asked) {
            let (any, name) = (self.any_number(span), self.fresh_index(span));
            self.equal(&any, &self.number(name.clone()), Why::Operand, span);
            return name;
        }
        for (bound, _) in machine::sides(&index)
            .into_iter()
            .zip(wrap.unwrap_or_default().sides)
            .filter(|it| it.1)
        {
            self.step(span, StepKind::Holds(Atom::Le(bound), Reason::Fits));
        }
        self.step(
            span,
            StepKind::Machine {
                value: self.number(index.clone()),
                computed: true,
            },
        );
        index
    }

    fn any_number(&mut self, span: Span) -> Type {
        let var = self.num_var(Role::Bound, span);
        let range = Quantified {
            num_vars: vec![var],
            ..Quantified::plain(self.number(Linear::var(var)))
        };
        self.exists(&Type::Exists(Arc::new(range)), false, span)
    }

    fn own_type(&mut self, term: &Term) -> Type {
        match &term.kind {
            TermKind::Local(local) => match self.use_local(*local) {
                Some(LocalType::Monomorphic(_, known)) => known,
                Some(LocalType::Generalised(_)) => {
                    self.application(term, None, None, &[], term.span)
                }
                None => self.fresh_type(term.span),
            },
            TermKind::Global(_) => self.application(term, None, None, &[], term.span),
            TermKind::Apply(function, arguments) => {
                let known = self.settled(*function);
                self.application(self.core.term(*function), known, None, arguments, term.span)
            }
            TermKind::Call(call) => self.application(
                &call.function,
                None,
                Some(&call.ghosts),
                &call.arguments,
                term.span,
            ),
            TermKind::Operation(scheme, operands) => {
                let given = self.fresh_variables(scheme, |_| true, term.span);
                let whole = self.import(&scheme.body, &given, term.span);
                for (operand, parameter) in operands.iter().zip(whole.curried().0) {
                    self.argument(*operand, parameter, term.span);
                }
                self.exists(whole.after(operands.len()), false, term.span)
            }
            TermKind::Received(meeting) => {
                let met = self.meetings[meeting].clone();
                self.exists(&met, true, term.span)
            }
            TermKind::Caught(exception) => self.named(exception),
            TermKind::Literal(_) if self.stated.contains_key(&(term.node, StatedKind::Format)) => {
                let scheme = &self.stated[&(term.node, StatedKind::Format)][0].scheme;
                self.instantiate_with(scheme, Substitution::default(), Role::Flexible, term.span)
                    .body
            }
            TermKind::Literal(literal) => match (literal, self.literal_type(literal)) {
                (Literal::String(bytes), plain)
                    if plain.is_string() && self.out.has_texts && self.environment.tags =>
                {
                    Type::named(
                        TypeName::text(),
                        vec![Type::Index(Linear::number(bytes.len() as i64))],
                    )
                }
                (Literal::String(_), plain) => self.exists(&plain, false, term.span),
                (Literal::Float(_) | Literal::Char(_), plain) => plain,
            },
            TermKind::Construct(constructor, arguments) => {
                self.construction(constructor, arguments, term.span)
            }
            TermKind::Opaque(opaque) => self.opaque(opaque, term.span),
            TermKind::Arithmetic(operation) => {
                let index = self.arithmetic(term, operation);
                self.number(index)
            }
            TermKind::Tuple(_)
            | TermKind::Function { .. }
            | TermKind::Match(..)
            | TermKind::Branch(_)
            | TermKind::Pack(..)
            | TermKind::Block(_)
            | TermKind::Provided(..)
            | TermKind::Unreachable
            | TermKind::Fail(_) => {
                let found = self.fresh_type(term.span);
                self.check(term, &found, Why::Result);
                self.exists(&found, true, term.span)
            }
        }
    }

    fn use_local(&mut self, local: LocalId) -> Option<LocalType> {
        self.used[local.0 as usize] = true;
        self.out.locals[local.0 as usize].clone()
    }

    fn tuple(&mut self, parts: &[Temporary], expected: &Type, why: Why, span: Span) {
        if let Type::App(Head::Tuple, known) = expected
            && known.len() == parts.len()
        {
            for (part, known) in parts.iter().zip(known.iter()) {
                self.check_operand(*part, known, why);
            }
            return;
        }
        // The parts may open ranges, so they come before the whole is packed.
        let spans = parts.iter().map(|part| self.core.term(*part).span);
        let shapes: Vec<Type> = spans.map(|span| self.fresh_type(span)).collect();
        self.step(
            span,
            StepKind::Alike(Type::tuple(shapes.clone()), expected.clone()),
        );
        let known = parts
            .iter()
            .zip(&shapes)
            .map(|(part, shape)| self.operand_like(*part, shape, why));
        let whole = Type::tuple(known.collect());
        self.equal(&whole, expected, why, span);
    }

    fn construction(
        &mut self,
        constructor: &Arc<Constructor>,
        arguments: &[Temporary],
        span: Span,
    ) -> Type {
        self.note_if_tree(constructor);
        let is_held =
            |var: &Type| (constructor.fields.iter()).any(|it| it.any_part(|part| part == var));
        let given = self.fresh_variables(&constructor.scheme, is_held, span);
        let scheme = self.with_tag(constructor);
        let instance = self.instantiate_with(&scheme, given.clone(), Role::Flexible, span);
        for (argument, field) in arguments.iter().zip(&self.as_followed(constructor).fields) {
            let field = self.import(field, &given, span);
            self.argument(*argument, &field, span);
        }
        for atom in instance.formula {
            let reason = Reason::Constructor(constructor.clone());
            self.step(span, StepKind::Holds(atom, reason));
        }
        instance.body
    }

    /// `known` is the type of the function, if its constraint has been generated.
    fn application(
        &mut self,
        function: &Term,
        known: Option<Type>,
        ghosts: Option<&[Ghost]>,
        arguments: &[Temporary],
        span: Span,
    ) -> Type {
        let (mut callee, mut call, uses_before) = (None, None, self.recursive_uses);
        let mut elements = Vec::new();
        let mut current = known.unwrap_or_else(|| match &function.kind {
            TermKind::Global(global) => {
                let plain = self.environment.globals[global].scheme;
                let whole = ghosts.map(|_| plain.with_ghosts(&plain.outlines()));
                let scheme = whole.as_ref().unwrap_or(plain);
                if scheme.asks_about_fields() {
                    self.refuse(span);
                }
                let is_function = !scheme.body.curried().0.is_empty();
                let given = self.fresh_variables(scheme, |_| is_function, span);
                let body = self.import(&scheme.body, &given, span);
                let body = self.granted(body, &scheme.notes, &given, span, &mut elements);
                callee = Some((*global, given));
                body
            }
            // The whole call is the place to blame for a precondition.
            TermKind::Local(local) => match self.use_local(*local) {
                Some(LocalType::Generalised(callee)) => {
                    let instance = self.use_function(callee, span);
                    call = Some(StepKind::Call(callee, instance));
                    Type::Var(instance)
                }
                _ => self.synthesise(function),
            },
            _ => self.synthesise(function),
        });
        let is_recursive = self.recursive_uses > uses_before;
        for ghost in ghosts.unwrap_or_default() {
            current = match ghost {
                Ghost::Entry(value) => self.applied(current, &[*value], function.span, span),
                Ghost::Exit(meeting) => self.calling_back(&current, *meeting, span),
            };
        }
        self.record(function.node, &current);
        current = self.applied(current, arguments, function.span, span);
        for Elements { held, taken } in &elements {
            self.equal(held, taken, Why::Argument(function.span), span);
        }
        if let Some((global, given)) = callee {
            self.precondition(global, &given, span);
        }
        call.into_iter().for_each(|it| self.step(span, it));
        // That a recursion ends is not taken for granted, so `replicate` still asks for `0 ≤ n`.
        self.exists(&current, is_recursive, span)
    }

    /// What is left of the type of the function at `callee` once it is given the arguments.
    fn applied(
        &mut self,
        mut current: Type,
        arguments: &[Temporary],
        callee: Span,
        span: Span,
    ) -> Type {
        let mut applied = callee;
        for operand in arguments {
            let argument = self.core.term(*operand);
            let (parameter, result) = match &current {
                Type::App(Head::Arrow, parts) => (parts[0].clone(), parts[1].clone()),
                _ => {
                    let (parameter, result) =
                        (self.fresh_type(argument.span), self.fresh_type(span));
                    let arrow = Type::arrow(parameter.clone(), result.clone());
                    self.equal(&current, &arrow, Why::Applied, applied);
                    (parameter, result)
                }
            };
            self.argument(*operand, &parameter, callee);
            applied = applied.to(argument.span);
            current = result;
        }
        current
    }

    /// The same for a callback, whose parameter is the type of the meeting.
    fn calling_back(&mut self, function: &Type, meeting: LocalId, span: Span) -> Type {
        if let Type::App(Head::Arrow, sides) = function
            && let Type::App(Head::Arrow, callback) = &sides[0]
        {
            self.meetings.insert(meeting, callback[0].clone());
            return sides[1].clone();
        }
        let (met, rest) = (self.fresh_type(span), self.fresh_type(span));
        let callback = Type::arrow(met.clone(), Type::tuple(Vec::new()));
        self.equal(
            function,
            &Type::arrow(callback, rest.clone()),
            Why::Applied,
            span,
        );
        self.meetings.insert(meeting, met);
        rest
    }

    /// A clause that guards a bound is owed as that bound, in a branch in which the guard holds. So a
    /// caller cannot meet it by asking that the guard never hold.
    fn precondition(&mut self, global: GlobalId, given: &Substitution, span: Span) {
        let (callee, outer) = (self.environment.globals[&global], self.scope);
        for (position, atom) in callee.scheme.formula.iter().enumerate() {
            let mut owed = given.atom(atom);
            if let (Atom::Any(sides), Some(Some(conclusion))) =
                (atom, callee.conclusions.get(position))
            {
                let mut sides: Vec<Linear> = sides.iter().map(|side| given.linear(side)).collect();
                owed = Atom::Le(sides.remove(*conclusion));
                self.enter_provided(
                    sides.iter().map(|it| Atom::Le(it.negation())).collect(),
                    span,
                );
            }
            self.step(
                span,
                StepKind::Holds(owed, Reason::Global(global, position)),
            );
            self.scope = outer;
        }
    }

    fn argument(&mut self, argument: Temporary, parameter: &Type, callee: Span) {
        self.check_operand(argument, parameter, Why::Argument(callee));
        if matches!(parameter, Type::Var(_)) {
            let span = self.core.term(argument).span;
            self.step(span, StepKind::NotExistential(parameter.clone()));
        }
    }

    fn opaque(&mut self, opaque: &Opaque, span: Span) -> Type {
        for (operand, quantity) in &opaque.operands {
            let index = self.operand_index(*operand);
            self.quantities.numbers.insert(*quantity, index);
        }
        for atom in self.facts(&opaque.requires) {
            self.step(span, StepKind::Holds(atom, Reason::Divisor));
        }
        let overflow = self.core.overflow.as_ref().filter(|_| opaque.may_wrap);
        if overflow.is_some_and(|it| it.operations.contains_key(&span)) {
            return self.any_number(span);
        }
        let result = self.num_var(Role::Bound, span);
        self.quantities
            .numbers
            .insert(opaque.result, Linear::var(result));
        let mut num_vars = vec![result];
        if let Some(witness) = opaque.witness {
            let var = self.num_var(Role::Bound, span);
            self.quantities.numbers.insert(witness, Linear::var(var));
            num_vars.push(var);
        }
        let range = Quantified {
            num_vars,
            formula: self.facts(&opaque.facts),
            ..Quantified::plain(self.number(Linear::var(result)))
        };
        let value = self.exists(&Type::Exists(Arc::new(range)), false, span);
        if overflow.is_some() {
            self.step(
                span,
                StepKind::Machine {
                    value: value.clone(),
                    computed: true,
                },
            );
        }
        value
    }

    /// The index of the result of `term`, which is this operation.
    pub(super) fn arithmetic(&mut self, term: &Term, operation: &Arithmetic) -> Linear {
        let index = match operation {
            Arithmetic::Numeral(value) => Linear::number(value.clone()),
            Arithmetic::Add(left, right) => {
                &self.operand_index(*left) + &self.operand_index(*right)
            }
            Arithmetic::Subtract(left, right) => {
                &self.operand_index(*left) - &self.operand_index(*right)
            }
            Arithmetic::Scale(factor, operand) => self.operand_index(*operand).scale(factor),
            Arithmetic::Divide(operand, divisor) => {
                let dividend = self.operand_index(*operand);
                let quotient = self.num_var(Role::Rigid, term.span);
                let kind = StepKind::Quotient {
                    quotient,
                    dividend,
                    divisor: divisor.clone(),
                };
                self.step(term.span, kind);
                Linear::var(quotient)
            }
        };
        let index = match operation {
            Arithmetic::Numeral(_) | Arithmetic::Divide(..) => index,
            _ if self.core.overflow.is_some() && self.core.counters.contains(&term.node) => index,
            _ => self.wrapped(index, term.span),
        };
        // The terms of a long sum would make their types quadratic in size.
        if index.terms().len() <= RECORDED_TERMS {
            self.record(term.node, &self.number(index.clone()));
            return index;
        }
        let name = self.fresh_index(term.span);
        let named = self.number(name.clone());
        self.equal(&self.number(index), &named, Why::Operand, term.span);
        self.record(term.node, &named);
        name
    }

    pub(super) fn split_arrow(&mut self, expected: &Type, why: Why, span: Span) -> (Type, Type) {
        if let Type::App(Head::Arrow, parts) = expected {
            return (parts[0].clone(), parts[1].clone());
        }
        let (parameter, result) = (self.fresh_type(span), self.fresh_type(span));
        self.equal(
            &Type::arrow(parameter.clone(), result.clone()),
            expected,
            why,
            span,
        );
        (parameter, result)
    }

    pub(super) fn literal_type(&self, literal: &Literal) -> Type {
        let builtins = &self.core.builtins;
        self.named(match literal {
            Literal::String(_) => &builtins.string,
            Literal::Float(_) => &builtins.float,
            Literal::Char(_) => &builtins.char,
        })
    }

    fn fresh_variables(
        &mut self,
        scheme: &crate::logic::Scheme,
        takes_values: impl Fn(&Type) -> bool,
        span: Span,
    ) -> Substitution {
        let mut fresh = Substitution::default();
        for var in &scheme.type_vars {
            let instance = self.type_var(Role::Flexible, span);
            self.out.is_instance[instance.0 as usize] = takes_values(&Type::Var(*var));
            fresh.types.insert(*var, Type::Var(instance));
        }
        for var in &scheme.num_vars {
            fresh.numbers.insert(*var, self.fresh_index(span));
        }
        fresh
    }
}

/// A sum with more terms than this gets a variable of its own.
const RECORDED_TERMS: usize = 16;
