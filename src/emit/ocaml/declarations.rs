//! Writes the `type` items of a module, each after those that it mentions.

use rustc_hash::FxHashMap;

use super::catalogue::TypeEntry;
use super::layout::{blank_line, documentation, note, type_doc};
use super::lexical::{unqualified_words, value_name};
use super::reports;
use super::representation::{BOOL, Representation, type_arity};
use super::scope::{Scope, TypeSlot, VariableText, quoted, quoted_variables};
use super::shape::{Former, Shape, Signature, vars_of};
use crate::diagnostic::Span;
use crate::emit::signature::sorts_text;
use crate::logic::print::Doc;
use crate::logic::{TypeName, TypeVar};
use crate::resolve::module::{DeclaredConstructor, Sort};
use crate::resolve::tree::Constructor;

/// OCaml tells this many constructors with fields apart.
const MOST_TAGS: usize = 246;

/// One item for each set of mutually recursive types. Call it last: writing code finds wrappers.
pub fn declarations(scope: &mut Scope) -> Vec<Doc> {
    let entries = (scope.module().types.iter()).filter_map(|it| scope.entry().types.get(&it.name));
    let mut entries: Vec<&TypeEntry> = entries.collect();
    if scope.catalogue().is_library(scope.id) {
        entries = scope.needed(entries);
    }
    let mut all: Vec<Declaration> = entries.into_iter().map(|it| scope.datatype(it)).collect();
    // Declaring one wrapper can find another inside it.
    let mut declared = 0;
    while let Some(wrapper) = scope.wrappers.own.get(declared).cloned() {
        let name = scope.wrapper(&wrapper);
        let former = Former::Wrapper(wrapper.clone());
        let constructor = scope.gadt_constructor(&name.constructor(), &wrapper.0, &former);
        let head = format!(
            "{}{} =",
            parameters(vec!["_".into(); wrapper.0.result.len()]),
            name.name
        );
        all.push(Declaration {
            former,
            name: name.name,
            comments: Vec::new(),
            item: Some(Doc::text(head).append(Doc::hardline().append(constructor).nest(2))),
            fields: wrapper.0.fields.clone(),
            text: String::new(),
        });
        declared += 1;
    }
    let groups = Components::of(&dependencies(&all));
    (groups
        .iter()
        .filter_map(|group| item(group.iter().map(|it| &all[*it]))))
    .collect()
}

struct Declaration {
    former: Former,
    name: String,
    comments: Vec<Doc>,
    /// What follows `type`. A type that OCaml has needs nothing.
    item: Option<Doc>,
    /// The types that it mentions, in its constructors or in its OCaml text.
    fields: Vec<Shape>,
    text: String,
}

impl Scope<'_> {
    /// Those of a library module's types that the file names, directly or through others.
    fn needed<'e>(&mut self, all: Vec<&'e TypeEntry<'e>>) -> Vec<&'e TypeEntry<'e>> {
        let mut needed = Vec::new();
        loop {
            let is_needed = |it: &&TypeEntry| self.needs.library_types.contains(&it.datatype.name);
            let now = Vec::from_iter(all.iter().copied().filter(is_needed));
            if now.len() == needed.len() {
                return now;
            }
            now.iter().for_each(|it| drop(self.datatype(it)));
            needed = now;
        }
    }

    /// `result`, with `()` for each argument that the text of an external type leaves out. OCaml
    /// refuses a constructor that has a variable only there.
    fn without_phantoms(&self, result: &Shape, forgetful: &mut Option<TypeName>) -> Shape {
        let Shape::App(former, parts) = result else {
            return result.clone();
        };
        let mut parts = Vec::from_iter(parts.iter().map(|it| self.without_phantoms(it, forgetful)));
        if let Former::Named(name) = former
            && let Representation::Alias(text) = self.representation(name)
        {
            let parameters = alias_parameters(&text, (0..parts.len()).map(quoted).collect());
            for (part, parameter) in parts.iter_mut().zip(parameters) {
                if !unqualified_words(&text).any(|it| it == parameter) && !part.vars().is_empty() {
                    (*part, *forgetful) = (Shape::unit(), Some(name.clone()));
                }
            }
        }
        Shape::App(former.clone(), parts)
    }

    pub(super) fn exception_item(
        &mut self,
        declared: &DeclaredConstructor,
        doc: Option<&str>,
    ) -> Doc {
        let name = &declared.constructor.name;
        let signature = self.catalogue().signature(&declared.constructor);
        let vars = vars_of(&signature.fields);
        let fields = self.fields_text(signature, &mut quoted_variables(&vars));
        let item = match (fields.is_empty(), vars.is_empty()) {
            (true, _) => format!("exception {name}"),
            (false, true) => format!("exception {name} of {fields}"),
            (false, false) => format!("exception {name} : {fields} -> exn"),
        };
        let item = type_doc(&item)
            .append(self.constructor_comments(declared))
            .nest(2);
        Doc::intersperse(
            doc.map(documentation).into_iter().chain([item]),
            Doc::hardline(),
        )
    }

    fn datatype(&mut self, entry: &TypeEntry) -> Declaration {
        let datatype = entry.datatype;
        let former = Former::Named(datatype.name.clone());
        let arity = type_arity(datatype);
        let signatures = datatype.constructors.iter();
        let signatures: Vec<_> =
            (signatures.map(|it| self.catalogue().signature(&it.constructor))).collect();
        let is_ordinary = signatures.iter().all(|signature| signature.is_ordinary());
        let mut variables: Vec<String> = (0..arity).map(quoted).collect();
        let mut text = String::new();
        let body = match &entry.representation {
            Representation::Boolean => Some(Doc::text(format!(" = {}", self.native(&BOOL)))),
            Representation::Alias(alias) => {
                variables = alias_parameters(alias, variables);
                text.clone_from(alias);
                self.needs.pervasives |= unqualified_words(alias).any(|it| it == "Pervasives");
                let alias = Doc::line().append(alias.trim().to_owned());
                Some(Doc::text(" =").append(alias.nest(2)).group())
            }
            Representation::Abstract if self.catalogue().is_library(self.id) => {
                Some(Doc::text(format!(" = [ `{} ]", datatype.name.name())))
            }
            Representation::Abstract => {
                // A GADT constructor can learn `a` from `a t` only if `t` is injective.
                variables.iter_mut().for_each(|it| it.insert(0, '!'));
                Some(Doc::nil())
            }
            Representation::Record => {
                (datatype.constructors.first()).map(|it| self.record(&it.constructor))
            }
            Representation::Variant | Representation::Structural => {
                if !is_ordinary {
                    variables.fill("_".to_owned());
                }
                Some(self.variant(entry, is_ordinary))
            }
            _ => None,
        };
        let source = format!("{}{}", datatype.name.name(), sorts_text(&datatype.sorts));
        let mut comments = Vec::new();
        if body.is_some() {
            comments.extend(datatype.doc.as_deref().map(documentation));
            comments.extend((datatype.sorts.contains(&Sort::Num)).then(|| note(&source)));
        } else if (datatype.name.module().is_some() || datatype.doc.is_some())
            && !self.catalogue().is_library(self.id)
        {
            let vars: Vec<_> = (0..arity as u32).map(TypeVar).collect();
            let shape = Shape::App(
                former.clone(),
                vars.iter().copied().map(Shape::Var).collect(),
            );
            let native = self.type_text(&shape, TypeSlot::Anything, &mut quoted_variables(&vars));
            comments.extend(datatype.doc.as_deref().map(note));
            comments.push(note(&format!("{source} is OCaml's {native}.")));
        }
        let head = format!("{}{}", parameters(variables), entry.name);
        let mentioned = signatures
            .iter()
            .flat_map(|it| it.fields.iter().chain(&it.result));
        Declaration {
            former,
            name: entry.name.clone(),
            comments,
            fields: mentioned.filter(|_| body.is_some()).cloned().collect(),
            item: body.map(|body| Doc::text(head).append(body)),
            text,
        }
    }

    fn record(&mut self, constructor: &Constructor) -> Doc {
        let signature = self.catalogue().signature(constructor);
        let mut variable = quoted_variables(&vars_of(&signature.result));
        let lines = constructor
            .labels
            .iter()
            .zip(&signature.fields)
            .map(|(label, field)| {
                let keyword = if label.mutable { "mutable " } else { "" };
                let field = self.type_text(field, TypeSlot::Anything, &mut variable);
                Doc::hardline().append(format!("{keyword}{} : {field};", value_name(&label.name)))
            });
        (Doc::text(" = {").append(Doc::concat(lines).nest(2))).append(Doc::hardline().append("}"))
    }

    fn variant(&mut self, entry: &TypeEntry, is_ordinary: bool) -> Doc {
        let datatype = entry.datatype;
        let is_structural = entry.representation == Representation::Structural;
        let former = Former::Named(datatype.name.clone());
        let with_fields = datatype
            .constructors
            .iter()
            .filter(|it| !it.constructor.fields.is_empty());
        if with_fields.count() > MOST_TAGS {
            let report = reports::too_many_constructors(&datatype.name, MOST_TAGS, datatype.span);
            self.needs.diagnostics.push(report);
        }
        let mut lines = Vec::new();
        for declared in &datatype.constructors {
            let name = &*declared.constructor.name;
            let signature = self.catalogue().signature(&declared.constructor);
            let line = match (is_structural, is_ordinary) {
                (true, _) => self.ordinary_constructor(&format!("`{name}"), signature),
                (false, true) => self.ordinary_constructor(name, signature),
                (false, false) => {
                    let span = declared.constructor.span.unwrap_or(datatype.span);
                    let signature = self.deducible(signature, span);
                    self.gadt_constructor(name, &signature, &former)
                }
            };
            lines.push(line.append(self.constructor_comments(declared).nest(4)));
        }
        let lines = Doc::concat(lines.into_iter().map(|line| Doc::hardline().append(line)));
        match is_structural {
            true => (Doc::text(" = [").append(lines.nest(2))).append(Doc::hardline().append("]")),
            false => Doc::text(" =").append(lines.nest(2)),
        }
    }

    /// The signature in a form that OCaml takes, with a warning if that loses an equation.
    fn deducible(&mut self, signature: &Signature, span: Span) -> Signature {
        let mut forgetful = None;
        let result = signature.result.iter();
        let result = Vec::from_iter(result.map(|it| self.without_phantoms(it, &mut forgetful)));
        let (kept, fields) = (vars_of(&result), vars_of(&signature.fields));
        let is_lost = |var: &TypeVar| fields.contains(var) && !kept.contains(var);
        match forgetful.filter(|_| vars_of(&signature.result).iter().any(is_lost)) {
            Some(name) => {
                self.needs
                    .diagnostics
                    .push(reports::parameter_forgotten(&name, span));
                Signature {
                    result,
                    ..signature.clone()
                }
            }
            None => signature.clone(),
        }
    }

    fn ordinary_constructor(&mut self, name: &str, signature: &Signature) -> Doc {
        let mut variable = quoted_variables(&vars_of(&signature.result));
        let fields = self.fields_text(signature, &mut variable);
        let keyword = if fields.is_empty() { "" } else { " of " };
        Doc::text(format!("| {name}{keyword}")).append(type_doc(&fields).nest(4))
    }

    fn gadt_constructor(&mut self, name: &str, signature: &Signature, former: &Former) -> Doc {
        let result = Shape::App(former.clone(), signature.result.clone());
        let shapes = [&signature.fields[..], &signature.result].concat();
        let mut variable = quoted_variables(&vars_of(&shapes));
        let fields = self.fields_text(signature, &mut variable);
        let arrow = if fields.is_empty() { "" } else { " -> " };
        let result = self.type_text(&result, TypeSlot::Anything, &mut variable);
        let text = type_doc(&format!("{fields}{arrow}{result}"));
        Doc::text(format!("| {name} : ")).append(text.nest(4))
    }

    fn fields_text(&mut self, signature: &Signature, variable: VariableText) -> String {
        let fields = signature.fields.iter();
        let fields = fields.map(|field| self.type_text(field, TypeSlot::Component, variable));
        fields.collect::<Vec<_>>().join(" * ")
    }

    fn constructor_comments(&self, declared: &DeclaredConstructor) -> Doc {
        let (scheme, fields) = (&declared.constructor.scheme, &declared.constructor.fields);
        let doc = declared.doc.as_deref().map(documentation);
        let comments = self.invariant(scheme, fields).into_iter().chain(doc);
        Doc::concat(comments.map(|comment| Doc::hardline().append(comment)))
    }
}

/// `('a, 'b) `, as it stands before the name of a type.
fn parameters(variables: Vec<String>) -> String {
    match &variables[..] {
        [] => String::new(),
        [only] => format!("{only} "),
        _ => format!("({}) ", variables.join(", ")),
    }
}

/// The parameters of an external type are `'a`, `'b` …, or else those of its text, in order.
fn alias_parameters(text: &str, usual: Vec<String>) -> Vec<String> {
    let mut written: Vec<String> = Vec::new();
    for word in unqualified_words(text).filter(|word| word.starts_with('\'')) {
        if !written.iter().any(|it| it == word) {
            written.push(word.to_owned());
        }
    }
    if written.iter().all(|variable| usual.contains(variable)) {
        return usual;
    }
    written.resize(usual.len(), "_".to_owned());
    written
}

fn item<'d>(group: impl Iterator<Item = &'d Declaration>) -> Option<Doc> {
    let members = group.enumerate().filter_map(|(position, declaration)| {
        let keyword = if position == 0 { "type " } else { "and " };
        let item = (declaration.item.clone()).map(|item| Doc::text(keyword).append(item));
        let lines: Vec<Doc> = declaration.comments.iter().cloned().chain(item).collect();
        (!lines.is_empty()).then(|| Doc::intersperse(lines, Doc::hardline()))
    });
    members.reduce(|doc, member| doc.append(blank_line().append(member)))
}

/// For each declaration, the positions of those that it mentions.
fn dependencies(all: &[Declaration]) -> Vec<Vec<usize>> {
    let declared = || all.iter().zip(0..).filter(|(it, _)| it.item.is_some());
    let by_former: FxHashMap<_, usize> = declared().map(|(it, at)| (&it.former, at)).collect();
    let by_name: FxHashMap<_, usize> = declared().map(|(it, at)| (&*it.name, at)).collect();
    let edges = |declaration: &Declaration| {
        let words = unqualified_words(&declaration.text);
        let mut edges: Vec<usize> = words.filter_map(|it| by_name.get(it).copied()).collect();
        for field in &declaration.fields {
            field.each_former(&mut |former| edges.extend(by_former.get(former)));
        }
        edges
    };
    all.iter().map(edges).collect()
}

/// Tarjan's algorithm for strongly connected components.
struct Components<'g> {
    edges: &'g [Vec<usize>],
    /// The position on the stack at which a node was entered; the largest number once done.
    lowest: Vec<Option<usize>>,
    stack: Vec<usize>,
    found: Vec<Vec<usize>>,
}

impl Components<'_> {
    /// Each component is sorted, and comes after those that it has an edge to.
    fn of(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut search = Components {
            edges,
            lowest: vec![None; edges.len()],
            stack: Vec::new(),
            found: Vec::new(),
        };
        for node in 0..edges.len() {
            search.visit(node);
        }
        search.found
    }

    /// The lowest position on the stack that `node` reaches.
    fn visit(&mut self, node: usize) -> usize {
        if let Some(lowest) = self.lowest[node] {
            return lowest;
        }
        let position = self.stack.len();
        self.lowest[node] = Some(position);
        self.stack.push(node);
        let edges = self.edges;
        let lowest =
            (edges[node].iter()).fold(position, |lowest, next| lowest.min(self.visit(*next)));
        if lowest < position {
            return lowest;
        }
        let mut component = self.stack.split_off(position);
        (component.iter()).for_each(|member| self.lowest[*member] = Some(usize::MAX));
        component.sort_unstable();
        self.found.push(component);
        usize::MAX
    }
}
