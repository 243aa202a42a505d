//! What is known about the name or the expression at a place in the root.

use super::names_in;
use super::nodes::node_at;
use crate::compile::Program;
use crate::diagnostic::Span;
use crate::infer::Proved;
use crate::logic::print::{self, Names};
use crate::logic::{Quantified, Scheme};
use crate::resolve::module::{ItemKind, Module, NameKind, Reference};
use crate::resolve::tree::{Definition, GlobalId, LocalId};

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
        inside.inspect(offset)
    });
    let reference = module.reference_at(offset).filter(|it| has_offset(it.span));
    let Some(mut named) = reference.and_then(|reference| declaration(program, reference)) else {
        return inner;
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
        NameKind::Constructor | NameKind::Type => {
            let mut items = unit.module.items.iter();
            let item = items.find(|it| (it.span.start..it.span.end).contains(&target.start))?;
            let is_declaration = matches!(
                (kind, &item.kind),
                (
                    NameKind::Type,
                    ItemKind::Type(_) | ItemKind::Record(..) | ItemKind::Abbreviation(_)
                ) | (NameKind::Constructor, _)
            );
            let text = program.sources.slice(item.span).to_owned();
            is_declaration.then(|| Inspection::new(span, text, item.doc.clone()))
        }
    }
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
        for binding in &definition.bindings {
            inside.local(binding.local);
        }
        inside
    }

    fn inspect(&mut self, offset: u32) -> Option<Inspection> {
        let node = node_at(self.definition, &self.proved.typing, offset);
        let mut locals = (0..).map(LocalId).zip(&self.definition.locals);
        let binder = locals.find(|(_, it)| (it.span.start..it.span.end).contains(&offset));
        let (span, signature) = match (binder, node) {
            (Some((id, local)), _) => (local.span, self.local(id)?),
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

    fn scheme(&mut self, name: Option<&str>, scheme: &Scheme) -> String {
        self.module.qualify_unseen(&scheme.body, &mut self.names);
        print::wrapped(&match name {
            Some(name) => self.names.entry_doc(&format!("{name} :"), scheme),
            None => self.names.scheme_doc(scheme),
        })
    }
}
