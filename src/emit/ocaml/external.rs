//! Writes externals, so that their OCaml text means what it would in an empty file.

use rustc_hash::FxHashSet;

use super::code::{Binding, Code};
use super::layout::{self, documentation, type_doc};
use super::lexical::{
    evident_arity, is_operator_character, is_plain_value, string_literal, unqualified_words,
};
use super::reports;
use super::scope::{Exported, Scope, TypeSlot, quoted, quoted_variables};
use super::shape::{Former, Shape};

use crate::logic::print::Doc;
use crate::resolve::module::{External, ExternalKind};

/// OCaml's bytecode passes more arguments than this in another way than native code does.
const MOST_DIRECT_ARGUMENTS: usize = 5;

/// The item for an external; none for an entry of an interface.
pub fn external(scope: &mut Scope, external: &External, doc: Option<&str>) -> Option<Doc> {
    let (_, name) = scope.catalogue().value(external.global)?;
    let scheme = &external.scheme;
    let shape = Shape::of(&scheme.body);
    let is_thunk = scope.context.surveys.callee(external.global).is_thunk;
    let exported = Exported {
        shape: match is_thunk {
            true => Shape::arrow(Shape::unit(), shape.clone()),
            false => shape.clone(),
        },
        fixed: Default::default(),
    };
    scope.exported.insert(name.clone(), exported);
    let item = match &external.kind {
        ExternalKind::Expression(text) => {
            let code = scope.expression(external, text, &shape);
            scope.converted_binding(&name, code, &shape)
        }
        ExternalKind::Primitive(symbol) => match scope.as_written(&shape) {
            written if written == shape => scope.primitive(&name, symbol, shape),
            written => {
                let taken = match shape.as_arrow() {
                    Some(_) => shape,
                    None => Shape::arrow(Shape::unit(), shape),
                };
                (scope
                    .primitive(&name, symbol, written)
                    .append(Doc::hardline()))
                .append(scope.converted_binding(&name, Code::word(&name), &taken))
            }
        },
        ExternalKind::Interface { .. } => return None,
    };
    let invariant = scope.invariant(scheme, &[]);
    let lines = doc
        .map(documentation)
        .into_iter()
        .chain(invariant)
        .chain([item]);
    Some(Doc::intersperse(lines, Doc::hardline()))
}

impl Scope<'_> {
    fn converted_binding(&mut self, name: &str, code: Code, shape: &Shape) -> Doc {
        let binding = Binding {
            annotation: Some(self.annotation(shape)),
            ..Binding::new(Code::word(name), self.imported(code, shape))
        };
        layout::definition(&binding.alone())
    }

    /// Locally abstract types let the text match on a GADT, but clash with a `'a` of its own.
    fn annotation(&mut self, shape: &Shape) -> String {
        let vars = shape.vars();
        let mut names: Vec<String> = (0..vars.len()).map(quoted).collect();
        let mut keyword = "";
        if self.has_gadt(shape) {
            keyword = "type ";
            for name in &mut names {
                name.remove(0);
                while self.wrappers.type_names.contains(name) {
                    name.push('_');
                }
            }
        }
        let mut variable = |var| {
            let position = vars.iter().position(|it| *it == var);
            position.map(|it| names[it].clone()).unwrap_or_default()
        };
        let text = self.type_text(shape, TypeSlot::Anything, &mut variable);
        match vars.is_empty() {
            true => text,
            false => format!("{keyword}{}. {text}", names.join(" ")),
        }
    }

    fn has_gadt(&self, shape: &Shape) -> bool {
        let catalogue = self.catalogue();
        let mut found = false;
        shape.each_former(&mut |former| {
            if let Former::Named(name) = former
                && let Some(entry) = catalogue.type_entry(name)
            {
                let mut constructors = entry.datatype.constructors.iter();
                found |= constructors.any(|it| catalogue.signature(&it.constructor).refines);
            }
        });
        found
    }

    fn expression(&mut self, external: &External, text: &str, shape: &Shape) -> Code {
        let text = text.trim();
        let words: FxHashSet<&str> = unqualified_words(text).collect();
        self.needs.pervasives |= words.contains("Pervasives");
        let is_captured = self.may_capture(external, text, &words);
        let (arity, result) = shape.uncurried();
        // A text that does not name the wrapper of its result gives what is inside.
        let wrapper = match result {
            Shape::App(Former::Wrapper(wrapper), _) => Some(wrapper),
            _ => None,
        };
        let wrapper = wrapper.filter(|it| !text.contains(&self.wrapper(it).constructor()));
        let is_delayed = arity > 0 && !shape.vars().is_empty() && !is_plain_value(text);
        if is_delayed && let Some(value) = self.module().value(external.global) {
            self.needs
                .diagnostics
                .push(reports::text_evaluated_again(value.span));
        }
        let parameters = match wrapper {
            Some(_) => arity,
            None => usize::from(is_delayed),
        };
        let mut code = match (is_captured, parameters > 0 || wrapper.is_some()) {
            (true, _) => Code::word(format!("Stdlib.( {text} )")),
            (false, true) => Code::word(format!("( {text} )")),
            (false, false) => Code::word(text),
        };
        let names = (1..).map(|number| format!("x{number}"));
        let mut names = names
            .filter(|name| !words.contains(&**name))
            .map(Code::Word);
        // What the text computes between two arguments is computed then, and not at the last one.
        let quiet = evident_arity(text).max(usize::from(is_delayed || is_plain_value(text)));
        let (mut stages, mut waiting) = (Vec::new(), Vec::new());
        for position in 0..parameters {
            let mut fresh = || names.next().unwrap_or_else(Code::unit);
            let computed = (position >= quiet).then(|| {
                let (name, given) = (fresh(), std::mem::take(&mut waiting));
                let value = std::mem::replace(&mut code, name.clone());
                (name, value.apply(given))
            });
            let parameter = fresh();
            waiting.push(parameter.clone());
            stages.push((computed, parameter));
        }
        code = code.apply(waiting);
        if let Some(wrapper) = wrapper {
            code = Code::call(self.wrapper_constructor(wrapper), vec![code]);
        }
        stages
            .into_iter()
            .rev()
            .fold(code, |body, (computed, parameter)| {
                let function = Code::lambda(parameter, body);
                match computed {
                    Some((name, value)) => Code::let_in(name, value, function),
                    None => function,
                }
            })
    }

    /// Whether an earlier value, or a module of the program, has a name that the text uses.
    fn may_capture(&self, external: &External, text: &str, words: &FxHashSet<&str>) -> bool {
        let catalogue = self.catalogue();
        let is_module = |word: &str| match catalogue.is_library(self.id) {
            // The library is copied into files whose neighbours it does not know.
            true => word != "Stdlib" && word.starts_with(char::is_uppercase),
            false => self.entry().neighbours.contains(word),
        };
        let operators = text
            .split(|it| !is_operator_character(it))
            .filter(|_| !catalogue.is_library(self.id));
        words.iter().copied().chain(operators).any(|word| {
            let first = self.entry().first_definitions.get(word);
            first.is_some_and(|first| *first < external.global)
                || (is_module(word) && text.contains(&format!("{word}.")))
        })
    }

    /// OCaml's externals are all functions, so a constant takes `()`.
    fn primitive(&mut self, name: &str, symbol: &str, mut shape: Shape) -> Doc {
        let (arity, _) = shape.uncurried();
        if arity == 0 {
            shape = Shape::arrow(Shape::unit(), shape);
        }
        let mut symbols = string_literal(symbol.as_bytes());
        if arity > MOST_DIRECT_ARGUMENTS {
            symbols += &format!(" {}", string_literal(format!("{symbol}_native").as_bytes()));
        }
        let mut variable = quoted_variables(&shape.vars());
        let text = self.type_text(&shape, TypeSlot::Anything, &mut variable);
        let rest = (Doc::line().append(type_doc(&text)))
            .append(Doc::softline())
            .append(format!("= {symbols}"));
        Doc::text(format!("external {name} :"))
            .append(rest.nest(2))
            .group()
    }
}
