//! Lays out types and schemes.

use super::formula::texts;
use super::{Doc, Names, one_line};
use crate::logic::{Atom, Fields, Head, Linear, Measure, Note, Quantified, Scheme, Type, TypeName};

/// Below this depth a type adds no indentation, which keeps the output linear in its size.
const DEEPEST_INDENTED: usize = 16;

/// What may stand at a position without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Position {
    Anything,
    /// A component of a tuple, the parameter of a function or the body of an existential.
    Operand,
    /// The only argument of a type constructor.
    Argument,
}

struct Layout<'a> {
    names: &'a mut Names,
    erase_indices: bool,
    depth: usize,
}

impl Names {
    pub fn type_text(&mut self, term: &Type) -> String {
        self.meet_type(term);
        one_line(&self.layout(false).term(term, Position::Anything))
    }

    /// The type with `_` for each index: `List (a, _)`.
    pub fn erased_text(&mut self, term: &Type) -> String {
        one_line(&self.layout(true).term(term, Position::Anything))
    }

    /// A scheme on one line. Its free variables keep the names that they have here.
    pub fn scheme_text(&mut self, scheme: &Scheme) -> String {
        one_line(&self.scheme_doc(scheme))
    }

    pub fn scheme_doc(&mut self, scheme: &Scheme) -> Doc {
        self.constructor_doc(scheme, &[])
    }

    /// `prefix`, then the scheme on the same line or indented below it.
    pub fn entry_doc(&mut self, prefix: &str, scheme: &Scheme) -> Doc {
        let scheme = Doc::line().append(self.scheme_doc(scheme));
        Doc::text(prefix.to_owned()).append(scheme.nest(2)).group()
    }

    /// The signature of a value constructor: `∀a, n. a * List (a, n) ⟶ List (a, n + 1)`.
    pub fn constructor_doc(&mut self, scheme: &Scheme, fields: &[Type]) -> Doc {
        fields.iter().for_each(|term| self.meet_type(term));
        let (parameters, result) = scheme.body.curried();
        let places = (0..).map(Some).zip(parameters).chain([(None, result)]);
        for (parameter, term) in places {
            self.meet_type(term);
            for said in scheme.fields.iter().filter(|it| it.parameter == parameter) {
                let forms = said.forms().filter(|it| !said.is_unknown(it));
                forms.for_each(|it| self.meet_type(&Type::Index(it.clone())));
            }
        }
        let mut layout = self.layout(false);
        let binder = layout.binder(scheme, false);
        let mut body = match (&scheme.notes[..], &scheme.fields[..]) {
            ([], []) => layout.term(&scheme.body, Position::Anything),
            (notes, said) => layout.arrows(&scheme.body, notes, said),
        };
        if !fields.is_empty() {
            let fields = layout.operands(fields, " *");
            body = fields.append(" ⟶").append(Doc::line()).append(body).group();
        }
        match binder {
            Some(binder) => (Doc::text("∀").append(binder).append(Doc::line()))
                .append(body)
                .group(),
            None => body,
        }
    }

    fn layout(&mut self, erase_indices: bool) -> Layout<'_> {
        Layout {
            names: self,
            erase_indices,
            depth: 0,
        }
    }
}

impl Layout<'_> {
    fn term(&mut self, term: &Type, position: Position) -> Doc {
        self.depth += 1;
        let (doc, fits) = match term {
            Type::Var(var) => (
                Doc::text(self.names.type_var_text(*var)),
                Position::Argument,
            ),
            Type::Index(form) => self.index(form),
            Type::App(Head::Arrow, _) => (self.arrows(term, &[], &[]), Position::Anything),
            Type::App(Head::Tuple, parts) => (self.tuple(parts), Position::Argument),
            Type::App(Head::Named(name), arguments) => self.named(name, arguments),
            Type::Exists(hidden) => (self.existential(hidden), Position::Anything),
        };
        self.depth -= 1;
        if position <= fits {
            doc
        } else {
            self.parenthesised(doc)
        }
    }

    fn index(&mut self, form: &Linear) -> (Doc, Position) {
        if self.erase_indices {
            return (Doc::text("_"), Position::Argument);
        }
        let is_natural = form.is_constant() && form.is_integral() && !form.constant().is_negative();
        let fits = if is_natural || form.as_var().is_some() {
            Position::Argument
        } else {
            Position::Operand
        };
        (Doc::text(self.names.linear_text(form)), fits)
    }

    fn arrows(&mut self, mut term: &Type, notes: &[Note], fields: &[Fields]) -> Doc {
        let mut parts = Vec::new();
        while let Type::App(Head::Arrow, sides) = term
            && let [parameter, result] = &**sides
        {
            let mark = notes
                .contains(&Note::Reads(parts.len()))
                .then_some(" [read]");
            let parameter = self.term(parameter, Position::Operand);
            parts.push(
                parameter
                    .append(self.fields(fields, Some(parts.len())))
                    .append(mark),
            );
            term = result;
        }
        let result = self
            .term(term, Position::Anything)
            .append(self.fields(fields, None));
        let about: Vec<Doc> = notes.iter().filter_map(|it| self.note(it)).collect();
        parts.push(match about.is_empty() {
            true => result,
            false => {
                let bracket = Doc::line().append("[").append(filled(about, " |"));
                self.grouped(result.append(self.indented(bracket.append("]"))))
            }
        });
        filled(parts, " →")
    }

    /// ` {size = n; ∃k[n ≤ k]. size := k}`, if something is said of the fields at this place.
    fn fields(&mut self, all: &[Fields], parameter: Option<usize>) -> Option<Doc> {
        let said = all.iter().find(|it| it.parameter == parameter)?;
        let mut range = Quantified {
            num_vars: said.hidden.clone(),
            formula: said.formula.clone(),
            ..Quantified::plain(Type::int())
        };
        range
            .num_vars
            .retain(|it| !said.is_unknown(&Linear::var(*it)));
        let mut binder = self
            .binder(&range, true)
            .map(|it| Doc::text("∃").append(it).append(Doc::softline()));
        let mut value = |(measure, form): &(Measure, Linear), sign: &str| {
            let text = match said.is_unknown(form) {
                true => "_".to_owned(),
                false => self.names.linear_text(form),
            };
            Doc::text(format!("{measure} {sign} {text}"))
        };
        let mut parts = Vec::from_iter(said.entry.iter().map(|it| value(it, "=")));
        let sign = if parameter.is_some() { ":=" } else { "=" };
        parts.extend(
            said.exit
                .iter()
                .map(|it| Doc::nil().append(binder.take()).append(value(it, sign))),
        );
        parts.extend(said.is_stable.then(|| Doc::text("stable")));
        parts.extend(said.writes_more.then(|| Doc::text("_ := _")));
        Some(
            Doc::text(" {")
                .append(self.indented(filled(parts, ";")))
                .append("}"),
        )
    }

    /// `None` unless the note is about the result.
    fn note(&mut self, note: &Note) -> Option<Doc> {
        let atoms = texts(self.names.statements(note.formula(), &[]));
        let formula = filled(atoms.iter().map(|text| breakable(text)), " ∧");
        match note {
            Note::Reads(_) => None,
            Note::Length(length) => Some(Doc::text(format!("length {length}"))),
            Note::Exactly(_) => Some(formula),
            Note::Implies(name, _) => Some(Doc::text(format!("{name}: ")).append(formula)),
        }
    }

    fn tuple(&mut self, parts: &[Type]) -> Doc {
        let parts = self.operands(parts, ",");
        self.parenthesised(parts)
    }

    fn named(&mut self, name: &TypeName, arguments: &[Type]) -> (Doc, Position) {
        let name = Doc::text(self.names.type_name_text(name));
        let arguments = match arguments {
            [] => return (name, Position::Argument),
            [only] => self.term(only, Position::Argument),
            several => self.tuple(several),
        };
        (name.append(" ").append(arguments), Position::Operand)
    }

    fn existential(&mut self, hidden: &Quantified) -> Doc {
        let binder = self.binder(hidden, true);
        let body = self.term(&hidden.body, Position::Operand);
        match binder {
            Some(binder) => {
                let body = self.indented(Doc::line().append(body));
                self.grouped(Doc::text("∃").append(binder).append(body))
            }
            None => Doc::text("∃.").append(body),
        }
    }

    /// `a, n[0 ≤ n].`, unless there is neither a variable nor a condition.
    fn binder(&mut self, binder: &Quantified, is_existential: bool) -> Option<Doc> {
        let (numbers, formula): (&[_], &[Atom]) = if self.erase_indices {
            (&[], &[])
        } else {
            (&binder.num_vars, &binder.formula)
        };
        let variables = self.names.in_order(&binder.type_vars, numbers);
        let subjects = if is_existential { numbers } else { &[] };
        let atoms = texts(self.names.statements(formula, subjects));
        let conditions: Vec<Doc> = atoms.iter().map(|text| breakable(text)).collect();
        if variables.is_empty() && conditions.is_empty() {
            return None;
        }
        let variables = (variables.into_iter()).map(|var| Doc::text(self.names.variable_text(var)));
        let mut doc = filled(variables, ",");
        if !conditions.is_empty() {
            doc = (doc.append("[").append(filled(conditions, " ∧"))).append("]");
        }
        Some(self.indented(doc).append("."))
    }

    fn operands(&mut self, parts: &[Type], separator: &'static str) -> Doc {
        let parts = parts.iter().map(|part| self.term(part, Position::Operand));
        let parts = Doc::intersperse(parts, Doc::text(separator).append(Doc::line()));
        self.grouped(parts)
    }

    fn parenthesised(&self, doc: Doc) -> Doc {
        Doc::text("(").append(self.indented(doc)).append(")")
    }

    fn indented(&self, doc: Doc) -> Doc {
        if self.depth < DEEPEST_INDENTED {
            doc.nest(2)
        } else {
            doc
        }
    }

    fn grouped(&self, doc: Doc) -> Doc {
        if self.depth < DEEPEST_INDENTED {
            doc.group()
        } else {
            doc
        }
    }
}

/// A statement whose lines may end after a connective.
fn breakable(statement: &str) -> Doc {
    let pieces = statement.split_inclusive(['∨', '∧']);
    filled(pieces.map(|piece| Doc::text(piece.trim().to_owned())), "")
}

/// As many parts on each line as fit.
fn filled(parts: impl IntoIterator<Item = Doc>, separator: &'static str) -> Doc {
    let mut parts = parts.into_iter().peekable();
    let mut doc = Doc::nil();
    let mut space = Doc::nil();
    while let Some(part) = parts.next() {
        let after = parts.peek().map(|_| separator);
        doc = doc.append(space.append(part).append(after).group());
        space = Doc::line();
    }
    doc
}
