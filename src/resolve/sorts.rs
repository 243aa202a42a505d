//! The first pass over a written scheme: what each name in it stands for, and its sort.
//!
//! Each variable, and each parameter of a type met undeclared, is a slot. Uses fix the sort of a
//! slot or tie two slots together. Where none decides, the first letter of the name does.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::duplicates::bound_twice;
use super::module::{NameKind, Sort};
use super::scope::{KnownType, Scope, TypeLookup};
use super::suggest;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::TypeName;
use crate::syntax::ast::{self, AtomKind, Comparison, Name, Path, TypeKind};

/// The meaning of the names of a scheme that has no error, by the offset of each occurrence.
pub(super) struct Sorted {
    pub slot_at: FxHashMap<u32, usize>,
    /// With its arity.
    pub type_at: FxHashMap<u32, (TypeName, usize)>,
    pub slots: Vec<Sort>,
    /// The slots of the variables that no quantifier binds.
    pub free: Vec<usize>,
}

pub(super) fn infer(
    scope: &mut Scope,
    scheme: &ast::Scheme,
    fields: &[ast::Type],
) -> Option<Sorted> {
    let faults = scope.faults;
    let mut pass = Pass {
        scope,
        slots: Vec::new(),
        ties: UnionFind::new_empty(),
        bound: FxHashMap::default(),
        free: Vec::new(),
        slot_at: FxHashMap::default(),
        type_at: FxHashMap::default(),
        undeclared: Vec::new(),
        undeclared_position: FxHashMap::default(),
    };
    pass.bind(&scheme.variables);
    // Types first: a clash is then blamed on the formula, where the slip usually is.
    for term in fields.iter().chain([&scheme.body]) {
        pass.check(term, Sort::Type);
    }
    pass.formula(&scheme.formula);
    pass.finish(faults)
}

/// The sort that the shape of a term shows.
pub(super) fn evident_sort(term: &ast::Type) -> Option<Sort> {
    match term.kind {
        TypeKind::Variable(_) => None,
        TypeKind::Numeral(_) | TypeKind::Add(..) | TypeKind::Subtract(..) | TypeKind::Scale(..) => {
            Some(Sort::Num)
        }
        _ => Some(Sort::Type),
    }
}

/// `T (a, b)` has two arguments, unless `T` has one parameter.
pub(super) fn split_argument(argument: Option<&ast::Type>, arity: usize) -> &[ast::Type] {
    match argument {
        None => &[],
        Some(ast::Type {
            kind: TypeKind::Tuple(parts),
            ..
        }) if arity != 1 && !parts.is_empty() => parts,
        Some(single) => std::slice::from_ref(single),
    }
}

struct Slot {
    /// A variable's binder or first use; for a parameter, the name of its type.
    name: Name,
    is_variable: bool,
    /// At a root: the sort, and the use that decided it.
    sort: Option<(Sort, Span)>,
}

struct Undeclared<'t> {
    path: &'t Path,
    parameters: Vec<usize>,
    uses: Vec<u32>,
}

struct Pass<'s, 'a, 't> {
    scope: &'s mut Scope<'a>,
    slots: Vec<Slot>,
    ties: UnionFind<usize>,
    bound: FxHashMap<&'t str, Vec<usize>>,
    free: Vec<usize>,
    slot_at: FxHashMap<u32, usize>,
    type_at: FxHashMap<u32, (TypeName, usize)>,
    undeclared: Vec<Undeclared<'t>>,
    undeclared_position: FxHashMap<&'t str, usize>,
}

impl<'t> Pass<'_, '_, 't> {
    fn finish(mut self, faults_before: usize) -> Option<Sorted> {
        let mut slots = Vec::with_capacity(self.slots.len());
        for slot in 0..self.slots.len() {
            let Slot {
                name, is_variable, ..
            } = &self.slots[slot];
            if *is_variable {
                let by_letter = match name.text.starts_with(|first| ('i'..='n').contains(&first)) {
                    true => (Sort::Num, name.span),
                    false => (Sort::Type, name.span),
                };
                let root = self.ties.find_mut(slot);
                self.slots[root].sort.get_or_insert(by_letter);
            }
        }
        for slot in 0..self.slots.len() {
            let root = self.ties.find_mut(slot);
            let sort = self.slots[root].sort.map_or(Sort::Type, |sort| sort.0);
            slots.push(sort);
        }
        for undeclared in self.undeclared {
            let sorts = undeclared.parameters.iter().map(|&slot| slots[slot]);
            let known = self
                .scope
                .declare_abstract(undeclared.path, sorts.collect());
            for offset in undeclared.uses {
                (self.type_at).insert(offset, (known.name.clone(), known.sorts.len()));
            }
        }
        (self.scope.faults == faults_before).then_some(Sorted {
            slot_at: self.slot_at,
            type_at: self.type_at,
            slots,
            free: self.free,
        })
    }

    fn bind(&mut self, variables: &'t [Name]) {
        let first = self.slots.len();
        for name in variables {
            let slot = self.new_slot(name, true, None);
            self.slot_at.insert(name.span.start, slot);
            let stack = self.bound.entry(&name.text).or_default();
            if let Some(&twin) = stack.last().filter(|&&twin| twin >= first) {
                let report = bound_twice(name, self.slots[twin].name.span, "quantifier");
                self.scope.report(report);
            }
            stack.push(slot);
        }
    }

    fn formula(&mut self, formula: &'t [ast::Atom]) {
        for atom in formula {
            let numbers = match &atom.kind {
                AtomKind::False => continue,
                AtomKind::All(parts) | AtomKind::Any(parts) => {
                    self.formula(parts);
                    continue;
                }
                AtomKind::Compare(left, Comparison::Equal, right) => {
                    self.equation(left, right);
                    continue;
                }
                AtomKind::Compare(left, _, right) => vec![left, right],
                AtomKind::Extremum {
                    subject, operands, ..
                } => [subject].into_iter().chain(operands).collect(),
            };
            for term in numbers {
                self.check(term, Sort::Num);
            }
        }
    }

    fn equation(&mut self, left: &'t ast::Type, right: &'t ast::Type) {
        if let (TypeKind::Variable(name), None) = (&left.kind, evident_sort(right)) {
            let slot = self.variable(name);
            return self.check_like(right, slot);
        }
        let sort = evident_sort(left).or(evident_sort(right));
        for side in [left, right] {
            self.check(side, sort.unwrap_or(Sort::Type));
        }
    }

    /// The term must have the sort of the slot.
    fn check_like(&mut self, term: &'t ast::Type, slot: usize) {
        let root = self.ties.find_mut(slot);
        if let Some((sort, _)) = self.slots[root].sort {
            self.check(term, sort);
        } else if let TypeKind::Variable(name) = &term.kind {
            let variable = self.variable(name);
            let other = self.ties.find_mut(variable);
            self.slots[root].sort = self.slots[other].sort;
            self.ties.union(root, other);
        } else if let Some(sort) = evident_sort(term) {
            self.slots[root].sort = Some((sort, term.span));
            self.check(term, sort);
        }
    }

    fn check(&mut self, term: &'t ast::Type, expected: Sort) {
        if let Some(found) = evident_sort(term).filter(|found| *found != expected) {
            let title = format!("expected {}, found {}", noun(expected), noun(found));
            let label = format!("this is {}", noun(found));
            let mut report = Diagnostic::new(Code("E0207"), title, term.span, label);
            if found == Sort::Num {
                report = report.with_hint("the type of a number `n` is `Num n`");
            }
            self.scope.report(report);
        }
        match &term.kind {
            TypeKind::Variable(name) => self.use_variable(name, expected),
            TypeKind::Named(path, argument) => self.named(term, path, argument.as_deref()),
            TypeKind::Tuple(_) if expected == Sort::Num => {}
            TypeKind::Tuple(parts) => parts.iter().for_each(|part| self.check(part, Sort::Type)),
            TypeKind::Function(parameter, result) => {
                self.check(parameter, Sort::Type);
                self.check(result, Sort::Type);
            }
            TypeKind::Exists {
                variables,
                formula,
                body,
            } => {
                self.bind(variables);
                self.check(body, Sort::Type);
                self.formula(formula);
                self.unbind(variables);
            }
            TypeKind::Numeral(_) => {}
            TypeKind::Add(left, right) | TypeKind::Subtract(left, right) => {
                self.check(left, Sort::Num);
                self.check(right, Sort::Num);
            }
            TypeKind::Scale(_, operand) => self.check(operand, Sort::Num),
            TypeKind::Noted(part, note) => {
                self.check(part, Sort::Type);
                note.formulas().into_iter().for_each(|it| self.formula(it));
            }
            TypeKind::WithFields(part, note) => {
                self.check(part, Sort::Type);
                self.values(&note.outside);
                self.bind(&note.variables);
                self.values(&note.inside);
                self.formula(&note.formula);
                self.unbind(&note.variables);
            }
        }
    }

    fn values(&mut self, fields: &'t [ast::FieldValue]) {
        let values = fields.iter().flat_map(|it| &it.value);
        values.for_each(|it| self.check(it, Sort::Num));
    }

    fn unbind(&mut self, variables: &[Name]) {
        for name in variables {
            self.bound.get_mut(&*name.text).and_then(Vec::pop);
        }
    }

    fn use_variable(&mut self, name: &'t Name, expected: Sort) {
        let slot = self.variable(name);
        let root = self.ties.find_mut(slot);
        let (sort, decided_at) = *self.slots[root].sort.get_or_insert((expected, name.span));
        if sort != expected {
            let title = format!("`{}` is used both as a type and as a number", name.text);
            let label = format!("{} is expected here", noun(expected));
            let report = Diagnostic::new(Code("E0207"), title, name.span, label)
                .with_label(decided_at, format!("this use makes it {}", noun(sort)));
            self.scope.report(report);
        }
    }

    fn named(&mut self, term: &'t ast::Type, path: &'t Path, argument: Option<&'t ast::Type>) {
        let offset = path.name.span.start;
        match self.scope.type_name(path) {
            TypeLookup::Faulty => {}
            TypeLookup::Known(known) => {
                let arguments = split_argument(argument, known.sorts.len());
                let is_several = |term: &ast::Type| match &term.kind {
                    TypeKind::Tuple(parts) if !parts.is_empty() => {
                        let has_number = |part| evident_sort(part) == Some(Sort::Num);
                        known.sorts == [Sort::Num] || parts.iter().any(has_number)
                    }
                    _ => false,
                };
                let given = match arguments {
                    [single] if is_several(single) => split_argument(argument, 0).len(),
                    _ => arguments.len(),
                };
                if given != known.sorts.len() {
                    return self.scope.report(wrong_arity(term, &known, given));
                }
                for (argument, sort) in arguments.iter().zip(&known.sorts) {
                    self.check(argument, *sort);
                }
                self.type_at.insert(offset, (known.name, known.sorts.len()));
            }
            TypeLookup::Undeclared => {
                let position = self.undeclared_type(path);
                self.undeclared[position].uses.push(offset);
                let parameters = self.undeclared[position].parameters.clone();
                let arguments = split_argument(argument, parameters.len());
                if arguments.len() != parameters.len() {
                    let known = KnownType {
                        name: TypeName::new(None, &path.name.text),
                        sorts: vec![Sort::Type; parameters.len()],
                        span: None,
                    };
                    return self
                        .scope
                        .report(wrong_arity(term, &known, arguments.len()));
                }
                for (argument, slot) in arguments.iter().zip(parameters) {
                    self.check_like(argument, slot);
                }
            }
        }
    }

    fn undeclared_type(&mut self, path: &'t Path) -> usize {
        let name = &path.name;
        if let Some(&position) = self.undeclared_position.get(&*name.text) {
            return position;
        }
        let shown = self.scope.undeclared_parameters(name).into_iter();
        let parameters = shown.map(|sort| self.new_slot(name, false, sort)).collect();
        (self.undeclared_position).insert(&name.text, self.undeclared.len());
        self.undeclared.push(Undeclared {
            path,
            parameters,
            uses: Vec::new(),
        });
        self.undeclared.len() - 1
    }

    fn variable(&mut self, name: &'t Name) -> usize {
        let slot = match self.bound.get(&*name.text).and_then(|stack| stack.last()) {
            Some(&slot) => {
                (self.scope).refer(name.span, self.slots[slot].name.span, NameKind::Type);
                slot
            }
            None => {
                let slot = self.new_slot(name, true, None);
                self.bound.entry(&name.text).or_default().push(slot);
                self.free.push(slot);
                slot
            }
        };
        self.slot_at.insert(name.span.start, slot);
        slot
    }

    fn new_slot(&mut self, name: &Name, is_variable: bool, sort: Option<Sort>) -> usize {
        self.slots.push(Slot {
            name: name.clone(),
            is_variable,
            sort: sort.map(|sort| (sort, name.span)),
        });
        self.ties.new_set()
    }
}

fn noun(sort: Sort) -> &'static str {
    match sort {
        Sort::Type => "a type",
        Sort::Num => "a number",
    }
}

fn wrong_arity(term: &ast::Type, known: &KnownType, given: usize) -> Diagnostic {
    let (name, expected) = (known.name.name(), suggest::arguments(known.sorts.len()));
    let title = format!("the type `{name}` takes {expected}");
    let label = format!("here it has {}", suggest::arguments(given));
    let sorts: Vec<_> = known.sorts.iter().map(|sort| sort.keyword()).collect();
    let mut report = Diagnostic::new(Code("E0206"), title, term.span, label);
    if let TypeKind::Named(_, Some(argument)) = &term.kind
        && commas_under_arrows(argument).is_some_and(|commas| commas + 1 == known.sorts.len())
    {
        report = report.with_hint(
            "`->` is looser than `,`, so put a function type in parentheses, as in `T ((a -> b), c)`",
        );
    }
    match (known.span, sorts.as_slice()) {
        (None, _) => report,
        (Some(span), []) => report.with_label(span, "it has no parameters"),
        (Some(span), _) => {
            report.with_label(span, format!("it is `{name} : {}`", sorts.join(" * ")))
        }
    }
}

/// For a function type, the commas of the tuples between its arrows.
fn commas_under_arrows(term: &ast::Type) -> Option<usize> {
    let commas = |term| split_argument(Some(term), 0).len() - 1;
    let TypeKind::Function(parameter, result) = &term.kind else {
        return None;
    };
    Some(commas(parameter) + commas_under_arrows(result).unwrap_or_else(|| commas(result)))
}
