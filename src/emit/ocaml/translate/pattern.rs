//! Translates patterns, and names the types that they reveal when an annotation needs them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expression::literal;
use super::translator::{Nameable, Translator};
use crate::diagnostic::Span;
use crate::emit::ocaml::code::{Code, Precedence};
use crate::emit::ocaml::lexical::char_literal;
use crate::emit::ocaml::reports;
use crate::emit::ocaml::representation::Representation;
use crate::emit::ocaml::scope::TypeSlot;
use crate::emit::ocaml::shape::{Former, Shape, Signature, Wrapper, result_type, vars_of};
use crate::logic::{Rational, TypeVar};
use crate::resolve::tree::{
    Comparison, Constructor, Literal, LocalId, NodeId, Pattern, PatternKind,
};

/// A pattern in which each `p as q` has been merged, since OCaml takes only a name after `as`.
pub struct Merged<'p> {
    id: NodeId,
    span: Span,
    names: Vec<LocalId>,
    test: Test<'p>,
    parts: Vec<Merged<'p>>,
    /// The constructor's hidden variables, and those of its result, that are new here.
    revealed: Vec<Revealed>,
    equated: Vec<Revealed>,
    /// A name for the matched value, through which the branch names types.
    witness: Option<String>,
}

/// A variable of a constructor, and the variable that inference made of it at one pattern.
struct Revealed {
    declared: TypeVar,
    inferred: TypeVar,
}

#[derive(PartialEq)]
enum Test<'p> {
    Nothing,
    Numeral(&'p Rational),
    Literal(&'p Literal),
    /// The characters from one to another.
    Characters(u8, u8),
    Constructor(&'p Constructor),
    Wrapper(Wrapper),
    Tuple,
}

impl<'p> Merged<'p> {
    /// `None` if the pattern matches nothing.
    pub fn of(pattern: &'p Pattern) -> Option<Merged<'p>> {
        let (test, parts, names): (_, &[Pattern], _) = match &pattern.kind {
            PatternKind::Never => return None,
            PatternKind::Both(left, right) => return Merged::of(left)?.merge(Merged::of(right)?),
            PatternKind::Wildcard => (Test::Nothing, &[], Vec::new()),
            PatternKind::Bind(local) => (Test::Nothing, &[], vec![*local]),
            PatternKind::Numeral(value) => (Test::Numeral(value), &[], Vec::new()),
            PatternKind::Range(first, last) => (Test::Characters(*first, *last), &[], Vec::new()),
            PatternKind::Literal(Literal::Char(it)) => {
                (Test::Characters(*it, *it), &[], Vec::new())
            }
            PatternKind::Literal(value) => (Test::Literal(value), &[], Vec::new()),
            PatternKind::Construct(it, fields) => (Test::Constructor(it), fields, Vec::new()),
            PatternKind::Tuple(parts) => (Test::Tuple, parts, Vec::new()),
        };
        Some(Merged {
            id: pattern.id,
            span: pattern.span,
            names,
            test,
            parts: parts.iter().map(Merged::of).collect::<Option<_>>()?,
            revealed: Vec::new(),
            equated: Vec::new(),
            witness: None,
        })
    }

    /// The pattern that opens `wrapper` and matches what is in it against this one.
    pub fn inside(self, wrapper: Wrapper) -> Merged<'p> {
        Merged {
            id: self.id,
            span: self.span,
            names: Vec::new(),
            test: Test::Wrapper(wrapper),
            parts: vec![self],
            revealed: Vec::new(),
            equated: Vec::new(),
            witness: None,
        }
    }

    fn merge(mut self, mut other: Merged<'p>) -> Option<Merged<'p>> {
        self.names.append(&mut other.names);
        if self.test == Test::Nothing {
            other.names = self.names;
            return Some(other);
        }
        if let (Test::Characters(first, last), Test::Characters(from, to)) =
            (&mut self.test, &other.test)
        {
            (*first, *last) = (*from.max(first), *to.min(last));
            (first <= last).then_some(())?;
        } else if other.test != Test::Nothing {
            (self.test == other.test).then_some(())?;
            let pairs = self.parts.into_iter().zip(other.parts);
            self.parts = pairs
                .map(|(left, right)| left.merge(right))
                .collect::<Option<_>>()?;
        }
        Some(self)
    }

    fn walk<'m>(&'m self, visit: &mut impl FnMut(&'m Merged<'p>)) {
        visit(self);
        self.parts.iter().for_each(|part| part.walk(visit));
    }
}

impl Translator<'_, '_> {
    /// Whether each of its numerals exists in OCaml.
    pub(super) fn can_match(&mut self, pattern: &Merged) -> bool {
        let mut can_match = true;
        pattern.walk(&mut |part| match part.test {
            Test::Numeral(value) if self.scope.context.arithmetic.numeral(value).is_none() => {
                (self.scope.needs.diagnostics).push(reports::numeral_too_large(part.span));
                can_match = false;
            }
            _ => {}
        });
        can_match
    }

    /// Brings the pattern's names, and the types that it reveals, into scope.
    pub(super) fn enter(&mut self, pattern: &mut Merged, is_known: bool) {
        for name in &pattern.names {
            self.local(*name).is_known = is_known;
        }
        if let Some(signature) = self.signature(&pattern.test) {
            pattern.revealed = self.reveal(pattern, &signature, &signature.hidden, false);
        }
        (pattern.parts.iter_mut()).for_each(|part| self.enter(part, is_known));
    }

    /// Brings into scope the types that the pattern's equations reveal. A guard cannot name them.
    pub(super) fn enter_body(&mut self, pattern: &mut Merged) {
        if let Some(signature) = self.signature(&pattern.test).filter(|it| it.refines) {
            pattern.equated = self.reveal(pattern, &signature, &vars_of(&signature.result), true);
        }
        (pattern.parts.iter_mut()).for_each(|part| self.enter_body(part));
    }

    /// `body`, under the modules that name those of them which it has used.
    pub(super) fn leave_body(&mut self, pattern: &mut Merged, mut body: Code) -> Code {
        for part in pattern.parts.iter_mut().rev() {
            body = self.leave_body(part, body);
        }
        for Revealed { declared, inferred } in std::mem::take(&mut pattern.equated) {
            if self.retire(inferred)
                && let Test::Constructor(constructor) = pattern.test
            {
                let witness = (pattern.witness).get_or_insert_with(|| self.temporary("matched"));
                let template = self.result_shape(constructor);
                body = self.under_module(inferred, declared, &template, witness, body);
            }
        }
        body
    }

    /// Call it after translating what the pattern guards, which decides the types to name.
    /// Tests that OCaml cannot make in a pattern are added to `guards`.
    pub(super) fn pattern(&mut self, pattern: &Merged, guards: &mut Vec<Code>) -> Code {
        let parts = pattern.parts.iter().map(|part| self.pattern(part, guards));
        let parts: Vec<Code> = parts.collect();
        let mut names: Vec<Code> = pattern
            .names
            .iter()
            .map(|it| self.local_name(*it))
            .collect();
        names.extend(pattern.witness.iter().map(Code::word));
        let code = match &pattern.test {
            Test::Nothing if names.is_empty() => Code::word("_"),
            Test::Nothing => names.remove(0),
            Test::Numeral(value) => self.numeral_pattern(value, guards),
            Test::Literal(value) => literal(value),
            Test::Characters(first, last) if first == last => Code::Word(char_literal(*first)),
            Test::Characters(first, last) => Code::Word(char_literal(*first)).infix(
                "..",
                Precedence::Shift,
                Code::Word(char_literal(*last)),
            ),
            Test::Tuple => Code::Tuple(parts),
            Test::Constructor(_) if self.opened.contains(&pattern.id) => {
                parts.into_iter().next().unwrap_or_else(Code::unit)
            }
            Test::Wrapper(wrapper) => {
                let code = Code::call(self.scope.wrapper_constructor(wrapper), parts);
                self.naming_types(code, &wrapper.0, pattern)
            }
            Test::Constructor(constructor) => {
                self.check_wrappers(constructor, pattern.span);
                let signature = self.scope.catalogue().signature(constructor);
                let code = self.scope.construct(constructor, parts);
                let annotation = self.structural_type(constructor);
                (self.naming_types(code, signature, pattern)).annotated(annotation)
            }
        };
        (names.into_iter()).fold(code, |code, name| {
            code.infix("as", Precedence::Loosest, name)
        })
    }

    /// The names that a pattern binds, with their types, if it needs nothing of GADTs.
    pub(super) fn ordinary_bindings(&self, pattern: &Merged) -> Option<Vec<(String, Shape)>> {
        let mut is_ordinary = true;
        let mut bindings = Vec::new();
        pattern.walk(&mut |part| {
            is_ordinary &= self.signature(&part.test).is_none_or(|it| it.is_ordinary());
            let names = part.names.iter().map(|it| &self.locals[it.0 as usize].name);
            bindings.extend(names.map(|name| (name.clone(), self.shape_of(part.id))));
        });
        bindings.sort_by(|left, right| left.0.cmp(&right.0));
        is_ordinary.then_some(bindings)
    }

    /// Makes nameable what the variables `declared` of a constructor stand for at `pattern`.
    fn reveal(
        &mut self,
        pattern: &Merged,
        signature: &Signature,
        declared: &[TypeVar],
        needs_module: bool,
    ) -> Vec<Revealed> {
        let mut found = FxHashMap::default();
        for (field, part) in signature.fields.iter().zip(&pattern.parts) {
            if field.vars().iter().any(|var| declared.contains(var)) {
                field.match_against(&self.shape_of(part.id), &mut found);
            }
        }
        let mut revealed = Vec::new();
        for &declared in declared {
            if let Some(&Shape::Var(inferred)) = found.get(&declared)
                && !self.nameable.contains_key(&inferred)
            {
                self.nameable.insert(
                    inferred,
                    Nameable {
                        needs_module,
                        is_used: false,
                    },
                );
                revealed.push(Revealed { declared, inferred });
            }
        }
        revealed
    }

    fn result_shape(&self, constructor: &Constructor) -> Shape {
        let arguments = self.scope.catalogue().signature(constructor).result.clone();
        let former = result_type(constructor)
            .cloned()
            .map_or(Former::Tuple, Former::Named);
        Shape::App(former, arguments)
    }

    fn numeral_pattern(&mut self, value: &Rational, guards: &mut Vec<Code>) -> Code {
        let arithmetic = &self.scope.context.arithmetic;
        let numeral = arithmetic.numeral(value).unwrap_or_else(Code::assert_false);
        if arithmetic.has_literals() {
            return numeral;
        }
        let name = Code::word(self.temporary("n"));
        guards.push(arithmetic.compare(name.clone(), Comparison::Equal, numeral));
        name
    }

    /// Without its type, a pattern of a polymorphic variant would rule out the other tags.
    fn structural_type(&mut self, constructor: &Constructor) -> Option<String> {
        let name = result_type(constructor)?;
        (self.scope.representation(name) == Representation::Structural).then(|| {
            let shape = self.result_shape(constructor);
            (self.scope).type_text(&shape, TypeSlot::Anything, &mut |_| "_".to_owned())
        })
    }

    /// Turns `K p` into `K (type b) (p : b t)`, if an annotation has used a type that it reveals.
    fn naming_types(&mut self, code: Code, signature: &Signature, pattern: &Merged) -> Code {
        let uses = pattern
            .revealed
            .iter()
            .filter(|it| self.retire(it.inferred));
        if uses.count() == 0 {
            return code;
        }
        let Code::Apply(constructor, arguments) = code else {
            return code;
        };
        // OCaml wants all of them named, or none.
        let names: Vec<String> = (signature.hidden.iter())
            .map(
                |hidden| match pattern.revealed.iter().find(|it| it.declared == *hidden) {
                    Some(it) => self.type_name(it.inferred),
                    None => self.temporary("hidden"),
                },
            )
            .collect();
        let fields = match &signature.fields[..] {
            [only] => only.clone(),
            several => Shape::App(Former::Tuple, several.to_vec()),
        };
        let mut variable = |var| match signature.hidden.iter().position(|it| *it == var) {
            Some(position) => names[position].clone(),
            None => "_".to_owned(),
        };
        let annotation = (self.scope).type_text(&fields, TypeSlot::Anything, &mut variable);
        let arguments = (arguments.into_iter()).map(|it| it.annotated(Some(annotation.clone())));
        let binder = Code::word(format!("(type {})", names.join(" ")));
        constructor.apply([binder].into_iter().chain(arguments).collect())
    }

    fn signature(&self, test: &Test) -> Option<Arc<Signature>> {
        match test {
            Test::Constructor(it) => Some(self.scope.catalogue().signature(it).clone()),
            Test::Wrapper(wrapper) => Some(wrapper.0.clone()),
            _ => None,
        }
    }
}
