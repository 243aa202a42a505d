//! How one module refers to types, constructors and values, and what its file needs for that.

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::{Catalogue, Entry, UnitId, WrapperName, Wrappers};
use super::code::{Code, Precedence};
use super::counterpart::Counterpart;
use super::layout::remark;
use super::lexical::value_name;
use super::number::Arithmetic;
use super::options::Options;
use super::representation::{INT, LIST, Native, OPTION, RESULT, Representation, UNIT};
use super::shape::{Former, Shape, Wrapper, result_type};
use super::surveys::Surveys;
use crate::diagnostic::Diagnostic;
use crate::emit::signature::names_in;
use crate::logic::print::Doc;
use crate::logic::{Scheme, Type, TypeName, TypeVar};
use crate::resolve::STDLIB;
use crate::resolve::module::Module;
use crate::resolve::tree::{Constructor, GlobalId};

/// What is known of the whole program before a file is written.
pub struct Context<'a> {
    pub catalogue: &'a Catalogue<'a>,
    pub surveys: &'a Surveys,
    pub arithmetic: Arithmetic,
    pub options: &'a Options,
}

/// What the code written so far asks of its file.
#[derive(Default)]
pub struct Needs {
    pub library_modules: FxHashSet<UnitId>,
    pub library_values: FxHashSet<GlobalId>,
    pub library_types: FxHashSet<TypeName>,
    pub guards: bool,
    pub floor_division: bool,
    pub pervasives: bool,
    pub type_modules: bool,
    pub diagnostics: Vec<Diagnostic>,
}

/// The module being written.
pub struct Scope<'a> {
    pub context: &'a Context<'a>,
    pub id: UnitId,
    pub wrappers: Wrappers,
    pub needs: Needs,
    /// The latest top-level value of each OCaml name.
    pub exported: FxHashMap<String, Exported>,
    /// The code names one of OCaml's modules without `Stdlib`.
    pub names_standard_module: bool,
}

/// The OCaml type of a top-level value.
pub struct Exported {
    pub shape: Shape,
    /// The types that stand for those of its variables which are not quantified.
    pub fixed: FxHashMap<TypeVar, String>,
}

/// What may stand at a place in a type without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TypeSlot {
    Anything,
    /// The left side of an arrow.
    Parameter,
    /// A component of a tuple, a field, or the only argument of a type.
    Component,
}

/// Gives the text of each type variable.
pub type VariableText<'f> = &'f mut dyn FnMut(TypeVar) -> String;

impl<'a> Scope<'a> {
    pub fn new(context: &'a Context<'a>, id: UnitId, needs: Needs) -> Scope<'a> {
        Scope {
            context,
            id,
            wrappers: context.catalogue.entry(id).wrappers.clone(),
            needs,
            exported: FxHashMap::default(),
            names_standard_module: false,
        }
    }

    /// Takes on what has been written in another scope of the module, which has named no wrapper.
    pub fn absorb(&mut self, later: Scope) {
        let Needs {
            library_modules,
            library_values,
            library_types,
            guards,
            floor_division,
            pervasives,
            type_modules,
            diagnostics,
        } = later.needs;
        let needs = &mut self.needs;
        needs.library_modules.extend(library_modules);
        needs.library_values.extend(library_values);
        needs.library_types.extend(library_types);
        needs.guards |= guards;
        needs.floor_division |= floor_division;
        needs.pervasives |= pervasives;
        needs.type_modules |= type_modules;
        needs.diagnostics.extend(diagnostics);
        self.exported.extend(later.exported);
        self.names_standard_module |= later.names_standard_module;
    }

    pub fn catalogue(&self) -> &'a Catalogue<'a> {
        self.context.catalogue
    }

    pub fn entry(&self) -> &'a Entry<'a> {
        self.catalogue().entry(self.id)
    }

    pub fn module(&self) -> &'a Module {
        self.catalogue().module(self.id)
    }

    pub fn representation(&self, name: &TypeName) -> Representation {
        self.catalogue().representation(name)
    }

    pub fn type_text(&mut self, shape: &Shape, slot: TypeSlot, variable: VariableText) -> String {
        let mut text = String::new();
        self.write_type(shape, slot, variable, &mut text);
        text
    }

    /// A comment with the signature of a value or a constructor, if erasure loses some of it.
    pub fn invariant(&self, scheme: &Scheme, fields: &[Type]) -> Option<Doc> {
        let mut is_erased = !scheme.formula.is_empty() || !scheme.fields.is_empty();
        for term in fields.iter().chain([&scheme.body]) {
            term.walk(&mut |part| is_erased |= matches!(part, Type::Index(_) | Type::Exists(_)));
        }
        is_erased.then(|| {
            remark(names_in(self.module(), scheme, fields).constructor_doc(scheme, fields))
        })
    }

    /// One of OCaml's types, even if this module declares one of its name.
    pub fn native(&self, native: &Native) -> &'static str {
        match self.wrappers.type_names.contains(native.name) {
            true => native.path,
            false => native.name,
        }
    }

    /// One of OCaml's values, even if this module binds its name somewhere.
    pub fn standard(&self, name: &str) -> String {
        match self.entry().value_names.contains(name) {
            true => format!("Stdlib.{name}"),
            false => name.to_owned(),
        }
    }

    pub fn option_constructor(&self, name: &str) -> String {
        self.standard_constructor("Option", name)
    }

    /// A constructor of a module of OCaml's, even if this module declares its name.
    fn standard_constructor(&self, module: &str, name: &str) -> String {
        let own = self.module().exports.constructors.get(name);
        let keeps_names = |name| match self.representation(name) {
            Representation::Native(native) => native.name == "exn",
            other => other == Representation::Variant,
        };
        match own.and_then(|it| result_type(it)).is_some_and(keeps_names) {
            true => format!("Stdlib.{module}.{name}"),
            false => name.to_owned(),
        }
    }

    /// The name of a top-level value, and its module.
    pub fn global(&mut self, global: GlobalId) -> Option<(UnitId, String)> {
        let (owner, name) = self.catalogue().value(global)?;
        match self.counterpart(global) {
            Some(Counterpart::Value(path)) => return Some((owner, self.standard_path(&path))),
            Some(Counterpart::Identity) if self.catalogue().is_library(owner) => {
                return Some((owner, self.standard_path("Fun.id")));
            }
            _ => {}
        }
        if self.catalogue().is_library(owner) {
            self.needs.library_values.insert(global);
        }
        Some((owner, self.qualified(owner, &name)))
    }

    /// What OCaml has for the value, if that serves without a conversion.
    pub fn counterpart(&self, global: GlobalId) -> Option<Counterpart> {
        let (owner, _) = self.catalogue().value(global)?;
        Counterpart::of(self.catalogue(), owner, global)
            .filter(|_| self.context.arithmetic.has_literals())
    }

    /// A path below `Stdlib`, even if the program has a value or a module of its first name.
    pub fn standard_path(&mut self, path: &str) -> String {
        let module = path
            .split_once('.')
            .filter(|_| path.starts_with(char::is_uppercase));
        match module {
            None => self.standard(path),
            Some((module, _))
                if !self.catalogue().is_library(self.id)
                    && self.entry().neighbours.contains(module) =>
            {
                format!("Stdlib.{path}")
            }
            Some(_) => {
                self.names_standard_module = true;
                path.to_owned()
            }
        }
    }

    fn exception(&mut self, constructor: &Constructor) -> Option<String> {
        let (name, owner) = (
            &*constructor.name,
            self.catalogue().unit_named(constructor.module.as_ref()?)?,
        );
        Some(match self.catalogue().module(owner).mirrors.as_deref() {
            Some(STDLIB) if !self.module().exports.constructors.contains_key(name) => {
                name.to_owned()
            }
            Some(STDLIB) => format!("Stdlib.{name}"),
            Some(module) => format!("Stdlib.{module}.{name}"),
            None => self.qualified(owner, name),
        })
    }

    pub fn wrapper(&mut self, wrapper: &Wrapper) -> WrapperName {
        let module = self.module();
        self.wrappers.name(wrapper, self.id, module)
    }

    pub fn wrapper_constructor(&mut self, wrapper: &Wrapper) -> String {
        let name = self.wrapper(wrapper);
        self.qualified(name.owner, &name.constructor())
    }

    /// A constructor with its fields, as an expression or as a pattern.
    pub fn construct(&mut self, constructor: &Constructor, mut fields: Vec<Code>) -> Code {
        let name = &*constructor.name;
        let entry = result_type(constructor).and_then(|it| self.catalogue().type_entry(it));
        let head = match entry.map(|entry| (entry, &entry.representation)) {
            Some((_, Representation::List)) => {
                return match (fields.pop(), fields.pop()) {
                    (Some(Code::List(mut tail)), Some(head)) => {
                        tail.insert(0, head);
                        Code::List(tail)
                    }
                    (Some(tail), Some(head)) => head.infix("::", Precedence::Cons, tail),
                    _ => Code::List(Vec::new()),
                };
            }
            Some((_, Representation::Record)) => {
                let labels = (0..fields.len()).map(|it| self.label(constructor, it));
                return Code::Record(labels.zip(fields).collect());
            }
            Some((_, Representation::Option)) => {
                self.option_constructor(if fields.is_empty() { "None" } else { "Some" })
            }
            Some((_, Representation::Result)) => self.standard_constructor("Result", name),
            Some((_, Representation::Structural)) => format!("`{name}"),
            Some((entry, Representation::Enumerated)) => {
                let mut all = entry.datatype.constructors.iter();
                let position = all.position(|it| it.constructor.name == constructor.name);
                format!("{} (* {name} *)", position.unwrap_or_default())
            }
            Some((entry, Representation::Variant)) => {
                self.needs.library_types.insert(entry.datatype.name.clone());
                self.qualified(entry.owner, name)
            }
            Some((_, Representation::Native(native))) if native.name == "exn" => {
                self.exception(constructor).unwrap_or_default()
            }
            _ => name.to_lowercase(),
        };
        match fields.len() {
            0 => Code::Word(head),
            1 => Code::call(head, fields),
            _ => Code::call(head, vec![Code::Tuple(fields)]),
        }
    }

    pub fn label(&mut self, record: &Constructor, position: usize) -> String {
        let owner = (record.module.as_ref()).and_then(|key| self.catalogue().unit_named(key));
        self.qualified(
            owner.unwrap_or(self.id),
            &value_name(&record.labels[position].name),
        )
    }

    /// `name` as declared by the module `owner`.
    pub fn qualified(&mut self, owner: UnitId, name: &str) -> String {
        if owner == self.id {
            return name.to_owned();
        }
        if self.catalogue().is_library(owner) {
            self.needs.library_modules.insert(owner);
        }
        format!("{}.{name}", self.catalogue().module_name(owner))
    }

    fn type_name(&mut self, name: &TypeName) -> String {
        let native = match self.representation(name) {
            Representation::Num => return "num".to_owned(),
            Representation::Native(native) => native,
            Representation::Enumerated => &INT,
            Representation::List => &LIST,
            Representation::Option => &OPTION,
            Representation::Result => &RESULT,
            _ => match self.catalogue().type_entry(name) {
                Some(entry) => {
                    self.needs.library_types.insert(name.clone());
                    return self.qualified(entry.owner, &entry.name);
                }
                None => &UNIT,
            },
        };
        self.native(native).to_owned()
    }

    fn write_type(
        &mut self,
        shape: &Shape,
        slot: TypeSlot,
        variable: VariableText,
        text: &mut String,
    ) {
        use TypeSlot::{Anything, Component, Parameter};
        let (former, parts) = match shape {
            Shape::Var(var) => return text.push_str(&variable(*var)),
            Shape::App(former, parts) => (former, parts),
        };
        let name = match former {
            Former::Tuple if parts.is_empty() => Some(self.native(&UNIT).to_owned()),
            Former::Arrow | Former::Tuple => None,
            Former::Named(name) => Some(self.type_name(name)),
            Former::Wrapper(wrapper) => {
                let wrapper = self.wrapper(wrapper);
                Some(self.qualified(wrapper.owner, &wrapper.name))
            }
        };
        let (separator, needs_parentheses, first, others) = match former {
            Former::Arrow => (" -> ", slot > Anything, Parameter, Anything),
            _ if name.is_none() => (" * ", slot > Parameter, Component, Component),
            _ if parts.len() > 1 => (", ", true, Anything, Anything),
            _ => ("", false, Component, Component),
        };
        text.extend(needs_parentheses.then_some('('));
        for (position, part) in parts.iter().enumerate() {
            text.extend((position > 0).then_some(separator));
            let slot = if position == 0 { first } else { others };
            self.write_type(part, slot, variable, text);
        }
        text.extend(needs_parentheses.then_some(')'));
        if let Some(name) = name {
            text.extend((!parts.is_empty()).then_some(' '));
            text.push_str(&name);
        }
    }
}

/// `'a`, `'b` … for the variables in `vars`, and `_` for any other.
pub fn quoted_variables(vars: &[TypeVar]) -> impl FnMut(TypeVar) -> String + use<> {
    let positions: FxHashMap<TypeVar, usize> = vars.iter().copied().zip(0..).collect();
    move |var| positions.get(&var).map_or("_".to_owned(), |it| quoted(*it))
}

/// The type variable at this position of `'a`, `'b` … `'z`, `'a1` ….
pub fn quoted(position: usize) -> String {
    let letter = char::from(b'a' + (position % 26) as u8);
    match position / 26 {
        0 => format!("'{letter}"),
        round => format!("'{letter}{round}"),
    }
}
