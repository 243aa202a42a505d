//! The state of constraint generation, and the rules for bindings and schemes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tree::ScopeId;
use super::{
    ChoiceId, Constraint, Function, FunctionId, LocalType, Reason, Role, Scope, ScopeKind, Step,
    StepKind, Variable, Why,
};
use crate::diagnostic::Span;
use crate::logic::{
    Atom, Head, Linear, Note, NumVar, Quantified, Scheme, Substitution, Type, TypeName, TypeVar,
};
use crate::lower::Environment;
use crate::lower::core::{Binding, Core};
use crate::resolve::tree::{Annotation, Constructor, LocalId, NodeId, Stated, StatedKind};

/// The constraint of a top-level definition. Its first functions are the bindings, in order.
pub fn generate(core: &Core, environment: &Environment) -> Constraint {
    let annotations = core.bindings.iter().flat_map(|it| &it.annotation);
    let mut notes = annotations.flat_map(|it| &it.scheme.notes);
    let mut generator = Generator {
        core,
        environment,
        out: Constraint {
            nodes: vec![None; core.node_count],
            locals: vec![None; core.local_count],
            too_large: core.too_large,
            names: core.names.clone(),
            has_views: !core.records.is_empty(),
            checkpoints: core.checkpoints.clone(),
            has_texts: core.has_texts
                || environment.has_texts()
                || notes.any(|it| matches!(it, Note::Length(_))),
            ..Constraint::default()
        },
        scope: ScopeId::ROOT,
        operands: vec![Operand::Named(ScopeId::ROOT); core.temporaries.len()],
        quantities: Substitution::default(),
        choices: 0,
        unfinished: Vec::new(),
        recursive_uses: 0,
        refined: false,
        used: vec![false; core.local_count],
        meetings: FxHashMap::default(),
        stated: FxHashMap::default(),
    };
    for stated in &core.stated {
        generator
            .stated
            .entry((stated.node, stated.kind))
            .or_default()
            .push(stated);
    }
    generator.add_scope(None, ScopeKind::Sequel);
    generator.step(core.span, StepKind::Enter);
    generator.bindings(&core.bindings, true);
    for test in &core.tests {
        generator.scope = ScopeId::ROOT;
        generator.enter(ScopeKind::Sequel, test.span);
        generator.block(
            test,
            &generator.named(&core.builtins.boolean),
            Why::Condition,
        );
    }
    generator.out.tree.seal();
    generator.out
}

/// What is known of a temporary between its statement and its use.
#[derive(Clone)]
pub(super) enum Operand {
    /// It is computed in this scope.
    Named(ScopeId),
    Opened(Type),
}

pub(super) struct Generator<'a> {
    pub core: &'a Core,
    pub environment: &'a Environment<'a>,
    pub out: Constraint,
    pub scope: ScopeId,
    /// By temporary.
    pub operands: Vec<Operand>,
    /// The index that each quantity of the core stands for.
    pub quantities: Substitution,
    choices: u32,
    /// By function: whether its body is still being generated.
    unfinished: Vec<bool>,
    /// How many uses of unfinished functions there have been.
    pub recursive_uses: usize,
    /// Whether a pattern around this point has a type equation among its premises.
    pub refined: bool,
    /// By local: whether it has been used.
    pub used: Vec<bool>,
    /// The type of each meeting.
    pub meetings: FxHashMap<LocalId, Type>,
    pub stated: FxHashMap<(NodeId, StatedKind), Vec<&'a Stated>>,
}

impl<'a> Generator<'a> {
    /// The constructor, with the fields that it has here.
    pub fn as_followed<'c>(&self, written: &'c Constructor) -> &'c Constructor
    where
        'a: 'c,
    {
        let mut records = self.core.records.iter();
        records
            .find(|it| it.record() == written.record())
            .unwrap_or(written)
    }

    /// One `let rec` group, or the bindings of the definition.
    pub fn bindings(&mut self, bindings: &[Binding], top_level: bool) {
        let outer = self.scope;
        let functions: Vec<_> = bindings
            .iter()
            .map(|b| self.declare(b, top_level))
            .collect();
        for (binding, function) in bindings.iter().zip(&functions) {
            let why = match &binding.annotation {
                Some(annotation) => Why::Annotation(annotation.span),
                None => Why::Result,
            };
            let signature = match &self.out.locals[binding.local.0 as usize] {
                Some(LocalType::Monomorphic(_, known)) => known.clone(),
                _ => function.map_or_else(
                    || Type::tuple(Vec::new()),
                    |id| {
                        self.scope = self.out.function(id).scope;
                        self.enter(ScopeKind::Sequel, binding.body.span);
                        self.out.function(id).signature.clone()
                    },
                ),
            };
            self.block(&binding.body, &signature, why);
            self.scope = outer;
        }
        for binding in bindings
            .iter()
            .filter(|it| !it.delayed && self.used[it.local.0 as usize])
        {
            let (scope, known) = match &self.out.locals[binding.local.0 as usize] {
                Some(LocalType::Generalised(id)) => (
                    self.out.function(*id).scope,
                    &self.out.function(*id).signature,
                ),
                Some(LocalType::Monomorphic(scope, known)) => (*scope, known),
                None => continue,
            };
            let (span, kinds) = (
                binding.body.span,
                [StepKind::Cyclic, StepKind::Arbitrary].map(|it| it(known.clone())),
            );
            self.out
                .steps
                .extend(kinds.map(|kind| Step { scope, span, kind }));
        }
        let finished: Vec<FunctionId> = functions.iter().flatten().copied().collect();
        for function in &finished {
            self.unfinished[function.0 as usize] = false;
        }
        let span = bindings
            .first()
            .map_or(self.core.span, |first| first.body.span);
        self.step(span, StepKind::Finish(finished));
        for (binding, function) in bindings.iter().zip(functions) {
            // A value is computed here even if it is never used, so its precondition is due.
            if let Some(function) = function.filter(|_| !top_level && !binding.delayed) {
                let instance = self.use_function(function, binding.body.span);
                self.step(binding.body.span, StepKind::Call(function, instance));
            }
        }
    }

    /// Gives the binding its signature. One that may hold a fresh cell stays monomorphic.
    fn declare(&mut self, binding: &Binding, top_level: bool) -> Option<FunctionId> {
        let span = binding.span;
        let outer = self.scope;
        let open = binding.annotation.as_ref().map(|a| self.open_variables(a));
        if !binding.generalised {
            let known = match (&binding.annotation, open) {
                (Some(annotation), Some(open)) => {
                    self.instantiate_with(&annotation.scheme, open, Role::Flexible, span)
                        .body
                }
                _ => self.fresh_type(span),
            };
            self.out.locals[binding.local.0 as usize] = Some(LocalType::Monomorphic(outer, known));
            return None;
        }
        if binding
            .annotation
            .iter()
            .any(|it| !it.scheme.fields.is_empty())
        {
            self.refuse(span);
        }
        let id = FunctionId(self.out.functions.len() as u32);
        self.scope = self.add_scope(Some(outer), ScopeKind::Function(id));
        let annotation = binding
            .annotation
            .as_ref()
            .zip(open)
            .map(|(annotation, open)| {
                let span = annotation.span;
                let scheme = self.instantiate_with(&annotation.scheme, open, Role::Rigid, span);
                (span, self.promised(scheme, outer, span))
            });

        let signature = match &annotation {
            Some((_, scheme)) => scheme.body.clone(),
            None => self.fresh_type(span),
        };
        self.out.functions.push(Function {
            inside_parameters: binding.inside_parameters,
            local: binding.local,
            scope: self.scope,
            signature,
            annotation: annotation.map(Box::new),
            top_level,
            ghosts: binding.ghosts,
            outlines: binding.outlines.clone(),
        });
        self.unfinished.push(true);
        self.out.locals[binding.local.0 as usize] = Some(LocalType::Generalised(id));
        self.step(span, StepKind::Declare(id));
        self.scope = outer;
        Some(id)
    }

    fn open_variables(&mut self, annotation: &Annotation) -> Substitution {
        let mut open = Substitution::default();
        for var in &annotation.open_type_vars {
            open.types.insert(*var, self.fresh_type(annotation.span));
        }
        for var in &annotation.open_num_vars {
            open.numbers.insert(*var, self.fresh_index(annotation.span));
        }
        open
    }

    /// An instance of the function, whose precondition a [`StepKind::Call`] has yet to demand.
    pub fn use_function(&mut self, function: FunctionId, span: Span) -> TypeVar {
        self.recursive_uses += usize::from(self.unfinished[function.0 as usize]);
        let instance = self.type_var(Role::Flexible, span);
        self.step(span, StepKind::Use { function, instance });
        instance
    }

    /// The scheme over new variables of the current scope, except for those in `given`.
    pub fn instantiate_with(
        &mut self,
        scheme: &Scheme,
        mut given: Substitution,
        role: Role,
        span: Span,
    ) -> Scheme {
        let (mut type_vars, mut num_vars) = (Vec::new(), Vec::new());
        for var in &scheme.type_vars {
            given.types.entry(*var).or_insert_with(|| {
                type_vars.push(self.type_var(role, span));
                Type::Var(type_vars[type_vars.len() - 1])
            });
        }
        for var in &scheme.num_vars {
            given.numbers.entry(*var).or_insert_with(|| {
                num_vars.push(self.num_var(role, span));
                Linear::var(num_vars[num_vars.len() - 1])
            });
        }

        Quantified {
            type_vars,
            num_vars,
            formula: scheme.formula.iter().map(|atom| given.atom(atom)).collect(),
            predicate: None,
            fields: Vec::new(),
            body: self.import(&scheme.body, &given, span),
            notes: scheme
                .notes
                .iter()
                .map(|note| note.map(|it| given.linear(it)))
                .collect(),
        }
    }

    /// Brings a declared type into this constraint's space of variables.
    pub fn import(&mut self, declared: &Type, given: &Substitution, span: Span) -> Type {
        match declared {
            Type::App(head, parts) if !parts.is_empty() => {
                let parts = parts.iter().map(|part| self.import(part, given, span));
                Type::App(head.clone(), parts.collect())
            }
            Type::Exists(hidden) => Type::Exists(Arc::new(self.instantiate_with(
                hidden,
                given.clone(),
                Role::Bound,
                span,
            ))),
            _ => given.apply(declared),
        }
    }

    pub fn step(&mut self, span: Span, kind: StepKind) {
        self.out.steps.push(Step {
            scope: self.scope,
            span,
            kind,
        });
    }

    /// Demands what cannot be proved.
    pub fn refuse(&mut self, span: Span) {
        self.step(
            span,
            StepKind::Holds(Atom::falsehood(), Reason::Postcondition),
        );
    }

    /// Notes that a value of the type exists from here on, and gives its type with ranges opened.
    pub fn exists(&mut self, known: &Type, is_recursive: bool, span: Span) -> Type {
        let contents = self
            .may_be_range(known)
            .then(|| self.type_var(Role::Flexible, span));
        let is_indexed =
            matches!(known, Type::App(head, parts) if *head != Head::Arrow && !parts.is_empty());
        if contents.is_some() || is_indexed && !is_recursive {
            let value = known.clone();
            self.step(
                span,
                StepKind::Exists {
                    value,
                    contents,
                    is_recursive,
                },
            );
        }
        contents.map_or_else(|| known.clone(), Type::Var)
    }

    fn may_be_range(&self, known: &Type) -> bool {
        match known {
            Type::App(Head::Tuple, parts) => parts.iter().any(|it| self.may_be_range(it)),
            Type::App(Head::Named(_), _) => {
                known.is_int() || known.is_string() && self.out.has_texts || self.environment.tags
            }
            _ => matches!(known, Type::Var(_)) || known.is_range(),
        }
    }

    /// The constructor with its tag as one more argument of its result, if its type has one.
    pub fn with_tag(&mut self, constructor: &Constructor) -> Scheme {
        let mut scheme = constructor.scheme.clone();
        if let Type::App(Head::Named(name), parts) = &constructor.scheme.body
            && let Some(tags) = self.environment.tags_of(name)
        {
            self.out.tagged.insert(name.clone(), parts.len());
            let tag = Type::Index(Linear::number(i64::from(tags.one.name == constructor.name)));
            scheme.body = Type::named(name.clone(), [parts, &[tag][..]].concat());
        }
        scheme
    }

    pub fn equal(&mut self, actual: &Type, expected: &Type, why: Why, span: Span) {
        let (actual, expected) = (actual.clone(), expected.clone());
        self.step(
            span,
            StepKind::Equal {
                actual,
                expected,
                why,
            },
        );
    }

    pub fn record(&mut self, node: NodeId, known: &Type) {
        self.out.nodes[node.0 as usize] = Some((self.scope, known.clone()));
        for Stated { span, scheme, .. } in self
            .stated
            .remove(&(node, StatedKind::Shape))
            .into_iter()
            .flatten()
        {
            let shape =
                self.instantiate_with(scheme, Substitution::default(), Role::Flexible, *span);
            self.step(*span, StepKind::Alike(known.clone(), shape.body));
        }
    }

    /// Moves into a new scope inside the current one. Its premises may be added afterwards.
    pub fn enter(&mut self, kind: ScopeKind, span: Span) {
        self.scope = self.add_scope(Some(self.scope), kind);
        self.step(span, StepKind::Enter);
    }

    pub fn add_scope(&mut self, parent: Option<ScopeId>, kind: ScopeKind) -> ScopeId {
        self.out.scopes.push(Scope {
            kind,
            equations: Vec::new(),
            atoms: Vec::new(),
            branch: None,
            absurd: false,
        });
        self.out.tree.add(parent)
    }

    pub fn current(&mut self) -> &mut Scope {
        &mut self.out.scopes[self.scope.index()]
    }

    pub fn new_choice(&mut self) -> ScopeKind {
        self.choices += 1;
        ScopeKind::Alternative(ChoiceId(self.choices))
    }

    pub fn type_var(&mut self, role: Role, span: Span) -> TypeVar {
        self.out.type_vars.push(Variable {
            scope: self.scope,
            role,
            span,
        });
        self.out.is_instance.push(false);
        TypeVar(self.out.type_vars.len() as u32 - 1)
    }

    pub fn num_var(&mut self, role: Role, span: Span) -> NumVar {
        self.out.num_vars.push(Variable {
            scope: self.scope,
            role,
            span,
        });
        NumVar(self.out.num_vars.len() as u32 - 1)
    }

    pub fn fresh_type(&mut self, span: Span) -> Type {
        Type::Var(self.type_var(Role::Flexible, span))
    }

    pub fn fresh_index(&mut self, span: Span) -> Linear {
        Linear::var(self.num_var(Role::Flexible, span))
    }

    pub fn named(&self, name: &TypeName) -> Type {
        Type::named(name.clone(), Vec::new())
    }

    pub fn number(&self, index: Linear) -> Type {
        Type::named(self.core.builtins.num.clone(), vec![Type::Index(index)])
    }
}
