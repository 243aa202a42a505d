//! Operators, by precedence, and the line between values and conditions.
//!
//! After `if (a + 1`, nothing tells yet whether the parenthesis holds a number or a
//! comparison. So both are read as a [`Term`], and whoever uses it asks for one or the other.

use std::iter::Peekable;

use super::recovery::Placeholder;
use super::state::State;
use crate::diagnostic::Span;
use crate::logic::Rational;
use crate::syntax::ast::{Comparison, Condition, Expr, ExprKind, Literal, Name, Nonlinear, Path};
use crate::syntax::explain;
use crate::syntax::token::{COMPARISONS, Token, set};
use crate::syntax::words::Words;

pub enum Term {
    Value(Expr),
    Condition {
        span: Span,
        condition: Condition,
        /// The word to blame if it is a statement of another language.
        operator: usize,
    },
}

impl Term {
    pub fn value(span: Span, kind: ExprKind) -> Term {
        Term::Value(Expr { span, kind })
    }

    pub fn span(&self) -> Span {
        match self {
            Term::Value(Expr { span, .. }) | Term::Condition { span, .. } => *span,
        }
    }

    pub fn with_span(mut self, wider: Span) -> Term {
        let (Term::Value(Expr { span, .. }) | Term::Condition { span, .. }) = &mut self;
        *span = wider;
        self
    }

    /// A condition `c` is the value `if c then True else False`.
    pub fn into_expr(self, state: &mut State<'_>) -> Expr {
        match self {
            Term::Value(expr) => expr,
            Term::Condition {
                span,
                condition,
                operator,
            } => {
                if let Some(report) = explain::foreign_condition(state.words, operator) {
                    state.report_on_tree(span.start, report);
                    return Expr::placeholder(span);
                }
                let constant = |text: &str| {
                    let name = Name {
                        text: text.into(),
                        span: Span {
                            start: span.end,
                            ..span
                        },
                    };
                    Box::new(Expr {
                        span: name.span,
                        kind: ExprKind::Construct(Path { module: None, name }, None),
                    })
                };
                let kind = ExprKind::If {
                    condition: Box::new(condition),
                    then: constant("True"),
                    otherwise: Some(constant("False")),
                    existential: false,
                };
                Expr { span, kind }
            }
        }
    }

    pub fn into_condition(self) -> Condition {
        match self {
            Term::Value(expr) => Condition::Boolean(Box::new(expr)),
            Term::Condition { condition, .. } => condition,
        }
    }
}

impl Placeholder for Term {
    fn placeholder(span: Span) -> Self {
        Term::Value(Expr::placeholder(span))
    }
}

pub fn comparison(token: Token) -> Comparison {
    match token {
        Token::Less => Comparison::Less,
        Token::AtMost => Comparison::AtMost,
        Token::Different => Comparison::Different,
        Token::AtLeast => Comparison::AtLeast,
        Token::Greater => Comparison::Greater,
        _ => Comparison::Equal,
    }
}

/// An operator that is a function like any other, applied to its operands.
pub fn operator_call(name: Name, operands: Vec<Expr>) -> Expr {
    let span = operands.iter().fold(name.span, |span, it| span.to(it.span));
    let function = Expr {
        span: name.span,
        kind: ExprKind::Variable(Path { module: None, name }),
    };
    let kind = ExprKind::Apply(Box::new(function), operands);
    Expr { span, kind }
}

/// `a <- b := c`, grouped to the right.
pub fn assign((first, rest): (Term, Vec<(usize, Term)>), state: &mut State<'_>) -> Term {
    let (mut targets, mut value) = (Vec::new(), first);
    for (operator, next) in rest {
        targets.push((std::mem::replace(&mut value, next), operator));
    }
    targets
        .into_iter()
        .rfold(value, |value, (target, operator)| {
            let (mut target, value) = (target.into_expr(state), value.into_expr(state));
            if state.words.token(operator) == Token::ColonEqual {
                return Term::Value(operator_call(state.name(operator), vec![target, value]));
            }
            let span = target.span.to(value.span);
            if let ExprKind::Apply(function, operands) = &mut target.kind
                && let ExprKind::Variable(Path { name, .. }) = &mut function.kind
                && name.text.starts_with('.')
            {
                name.text = format!("{}<-", name.text).into();
                operands.push(value);
                return Term::value(span, target.kind);
            }
            Term::value(span, ExprKind::Assign(Box::new(target), Box::new(value)))
        })
}

/// Groups `first operator operand operator operand …`, by precedence.
pub fn group((first, rest): (Term, Vec<(usize, Term)>), state: &mut State<'_>) -> Term {
    climb(first, 0, &mut rest.into_iter().peekable(), state)
}

/// `f a b`. `not (i < n)` is always the negation.
pub fn apply((function, mut arguments): (Term, Vec<Term>), state: &mut State<'_>) -> Term {
    let Some(last) = arguments.last() else {
        return function;
    };
    let span = function.span().to(last.span());
    let function = function.into_expr(state);
    if let ExprKind::Variable(path) = &function.kind
        && let (None, "not") = (&path.module, &*path.name.text)
        && let [Term::Condition { operator, .. }] = arguments[..]
        && let Some(operand) = arguments.pop()
    {
        return Term::Condition {
            span,
            condition: Condition::Not(Box::new(operand.into_condition())),
            operator,
        };
    }
    if let ExprKind::Numeral(_) = function.kind
        && let [argument] = arguments.as_slice()
        && !state
            .words
            .starts_line(state.words.index_at(argument.span().start))
    {
        state.report_on_tree(
            span.start,
            explain::applied_numeral(state.words, function.span),
        );
    }
    let arguments = arguments.into_iter().map(|term| term.into_expr(state));
    Term::value(
        span,
        ExprKind::Apply(Box::new(function), arguments.collect()),
    )
}

/// `- - operand`, for any number of signs.
pub fn negate((signs, operand): (Vec<usize>, Term), state: &mut State<'_>) -> Term {
    signs.into_iter().rfold(operand, |operand, sign| {
        let operand = operand.into_expr(state);
        let span = state.words.span(sign).to(operand.span);
        let text = state.words.text(sign);
        let is_call = state.words.dialect.is_ocaml() || state.words.token(sign) != Token::Minus;
        let kind = match operand.kind {
            kind if text.starts_with('+') => kind,
            ExprKind::Numeral(value) => ExprKind::Numeral(-&value),
            ExprKind::Suffixed(suffix, value) => ExprKind::Suffixed(suffix, value.map(|it| -it)),
            ExprKind::Literal(Literal::Float(digits)) => {
                let positive = digits.strip_prefix('-').map(str::to_owned);
                ExprKind::Literal(Literal::Float(positive.unwrap_or(format!("-{digits}"))))
            }
            _ if is_call => {
                let (text, span) = (format!("~{text}").into(), state.words.span(sign));
                operator_call(Name { text, span }, vec![operand]).kind
            }
            _ => ExprKind::Scale(Rational::MINUS_ONE, Box::new(operand)),
        };
        Term::value(span, kind)
    })
}

type Links = Peekable<std::vec::IntoIter<(usize, Term)>>;

/// How tightly an operator binds its left operand, and its right one.
fn binding_power(words: &Words<'_>, operator: usize) -> (u8, u8) {
    let (left, right) = (|level: u8| (level, level), |level: u8| (level, level - 1));
    let logical = if words.dialect.is_ocaml() {
        right
    } else {
        left
    };
    match (words.token(operator), words.text(operator)) {
        (Token::Disjunction, _) | (_, "or") => logical(1),
        (Token::Conjunction, _) | (_, "&") => logical(2),
        (Token::ColonColon, _) => right(5),
        (Token::Plus | Token::Minus, _) => left(6),
        (Token::Star | Token::Slash, _) | (_, "mod" | "land" | "lor" | "lxor") => left(7),
        (_, "lsl" | "lsr" | "asr") => right(8),
        (_, text) => match text.as_bytes() {
            [b'@' | b'^', ..] => right(4),
            [b'+' | b'-', ..] => left(6),
            [b'*', b'*', ..] => right(8),
            [b'*' | b'/' | b'%', ..] => left(7),
            [b'#', ..] => left(9),
            _ => left(3),
        },
    }
}

/// Takes the operators that bind tighter than `floor`.
fn climb(mut left: Term, floor: u8, links: &mut Links, state: &mut State<'_>) -> Term {
    let words = state.words;
    while let Some((operator, right)) =
        links.next_if(|(operator, _)| binding_power(words, *operator).0 > floor)
    {
        let right = climb(right, binding_power(words, operator).1, links, state);
        left = combine(left, operator, right, state);
    }
    left
}

fn combine(left: Term, operator: usize, right: Term, state: &mut State<'_>) -> Term {
    let span = left.span().to(right.span());
    let token = state.words.token(operator);
    if state.words.dialect.is_ocaml() || set!(Infix | FloatSign | ColonColon).contains(token) {
        let (name, operands) = (
            state.name(operator),
            vec![left.into_expr(state), right.into_expr(state)],
        );
        if token != Token::ColonColon {
            return Term::Value(operator_call(name, operands));
        }
        let pair = Box::new(Expr {
            span,
            kind: ExprKind::Tuple(operands),
        });
        return Term::value(
            span,
            ExprKind::Construct(Path { module: None, name }, Some(pair)),
        );
    }
    let is_comparison = COMPARISONS.contains(token);
    let condition = |condition| Term::Condition {
        span,
        condition,
        operator,
    };
    if let Token::Conjunction | Token::Disjunction = token {
        let build = match token {
            Token::Conjunction => Condition::And,
            _ => Condition::Or,
        };
        let (left, right) = (left.into_condition(), right.into_condition());
        return condition(build(Box::new(left), Box::new(right)));
    }
    let is_enclosed = |inner: usize| {
        let count = |wanted| {
            (inner..operator)
                .filter(|it| state.words.token(*it) == wanted)
                .count()
        };
        count(Token::RightParenthesis) > count(Token::LeftParenthesis)
    };
    if is_comparison
        && matches!(left, Term::Condition { operator: inner, .. } if !is_enclosed(inner))
    {
        let report = explain::chained_comparison(state.words.span(operator));
        state.report_on_tree(span.start, report);
        return left.with_span(span);
    }
    let left = Box::new(left.into_expr(state));
    let right = Box::new(right.into_expr(state));
    let kind = match token {
        Token::Plus => Ok(ExprKind::Add(left, right)),
        Token::Minus => Ok(ExprKind::Subtract(left, right)),
        Token::Star => match (&left.kind, constant(&left), constant(&right)) {
            (ExprKind::Numeral(_), Some(factor), _) | (_, Some(factor), None) => {
                Ok(ExprKind::Scale(factor, right))
            }
            (_, _, Some(factor)) => Ok(ExprKind::Scale(factor, left)),
            _ => Ok(ExprKind::Nonlinear(left, Nonlinear::Product, right)),
        },
        Token::Slash => match constant(&right) {
            Some(divisor) if divisor.is_positive() => Ok(ExprKind::Divide(left, divisor)),
            Some(divisor) if divisor.is_zero() => Err(explain::zero_divisor(right.span)),
            _ => Ok(ExprKind::Nonlinear(left, Nonlinear::Quotient, right)),
        },
        _ => return condition(Condition::Compare(left, comparison(token), right)),
    };
    kind.map(|kind| Term::value(span, kind))
        .unwrap_or_else(|report| {
            state.report_on_tree(span.start, report);
            Term::value(span, ExprKind::Numeral(Rational::ONE))
        })
}

/// The value of a numeral, or of a little arithmetic on numerals such as `60 * 60`.
fn constant(expr: &Expr) -> Option<Rational> {
    /// Keeps the cost of a long chain of products linear.
    const LEVELS: usize = 6;

    fn within(expr: &Expr, levels: usize) -> Option<Rational> {
        let part = |part| within(part, levels.checked_sub(1)?);
        Some(match &expr.kind {
            ExprKind::Numeral(value) => value.clone(),
            ExprKind::Add(left, right) => &part(left)? + &part(right)?,
            ExprKind::Subtract(left, right) => &part(left)? - &part(right)?,
            ExprKind::Scale(factor, operand) => factor * &part(operand)?,
            ExprKind::Divide(operand, divisor) => (&part(operand)? / divisor).floor(),
            _ => return None,
        })
    }
    within(expr, LEVELS)
}
