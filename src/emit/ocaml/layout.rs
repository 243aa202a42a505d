//! Lays out [`Code`]: parentheses, line breaks and indentation.

use super::code::{Arm, Binding, Code, Group, LoopHead, Operator, Precedence};
use super::lexical::comment_text;
use crate::logic::print::Doc;

/// Below this depth code adds no indentation, which keeps the output linear in its size.
const DEEPEST_INDENTED: usize = 24;

/// A top-level `let`.
pub fn definition(group: &Group) -> Doc {
    Layout { depth: 0 }.group(group, true)
}

/// `opening`, the items, and `end`.
pub fn module(opening: String, items: impl IntoIterator<Item = Doc>) -> Doc {
    let items = Doc::hardline().append(Doc::intersperse(items, blank_line()));
    (Doc::text(opening).append(items.nest(2))).append(Doc::hardline().append("end"))
}

/// Ends a line and leaves an empty one, with no indentation on it.
pub fn blank_line() -> Doc {
    Doc::text("\n").append(Doc::hardline())
}

/// A type, which may break after each arrow.
pub fn type_doc(text: &str) -> Doc {
    let parts = text.split_inclusive(" -> ");
    Doc::intersperse(
        parts.map(|part| Doc::text(part.trim_end().to_owned())),
        Doc::softline(),
    )
}

/// A comment around text that holds no quote and no comment bracket.
pub fn remark(text: Doc) -> Doc {
    (Doc::text("(* ").append(text.append(" *)").nest(3))).group()
}

/// A comment such as `(* requires 0 <= i && i <= n *)`, unless there is nothing to say.
pub fn conjunction(verb: &'static str, statements: &[String]) -> Option<Doc> {
    let statements = statements.iter().map(|it| Doc::text(comment_text(it)));
    let statements = statements
        .reduce(|doc, next| doc.append(Doc::line().append("&& ").append(next).group()))?;
    Some(remark(Doc::text(verb).append(" ").append(statements)))
}

/// A documentation comment.
pub fn documentation(text: &str) -> Doc {
    comment("(** ", text)
}

/// A comment with any text.
pub fn note(text: &str) -> Doc {
    comment("(* ", text)
}

/// The lines of a comment, less the margin that all but the first share.
pub fn lines_without_margin(text: &str) -> impl Iterator<Item = &str> {
    let margin = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let continuations = text.lines().skip(1).filter(|line| !line.trim().is_empty());
    let common = continuations.map(margin).min().unwrap_or(0);
    text.lines()
        .map(move |line| &line[margin(line).min(common)..])
}

fn comment(opening: &'static str, text: &str) -> Doc {
    let text = comment_text(text);
    let mut doc = Doc::nil();
    for (position, line) in lines_without_margin(&text).enumerate() {
        doc = match (position, line) {
            (0, _) => doc,
            (_, "") => doc.append("\n"),
            _ => doc.append(Doc::hardline()),
        }
        .append(line.to_owned());
    }
    let lines = doc.nest(opening.len() as isize);
    Doc::text(opening).append(lines).append(" *)")
}

/// What follows a piece of code, and so what it may end in without parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slot {
    /// A closing bracket or keyword.
    Closed,
    /// The next arm of a match.
    BeforeBar,
    BeforeSemicolon,
    /// Only operators at least this tight may stand here.
    Operand(Precedence),
}

const COMPONENT: Slot = Slot::Operand(Precedence::Or);
const ARGUMENT: Slot = Slot::Operand(Precedence::Word);

struct Layout {
    depth: usize,
}

impl Layout {
    fn code(&mut self, code: &Code, slot: Slot) -> Doc {
        self.depth += 1;
        let doc = if fits(code, slot) {
            self.bare(code, slot)
        } else {
            let inside = self.bare(code, Slot::Closed);
            self.parenthesised(inside)
        };
        self.depth -= 1;
        doc
    }

    fn bare(&mut self, code: &Code, slot: Slot) -> Doc {
        match code {
            Code::Word(text) => Doc::text(text.clone()),
            Code::Apply(function, arguments) => {
                let mut doc = self.code(function, ARGUMENT);
                for argument in arguments {
                    let argument = Doc::line().append(self.code(argument, ARGUMENT));
                    doc = doc.append(self.grouped(self.indented(2, argument)));
                }
                doc
            }
            Code::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.code(part, COMPONENT));
                let parts = Doc::intersperse(parts, Doc::text(",").append(Doc::line()));
                self.parenthesised(self.grouped(parts))
            }
            Code::Infix(place, operator, value) if matches!(&*operator.symbol, "<-" | ":=") => {
                let place = self
                    .code(place, COMPONENT)
                    .append(format!(" {}", operator.symbol));
                let value = Doc::line().append(self.code(value, COMPONENT));
                place.append(self.grouped(self.indented(2, value)))
            }
            Code::Infix(_, operator, _) => self.chain(code, operator.precedence),
            // `-!x` would be one operator.
            Code::Negate(sign, operand) if starts_with_read(operand) => Doc::text(*sign)
                .append(" ")
                .append(self.code(operand, ARGUMENT)),
            Code::Read(cell) => Doc::text("!").append(match **cell {
                Code::Word(_) => self.code(cell, ARGUMENT),
                _ => {
                    let inside = self.code(cell, Slot::Closed);
                    self.parenthesised(inside)
                }
            }),
            Code::Index(whole, brackets, index) => {
                let (whole, index) = (self.code(whole, ARGUMENT), self.code(index, Slot::Closed));
                let index = self.grouped(self.indented(2, index));
                whole
                    .append(".")
                    .append(&brackets[..1])
                    .append(index)
                    .append(&brackets[1..])
            }
            Code::Field(record, label) => self.code(record, ARGUMENT).append(format!(".{label}")),
            Code::Record(fields) => {
                let fields = fields.iter().map(|(label, it)| {
                    Doc::text(format!("{label} = ")).append(self.code(it, COMPONENT))
                });
                let fields = Doc::intersperse(fields, Doc::text(";").append(Doc::line()));
                self.grouped(
                    Doc::text("{ ")
                        .append(self.indented(2, fields))
                        .append(" }"),
                )
            }
            Code::List(elements) => self.elements(["[", "]"], elements),
            Code::Array(elements) if elements.is_empty() => Doc::text("[||]"),
            Code::Array(elements) => self.elements(["[| ", " |]"], elements),
            Code::Loop(head, body) => {
                let head = match &**head {
                    LoopHead::For {
                        counter,
                        first,
                        keyword,
                        last,
                    } => Doc::text("for ")
                        .append(self.code(counter, ARGUMENT))
                        .append(" = ")
                        .append(self.code(first, COMPONENT))
                        .append(format!(" {keyword} "))
                        .append(self.code(last, COMPONENT)),
                    LoopHead::While(condition) => {
                        Doc::text("while ").append(self.code(condition, COMPONENT))
                    }
                };
                let body = Doc::hardline().append(self.code(body, Slot::Closed));
                (self.grouped(self.indented(4, head)).append(" do"))
                    .append(self.indented(2, body))
                    .append(Doc::hardline().append("done"))
            }
            Code::Try(body, arms) => {
                let body = Doc::line().append(self.code(body, Slot::Closed));
                let head = Doc::text("try").append(self.indented(2, body));
                (self.grouped(head.append(Doc::line()).append("with"))).append(self.arms(arms))
            }
            Code::Negate(sign, operand) => Doc::text(*sign).append(self.code(operand, ARGUMENT)),
            Code::Annotated(inner, annotation) => {
                let inner = self.code(inner, Slot::Closed).append(Doc::line());
                let annotation = self.indented(2, type_doc(annotation));
                self.parenthesised(self.grouped(inner.append(": ").append(annotation)))
            }
            Code::Fun(parameters, body) => {
                let head = Doc::text("fun").append(self.parameters(parameters));
                self.introduced(head.append(" ->"), body, slot)
            }
            Code::Function(arms) => Doc::text("function").append(self.arms(arms)),
            Code::Match(scrutinee, arms) => {
                let scrutinee = Doc::line().append(self.code(scrutinee, COMPONENT));
                let head = Doc::text("match").append(self.indented(2, scrutinee));
                (self.grouped(head.append(Doc::line()).append("with"))).append(self.arms(arms))
            }
            Code::If(..) => self.conditional(code, slot),
            Code::Let(..) | Code::Sequence(..) | Code::Commented(..) => self.block(code, slot),
        }
    }

    fn elements(&mut self, [open, close]: [&'static str; 2], elements: &[Code]) -> Doc {
        let elements = elements.iter().map(|it| self.code(it, COMPONENT));
        let elements = Doc::intersperse(elements, Doc::text(";").append(Doc::softline()));
        (Doc::text(open).append(self.indented(open.len() as isize, elements))).append(close)
    }

    /// A run of operators of one precedence.
    fn chain(&mut self, mut code: &Code, precedence: Precedence) -> Doc {
        use Precedence::*;
        let (tighter, leans_right) = match precedence {
            Loosest | Alternative => (Or, false),
            Or => (And, true),
            And => (Comparison, true),
            Comparison => (Concatenation, false),
            Concatenation => (Cons, true),
            Cons => (Sum, true),
            Sum => (Product, false),
            Product => (Shift, false),
            Shift | Application | Word => (Application, false),
        };
        let mut operands: Vec<&Code> = Vec::new();
        let mut operators: Vec<&Operator> = Vec::new();
        while let Code::Infix(left, operator, right) = code
            && operator.precedence == precedence
            && (precedence != Shift || operators.is_empty())
        {
            let (operand, rest) = if leans_right {
                (left, right)
            } else {
                (right, left)
            };
            operands.push(operand);
            operators.push(operator);
            code = rest;
        }
        let mut doc = Doc::nil();
        operands.push(code);
        if !leans_right {
            operands.reverse();
            operators.reverse();
        }
        let before = [None].into_iter().chain(operators.into_iter().map(Some));
        for (operator, operand) in before.zip(operands) {
            let mut part = self.code(operand, Slot::Operand(tighter));
            if let Some(operator) = operator {
                part = self.grouped(
                    Doc::line()
                        .append(operator.symbol.clone())
                        .append(" ")
                        .append(part),
                );
            }
            doc = doc.append(part);
        }
        doc
    }

    /// A run of `let`s, statements and comments, each on its own line.
    fn block(&mut self, mut code: &Code, slot: Slot) -> Doc {
        let mut doc = Doc::nil();
        loop {
            let (line, rest) = match code {
                Code::Let(group, body) => (self.group(group, false), body),
                Code::Sequence(first, next) => {
                    (self.code(first, Slot::BeforeSemicolon).append(";"), next)
                }
                Code::Commented(comment, next) => (comment.clone(), next),
                last => return doc.append(self.code(last, slot)),
            };
            doc = doc.append(line.append(Doc::hardline()));
            code = rest;
        }
    }

    fn conditional(&mut self, mut code: &Code, slot: Slot) -> Doc {
        let mut doc = Doc::nil();
        while let Code::If(condition, then, otherwise) = code {
            let condition = self.code(condition, COMPONENT);
            let head = Doc::text("if ").append(self.indented(3, condition));
            let then = Doc::line().append(self.code(then, Slot::Operand(Precedence::Loosest)));
            doc = doc.append(self.grouped(head.append(" then").append(self.indented(2, then))));
            if otherwise.is_unit() {
                return doc;
            }
            doc = doc.append(Doc::line()).append("else");
            code = otherwise;
            if let Code::If(..) = code {
                doc = doc.append(" ");
            }
        }
        let slot = if starts_sequence(code) {
            COMPONENT
        } else {
            slot
        };
        let last = Doc::line().append(self.code(code, slot));
        self.grouped(doc.append(self.grouped(self.indented(2, last))))
    }

    fn arms(&mut self, arms: &[Arm]) -> Doc {
        let mut doc = Doc::nil();
        for (position, arm) in arms.iter().enumerate() {
            let pattern = self.code(&arm.pattern, Slot::Closed);
            let mut head = Doc::text("| ").append(self.indented(2, pattern));
            if let Some(guard) = &arm.guard {
                let guard = Doc::text("when ").append(self.code(guard, COMPONENT));
                let guard = self.indented(4, Doc::line().append(guard));
                head = head.append(self.grouped(guard));
            }
            let is_last = position + 1 == arms.len();
            let slot = if is_last {
                Slot::Closed
            } else {
                Slot::BeforeBar
            };
            let body = Doc::line().append(self.code(&arm.body, slot));
            let mut line = (head.append(" ->")).append(self.grouped(self.indented(2, body)));
            if arm.disabled {
                line = Doc::text("(* ").append(line).append(" *)");
            }
            doc = doc.append(Doc::hardline().append(line));
        }
        doc
    }

    fn group(&mut self, group: &Group, is_top_level: bool) -> Doc {
        let mut doc = Doc::nil();
        for (position, binding) in group.bindings.iter().enumerate() {
            let keyword = match (position, group.recursive) {
                (0, true) => "let rec ",
                (0, false) => "let ",
                _ => "and ",
            };
            if position > 0 {
                doc = doc.append(if is_top_level {
                    blank_line()
                } else {
                    Doc::hardline()
                });
            }
            for comment in &binding.comments {
                doc = doc.append(comment.clone()).append(Doc::hardline());
            }
            let mut line = self.binding(keyword, binding);
            if !is_top_level && position + 1 == group.bindings.len() {
                line = self.grouped(line.append(Doc::line()).append("in"));
            }
            doc = doc.append(line);
        }
        doc
    }

    fn binding(&mut self, keyword: &'static str, binding: &Binding) -> Doc {
        let mut head = Doc::text(keyword).append(self.code(&binding.pattern, COMPONENT));
        let mut value = &binding.value;
        match (&binding.annotation, &binding.pattern, value) {
            (Some(annotation), ..) => {
                let annotation = Doc::line().append(type_doc(annotation));
                head = self.grouped(
                    head.append(" :")
                        .append(self.indented(4, annotation))
                        .append(" ="),
                );
                return self.introduced(head, value, Slot::Closed);
            }
            (None, Code::Word(name), Code::Fun(parameters, body)) if name != "_" => {
                head = head.append(self.parameters(parameters));
                value = body;
            }
            _ => {}
        }
        self.introduced(head.append(" ="), value, Slot::Closed)
    }

    /// `head`, and `body` beside it or indented below it.
    fn introduced(&mut self, head: Doc, body: &Code, slot: Slot) -> Doc {
        let body = match body {
            Code::Function(arms) if slot == Slot::Closed => {
                self.depth += 1;
                let arms = self.arms(arms);
                self.depth -= 1;
                Doc::softline().append("function").append(arms)
            }
            _ => Doc::line().append(self.code(body, slot)),
        };
        head.append(self.grouped(self.indented(2, body)))
    }

    fn parameters(&mut self, parameters: &[Code]) -> Doc {
        let parameters =
            (parameters.iter()).map(|it| Doc::softline().append(self.code(it, ARGUMENT)));
        let parameters = Doc::concat(parameters);
        self.indented(4, parameters)
    }

    fn parenthesised(&self, doc: Doc) -> Doc {
        Doc::text("(").append(self.indented(1, doc)).append(")")
    }

    fn indented(&self, columns: isize, doc: Doc) -> Doc {
        if self.depth < DEEPEST_INDENTED {
            doc.nest(columns)
        } else {
            doc
        }
    }

    fn grouped(&self, doc: Doc) -> Doc {
        if self.depth < 2 * DEEPEST_INDENTED {
            doc.group()
        } else {
            doc
        }
    }
}

/// Whether `code` can stand in `slot` without parentheses.
fn fits(code: &Code, slot: Slot) -> bool {
    let precedence = match code {
        Code::Word(_)
        | Code::Tuple(_)
        | Code::Annotated(..)
        | Code::Read(_)
        | Code::Index(..)
        | Code::Field(..)
        | Code::Record(_)
        | Code::List(_)
        | Code::Array(_) => Precedence::Word,
        Code::Apply(..) | Code::Loop(..) => Precedence::Application,
        Code::Infix(_, operator, _) => operator.precedence,
        Code::Negate(..) => Precedence::Sum,
        Code::Function(_) | Code::Match(..) | Code::Try(..) => return slot == Slot::Closed,
        Code::If(..) => return !matches!(slot, Slot::Operand(_)),
        Code::Fun(..) | Code::Let(..) | Code::Sequence(..) | Code::Commented(..) => {
            return matches!(slot, Slot::Closed | Slot::BeforeBar);
        }
    };
    !matches!(slot, Slot::Operand(needed) if precedence < needed)
}

/// Whether an `else` before `code` would cover only its first statement.
fn starts_sequence(code: &Code) -> bool {
    match code {
        Code::Commented(_, next) => starts_sequence(next),
        _ => matches!(code, Code::Sequence(..)),
    }
}

fn starts_with_read(code: &Code) -> bool {
    match code {
        Code::Index(whole, ..) | Code::Field(whole, _) => starts_with_read(whole),
        _ => matches!(code, Code::Read(_)),
    }
}
