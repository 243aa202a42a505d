//! From a tree back to text, with few parentheses, so that reading it tests precedence.

mod types;

use self::types::{annotation, quantifier, typ};
use crate::syntax::ast::*;

pub fn program(program: &Program) -> String {
    program.items.iter().map(|each| item(each) + "\n").collect()
}

fn list<T>(parts: &[T], separator: &str, print: impl Fn(&T) -> String) -> String {
    parts.iter().map(print).collect::<Vec<_>>().join(separator)
}

fn each<'a, T: 'a>(parts: impl IntoIterator<Item = &'a T>, print: impl Fn(&T) -> String) -> String {
    parts.into_iter().map(print).collect()
}

fn enclose(needed: bool, text: String) -> String {
    if needed { format!("({text})") } else { text }
}

fn path(path: &Path) -> String {
    each(&path.module, |module| format!("{}.", module.text)) + &path.name.text
}

fn doc(doc: &Option<String>) -> String {
    each(doc, |text| format!("(** {text} *) "))
}

fn string(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes.escape_ascii())
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::String(bytes) => string(bytes),
        Literal::Float(digits) => digits.clone(),
        Literal::Char(byte) => format!("'{}'", byte.escape_ascii()),
    }
}

fn item(item: &Item) -> String {
    let code = |code: &String| format!(" = {}", string(code.as_bytes()));
    let tests = |tests: &[Expr]| {
        let keyword = if tests.is_empty() { "" } else { " test " };
        keyword.to_owned() + &list(tests, "; ", |test| expr(test, Level::Tuple, false))
    };
    let text = match &item.kind {
        ItemKind::Open(name) => format!("open {}", name.text),
        ItemKind::Datatype { name, sorts } => format!("datatype {}{}", name.text, kinds(sorts)),
        ItemKind::ExternalType {
            name,
            sorts,
            ocaml,
            invariant,
        } => {
            format!(
                "external type {}{}{}{}",
                name.text,
                kinds(sorts),
                each(ocaml, code),
                each(invariant, |it| annotation(it).replacen(':', "with", 1))
            )
        }
        ItemKind::Constructor {
            name,
            extends,
            scheme,
            fields,
        } => format!(
            "{} {} : {}{}{}{}",
            extends
                .as_ref()
                .map_or("datacons".to_owned(), |t| format!("type {} +=", path(t))),
            name.text,
            quantifier(scheme),
            list(fields, " * ", |field| typ(field, 0)),
            if fields.is_empty() { "" } else { " --> " },
            typ(&scheme.body, 0)
        ),
        ItemKind::Declaration {
            name,
            scheme,
            origin,
        } => {
            let (keyword, code) = match origin {
                Origin::Ocaml(text) => ("external let", code(text)),
                Origin::Foreign(text) => ("external", each(text, code)),
                Origin::Val => ("val", String::new()),
                Origin::ExternalVal => ("external val", String::new()),
            };
            format!("{keyword} {}{}{code}", name.text, annotation(scheme))
        }
        ItemKind::Let {
            recursive,
            bindings,
            tests: own,
        } => {
            return group(*recursive, bindings) + &tests(own);
        }
        ItemKind::LetPattern {
            pattern: left,
            annotation: scheme,
            value,
            tests: own,
        } => format!(
            "let {}{} = {}{}",
            pattern(left, 0),
            each(scheme, annotation),
            whole(value),
            tests(own)
        ),
        ItemKind::Broken { .. } => "(* broken *)".to_owned(),
        other => unreachable!("no test generates {other:?}"),
    };
    doc(&item.doc) + &text
}

fn kinds(sorts: &[Sort]) -> String {
    let colon = if sorts.is_empty() { "" } else { " : " };
    colon.to_owned() + &list(sorts, " * ", |sort| format!("{sort:?}").to_lowercase())
}

fn group(recursive: bool, bindings: &[Binding]) -> String {
    let first = if recursive { "let rec" } else { "let" };
    let keywords = std::iter::once(first).chain(std::iter::repeat("and"));
    let texts = keywords.zip(bindings).map(|(keyword, binding)| {
        format!(
            "{}{keyword} {}{}{} = {}",
            doc(&binding.doc),
            binding.name.text,
            each(&binding.parameters, |p| format!(" {}", pattern(p, 3))),
            each(&binding.annotation, annotation),
            whole(&binding.body)
        )
    });
    texts.collect::<Vec<_>>().join(" ")
}

/// Levels: 0 `as` and `|`, 1 tuple, 2 constructor, 3 argument.
fn pattern(written: &Pattern, level: u8) -> String {
    let (own, text) = match &written.kind {
        PatternKind::Both(left, right) => {
            (0, format!("{} as {}", pattern(left, 0), pattern(right, 1)))
        }
        PatternKind::Or(parts) => (0, list(parts, " | ", |part| pattern(part, 1))),
        PatternKind::Tuple(parts) if parts.is_empty() => (3, "()".to_owned()),
        PatternKind::Tuple(parts) => (1, list(parts, ", ", |part| pattern(part, 2))),
        PatternKind::Construct(name, Some(argument)) => {
            (2, format!("{} {}", path(name), pattern(argument, 3)))
        }
        PatternKind::Construct(name, None) => (3, path(name)),
        PatternKind::Numeral(value) => (if value.is_negative() { 2 } else { 3 }, value.to_string()),
        PatternKind::Literal(value) => (2, literal(value)),
        PatternKind::Bind(name) => (3, name.text.to_string()),
        PatternKind::Wildcard => (3, "_".to_owned()),
        PatternKind::Never => (3, "!".to_owned()),
        other => unreachable!("no test generates {other:?}"),
    };
    enclose(own < level, text)
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sequence,
    Tuple,
    Sum,
    Product,
    Operand,
    Application,
    Simple,
}

fn whole(written: &Expr) -> String {
    expr(written, Level::Sequence, true)
}

/// `last` says that nothing follows which a keyword form would take in.
fn expr(written: &Expr, level: Level, last: bool) -> String {
    let own = match &written.kind {
        ExprKind::Sequence(..) => Level::Sequence,
        ExprKind::Tuple(parts) if !parts.is_empty() => Level::Tuple,
        ExprKind::Add(..) | ExprKind::Subtract(..) => Level::Sum,
        ExprKind::Scale(..) | ExprKind::Divide(..) | ExprKind::Nonlinear(..) => Level::Product,
        ExprKind::Numeral(value) if value.is_negative() => Level::Operand,
        ExprKind::Literal(Literal::Float(digits)) if digits.starts_with('-') => Level::Operand,
        ExprKind::AssertFalse | ExprKind::Failure(_) => Level::Operand,
        ExprKind::Apply(..) | ExprKind::Construct(_, Some(_)) => Level::Application,
        ExprKind::Variable(_) | ExprKind::Numeral(_) | ExprKind::Literal(_) => Level::Simple,
        ExprKind::Construct(_, None) | ExprKind::Tuple(_) => Level::Simple,
        _ => return enclose(!last || level > Level::Operand, keyword_form(written)),
    };
    enclose(own < level, operator_form(written, last || own < level))
}

fn operator_form(written: &Expr, last: bool) -> String {
    let argument = |part: &Expr| format!(" {}", expr(part, Level::Simple, false));
    let binary = |left: &Expr, sign: &str, right: &Expr| {
        let left = expr(left, Level::Sum, false);
        format!("{left} {sign} {}", expr(right, Level::Product, last))
    };
    match &written.kind {
        ExprKind::Sequence(first, rest) => {
            let stops = matches!(
                first.kind,
                ExprKind::If {
                    otherwise: None,
                    ..
                }
            ) && last;
            let first = expr(first, Level::Tuple, stops);
            format!("{first}; {}", expr(rest, Level::Sequence, last))
        }
        ExprKind::Tuple(parts) if parts.is_empty() => "()".to_owned(),
        ExprKind::Tuple(parts) => list(parts, ", ", |part| expr(part, Level::Sum, false)),
        ExprKind::Add(left, right) => binary(left, "+", right),
        ExprKind::Subtract(left, right) => binary(left, "-", right),
        ExprKind::Scale(factor, operand) => {
            format!("{factor} * {}", expr(operand, Level::Operand, last))
        }
        ExprKind::Nonlinear(left, operator, right) => {
            let sign = match operator {
                crate::syntax::ast::Nonlinear::Product => '*',
                crate::syntax::ast::Nonlinear::Quotient => '/',
            };
            format!(
                "{} {sign} {}",
                expr(left, Level::Product, false),
                expr(right, Level::Operand, last)
            )
        }
        ExprKind::Divide(operand, divisor) => {
            format!("{} / {divisor}", expr(operand, Level::Product, false))
        }
        ExprKind::Failure(message) => format!(
            "runtime_failure {}",
            expr(message, Level::Application, false)
        ),
        ExprKind::Apply(function, arguments) => {
            let is_constructor = matches!(function.kind, ExprKind::Construct(_, None));
            enclose(is_constructor, expr(function, Level::Simple, false))
                + &each(arguments, argument)
        }
        ExprKind::Construct(name, value) => path(name) + &each(value.as_deref(), argument),
        ExprKind::Variable(name) => path(name),
        ExprKind::Numeral(value) => value.to_string(),
        ExprKind::Literal(value) => literal(value),
        _ => "assert false".to_owned(),
    }
}

fn keyword_form(written: &Expr) -> String {
    let e = |existential: &bool| if *existential { "e" } else { "" };
    match &written.kind {
        ExprKind::Fun { parameters, body } => {
            format!(
                "fun {} -> {}",
                list(parameters, " ", |p| pattern(p, 3)),
                whole(body)
            )
        }
        ExprKind::Function { cases, existential } => {
            format!("{}function{}", e(existential), each(cases, case))
        }
        ExprKind::Match {
            scrutinee,
            cases,
            existential,
        } => {
            format!(
                "{}match {} with{}",
                e(existential),
                whole(scrutinee),
                each(cases, case)
            )
        }
        ExprKind::If {
            condition: test,
            then,
            otherwise,
            existential,
        } => {
            let reach = otherwise.as_ref().map_or(Level::Tuple, |_| Level::Sequence);
            format!(
                "{}if {} then {}{}",
                e(existential),
                condition(test, 0),
                expr(then, reach, false),
                each(otherwise, |branch| format!(" else {}", whole(branch)))
            )
        }
        ExprKind::Let {
            doc: text,
            pattern: left,
            value,
            body,
        } => {
            format!(
                "{}let {} = {} in {}",
                doc(text),
                pattern(left, 0),
                whole(value),
                whole(body)
            )
        }
        ExprKind::LetRec { bindings, body } => {
            format!("{} in {}", group(true, bindings), whole(body))
        }
        ExprKind::AssertNum {
            condition: test,
            rest,
        } => {
            format!("assert num {}; {}", condition(test, 0), whole(rest))
        }
        ExprKind::AssertType { left, right, rest } => {
            let side = |side| expr(side, Level::Application, false);
            format!(
                "assert type {} = {}; {}",
                side(left),
                side(right),
                whole(rest)
            )
        }
        _ => operator_form(written, true),
    }
}

fn case(case: &Case) -> String {
    format!(
        " | {}{} -> {}",
        pattern(&case.pattern, 0),
        each(&case.guard, |guard| format!(
            " when {}",
            condition(guard, 0)
        )),
        expr(&case.body, Level::Sequence, false)
    )
}

/// Levels: 0 `||`, 1 `&&`, 2 comparison.
fn condition(written: &Condition, level: u8) -> String {
    let value = |value: &Expr| expr(value, Level::Sum, false);
    let (own, text) = match written {
        Condition::Or(left, right) => (
            0,
            format!("{} || {}", condition(left, 0), condition(right, 1)),
        ),
        Condition::And(left, right) => (
            1,
            format!("{} && {}", condition(left, 1), condition(right, 2)),
        ),
        Condition::Compare(left, comparison, right) => (
            2,
            format!("{} {} {}", value(left), comparison.symbol(), value(right)),
        ),
        Condition::Not(operand) => (2, format!("not ({})", condition(operand, 0))),
        Condition::Boolean(test) => (2, value(test)),
    };
    enclose(own < level, text)
}
