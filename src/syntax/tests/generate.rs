//! Trees of every form, built from a tape of choices. A spent tape chooses leaves.

use crate::diagnostic::Span;
use crate::logic::Rational;
use crate::syntax::ast::*;

pub fn program(choices: &[u8]) -> Program {
    let mut tape = Tape(choices.iter());
    let mut items = Vec::new();
    while tape.0.len() > 0 {
        items.push(tape.item());
    }
    Program { items }
}

struct Tape<'a>(std::slice::Iter<'a, u8>);

const DEPTH: usize = 4;

impl Tape<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.0
            .next()
            .map_or(0, |&choice| usize::from(choice) % count)
    }

    fn flag(&mut self) -> bool {
        self.below(2) == 1
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    fn maybe<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.flag().then(|| build(self))
    }

    fn several<T>(&mut self, least: usize, mut build: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..least + self.below(2)).map(|_| build(self)).collect()
    }

    fn name(&mut self, options: &[&str]) -> Name {
        Name {
            text: self.pick(options).into(),
            span: Span::default(),
        }
    }

    fn value_name(&mut self) -> Name {
        self.name(&[
            "x", "go'", "_y", "min", "num", "all", "exists", "not", "val", "end",
        ])
    }

    fn upper(&mut self) -> Name {
        self.name(&["A", "Leaf", "T2"])
    }

    fn path(&mut self, name: fn(&mut Self) -> Name) -> Path {
        Path {
            module: (self.below(4) == 3).then(|| self.upper()),
            name: name(self),
        }
    }

    fn integer(&mut self) -> Rational {
        self.pick(&[0, 1, 7, -1, -12, i64::MAX]).into()
    }

    fn fraction(&mut self) -> Rational {
        &self.integer() / &self.pick(&[1, 1, 3]).into()
    }

    fn literal(&mut self) -> Literal {
        match self.below(3) {
            0 => Literal::Float(self.pick(&["1.", "0.25", "-2.5e-3", "1e9"]).to_owned()),
            1 => Literal::Char(self.below(256) as u8),
            _ => Literal::String(self.several(1, |tape| tape.below(256) as u8)),
        }
    }

    fn doc(&mut self) -> Option<String> {
        self.maybe(|tape| tape.pick(&["Why.", "a (* b *) \"c\""]).to_owned())
    }

    fn code(&mut self) -> String {
        self.pick(&["", "( * )", "f \"\\\"\n"]).to_owned()
    }

    fn item(&mut self) -> Item {
        let doc = self.doc();
        let sorts = self.several(1, |tape| tape.pick(&[Sort::Type, Sort::Num]));
        let kind = match self.below(10) {
            0 => ItemKind::Open(self.upper()),
            1 => ItemKind::Datatype {
                name: self.upper(),
                sorts,
            },
            2 => ItemKind::ExternalType {
                name: self.upper(),
                sorts,
                ocaml: self.maybe(Self::code),
                invariant: self.maybe(Self::scheme),
            },
            3 => ItemKind::Constructor {
                name: self.upper(),
                extends: self.maybe(|tape| tape.path(Self::upper)),
                scheme: self.scheme(),
                fields: self.several(1, |tape| tape.field()),
            },
            4 => ItemKind::Declaration {
                name: self.value_name(),
                scheme: self.scheme(),
                origin: match self.below(4) {
                    0 => Origin::Ocaml(self.code()),
                    1 => Origin::Foreign(self.maybe(Self::code)),
                    2 => Origin::Val,
                    _ => Origin::ExternalVal,
                },
            },
            5 => ItemKind::LetPattern {
                pattern: Pattern {
                    span: Span::default(),
                    kind: PatternKind::Tuple(self.several(2, |tape| tape.pattern(2))),
                },
                annotation: self.maybe(Self::scheme),
                value: self.expr(DEPTH),
                tests: self.several(0, |tape| tape.expr(2)),
            },
            choice => {
                let recursive = choice > 7;
                let mut bindings = self.several(1, |tape| tape.binding(DEPTH));
                bindings.truncate(1 + usize::from(recursive));
                bindings[0].doc.clone_from(&doc);
                let tests = self.several(1, |tape| tape.expr(2));
                ItemKind::Let {
                    recursive,
                    bindings,
                    tests,
                }
            }
        };
        Item {
            span: Span::default(),
            doc,
            kind,
        }
    }

    /// Never a number, which the `*` after it would multiply.
    fn field(&mut self) -> Type {
        let argument = Box::new(self.typ(2));
        let kind = TypeKind::Named(self.path(Self::upper), Some(argument));
        Type {
            span: Span::default(),
            kind,
        }
    }

    fn binding(&mut self, depth: usize) -> Binding {
        Binding {
            span: Span::default(),
            doc: self.doc(),
            name: self.value_name(),
            parameters: self.several(0, |tape| tape.pattern(2)),
            annotation: (self.below(4) == 3).then(|| self.scheme()),
            body: self.expr(depth),
        }
    }

    fn variable(&mut self) -> Name {
        self.name(&["a", "n", "len"])
    }

    fn scheme(&mut self) -> Scheme {
        Scheme {
            span: Span::default(),
            variables: self.several(0, Self::variable),
            formula: self.several(0, |tape| tape.atom(2)),
            body: self.typ(3),
        }
    }

    fn comparison(&mut self) -> Comparison {
        use Comparison::*;
        self.pick(&[Less, AtMost, Equal, Different, AtLeast, Greater])
    }

    fn alternative(&mut self, depth: usize) -> Atom {
        match self.below(3) {
            0 => Atom {
                span: Span::default(),
                kind: AtomKind::All(self.several(2, |tape| tape.atom(depth))),
            },
            _ => self.atom(depth),
        }
    }

    fn atom(&mut self, depth: usize) -> Atom {
        let kind = match self.below(if depth == 0 { 4 } else { 5 }) {
            0 => AtomKind::False,
            4 => AtomKind::Any(self.several(2, |tape| tape.alternative(depth - 1))),
            1 => AtomKind::Extremum {
                subject: self.typ(depth),
                comparison: self.comparison(),
                extremum: self.pick(&[Extremum::Min, Extremum::Max]),
                operands: (0..2 + self.below(3)).map(|_| self.typ(depth)).collect(),
            },
            _ => AtomKind::Compare(self.typ(depth), self.comparison(), self.typ(depth)),
        };
        Atom {
            span: Span::default(),
            kind,
        }
    }

    fn typ(&mut self, depth: usize) -> Type {
        let inner = depth.saturating_sub(1);
        let part = |tape: &mut Self| Box::new(tape.typ(inner));
        let kind = match self.below(if depth == 0 { 4 } else { 11 }) {
            0 => TypeKind::Variable(self.variable()),
            1 => TypeKind::Numeral(self.fraction()),
            2 => TypeKind::Named(self.path(Self::upper), None),
            3 => TypeKind::Tuple(Vec::new()),
            4 => TypeKind::Named(self.path(Self::upper), Some(part(self))),
            5 => TypeKind::Tuple(self.several(2, |tape| tape.typ(inner))),
            6 => TypeKind::Function(part(self), part(self)),
            7 => TypeKind::Add(part(self), part(self)),
            8 => TypeKind::Subtract(part(self), part(self)),
            9 => TypeKind::Scale(self.fraction(), part(self)),
            _ => TypeKind::Exists {
                variables: self.several(0, Self::variable),
                formula: self.several(0, |tape| tape.atom(inner)),
                body: part(self),
            },
        };
        Type {
            span: Span::default(),
            kind,
        }
    }

    fn pattern(&mut self, depth: usize) -> Pattern {
        let inner = depth.saturating_sub(1);
        let part = |tape: &mut Self| Box::new(tape.pattern(inner));
        let kind = match self.below(if depth == 0 { 7 } else { 11 }) {
            0 => PatternKind::Bind(self.value_name()),
            1 => PatternKind::Wildcard,
            2 => PatternKind::Never,
            3 => PatternKind::Numeral(self.integer()),
            4 => PatternKind::Literal(self.literal()),
            5 => PatternKind::Tuple(Vec::new()),
            6 => PatternKind::Construct(self.path(Self::upper), None),
            7 => PatternKind::Construct(self.path(Self::upper), Some(part(self))),
            8 => PatternKind::Tuple(self.several(2, |tape| tape.pattern(inner))),
            9 => PatternKind::Or(self.several(2, |tape| tape.pattern(inner))),
            _ => PatternKind::Both(part(self), part(self)),
        };
        Pattern {
            span: Span::default(),
            kind,
        }
    }

    fn condition(&mut self, depth: usize, booleans: bool) -> Condition {
        let inner = depth.saturating_sub(1);
        let part = |tape: &mut Self, booleans| Box::new(tape.condition(inner, booleans));
        let value = |tape: &mut Self| Box::new(tape.expr(inner));
        match self.below(if depth == 0 { 3 } else { 6 }) {
            0 if booleans => Condition::Boolean(value(self)),
            0 | 1 => Condition::Compare(value(self), self.comparison(), value(self)),
            2 => Condition::Compare(value(self), Comparison::Different, value(self)),
            3 => Condition::And(part(self, booleans), part(self, booleans)),
            4 => Condition::Or(part(self, booleans), part(self, booleans)),
            _ => Condition::Not(part(self, false)),
        }
    }

    fn cases(&mut self, depth: usize) -> Vec<Case> {
        self.several(1, |tape| Case {
            pattern: tape.pattern(3),
            guard: tape.maybe(|tape| tape.condition(depth, true)),
            body: tape.expr(depth),
        })
    }

    fn expr(&mut self, depth: usize) -> Expr {
        let inner = depth.saturating_sub(1);
        let part = |tape: &mut Self| Box::new(tape.expr(inner));
        let kind = match self.below(if depth == 0 { 6 } else { 25 }) {
            0 => ExprKind::Variable(self.path(Self::value_name)),
            1 => ExprKind::Numeral(self.integer()),
            2 => ExprKind::Literal(self.literal()),
            3 => ExprKind::Construct(self.path(Self::upper), None),
            4 => ExprKind::Tuple(Vec::new()),
            5 => ExprKind::AssertFalse,
            6 => ExprKind::Construct(self.path(Self::upper), Some(part(self))),
            7 => match part(self) {
                numeral if matches!(numeral.kind, ExprKind::Numeral(_)) => numeral.kind,
                function => ExprKind::Apply(function, self.several(1, |tape| tape.expr(inner))),
            },
            8 => ExprKind::Tuple(self.several(2, |tape| tape.expr(inner))),
            9 => ExprKind::Add(part(self), part(self)),
            10 => ExprKind::Subtract(part(self), part(self)),
            11 => ExprKind::Scale(self.integer(), part(self)),
            12 => ExprKind::Divide(part(self), 2.into()),
            13 => ExprKind::Fun {
                parameters: self.several(1, |tape| tape.pattern(2)),
                body: part(self),
            },
            14 => ExprKind::Function {
                cases: self.cases(inner),
                existential: self.flag(),
            },
            15 => ExprKind::Match {
                scrutinee: part(self),
                cases: self.cases(inner),
                existential: self.flag(),
            },
            16 | 17 => ExprKind::If {
                condition: Box::new(self.condition(inner, true)),
                then: part(self),
                otherwise: self.maybe(part),
                existential: self.flag(),
            },
            18 => ExprKind::Let {
                doc: self.doc(),
                pattern: Box::new(self.pattern(2)),
                value: part(self),
                body: part(self),
            },
            19 => ExprKind::LetRec {
                bindings: self.several(1, |tape| tape.binding(inner)),
                body: part(self),
            },
            20 => ExprKind::Failure(part(self)),
            21 => ExprKind::AssertNum {
                condition: Box::new(self.condition(inner, false)),
                rest: part(self),
            },
            22 => ExprKind::AssertType {
                left: part(self),
                right: part(self),
                rest: part(self),
            },
            _ => ExprKind::Sequence(part(self), part(self)),
        };
        Expr {
            span: Span::default(),
            kind,
        }
    }
}
