//! The signature by which a `.ml` file sees a module's export, in the notation of `stdlib/ocaml`.
//!
//! Each value gets a model that checks what its scheme asks of the arguments, runs unknown code on
//! them, and assumes what the scheme says of the result. A function that crosses in either
//! direction is wrapped in the same way. An index that OCaml cannot measure is a ghost of its value.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::{Catalogue, UnitId};
use super::lexical::value_name;
use super::representation::{Representation, type_arity};
use crate::compile::Program;
use crate::logic::{
    Atom, Dimension, Fields, Head, Linear, Measure, Note, NumVar, Quantified, Rational, Type,
    TypeName,
};
use crate::resolve::module::Module;
use crate::resolve::tree::{Binding, Constructor, ExprKind};

/// Who gives a value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Giver {
    Caller,
    Module,
}

struct Writer<'a> {
    catalogue: &'a Catalogue<'a>,
    /// The OCaml for each index that is bound.
    names: FxHashMap<NumVar, String>,
    count: u32,
    /// A call can fail to meet it.
    has_checks: bool,
    /// Only one side at a time can write to the containers that are being given.
    is_unshared: bool,
}

/// The signature of the root of an accepted program.
pub fn signature(program: &Program) -> String {
    let (catalogue, root) = (
        Catalogue::new(program, false),
        UnitId(program.imports.len()),
    );
    let mut text = "open Model'\ntype num = int\n".to_owned();
    for datatype in &program.root.module.types {
        let Some(entry) = catalogue
            .type_entry(&datatype.name)
            .filter(|it| it.representation.is_declared())
        else {
            continue;
        };
        let parameters = Vec::from_iter((0..type_arity(datatype)).map(|it| format!("'a{it}")));
        let definition = match datatype.record() {
            Some(record) => Writer::new(&catalogue).record_definition(record),
            None if entry.representation == Representation::Boolean => " = bool".to_owned(),
            None => String::new(),
        };
        if !matches!(entry.representation, Representation::Alias(_)) {
            let _ = writeln!(
                text,
                "type {}{definition}",
                applied(&parameters, &entry.name)
            );
        }
    }
    for (id, _) in catalogue.module(root).globals().filter(|it| !it.1.hidden) {
        if let (Some(global), Some((_, name))) = (program.global(id), catalogue.value(id)) {
            let _ = writeln!(
                text,
                "val {name} : {}",
                Writer::new(&catalogue).value(&global.scheme)
            );
        }
    }
    text
}

fn applied(arguments: &[String], name: &str) -> String {
    match arguments {
        [] => name.to_owned(),
        _ => format!("({}) {name}", arguments.join(", ")),
    }
}

fn projection(position: usize, count: usize, tuple: &str) -> String {
    let parts = Vec::from_iter((0..count).map(|it| if it == position { "x" } else { "_" }));
    format!("(let ({}) = {tuple} in x)", parts.join(", "))
}

impl Giver {
    fn other(self) -> Giver {
        match self {
            Giver::Caller => Giver::Module,
            Giver::Module => Giver::Caller,
        }
    }
}

/// The OCaml for a measure of the record.
fn measure_text(measure: &Measure, record: &str) -> String {
    let field = format!("({record}).{}", value_name(&measure.label));
    match measure.dimension {
        Dimension::Number => field,
        Dimension::Length => format!("(length {field})"),
        Dimension::RowLength => "(unknown_number ())".to_owned(),
    }
}

impl<'a> Writer<'a> {
    fn new(catalogue: &'a Catalogue<'a>) -> Self {
        Writer {
            catalogue,
            names: FxHashMap::default(),
            count: 0,
            has_checks: false,
            is_unshared: false,
        }
    }

    fn record_definition(&self, record: &Constructor) -> String {
        let fields = record.labels.iter().zip(&record.fields).map(|(label, ty)| {
            let mark = if label.mutable { "mutable " } else { "" };
            format!("{mark}{} : {}", value_name(&label.name), self.type_text(ty))
        });
        format!(" = {{ {} }}", Vec::from_iter(fields).join("; "))
    }

    /// A record of the root, with its invariant. OCaml code sees its fields.
    fn open_record(&self, name: &TypeName) -> Option<(&'a Constructor, Vec<Atom>)> {
        let program = self.catalogue.program;
        let datatype = program.root.module.datatype(name)?;
        Some((datatype.record()?, program.record(datatype).invariant))
    }

    fn state_invariant(&mut self, ty: &Type, value: &str, giver: Giver, code: &mut String) {
        let Some((record, invariant)) = ty
            .inside_ranges()
            .name()
            .and_then(|it| self.open_record(it))
        else {
            return;
        };
        let measures = record
            .measures()
            .filter_map(|it| Some((NumVar(it as u32), measure_text(&record.measure(it)?, value))));
        let outer = std::mem::replace(&mut self.names, measures.collect());
        for atom in &invariant {
            self.state(&self.conjunction(std::slice::from_ref(atom)), giver, code);
        }
        self.names = outer;
    }

    /// The values of the measures, as numbers that a scheme could have for parameters.
    fn as_numbers(
        &mut self,
        all: &[(Measure, Linear)],
        ty: &Type,
        record: &str,
    ) -> Vec<(Type, String)> {
        let is_open = ty
            .inside_ranges()
            .name()
            .is_some_and(|it| self.open_record(it).is_some());
        let text = |it| {
            if is_open {
                measure_text(it, record)
            } else {
                "(unknown_number ())".to_owned()
            }
        };
        all.iter()
            .map(|it| (Type::num(it.1.clone()), text(&it.0)))
            .collect()
    }

    /// Assumes what the scheme says of a record once the function has returned.
    fn assume_exit(&mut self, said: &Fields, ty: &Type, record: &str, code: &mut String) {
        let numbers = self.as_numbers(&said.exit, ty, record);
        let binder = Quantified {
            num_vars: said.hidden.clone(),
            formula: said.formula.clone(),
            ..Quantified::plain(Type::int())
        };
        let values = Vec::from_iter(numbers.iter().map(|it| (&it.0, it.1.clone())));
        self.quantified(&binder, &values, Giver::Module, code);
    }

    fn value(&mut self, scheme: &Quantified) -> String {
        let (parameters, result) = scheme.body.curried();
        // OCaml's value restriction may have made it a function.
        if parameters.is_empty() && !scheme.type_vars.is_empty() {
            return "_ [@@unknown]".to_owned();
        }
        let names = Vec::from_iter(parameters.iter().map(|_| self.fresh()));
        let on_entry = scheme
            .fields
            .iter()
            .filter_map(|it| Some((it, it.parameter?)));
        let on_entry = Vec::from_iter(
            on_entry
                .flat_map(|(said, at)| self.as_numbers(&said.entry, parameters[at], &names[at])),
        );
        let given = parameters.iter().copied().zip(names.iter().cloned());
        let given = Vec::from_iter(given.chain(on_entry.iter().map(|it| (&it.0, it.1.clone()))));
        let mut body = String::new();
        let is_kept = has_function(result) || !self.is_stateless();
        self.is_unshared = !is_kept
            && !parameters.iter().any(|it| has_function(it))
            && !self.may_clash(&parameters);
        let passed = self.quantified(scheme, &given, Giver::Caller, &mut body);
        body += &format!(
            "let r = unknown ((), {}()) in ",
            String::from_iter(passed.iter().map(|it| format!("{it}, ")))
        );
        self.is_unshared = !is_kept && !parameters.is_empty();
        for (parameter, name) in parameters.iter().zip(&names) {
            self.state_invariant(parameter, name, Giver::Module, &mut body);
        }
        for said in &scheme.fields {
            match said.parameter {
                Some(at) => self.assume_exit(said, parameters[at], &names[at], &mut body),
                None if !parameters.is_empty() => self.assume_exit(said, result, "r", &mut body),
                None => {}
            }
        }
        let result = self.given(result, "r", Giver::Module, &mut body);
        // A callback could raise one that breaks its constraints.
        let mut exceptions = self.modules().flat_map(Module::exceptions);
        if parameters.iter().any(|it| has_function(it))
            && exceptions.any(|it| self.asks_something(&it.constructor, &mut FxHashSet::default()))
        {
            self.state("false", Giver::Caller, &mut body);
        }
        if scheme.fields.iter().any(|it| it.is_stable) {
            self.state("false", Giver::Caller, &mut body);
        }
        for note in &scheme.notes {
            if let (Note::Exactly(atoms), true) =
                (note, self.type_text(scheme.body.curried().1) == "bool")
            {
                body += &format!("assume (r = ({})); ", self.conjunction(atoms));
            }
        }
        let (ty, names) = (self.type_text(&scheme.body), names.join(" "));
        match (parameters.is_empty(), self.has_checks) {
            (true, false) => format!("{ty} [@@model {body}{result}]"),
            (true, true) => {
                format!("{ty} [@@requires true] [@@model let check = check in {body}{result}]")
            }
            (false, false) => format!("{ty} [@@model fun {names} -> {body}{result}]"),
            (false, true) => format!(
                "{ty} [@@requires fun {names} -> true] [@@model fun {names} -> let check = check in {body}{result}]"
            ),
        }
    }

    /// Those that are not the library's.
    fn modules(&self) -> impl Iterator<Item = &'a Module> + use<'a> {
        let catalogue = self.catalogue;
        (0..=catalogue.program.imports.len())
            .map(UnitId)
            .filter(|it| !catalogue.is_library(*it))
            .map(|it| catalogue.module(it))
    }

    /// Whether only functions and literals are defined, so that nothing outlives a call.
    fn is_stateless(&self) -> bool {
        let is_fixed = |it: &Binding| {
            matches!(
                it.body.kind,
                ExprKind::Function { .. } | ExprKind::Numeral(_) | ExprKind::Literal(_)
            )
        };
        self.modules().all(|module| {
            let bindings =
                Vec::from_iter(module.definitions.iter().flat_map(|it| &it.tree.bindings));
            bindings.len() == module.values.len() && bindings.into_iter().all(is_fixed)
        })
    }

    /// Whether one array could be given for two parameters that allow it different elements.
    fn may_clash(&self, parameters: &[&Type]) -> bool {
        let mut arrays = Vec::new();
        let mut pending = parameters.to_vec();
        while let Some(ty) = pending.pop() {
            match ty {
                Type::Exists(hidden) => pending.push(&hidden.body),
                Type::App(head, parts) => {
                    let is_array = matches!(head, Head::Named(name) if matches!(self.representation(name), Representation::Native(it) if it.name == "array"));
                    arrays.extend(parts.first().filter(|_| is_array));
                    pending.extend(parts.iter());
                }
                Type::Var(_) | Type::Index(_) => {}
            }
        }
        // Exact indices agree, since both were checked against the same elements.
        let is_exact = |ty: &Type| {
            !ty.any_part(|it| matches!(it, Type::Exists(_)))
                && self.says_something(ty, &mut FxHashSet::default())
        };
        let clash = |one: &Type, other: &Type| {
            one != other
                && self.says_something(one, &mut FxHashSet::default())
                && !(is_exact(one) && is_exact(other))
                && (self.depth(one) == self.depth(other)
                    || matches!(other, Type::Var(_)) && !one.any_part(|it| it == other))
        };
        arrays
            .iter()
            .any(|one| arrays.iter().any(|other| clash(one, other)))
    }

    /// How many arrays deep its OCaml type is.
    fn depth(&self, ty: &Type) -> usize {
        self.type_text(ty).matches(") array").count()
    }

    fn fresh(&mut self) -> String {
        self.count += 1;
        format!("v{}", self.count)
    }

    fn representation(&self, name: &TypeName) -> Representation {
        self.catalogue.representation(name)
    }

    fn type_text(&self, ty: &Type) -> String {
        let (head, arguments) = match ty {
            Type::Var(var) => return format!("'a{}", var.0),
            Type::Exists(hidden) if hidden.type_vars.is_empty() => {
                return self.type_text(&hidden.body);
            }
            Type::Exists(_) | Type::Index(_) => return "_".to_owned(),
            Type::App(head, arguments) => (head, arguments),
        };
        let types = arguments.iter().filter(|it| !matches!(it, Type::Index(_)));
        let texts = Vec::from_iter(types.map(|it| self.type_text(it)));
        match head {
            Head::Arrow => format!("({})", texts.join(" -> ")),
            Head::Tuple if texts.is_empty() => "unit".to_owned(),
            Head::Tuple => format!("({})", texts.join(" * ")),
            Head::Named(name) => match (self.representation(name), self.catalogue.type_entry(name))
            {
                (Representation::Num | Representation::Enumerated, _) => "int".to_owned(),
                (Representation::Boolean, _) => "bool".to_owned(),
                (Representation::Native(native), _) => applied(&texts, native.name),
                (Representation::List, _) => applied(&texts, "list"),
                (Representation::Option, _) => applied(&texts, "option"),
                (Representation::Result, _) => applied(&texts, "result"),
                (
                    Representation::Variant | Representation::Record | Representation::Abstract,
                    Some(entry),
                ) if entry.owner.0 == self.catalogue.program.imports.len() => {
                    applied(&texts, &entry.name)
                }
                _ => "_".to_owned(),
            },
        }
    }

    /// Adds a statement that checks the condition or assumes it.
    fn state(&mut self, condition: &str, giver: Giver, code: &mut String) {
        self.has_checks |= giver == Giver::Caller;
        let verb = if giver == Giver::Caller {
            "check"
        } else {
            "assume"
        };
        *code += &format!("{verb} ({condition}); ");
    }

    /// Binds the indices by what can be measured of the values, and states all about those.
    /// Gives what to pass on for each.
    fn quantified(
        &mut self,
        binder: &Quantified,
        values: &[(&Type, String)],
        giver: Giver,
        code: &mut String,
    ) -> Vec<String> {
        let mut measures = Vec::new();
        values
            .iter()
            .for_each(|(ty, value)| self.measure(ty, value, &mut measures));
        let mut unbound = binder.num_vars.clone();
        while !unbound.is_empty() {
            let solved = measures
                .iter()
                .find_map(|(index, measure): &(Linear, String)| {
                    let mut open = index
                        .terms()
                        .iter()
                        .filter(|it| !self.names.contains_key(it.0));
                    let (var, factor) = open
                        .next()
                        .filter(|it| unbound.contains(it.0) && open.next().is_none())?;
                    let scale = &Rational::ONE / &index.grain().gcd(&Rational::ONE);
                    let rest = index.add_scaled(&-factor, &Linear::var(*var)).scale(&scale);
                    Some((
                        *var,
                        format!(
                            "({scale} * {measure} - {}) / ({})",
                            self.form(&rest),
                            factor * &scale
                        ),
                    ))
                });
            let ((var, value), name) = (
                solved.unwrap_or((unbound[0], "(unknown_number ())".to_owned())),
                self.fresh(),
            );
            *code += &format!("let {name} = {value} in ");
            self.names.insert(var, name);
            unbound.retain(|it| *it != var);
        }
        for atom in &binder.formula {
            self.state(&self.conjunction(std::slice::from_ref(atom)), giver, code);
        }
        values
            .iter()
            .map(|(ty, value)| self.given(ty, value, giver, code))
            .collect()
    }

    /// The indices of a named type, each with the OCaml that gives it.
    fn indices(&self, name: &TypeName, arguments: &[Type], value: &str) -> Vec<(Linear, String)> {
        let indices = Vec::from_iter(arguments.iter().filter_map(|it| match it {
            Type::Index(form) => Some(form.clone()),
            _ => None,
        }));
        let has_length = |it: &str| ["array", "string", "bytes"].contains(&it);
        let measure = |position: usize| match self.representation(name) {
            Representation::Num => value.to_owned(),
            Representation::List => format!("(length {value})"),
            Representation::Native(native) if indices.len() == 1 && has_length(native.name) => {
                format!("(length {value})")
            }
            _ => format!("(ghost {value} {})", position + 1),
        };
        Vec::from_iter((0..indices.len()).map(|it| (indices[it].clone(), measure(it))))
    }

    /// Adds the indices that the value shows. One element of an array speaks for the others.
    fn measure(&self, ty: &Type, value: &str, found: &mut Vec<(Linear, String)>) {
        match ty {
            Type::App(Head::Tuple, parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.measure(part, &projection(position, parts.len(), value), found);
                }
            }
            Type::App(Head::Named(name), arguments) => {
                found.extend(self.indices(name, arguments, value));
                if let (Representation::Native(native), Some(element)) =
                    (self.representation(name), arguments.first())
                    && native.name == "array"
                {
                    let mut inner = Vec::new();
                    self.measure(element, &format!("(Array.get {value} 0)"), &mut inner);
                    found.extend(inner.into_iter().map(|(index, it)| {
                        (index, format!("(if length {value} = 0 then 0 else {it})"))
                    }));
                }
            }
            _ => {}
        }
    }

    /// States all that the type says of the value, and gives what to pass on for it.
    fn given(&mut self, ty: &Type, value: &str, giver: Giver, code: &mut String) -> String {
        match ty {
            _ if !self.says_something(ty, &mut FxHashSet::default()) => value.to_owned(),
            Type::Exists(hidden) if hidden.type_vars.is_empty() => self
                .quantified(hidden, &[(&hidden.body, value.to_owned())], giver, code)
                .remove(0),
            Type::App(Head::Tuple, parts) => {
                let part = |(position, ty)| {
                    self.given(ty, &projection(position, parts.len(), value), giver, code)
                };
                format!(
                    "({})",
                    Vec::from_iter(parts.iter().enumerate().map(part)).join(", ")
                )
            }
            Type::App(Head::Arrow, sides) => {
                let (argument, result, mut body) = (self.fresh(), self.fresh(), String::new());
                let passed = self.given(&sides[0], &argument, giver.other(), &mut body);
                body += &format!("let {result} = {value} {passed} in ");
                let result = self.given(&sides[1], &result, giver, &mut body);
                format!("(fun {argument} -> {body}{result})")
            }
            Type::App(Head::Named(name), arguments) => {
                self.state_invariant(ty, value, giver, code);
                // OCaml could break it while the module holds the record, or from where it is not tested.
                if self.holds_mutable_invariant(ty, !self.is_unshared && !self.is_stateless()) {
                    self.state("false", Giver::Caller, code);
                }
                self.named(name, arguments, value, giver, code)
            }
            _ => self.out_of_reach(ty, value, giver, code),
        }
    }

    fn named(
        &mut self,
        name: &TypeName,
        arguments: &[Type],
        value: &str,
        giver: Giver,
        code: &mut String,
    ) -> String {
        for (index, measure) in self.indices(name, arguments, value) {
            let scale = &Rational::ONE / &index.grain().gcd(&Rational::ONE);
            self.state(
                &format!("{scale} * {measure} = {}", self.form(&index.scale(&scale))),
                giver,
                code,
            );
        }
        if self.is_guarded(name, &mut FxHashSet::default()) {
            self.state(&format!("1 <= ghost {value} 0"), giver, code);
            if giver == Giver::Module && self.holds_function(name) {
                self.state("false", Giver::Caller, code);
            }
        }
        let mut passed = value.to_owned();
        for element in arguments.iter().filter(|it| !matches!(it, Type::Index(_))) {
            if !self.says_something(element, &mut FxHashSet::default()) {
                continue;
            }
            let (own, mut body) = (self.fresh(), String::new());
            let is_first_order = !has_function(element);
            let mut each = |this: &mut Self| {
                let passed = this.given(element, &own, giver, &mut body);
                format!("(fun {own} -> {body}{passed})")
            };
            match self.representation(name) {
                Representation::List => passed = format!("(List.map {} {value})", each(self)),
                Representation::Option => passed = format!("(Option.map {} {value})", each(self)),
                Representation::Native(native)
                    if is_first_order
                        && self.is_unshared
                        && giver == Giver::Caller
                        && native.name == "array" =>
                {
                    *code += &format!("ignore (Array.map {} {value}); ", each(self));
                }
                // The caller could write to it while the module relies on it.
                kind if !matches!(kind, Representation::Variant | Representation::Result)
                    && giver == Giver::Module
                    && !self.is_unshared =>
                {
                    self.state("false", Giver::Caller, code);
                }
                _ => drop(self.out_of_reach(element, value, giver, code)),
            }
        }
        let name = self.fresh();
        *code += &format!("let {name} = {passed} in ");
        name
    }

    /// What a type says of parts that no code here can get at. If the caller could break it, it is not proved.
    fn out_of_reach(&mut self, ty: &Type, value: &str, giver: Giver, code: &mut String) -> String {
        if giver == Giver::Caller || has_function(ty) {
            self.state("false", Giver::Caller, code);
        }
        value.to_owned()
    }

    /// Whether some value of its OCaml type is not one of it.
    fn says_something(&self, ty: &Type, seen: &mut FxHashSet<TypeName>) -> bool {
        match ty {
            Type::Var(_) => false,
            Type::Index(_) => true,
            Type::Exists(hidden) => match &hidden.body {
                Type::App(Head::Named(name), arguments)
                    if hidden.formula.is_empty() && hidden.num_vars.len() == 1 =>
                {
                    let is_free = |it: &&Type| **it == Type::Index(Linear::var(hidden.num_vars[0]));
                    arguments.iter().filter(is_free).count() != 1
                        || self.is_guarded(name, seen)
                        || arguments
                            .iter()
                            .filter(|it| !is_free(it))
                            .any(|it| self.says_something(it, seen))
                }
                body => !hidden.formula.is_empty() || self.says_something(body, seen),
            },
            Type::App(head, arguments) => {
                matches!(head, Head::Named(name) if self.is_guarded(name, seen) || self.open_record(name).is_some_and(|it| !it.1.is_empty()))
                    || arguments.iter().any(|it| self.says_something(it, seen))
            }
        }
    }

    /// Whether its constructors ask for something, so that OCaml can build a value that is not one.
    fn is_guarded(&self, name: &TypeName, seen: &mut FxHashSet<TypeName>) -> bool {
        let Some(entry) = self
            .catalogue
            .type_entry(name)
            .filter(|it| it.representation != Representation::List)
        else {
            return false;
        };
        let mut constructors = entry.datatype.constructors.iter().map(|it| &it.constructor);
        let has_invariant = !self
            .catalogue
            .program
            .record(entry.datatype)
            .invariant
            .is_empty();
        has_invariant && self.open_record(name).is_none()
            || seen.insert(name.clone()) && constructors.any(|it| self.asks_something(it, seen))
    }

    /// Whether the constructors of the named type lead to a record whose invariant a write can break.
    /// The type itself counts if it is another module's, or with `counts_own`.
    fn holds_mutable_invariant(&self, whole: &Type, counts_own: bool) -> bool {
        let (program, mut seen) = (self.catalogue.program, FxHashSet::default());
        let mut pending = Vec::from_iter(
            whole
                .name()
                .map(|it| (it, counts_own || self.open_record(it).is_none())),
        );
        while let Some((name, counts)) = pending.pop() {
            let Some(datatype) = program
                .datatype(name)
                .filter(|_| seen.insert((name, counts)))
            else {
                continue;
            };
            let invariant = program.record(datatype).invariant;
            let is_mutable = |var: NumVar| {
                datatype
                    .record()
                    .is_some_and(|it| it.label_of(var.0 as usize).mutable)
            };
            // Any row can be replaced by one of another length.
            let is_of_rows = |var: NumVar| {
                datatype
                    .record()
                    .is_some_and(|it| it.dimension(var.0 as usize) == Some(Dimension::RowLength))
            };
            if invariant.iter().flat_map(Atom::vars).any(is_of_rows)
                || counts && invariant.iter().flat_map(Atom::vars).any(is_mutable)
            {
                return true;
            }
            for field in datatype
                .constructors
                .iter()
                .flat_map(|it| &it.constructor.fields)
            {
                field.walk(&mut |part| pending.extend(part.name().map(|it| (it, true))));
            }
        }
        false
    }

    fn asks_something(&self, constructor: &Constructor, seen: &mut FxHashSet<TypeName>) -> bool {
        !constructor.scheme.formula.is_empty()
            || constructor
                .fields
                .iter()
                .any(|it| self.says_something(it, seen))
    }

    /// Whether a pattern can take out of it a function that asks for something.
    fn holds_function(&self, name: &TypeName) -> bool {
        let constructors = self
            .catalogue
            .type_entry(name)
            .into_iter()
            .flat_map(|it| &it.datatype.constructors);
        let mut fields = constructors.flat_map(|it| &it.constructor.fields);
        fields.any(|it| has_function(it) && self.says_something(it, &mut FxHashSet::default()))
    }

    /// Its coefficients are whole.
    fn form(&self, form: &Linear) -> String {
        let name = |var| self.names.get(var).map_or("(unknown_number ())", |it| it);
        let terms = form
            .terms()
            .iter()
            .map(|(var, factor)| format!("({factor}) * {} + ", name(var)));
        format!("({}({}))", String::from_iter(terms), form.constant())
    }

    fn conjunction(&self, atoms: &[Atom]) -> String {
        let whole = |form: &Linear| {
            self.form(&form.scale(&(&Rational::ONE / &form.grain().gcd(&Rational::ONE))))
        };
        let atom = |atom: &Atom| match atom {
            Atom::Eq(form) => format!("{} = 0", whole(form)),
            Atom::Whole(form) => format!(
                "{} mod {} = 0",
                whole(form),
                &Rational::ONE / &form.grain().gcd(&Rational::ONE)
            ),
            _ => format!(
                "({}false)",
                String::from_iter(
                    atom.forms()
                        .iter()
                        .map(|it| format!("{} <= 0 || ", whole(it)))
                )
            ),
        };
        format!(
            "{}true",
            String::from_iter(atoms.iter().map(|it| atom(it) + " && "))
        )
    }
}

fn has_function(ty: &Type) -> bool {
    ty.any_part(|it| matches!(it, Type::App(Head::Arrow, _)))
}
