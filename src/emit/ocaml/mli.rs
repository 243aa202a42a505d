//! The `.mli` of an export: its types, and its values with their contracts as documentation.

use super::declarations::declarations;
use super::layout::{self, documentation, type_doc};
use super::requirements::Contract;
use super::scope::{Needs, Scope, TypeSlot, quoted_variables};
use crate::emit::signature::names_in;
use crate::logic::print::{self, Doc};
use crate::resolve::module::ItemKind;
use crate::resolve::tree::GlobalId;

/// A scheme is wrapped here, which leaves room for the brackets of its comment.
const SCHEME_WIDTH: usize = print::WIDTH - 8;

/// The items of the signature for the module that `written` has just written.
pub fn mli(written: &Scope) -> Vec<Doc> {
    let (context, module) = (written.context, written.module());
    let mut scope = Scope::new(context, written.id, Needs::default());
    scope.wrappers = written.wrappers.clone();
    let mut values = Vec::new();
    for item in &module.items {
        let mut doc = item.doc.as_deref();
        let definitions = match &item.kind {
            ItemKind::Exception(declared) => {
                values.push(scope.exception_item(declared, doc));
                continue;
            }
            ItemKind::External(external) => {
                values.extend(value(&mut scope, written, external.global, doc));
                continue;
            }
            ItemKind::Definition(id) => std::slice::from_ref(id),
            ItemKind::Pattern { projections, .. } => projections,
            _ => continue,
        };
        for defined in definitions.iter().map(|it| module.definition(*it)) {
            for (binding, global) in defined.tree.bindings.iter().zip(&defined.globals) {
                let doc = doc.take().or(binding.doc.as_deref());
                values.extend(value(&mut scope, written, *global, doc));
            }
        }
    }
    let types = declarations(&mut scope);
    let (mut needs, mut libraries) = (scope.needs, Vec::new());
    for library in context.catalogue.units().rev() {
        if needs.library_modules.contains(&library) {
            let mut scope = Scope::new(context, library, needs);
            let opening = format!("module {} : sig", context.catalogue.module_name(library));
            libraries.push(layout::module(opening, declarations(&mut scope)));
            needs = scope.needs;
        }
    }
    let mut items = Vec::from_iter(
        needs
            .pervasives
            .then(|| Doc::text("module Pervasives = Stdlib")),
    );
    items.push(context.arithmetic.declaration());
    items.extend(
        needs
            .type_modules
            .then(|| Doc::text("module Type' : sig type any end")),
    );
    items.extend(libraries.into_iter().rev().chain(types).chain(values));
    items
}

/// `None` if a later value hides it.
fn value(scope: &mut Scope, written: &Scope, id: GlobalId, doc: Option<&str>) -> Option<Doc> {
    let (catalogue, module) = (scope.catalogue(), scope.module());
    (module.exports.values.get(&module.value(id)?.name) == Some(&id)).then_some(())?;
    let (global, (_, name)) = (catalogue.program.global(id)?, catalogue.value(id)?);
    let exported = written.exported.get(&name)?;
    let mut own = exported.shape.vars();
    own.retain(|it| !exported.fixed.contains_key(it));
    let mut quoted = quoted_variables(&own);
    let mut variable = |var| {
        exported
            .fixed
            .get(&var)
            .cloned()
            .unwrap_or_else(|| quoted(var))
    };
    let text = scope.type_text(&exported.shape, TypeSlot::Anything, &mut variable);
    scope.needs.type_modules |= text.contains("Type'.any");
    let entry =
        Doc::text(format!("val {name} :")).append(Doc::line().append(type_doc(&text)).nest(2));

    let mut paragraphs = Vec::from_iter(doc.map(|it| dedented(it.trim())));
    if scope.invariant(&global.scheme, &[]).is_some() {
        let contract = Contract::of(catalogue, global);
        let parameter = |it: &String| {
            if it.contains(' ') {
                "_".to_owned()
            } else {
                it.clone()
            }
        };
        let call = [name]
            .into_iter()
            .chain(contract.parameters.iter().map(parameter));
        let mut subject = format!("[{}]", Vec::from_iter(call).join(" "));
        for (verb, atoms) in [
            ("requires", &contract.requires),
            ("ensures", &contract.ensures),
        ] {
            if !atoms.is_empty() {
                let subject = std::mem::replace(&mut subject, "It".to_owned());
                let each = contract
                    .texts(atoms)
                    .into_iter()
                    .map(|it| format!("\n- [{it}]"));
                paragraphs.push(format!("{subject} {verb}{}", String::from_iter(each)));
            }
        }
        let scheme = names_in(module, &global.scheme, &[]).constructor_doc(&global.scheme, &[]);
        paragraphs.push(format!("{{v\n{}\nv}}", scheme.group().pretty(SCHEME_WIDTH)));
    }
    let doc = (!paragraphs.is_empty()).then(|| documentation(&paragraphs.join("\n\n")));
    Some(Doc::intersperse(
        [entry.group()].into_iter().chain(doc),
        Doc::hardline(),
    ))
}

/// The text without the margin that its continuation lines share.
fn dedented(text: &str) -> String {
    layout::lines_without_margin(text)
        .collect::<Vec<_>>()
        .join("\n")
}
