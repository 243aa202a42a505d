//! Tells which measured fields of records an expression may write.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::is_plain;
use super::raising::may_hold_function;
use super::tracking::Tracking;
use super::{Environment, effects};
use crate::logic::{Scheme, Type, TypeName};
use crate::resolve::tree::{
    Binding, Definition, Expr, ExprKind, LocalId, NodeId, Primitive, StatedKind,
};

/// Some fields, of any record of their type.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Writes {
    pub fields: BTreeSet<(TypeName, Arc<str>)>,
    /// Any other may be written too.
    pub is_unknown: bool,
}

impl Writes {
    pub fn unknown() -> Writes {
        Writes {
            fields: BTreeSet::new(),
            is_unknown: true,
        }
    }

    /// What a function of this scheme may write, other than through the functions that it is given.
    pub fn promised_by(scheme: &Scheme) -> Writes {
        let parameters = scheme.body.curried().0;
        let mut writes = Writes {
            fields: BTreeSet::new(),
            is_unknown: scheme.fields.is_empty()
                || parameters.is_empty()
                || scheme.fields.iter().any(|it| it.writes_more),
        };
        for said in &scheme.fields {
            if let Some(record) = said
                .parameter
                .and_then(|it| parameters[it].inside_ranges().name())
            {
                let labels = said.exit.iter().map(|it| it.0.label.clone());
                writes.fields.extend(labels.map(|it| (record.clone(), it)));
            }
        }
        writes
    }

    /// The same for one binding of a definition: all that its text and its uses may write.
    pub fn of_global(
        definition: &Definition,
        binding: &Binding,
        known: &Type,
        environment: &Environment,
    ) -> Writes {
        fn visit(expr: &Expr, found: &mut Writes) {
            found.add_assignment(expr);
            expr.for_each_child(&mut |child| visit(child, found));
        }
        let mut writes = Writes::default();
        if effects::arity(&binding.body) == 0 {
            writes.is_unknown = may_hold_function(known, environment);
            return writes;
        }
        // A value of the group may keep a function from one call to the next.
        writes.is_unknown = definition
            .bindings
            .iter()
            .any(|it| effects::arity(&it.body) == 0);
        definition.roots().for_each(|it| visit(it, &mut writes));
        for used in environment
            .globals
            .values()
            .filter(|it| !it.writes.is_empty())
        {
            if may_hold_function(&used.scheme.body, environment)
                || matches!(used.scheme.body, Type::Var(_))
            {
                writes.add(used.writes);
            }
        }
        writes
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty() && !self.is_unknown
    }

    pub fn lists(&self, record: &TypeName, label: &str) -> bool {
        self.fields
            .iter()
            .any(|it| it.0 == *record && *it.1 == *label)
    }

    pub fn touches(&self, record: &TypeName) -> bool {
        self.is_unknown || self.fields.iter().any(|it| it.0 == *record)
    }

    pub fn is_within(&self, other: &Writes) -> bool {
        other.is_unknown || !self.is_unknown && self.fields.is_subset(&other.fields)
    }

    pub(super) fn add(&mut self, other: &Writes) {
        self.fields.extend(other.fields.iter().cloned());
        self.is_unknown |= other.is_unknown;
    }

    fn add_assignment(&mut self, expr: &Expr) {
        if let ExprKind::Field(field) = &expr.kind
            && field.value.is_some()
            && let Some(measure) = field.constructor.measure(field.position)
            && let Some(record) = field.constructor.record()
        {
            self.fields.insert((record.clone(), measure.label));
        }
    }
}

/// What evaluating each expression of one definition may write.
pub(super) struct Writers<'a> {
    definition: &'a Definition,
    environment: &'a Environment<'a>,
    /// The functions that it names, each with its number of parameters.
    functions: FxHashMap<LocalId, (usize, Writes)>,
    nodes: FxHashMap<NodeId, Writes>,
    /// Those that may change or add to what is known of records.
    eager: FxHashSet<NodeId>,
    tracking: Option<&'a Tracking>,
    is_settled: bool,
}

impl<'a> Writers<'a> {
    /// Where nothing is followed, it knows of no write.
    pub fn new(
        definition: &'a Definition,
        environment: &'a Environment<'a>,
        tracking: Option<&'a Tracking>,
    ) -> Self {
        let mut writers = Writers {
            definition,
            environment,
            functions: FxHashMap::default(),
            nodes: FxHashMap::default(),
            eager: FxHashSet::default(),
            tracking,
            is_settled: tracking.is_none(),
        };
        while !std::mem::replace(&mut writers.is_settled, true) {
            writers.group(&definition.bindings);
            definition.tests.iter().for_each(|it| writers.visit(it));
        }
        writers
    }

    pub fn of(&self, expr: &Expr) -> Option<&Writes> {
        self.nodes.get(&expr.id)
    }

    pub fn of_function(&self, local: LocalId) -> Option<&Writes> {
        self.functions.get(&local).map(|it| &it.1)
    }

    /// Whether it has to be lowered at its turn, with all that is evaluated before it.
    pub fn is_eager(&self, expr: &Expr) -> bool {
        self.eager.contains(&expr.id)
    }

    /// Whether it computes nothing, so that it can be lowered at any later point.
    pub fn is_delayed(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Local(_) | ExprKind::Global(_) | ExprKind::Function { .. } => true,
            ExprKind::Apply(function, given) => {
                given.len() < self.arity(function) && given.iter().all(is_plain)
            }
            _ => false,
        }
    }

    /// What the function writes once it has these arguments, of which some are not in sight.
    pub fn of_call(&self, function: &Expr, arguments: &[Option<&Expr>]) -> Writes {
        let callee = match function.kind {
            _ if arguments.len() < self.arity(function) => return Writes::default(),
            ExprKind::Local(local)
                if self
                    .tracking
                    .iter()
                    .flat_map(|it| &it.trusted)
                    .any(|it| it.local == local) =>
            {
                return self.of_trusted();
            }
            ExprKind::Local(local) => {
                let known = self
                    .functions
                    .get(&local)
                    .filter(|it| it.0 == arguments.len());
                return known.map_or_else(Writes::unknown, |it| it.1.clone());
            }
            ExprKind::Global(global) => self.environment.globals[&global],
            _ => return Writes::unknown(),
        };
        let mut parameters = callee.scheme.body.curried().0;
        if let (true, Some(Some(last))) = (
            callee.is_builtin,
            parameters
                .len()
                .checked_sub(1)
                .and_then(|it| arguments.get(it)),
        ) {
            parameters.extend(self.directives(last));
        }
        let mut writes = callee.writes.clone();
        writes.is_unknown |= arguments.len() > parameters.len();
        if callee.primitive != Some(Primitive::Raise) {
            for (argument, parameter) in arguments.iter().zip(parameters) {
                writes.add(&self.through(*argument, parameter));
            }
        }
        writes
    }

    /// What the functions among the arguments of a `stable` callee may write.
    pub fn of_callbacks(&self, function: &Expr, arguments: &[Option<&Expr>]) -> Writes {
        let parameters: Vec<(usize, &Type)> = match function.kind {
            ExprKind::Global(global) => self.environment.globals[&global]
                .scheme
                .body
                .curried()
                .0
                .into_iter()
                .enumerate()
                .collect(),
            _ => self
                .tracking
                .iter()
                .flat_map(|it| &it.trusted)
                .map(|it| (it.position, &it.shape))
                .collect(),
        };
        let mut writes = Writes::default();
        for (position, parameter) in parameters
            .into_iter()
            .filter(|it| !it.1.curried().0.is_empty())
        {
            writes.add(&self.through(arguments.get(position).copied().flatten(), parameter));
        }
        writes
    }

    /// A trusted parameter may write to any record that is followed and not stable.
    fn of_trusted(&self) -> Writes {
        let mut writes = Writes::default();
        for tracking in self.tracking.iter() {
            for record in tracking
                .records
                .iter()
                .filter(|it| !tracking.stable.contains(&it.name))
            {
                let labels = record.constructor.labels.iter().filter(|it| it.mutable);
                writes
                    .fields
                    .extend(labels.map(|it| (record.name.clone(), it.name.clone())));
            }
        }
        writes
    }

    /// The functions among the arguments that are only run during the call.
    pub fn contained<'e>(&self, function: &Expr, arguments: &[&'e Expr]) -> Vec<&'e Expr> {
        let ExprKind::Global(global) = function.kind else {
            return Vec::new();
        };
        let callee = self.environment.globals[&global];
        let (parameters, result) = callee.scheme.body.curried();
        let is_data = |it: &Type| !may_hold_function(it, self.environment);
        let keeps_none = |it: &&Type| {
            let (taken, result) = it.curried();
            taken.into_iter().chain([result]).all(is_data)
        };
        if !callee.is_tame
            || arguments.len() != parameters.len()
            || !is_data(result)
            || !parameters.iter().all(keeps_none)
        {
            return Vec::new();
        }
        let is_run_whole = |(argument, parameter): &(&&Expr, &Type)| {
            let missing = match &argument.kind {
                ExprKind::Function { .. } => effects::arity(argument),
                ExprKind::Apply(function, given) => {
                    self.arity(function).saturating_sub(given.len())
                }
                _ => self.arity(argument),
            };
            self.is_delayed(argument) && missing > 0 && missing == parameter.curried().0.len()
        };
        arguments
            .iter()
            .zip(parameters)
            .filter(is_run_whole)
            .map(|it| *it.0)
            .collect()
    }

    /// How many arguments it is known to take before it computes anything.
    fn arity(&self, function: &Expr) -> usize {
        match function.kind {
            ExprKind::Local(local) => self.functions.get(&local).map_or(0, |it| it.0),
            ExprKind::Global(global) => self.environment.globals[&global].arity,
            _ => 0,
        }
    }

    /// The parameters that a format adds to its function.
    fn directives(&self, format: &Expr) -> Vec<&'a Type> {
        let mut stated = self.definition.stated.iter();
        let found = stated.find(|it| it.node == format.id && it.kind == StatedKind::Format);
        match found.map(|it| &it.scheme.body) {
            Some(Type::App(_, parts)) => parts.first().map_or(Vec::new(), |it| it.curried().0),
            _ => Vec::new(),
        }
    }

    /// What a callee can write by calling what it gets at this parameter.
    fn through(&self, argument: Option<&Expr>, parameter: &Type) -> Writes {
        let (taken, result) = parameter.curried();
        match argument {
            _ if may_hold_function(result, self.environment) => Writes::unknown(),
            _ if taken.is_empty() => Writes::default(),
            Some(function) if effects::arity(function) >= taken.len() => self.of_running(function),
            Some(argument) => {
                let (function, given) = match &argument.kind {
                    ExprKind::Apply(function, given) => (&**function, given.as_slice()),
                    _ => (argument, [].as_slice()),
                };
                let rest = taken.iter().map(|_| None);
                self.of_call(
                    function,
                    &Vec::from_iter(given.iter().map(Some).chain(rest)),
                )
            }
            None => Writes::unknown(),
        }
    }

    /// What a chain of functions writes once it has all its arguments.
    fn of_running(&self, mut function: &Expr) -> Writes {
        while effects::arity(function) > 1 {
            function.cases().for_each(|it| function = &it.body);
        }
        let mut writes = Writes::default();
        function
            .for_each_child(&mut |child| self.of(child).into_iter().for_each(|it| writes.add(it)));
        writes
    }

    fn group(&mut self, bindings: &[Binding]) {
        let functions = || bindings.iter().filter(|it| effects::arity(&it.body) > 0);
        for binding in functions() {
            self.functions
                .entry(binding.local)
                .or_insert_with(|| (effects::arity(&binding.body), Writes::default()));
        }
        bindings.iter().for_each(|it| self.visit(&it.body));
        let mut writes = Writes::default();
        functions().for_each(|it| writes.add(&self.of_running(&it.body)));
        for binding in functions() {
            if let Some((_, known)) = self
                .functions
                .get_mut(&binding.local)
                .filter(|it| it.1 != writes)
            {
                (*known, self.is_settled) = (writes.clone(), false);
            }
        }
    }

    fn visit(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::LetRec { bindings, body } => {
                self.group(bindings);
                self.visit(body);
            }
            _ => expr.for_each_child(&mut |child| self.visit(child)),
        }
        if self.is_delayed(expr) {
            return;
        }
        let mut writes = Writes::default();
        let mut is_eager =
            matches!(&expr.kind, ExprKind::Construct(it, _) if it.record().is_some());
        writes.add_assignment(expr);
        expr.for_each_child(&mut |child| {
            self.of(child).into_iter().for_each(|it| writes.add(it));
            is_eager |= self.is_eager(child);
        });
        if let Some((function, arguments)) = self.environment.as_call(expr) {
            writes.add(&self.of_call(function, &Vec::from_iter(arguments.into_iter().map(Some))));
            is_eager |= match function.kind {
                ExprKind::Global(global) => {
                    !self.environment.globals[&global].scheme.fields.is_empty()
                }
                _ => true,
            };
        }
        if is_eager || !writes.is_empty() {
            self.eager.insert(expr.id);
        }
        if !writes.is_empty() {
            self.nodes.insert(expr.id, writes);
        }
    }
}
