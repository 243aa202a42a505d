//! Writes the `.gadti` file: the declarations, and a scheme for each top-level name.
//!
//! The text is itself a module, and gives its users the same types as the source does.

use rustc_hash::FxHashSet;

use super::ocaml::{Conventions, Study, string_literal};
use super::signature::{names_in, sorts_text};
use crate::compile::{Program, Unit};
use crate::logic::print::{self, Doc, Names};
use crate::logic::{Atom, Linear, NumVar, Quantified, Scheme, Type, TypeName, TypeVar};
use crate::resolve::module::{
    Datatype, DatatypeKind, DefinitionId, ExternalKind, Item, ItemKind, Module, Sort,
};
use crate::resolve::tree::{Constructor, GlobalId};

#[derive(Clone, Debug, Default)]
pub struct InterfaceOptions {
    /// After each value, show in a comment the datatypes that would encode its existentials.
    pub show_existential_types: bool,
}

/// The interface of the program's root. A value without a scheme is left out.
pub fn interface(study: &Study, options: InterfaceOptions) -> String {
    let (program, unit) = (study.program(), &study.program().root);
    let mut writer = Writer {
        program,
        module: &unit.module,
        conventions: study.conventions(&unit.module.key),
        options,
        text: String::new(),
        last: None,
        existentials_shown: 0,
    };
    let mut undeclared = unit.module.types.iter().filter(|datatype| {
        datatype.kind == DatatypeKind::Undeclared && datatype.name.module().is_some()
    });
    for item in &unit.module.items {
        if !matches!(item.kind, ItemKind::Open(_)) {
            for datatype in undeclared.by_ref() {
                writer.datatype(None, datatype);
            }
        }
        writer.item(item);
    }
    writer.text
}

fn followed_by(entry: String, comment: Option<&String>) -> String {
    match comment {
        Some(comment) => format!("{entry}\n  {comment}"),
        None => entry,
    }
}

/// Entries of one section stand together, with no blank line between them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Open,
    Declaration,
    External,
    Value,
}

struct Writer<'a> {
    program: &'a Program,
    module: &'a Module,
    options: InterfaceOptions,
    conventions: Conventions,
    text: String,
    last: Option<Section>,
    existentials_shown: usize,
}

impl Writer<'_> {
    fn item(&mut self, item: &Item) {
        let doc = item.doc.as_deref();
        match &item.kind {
            ItemKind::Open(key) => {
                let name = self
                    .program
                    .unit(key)
                    .map_or(key.to_string(), |it| self.module_name(it));
                self.entry(Section::Open, doc, format!("open {name}"));
            }
            ItemKind::Type(position) => {
                let datatype = &self.module.types[*position];
                let doc = doc.or(datatype.doc.as_deref());
                self.datatype(doc, datatype);
            }
            ItemKind::Constructor(declared) => {
                let entry = self.constructor_entry("datacons ", &declared.constructor);
                let doc = doc.or(declared.doc.as_deref());
                self.entry(Section::Declaration, doc, print::wrapped(&entry));
            }
            ItemKind::Abbreviation(span) | ItemKind::Record(span, _) => {
                let mut text = self.program.sources.slice(*span).replace("\r\n", "\n");
                if let ItemKind::Record(_, position) = item.kind {
                    let invariant = self.program.invariant_text(&self.module.types[position]);
                    text.extend(invariant.map(|it| format!("\n  with {it}")));
                }
                self.entry(Section::Declaration, doc, format!("type {text}"));
            }
            ItemKind::Exception(declared) => {
                let entry = self.constructor_entry("exception ", &declared.constructor);
                self.entry(Section::Declaration, doc, print::wrapped(&entry));
            }
            ItemKind::External(external) => {
                let section = match external.kind {
                    ExternalKind::Interface { external: false } => Section::Value,
                    _ => Section::External,
                };
                self.value(section, doc, external.global);
            }
            ItemKind::Definition(id) => self.definition(*id, doc),
            ItemKind::Pattern { projections, .. } => {
                for (position, id) in projections.iter().enumerate() {
                    self.definition(*id, doc.filter(|_| position == 0));
                }
            }
            ItemKind::Effect(_) => {}
        }
    }

    fn datatype(&mut self, doc: Option<&str>, datatype: &Datatype) {
        let convention = self.conventions.types.get(&datatype.name);
        let entry = followed_by(type_declaration(datatype), convention);
        self.entry(Section::Declaration, doc, entry);
    }

    /// A naming under which each type of the signature reads back as itself.
    fn names(&self, scheme: &Scheme, fields: &[Type]) -> Names {
        let mut names = names_in(self.module, scheme, fields);
        for unit in self.program.units() {
            let written = self.module_name(unit);
            if written != *unit.module.key {
                names.spell_module(&unit.module.key, written);
            }
        }
        names
    }

    /// A prime reaches a module of the library that a file of the same name would hide.
    fn module_name(&self, unit: &Unit) -> String {
        let is_hidden = unit.module.is_hidden && unit.module.name != self.module.name;
        format!("{}{}", unit.module.name, if is_hidden { "'" } else { "" })
    }

    /// `Name : signature`, wrapped, after the keyword or mark `introduction`.
    fn constructor_entry(&self, introduction: &str, constructor: &Constructor) -> Doc {
        let Constructor { scheme, fields, .. } = constructor;
        let signature = self.names(scheme, fields).constructor_doc(scheme, fields);
        Doc::text(format!("{introduction}{} :", constructor.name))
            .append(Doc::line().append(signature).nest(2))
            .group()
    }

    fn definition(&mut self, id: DefinitionId, mut doc: Option<&str>) {
        let defined = self.module.definition(id);
        for (binding, global) in defined.tree.bindings.iter().zip(&defined.globals) {
            let doc = doc.take().or(binding.doc.as_deref());
            self.value(Section::Value, doc, *global);
        }
    }

    fn value(&mut self, section: Section, doc: Option<&str>, id: GlobalId) {
        let Some(global) = self.program.global(id) else {
            return;
        };
        let name = &global.name;
        let prefix = match section {
            Section::External => format!("external val {name} :"),
            _ => format!("val {name} :"),
        };
        let mut names = self.names(&global.scheme, &[]);
        let entry = names.entry_doc(&prefix, &global.scheme);
        let entry = followed_by(print::wrapped(&entry), self.conventions.values.get(&id));
        self.entry(section, doc, entry);
        if self.options.show_existential_types {
            global.scheme.body.walk(&mut |part| {
                if let Type::Exists(hidden) = part {
                    self.show_existential(hidden, &mut names);
                }
            });
        }
    }

    fn show_existential(&mut self, hidden: &Quantified, names: &mut Names) {
        self.existentials_shown += 1;
        let name = format!("Ex{}", self.existentials_shown);
        let parameters = free_variables(hidden);
        let mut scheme = hidden.clone();
        let mut sorts = Vec::new();
        for parameter in &parameters {
            match parameter {
                Type::Var(var) => {
                    scheme.type_vars.push(*var);
                    sorts.push(Sort::Type);
                }
                Type::Index(form) => {
                    scheme.num_vars.extend(form.vars());
                    sorts.push(Sort::Num);
                }
                Type::App(..) | Type::Exists(_) => {}
            }
        }
        scheme.body = Type::named(TypeName::new(None, &name), parameters);
        let signature = names.constructor_doc(&scheme, std::slice::from_ref(&hidden.body));
        let constructor = Doc::text(format!("datacons {name} :"))
            .append(Doc::line().append(signature).append(" *)").nest(2));
        let comment = Doc::text(format!("(* datatype {name}{}", sorts_text(&sorts)))
            .append(Doc::hardline().append(constructor.group()).nest(3));
        self.text += &print::wrapped(&comment);
        self.text.push('\n');
    }

    fn entry(&mut self, section: Section, doc: Option<&str>, entry: String) {
        let is_apart = doc.is_some()
            || self.last != Some(section)
            || (section == Section::Declaration && !entry.starts_with("datacons"));
        if is_apart && !self.text.is_empty() {
            self.text.push('\n');
        }
        if let Some(doc) = doc {
            let text = doc.trim().replace("\r\n", "\n");
            let indent = |line: &str| match line.starts_with(char::is_whitespace) || line.is_empty()
            {
                true => format!("\n{line}"),
                false => format!("\n    {line}"),
            };
            let mut lines = text.split('\n');
            self.text += &format!("(** {}", lines.next().unwrap_or_default());
            self.text.extend(lines.map(indent));
            self.text += " *)\n";
        }
        self.text += &entry;
        self.text.push('\n');
        self.last = Some(section);
    }
}

fn type_declaration(datatype: &Datatype) -> String {
    let head = format!("{}{}", datatype.name.name(), sorts_text(&datatype.sorts));
    let DatatypeKind::External(ocaml) = &datatype.kind else {
        return format!("datatype {head}");
    };
    let mut entry = Doc::text(format!("external type {head}"));
    if let Some(text) = ocaml {
        let text = Doc::line().append(string_literal(text.as_bytes()));
        entry = entry.append(" =").append(text.nest(2)).group();
    }
    if !datatype.invariant.is_empty() {
        let invariant = Names::default().entry_doc("with", &invariant_scheme(datatype));
        entry = entry.append(Doc::line().append(invariant).nest(2)).group();
    }
    print::wrapped(&entry)
}

/// `∀a, n[invariant]. T (a, n)`.
fn invariant_scheme(datatype: &Datatype) -> Scheme {
    let (mut type_vars, mut num_vars) = (Vec::new(), Vec::new());
    let arguments = datatype.sorts.iter().map(|sort| match sort {
        Sort::Type => {
            let var = TypeVar(type_vars.len() as u32);
            type_vars.push(var);
            Type::Var(var)
        }
        Sort::Num => {
            let var = NumVar(num_vars.len() as u32);
            num_vars.push(var);
            Type::Index(Linear::var(var))
        }
    });
    let body = Type::named(datatype.name.clone(), arguments.collect());
    Scheme {
        type_vars,
        num_vars,
        formula: datatype.invariant.clone(),
        ..Scheme::plain(body)
    }
}

/// The variables that an existential takes from its surroundings, once each.
fn free_variables(hidden: &Quantified) -> Vec<Type> {
    let index = |var| Type::Index(Linear::var(var));
    let mut binders = vec![hidden];
    let mut variables = Vec::new();
    hidden.body.walk(&mut |part| match part {
        Type::Var(_) => variables.push(part.clone()),
        Type::Index(form) => variables.extend(form.vars().map(index)),
        Type::Exists(inner) => binders.push(inner),
        Type::App(..) => {}
    });
    let mut seen = FxHashSet::default();
    for binder in binders {
        seen.extend(binder.type_vars.iter().copied().map(Type::Var));
        seen.extend(binder.num_vars.iter().copied().map(index));
        variables.extend(binder.formula.iter().flat_map(Atom::vars).map(index));
    }
    variables.retain(|variable| seen.insert(variable.clone()));
    variables
}
