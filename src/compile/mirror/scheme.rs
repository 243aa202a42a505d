//! The text of the scheme for a type of OCaml's with a contract.
//!
//! A parameter or a result gets an index where the contract speaks of it, or where its type always
//! has one. Any deeper index is hidden where it stands.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::contract::{Contract, Helpers, Measure};
use super::model;
use crate::resolve::STDLIB;
use crate::syntax::ast::{
    Declaration, Label, Representation, TypeDeclaration, TypeExpr, TypeExprKind,
};

/// What OCaml's own arithmetic does, by the name of the primitive.
const ARITHMETIC: [(&str, &str); 10] = [
    ("%addint", "Num n -> Num k -> Num (n + k)"),
    ("%subint", "Num n -> Num k -> Num (n - k)"),
    ("%%min", "Num n -> Num k -> ex i [i = min (n, k)]. Num i"),
    ("%%max", "Num n -> Num k -> ex i [i = max (n, k)]. Num i"),
    (
        "%modint",
        "all n, k [k <> 0]. Num n -> Num k -> ex i [(n < 0 || 0 <= i && i <= n) && (0 < n || n <= i && i <= 0) && (k < 0 || i < k && 0 < i + k) && (0 < k || k < i && i + k < 0)]. Num i",
    ),
    (
        "%andint",
        "Num n -> Num k -> ex i [(n < 0 || 0 <= i && i <= n) && (k < 0 || 0 <= i && i <= k)]. Num i",
    ),
    (
        "%orint",
        "Num n -> Num k -> ex i [n < 0 || k < 0 || n <= i && k <= i && i <= n + k]. Num i",
    ),
    (
        "%xorint",
        "Num n -> Num k -> ex i [n < 0 || k < 0 || 0 <= i && i <= n + k]. Num i",
    ),
    ("%lsrint", SHIFT_RIGHT),
    ("%asrint", SHIFT_RIGHT),
];

const SHIFT_RIGHT: &str =
    "Num n -> Num k -> ex i [n < 0 || k < 0 || 62 < k || 0 <= i && i <= n]. Num i";

/// The primitives that mean something else in a `.gadt` file: `/` rounds down, and a function
/// evaluates all its arguments.
const DIFFERENT: [&str; 3] = ["%divint", "%sequand", "%sequor"];

const LENGTHS: [&str; 4] = [
    "%%length",
    "%array_length",
    "%bytes_length",
    "%string_length",
];

/// The types that one signature can name.
pub(super) struct Types<'p> {
    module: &'p str,
    /// By OCaml's name: ours, for those that are external types.
    external: FxHashMap<&'p str, String>,
    indices: Cell<usize>,
}

/// The parameters, and the result.
pub(super) fn curried(mut written: &TypeExpr) -> (Vec<(&Label, &TypeExpr)>, &TypeExpr) {
    let mut parameters = Vec::new();
    while let TypeExprKind::Arrow(label, parameter, result) = &written.kind {
        parameters.push((label, &**parameter));
        written = result;
    }
    (parameters, written)
}

impl<'p> Types<'p> {
    /// Of the `declarations`, those of the channels are in scope everywhere.
    pub fn new(module: &'p str, declarations: impl Iterator<Item = &'p Declaration>) -> Self {
        let prefix = if module == STDLIB {
            String::new()
        } else {
            format!("{STDLIB}.")
        };
        let mut external: FxHashMap<&str, String> = [("exn", "Exn"), ("format", "Format")]
            .map(|(own, name)| (own, format!("{prefix}{name}")))
            .into_iter()
            .collect();
        for declaration in declarations {
            if let Declaration::Types { types, .. } = declaration {
                let named = types
                    .iter()
                    .filter(|it| is_abstract(it) && &*it.name.text != "t");
                external.extend(named.map(|it| {
                    (
                        &*it.name.text,
                        format!("{prefix}{}", capitalised(&it.name.text)),
                    )
                }));
            }
        }
        Types {
            module,
            external,
            indices: Cell::new(0),
        }
    }

    /// Our name for the type, if it becomes an external type.
    pub fn declare(&mut self, declared: &'p TypeDeclaration) -> Option<String> {
        let name = match &*declared.name.text {
            "t" if declared.manifest.is_none() => self.module.to_owned(),
            own => is_abstract(declared).then(|| capitalised(own))?,
        };
        self.external.insert(&declared.name.text, name.clone());
        Some(name)
    }

    pub fn scheme(
        &self,
        written: &TypeExpr,
        contract: &Contract<'p>,
        helpers: &Helpers<'p>,
    ) -> Option<String> {
        let is_among = |names: &[&str]| contract.primitives.iter().any(|it| names.contains(it));
        if let Some((_, scheme)) = ARITHMETIC.iter().find(|it| is_among(&[it.0])) {
            return Some((*scheme).to_owned());
        }
        let (parameters, result) = curried(written);
        self.indices.set(1);
        // A result of any type at all says that the call does not return.
        let is_made_up = matches!(&result.kind, TypeExprKind::Variable(name) if !parameters.iter().any(|it| mentions(it.1, &name.text)));
        let stops = contract.raises() || is_among(&["%raise", "%raise_notrace", "%%halt"]);
        if is_among(&DIFFERENT) || is_made_up && !stops {
            return None;
        }
        let mut measures: Vec<_> = parameters
            .iter()
            .map(|it| self.measure(it.1, it.0))
            .collect();
        for (position, (_, parameter)) in parameters.iter().enumerate() {
            if let TypeExprKind::Arrow(..) = parameter.kind {
                measures[position] = Measure::Function(position);
            }
        }
        let requires = contract
            .requires
            .iter()
            .flat_map(|it| helpers.conjuncts(it, &measures));
        let requires = requires.collect::<Option<Vec<_>>>()?.join(" && ");
        let modelled = match &measures[..] {
            [Measure::Length(length)] if is_among(&LENGTHS) => Some(length.clone()),
            _ => contract.model.and_then(|it| Helpers::value(it, &measures)),
        };
        let mut outcome = self.measure(result, &Label::Positional);
        let shown = contract
            .model
            .and_then(|it| model::read(it, &measures, &outcome, helpers));
        let model::Findings {
            ensures: promised,
            calls,
        } = shown.unwrap_or_default();
        measures.push(outcome.clone());
        let ensures = contract
            .ensures
            .iter()
            .flat_map(|it| helpers.conjuncts(it, &measures));
        let mut ensures: Vec<String> = ensures.flatten().chain(promised).collect();
        if let (Measure::Number(own), Some(value)) = (&outcome, modelled) {
            ensures.insert(0, format!("{own} = {value}"));
        }
        // A result that is a term over the parameters needs no existential.
        let mut hides = true;
        if let Measure::Number(own) | Measure::Length(own) = &mut outcome
            && let [only] = &ensures[..]
            && let Some(value) = only.strip_prefix(&format!("{own} = "))
            && !value.contains(',')
            && !value.contains(&*own)
        {
            (*own, hides) = (value.to_owned(), false);
        }
        let ensures = ensures.join(" && ");
        let callback =
            |(position, it): (usize, &(_, &TypeExpr))| self.callback(it.1, calls.get(&position)?);
        let callbacks: Vec<_> = parameters.iter().enumerate().map(callback).collect();
        let mut bounds: String = callbacks.iter().flatten().map(String::as_str).collect();
        // An `Int` would make the caller forget which number it passed.
        for measure in &measures[..parameters.len()] {
            if let Measure::Number(index) = measure {
                bounds += index;
            }
        }
        let spoken = format!("{requires} {ensures} {bounds}");
        let (mut text, mut hidden) = (String::new(), Vec::new());
        for (((label, parameter), measure), callback) in
            parameters.iter().zip(&measures).zip(callbacks)
        {
            if !matches!(label, Label::Optional(_)) {
                text += &callback
                    .or_else(|| self.measured(parameter, measure, &spoken, &mut Vec::new()))?;
                text += " -> ";
            }
        }
        let result = self.measured(result, &outcome, &spoken, &mut hidden)?;
        text += &match hides && !hidden.is_empty() {
            true => format!("ex {} {}. {result}", hidden.join(", "), bracketed(&ensures)),
            false => result,
        };
        if !requires.is_empty() {
            text = format!("all [{requires}].\n  {text}");
        }
        Some(text.replace('\'', ""))
    }

    /// The type of a callback that is always given these.
    fn callback(&self, written: &TypeExpr, given: &[Measure]) -> Option<String> {
        let (parameters, result) = curried(written);
        (parameters.len() == given.len()).then_some(())?;
        let mut text = String::new();
        for ((_, parameter), measure) in parameters.into_iter().zip(given) {
            text += &match (measure, self.measure(parameter, &Label::Positional)) {
                (Measure::Between(first, last), Measure::Number(own)) => {
                    format!("(ex {own} [{first} <= {own} && {own} <= {last}]. Num {own})")
                }
                _ => self.unmeasured(parameter)?,
            };
            text += " -> ";
        }
        Some(format!("({text}{})", self.unmeasured(result)?))
    }

    fn measure(&self, written: &TypeExpr, label: &Label) -> Measure {
        // Until the text is finished, a prime keeps one name from being a part of another.
        let index = || format!("n{}'", self.indices.replace(self.indices.get() + 1));
        match &written.kind {
            _ if matches!(label, Label::Optional(_)) => Measure::Nothing,
            TypeExprKind::Tuple(parts) => {
                Measure::Parts(parts.iter().map(|it| self.measure(it, label)).collect())
            }
            TypeExprKind::Named(path, _) if path.module.is_none() => match &*path.name.text {
                "int" => Measure::Number(index()),
                "string" | "bytes" | "list" | "array" => Measure::Length(index()),
                _ => Measure::Nothing,
            },
            _ => Measure::Nothing,
        }
    }

    /// The type with the indices of the measure, which are added to `used`.
    fn measured(
        &self,
        written: &TypeExpr,
        measure: &Measure,
        spoken: &str,
        used: &mut Vec<String>,
    ) -> Option<String> {
        let (name, arguments, index) = match (&written.kind, measure) {
            (TypeExprKind::Tuple(parts), Measure::Parts(measures)) => {
                let parts = parts
                    .iter()
                    .zip(measures)
                    .map(|(it, measure)| self.measured(it, measure, spoken, used));
                return Some(format!(
                    "({})",
                    parts.collect::<Option<Vec<_>>>()?.join(", ")
                ));
            }
            (
                TypeExprKind::Named(path, arguments),
                Measure::Number(index) | Measure::Length(index),
            ) => (&*path.name.text, arguments, index),
            _ => return self.unmeasured(written),
        };
        let name = match name {
            "int" if !spoken.contains(index) => return Some("Int".to_owned()),
            "string" if !spoken.contains(index) => return Some("String".to_owned()),
            "int" => "Num",
            "string" => "String.Text",
            "list" => "List.List",
            "array" => "Array.Array",
            _ => &self.qualified("Bytes", "Bytes"),
        };
        used.push(index.clone());
        let mut arguments = self.each(arguments)?;
        arguments.push(index.clone());
        Some(format!("{name} ({})", arguments.join(", ")))
    }

    fn unmeasured(&self, written: &TypeExpr) -> Option<String> {
        let (path, arguments) = match &written.kind {
            TypeExprKind::Variable(name) => return Some(name.text.to_string()),
            TypeExprKind::Tuple(parts) => {
                return Some(format!("({})", self.each(parts)?.join(", ")));
            }
            TypeExprKind::Arrow(Label::Positional, parameter, result) => {
                return Some(format!(
                    "({} -> {})",
                    self.unmeasured(parameter)?,
                    self.unmeasured(result)?
                ));
            }
            // A sequence stays a function, so that to read one is known to run any code.
            TypeExprKind::Named(path, arguments)
                if &*path.name.text == "t"
                    && path.module.as_ref().map_or(self.module, |it| &it.text) == "Seq" =>
            {
                let (node, element) = (self.qualified("Seq", "Node"), self.each(arguments)?);
                return Some(format!("(() -> {node} ({}))", element.join(", ")));
            }
            TypeExprKind::Named(path, arguments) if path.module.is_none() => (path, arguments),
            _ => return None,
        };
        let name = match &*path.name.text {
            "unit" => return Some("()".to_owned()),
            "bytes" | "list" | "array" => {
                let (measure, mut hidden) = (self.measure(written, &Label::Positional), Vec::new());
                let body = self.measured(written, &measure, "", &mut hidden)?;
                return Some(format!("(ex {}. {body})", hidden.join(", ")));
            }
            plain @ ("int" | "string" | "char" | "float" | "bool") => capitalised(plain),
            "option" => "Option.Option".to_owned(),
            "ref" => "Ref.Ref".to_owned(),
            "result" => self.qualified("Result", "Result"),
            other => self.external.get(other)?.clone(),
        };
        Some(match arguments.is_empty() {
            true => name,
            false => format!("{name} ({})", self.each(arguments)?.join(", ")),
        })
    }

    fn qualified(&self, module: &str, name: &str) -> String {
        match module == self.module {
            true => name.to_owned(),
            false => format!("{module}.{name}"),
        }
    }

    fn each(&self, parts: &[TypeExpr]) -> Option<Vec<String>> {
        parts.iter().map(|it| self.unmeasured(it)).collect()
    }
}

fn is_abstract(declared: &TypeDeclaration) -> bool {
    declared.manifest.is_none() && declared.representation == Representation::Abstract
}

fn mentions(written: &TypeExpr, variable: &str) -> bool {
    match &written.kind {
        TypeExprKind::Variable(name) => *name.text == *variable,
        TypeExprKind::Named(_, parts) | TypeExprKind::Tuple(parts) => {
            parts.iter().any(|it| mentions(it, variable))
        }
        TypeExprKind::Arrow(_, parameter, result) => {
            mentions(parameter, variable) || mentions(result, variable)
        }
        TypeExprKind::Any | TypeExprKind::Polymorphic(..) | TypeExprKind::Unmodelled => false,
    }
}

fn bracketed(formula: &str) -> String {
    match formula.is_empty() {
        true => String::new(),
        false => format!("[{formula}]"),
    }
}

fn capitalised(name: &str) -> String {
    let (first, rest) = name.split_at_checked(1).unwrap_or_default();
    first.to_ascii_uppercase() + rest
}
