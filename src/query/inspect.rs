//! What is known about the name or the expression at a place in the root.

use super::names_in;
use super::nodes::{local_at, node_at};
use super::occurrences::{bare, declarations_at};
use crate::compile::Program;
use crate::diagnostic::{Sources, Span};
use crate::infer::Proved;
use crate::logic::print::{self, Names};
use crate::logic::{Quantified, Scheme};
use crate::resolve::module::{ItemKind, Module, NameKind, Reference};
use crate::resolve::tree::{Definition, GlobalId, Local, LocalId};

/// The most locals of a definition whose indices are named in advance.
const MOST_NAMED: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inspection {
    pub span: Span,
    /// `name : scheme`, a declaration, or the type of an expression.
    pub signature: String,
    /// The type of this use, if the signature is more general.
    pub instance: Option<String>,
    pub doc: Option<String>,
    /// The arithmetic facts that hold here, in the program's names.
    pub facts: Vec<String>,
}

/// Describes the character at `offset`. Top-level names need no proved definition around them.
pub fn inspect(program: &Program, offset: u32) -> Option<Inspection> {
    let module = &program.root.module;
    let has_offset = |span: Span| (span.start..span.end).contains(&offset);
    let mut values = module.globals();
    if let Some((id, value)) = values.find(|(_, value)| !value.hidden && has_offset(value.span)) {
        return global(program, id, value.span);
    }

    let definitions = module.definitions.iter().zip(&program.root.outcomes);
    let mut around = definitions.filter(|(defined, _)| has_offset(defined.tree.span));
    let inner = around.find_map(|(defined, outcome)| {
        let mut inside = Inside::new(module, &defined.tree, outcome.proved.as_ref()?);
        inside.inspect(offset, &program.sources)
    });
    let reference = module.reference_at(offset).filter(|it| has_offset(it.span));
    let Some(mut named) = reference.and_then(|reference| declaration(program, reference)) else {
        return inner.or_else(|| declared_at(program, offset));
    };
    if let Some(inner) = inner {
        let says_more = named.signature.contains('∀') && inner.span.end == named.span.end;
        named.instance = says_more.then_some(inner.signature);
        named.facts = inner.facts;
    }
    Some(named)
}

impl Inspection {
    fn new(span: Span, signature: String, doc: Option<String>) -> Inspection {
        Inspection {
            span,
            signature,
            instance: None,
            doc,
            facts: Vec::new(),
        }
    }
}

fn global(program: &Program, id: GlobalId, span: Span) -> Option<Inspection> {
    let ((unit, value), global) = (program.value(id)?, program.global(id)?);
    let mut names = names_in(&program.root.module, &global.scheme.body);
    let signature = names.entry_doc(&format!("{} :", value.name), &global.scheme);
    let own_doc = value.definition.and_then(|definition| {
        let defined = unit.module.definition(definition);
        let position = defined.globals.iter().position(|other| *other == id)?;
        defined.tree.bindings.get(position)?.doc.clone()
    });
    let doc = own_doc.or_else(|| unit.module.items.get(value.item?)?.doc.clone());
    Some(Inspection::new(span, print::wrapped(&signature), doc))
}

/// A top-level value by its scheme; a type or a constructor by the text of its declaration.
fn declaration(program: &Program, reference: &Reference) -> Option<Inspection> {
    let Reference { span, target, kind } = *reference;
    let unit = program.units().find(|it| it.module.file == target.file)?;
    match kind {
        NameKind::Global(id) => global(program, id, span),
        NameKind::Local => None,
        NameKind::Module => {
            let file = program.sources.get(target.file)?.name();
            let signature = format!("module {}", unit.module.name);
            Some(Inspection::new(
                span,
                signature,
                Some(format!("From `{file}`.")),
            ))
        }
        NameKind::Constructor | NameKind::Field | NameKind::Type => {
            let mut items = unit.module.items.iter();
            let item = items.find(|it| (it.span.start..it.span.end).contains(&target.start))?;
            let is_declaration = matches!(
                (kind, &item.kind),
                (
                    NameKind::Type,
                    ItemKind::Type(_) | ItemKind::Record(..) | ItemKind::Abbreviation(_)
                ) | (NameKind::Constructor | NameKind::Field, _)
            );
            let text = program.sources.slice(item.span).to_owned();
            is_declaration.then(|| Inspection::new(span, text, item.doc.clone()))
        }
    }
}

/// The declaration of a type, a constructor or a field whose own name is here.
fn declared_at(program: &Program, offset: u32) -> Option<Inspection> {
    let mut definitions = program
        .root
        .module
        .definitions
        .iter()
        .map(|it| it.tree.span);
    if definitions.any(|it| (it.start..it.end).contains(&offset)) {
        return None;
    }
    let (span, declarations) = declarations_at(program, offset)?;
    let reference = Reference {
        span,
        target: span,
        kind: NameKind::Constructor,
    };
    declarations
        .contains(&span)
        .then(|| declaration(program, &reference))?
}

/// One proved definition, with variables named as in its own scheme.
struct Inside<'a> {
    module: &'a Module,
    definition: &'a Definition,
    proved: &'a Proved,
    names: Names,
}

impl<'a> Inside<'a> {
    fn new(module: &'a Module, definition: &'a Definition, proved: &'a Proved) -> Inside<'a> {
        let mut inside = Inside {
            module,
            definition,
            proved,
            names: Names::default(),
        };
        // Each index keeps one name, wherever the cursor is.
        let own = definition.bindings.iter().map(|it| it.local);
        let locals = (0..definition.locals.len().min(MOST_NAMED) as u32).map(LocalId);
        for local in own.chain(locals) {
            inside.local(local);
        }
        inside
    }

    fn inspect(&mut self, offset: u32, sources: &Sources) -> Option<Inspection> {
        let node = node_at(self.definition, &self.proved.typing, offset);
        let mut locals = (0..).map(LocalId).zip(&self.definition.locals);
        let is_written = |span: Span, local: &Local| {
            (span.start..span.end).contains(&offset) && bare(sources.slice(span)) == &*local.name
        };
        let binder = locals.find(|(_, it)| is_written(it.span, it));
        // A cell or a record that has become several variables has no typed node, but for `!cell`.
        let used = local_at(self.definition, offset).filter(|(id, span)| {
            is_written(*span, &self.definition.locals[id.0 as usize])
                && node.is_none_or(|it| it.span.end != span.end || it.span.start + 1 < span.start)
        });
        let used = used.and_then(|(id, span)| Some((span, self.used(id)?)));
        let (span, signature) = match (binder, node) {
            (Some((id, local)), _) => (local.span, self.local(id)?),
            _ if used.is_some() => used?,
            (None, Some(node)) => match node.local {
                Some(id) => (node.span, self.local(id)?),
                None => {
                    let plain = Quantified::plain(self.proved.typing.type_of(node.id));
                    (node.span, self.scheme(None, &plain))
                }
            },
            (None, None) => return None,
        };
        let facts = node.map(|node| self.proved.describe_facts(self.definition, node.id));
        Some(Inspection {
            facts: facts.unwrap_or_default(),
            ..Inspection::new(span, signature, None)
        })
    }

    fn local(&mut self, id: LocalId) -> Option<String> {
        let (local, typing) = (
            self.definition.locals.get(id.0 as usize)?,
            &self.proved.typing,
        );
        if typing.constraint().locals.get(id.0 as usize)?.is_some() {
            return Some(self.scheme(Some(&local.name), &typing.scheme_of(id)));
        }
        // A variable has no one type, so this is what it holds at first.
        let first = typing.constraint().names.iter().find(|it| it.owner == id)?;
        Some(self.scheme(Some(&first.called.name), &typing.scheme_of(first.local)))
    }

    /// The same at a use, where a cell may hold another number than at first.
    fn used(&mut self, id: LocalId) -> Option<String> {
        let (constraint, typing) = (self.proved.typing.constraint(), &self.proved.typing);
        if constraint.locals.get(id.0 as usize)?.is_some() {
            return self.local(id);
        }
        let first = constraint.names.iter().find(|it| it.owner == id)?;
        let held = match typing.scheme_of(first.local).body {
            number if number.inside_ranges().is_num() => "Int".to_owned(),
            other => self.names.erased_text(&other),
        };
        Some(format!("{} : {held}", first.called.name))
    }

    fn scheme(&mut self, name: Option<&str>, scheme: &Scheme) -> String {
        self.module.qualify_unseen(&scheme.body, &mut self.names);
        print::wrapped(&match name {
            Some(name) => self.names.entry_doc(&format!("{name} :"), scheme),
            None => self.names.scheme_doc(scheme),
        })
    }
}
