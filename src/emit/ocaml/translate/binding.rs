//! Translates polymorphic bindings, local and top-level, and their tests.

use super::translator::{Access, Expected, Nameable, Translator};
use super::type_names::Naming;

use crate::emit::ocaml::code::{self, Arm, Code, Group, Precedence};
use crate::emit::ocaml::generalise::{Planner, Repair, Strategy};
use crate::emit::ocaml::layout::{conjunction, documentation, note};
use crate::emit::ocaml::lexical::string_literal;
use crate::emit::ocaml::reports;
use crate::emit::ocaml::representation::{OPTION, REF, UNIT};
use crate::emit::ocaml::scope::{Exported, TypeSlot};
use crate::emit::ocaml::shape::Shape;
use crate::emit::ocaml::survey::{Effect, Timing};
use crate::logic::print::Doc;
use crate::resolve::tree::{Binding, Expr, ExprKind, GlobalId, NodeId};

/// Describing one local function takes a pass over its whole definition. In a definition with
/// more functions than this, none gets its invariant as a comment.
const MOST_DESCRIBED_FUNCTIONS: usize = 100;

/// How a local function is written.
#[derive(Clone, Copy)]
enum Form {
    Function,
    Loop,
}

impl Translator<'_, '_> {
    pub(super) fn top_level(&mut self, globals: &[GlobalId], mut doc: Option<&str>) -> Vec<Group> {
        let definition = self.definition;
        let mut comments = Vec::new();
        for (binding, global) in definition.bindings.iter().zip(globals) {
            if let Some((_, name)) = self.scope.catalogue().value(*global) {
                self.local(binding.local).name = name;
            }
            let doc = doc.take().or(binding.doc.as_deref()).map(documentation);
            let scheme = self
                .scope
                .catalogue()
                .program
                .global(*global)
                .map(|it| &it.scheme);
            let invariant = scheme.and_then(|scheme| self.scope.invariant(scheme, &[]));
            comments.push(doc.into_iter().chain(invariant).collect());
        }
        let mut groups = self.group(&definition.bindings, comments, true);
        if !self.scope.catalogue().is_library(self.scope.id) {
            groups.extend(definition.tests.iter().map(|test| self.test(test)));
        }
        groups
    }

    pub(super) fn let_rec(
        &mut self,
        bindings: &[Binding],
        body: &Expr,
        expected: Expected,
    ) -> Code {
        if let Some(counted) = self.counted_recursion(bindings, body) {
            let code = self.recursion_as_loop(&counted, expected);
            let comments = Vec::from_iter(
                bindings
                    .iter()
                    .flat_map(|it| self.local_comments(it, Form::Loop)),
            );
            return comments
                .into_iter()
                .rev()
                .fold(code, |code, it| Code::Commented(it, Box::new(code)));
        }
        let comments = bindings
            .iter()
            .map(|it| self.local_comments(it, Form::Function))
            .collect();
        let groups = self.group(bindings, comments, false);
        let body = self.expr(body, expected);
        (groups.into_iter().rev()).fold(body, |body, group| Code::Let(group, Box::new(body)))
    }

    /// `expr`, made a value in OCaml's eyes.
    pub(super) fn repaired(&mut self, expr: &Expr, repair: Repair) -> Code {
        let Some(cell) = self.cells.remove(&expr.id) else {
            return self.delayed(expr, repair);
        };
        let value = self.temporary("v");
        let some = |inside| Code::call(self.scope.option_constructor("Some"), vec![inside]);
        let filled = Arm::new(some(Code::word(&value)), Code::word(&value));
        let empty = Arm::new(Code::word("_"), Code::assert_false());
        let contents = Code::word(format!("{cell}.contents"));
        let read = Code::Match(Box::new(contents), vec![filled, empty]);
        let value = self.unpacked_expr(expr, Expected::Argument);
        let value = Code::call(self.scope.option_constructor("Some"), vec![value]);
        (Code::word(cell).infix(":=", Precedence::Loosest, value)).then(read)
    }

    fn delayed(&mut self, expr: &Expr, repair: Repair) -> Code {
        let mut early = Vec::new();
        let mut repeated = self.survey.of(expr).effect;
        let mut function = match &expr.kind {
            ExprKind::Apply(function, arguments) if repair == Repair::DelayedCall => {
                repeated = self.survey.of(expr).call_effect;
                let mut operand = |it: &Expr| match self.survey.of(it).has_effect() {
                    true => self.hoisted(it, &mut early),
                    false => self.expr(it, Expected::Argument),
                };
                operand(function).apply(arguments.iter().map(operand).collect())
            }
            _ => self.unpacked_expr(expr, Expected::Unknown),
        };
        let mut trial = None;
        match repeated {
            Effect::None => {}
            // It fails now or never, so one call in its place makes the later ones unseen.
            Effect::Fails => {
                let name = self.temporary("again");
                early.push((name.clone(), Code::lambda(Code::unit(), function)));
                function = Code::call(name, vec![Code::unit()]);
                trial = Some(Code::call(
                    self.scope.standard("ignore"),
                    vec![function.clone()],
                ));
            }
            Effect::Reads | Effect::Disturbs => {
                (self.scope.needs.diagnostics).push(reports::evaluated_again(expr.span));
            }
        }
        let parameter = Code::word(self.temporary("x"));
        let call = match function {
            Code::Apply(function, mut arguments) => {
                arguments.push(parameter.clone());
                Code::Apply(function, arguments)
            }
            function => function.apply(vec![parameter.clone()]),
        };
        let function = Code::lambda(parameter, call);
        super::expression::after(
            early,
            trial
                .into_iter()
                .fold(function, |function, it| it.then(function)),
        )
    }

    /// The `let`s for a group: its cells, its bindings, and the forcing of the lazy ones.
    fn group(&mut self, bindings: &[Binding], comments: Vec<Vec<Doc>>, is_top: bool) -> Vec<Group> {
        let mut groups = Vec::new();
        let planner = Planner {
            catalogue: self.scope.catalogue(),
            typing: self.typing,
            survey: self.survey,
        };
        for (binding, strategy) in bindings.iter().zip(planner.strategies(bindings)) {
            groups.extend(self.plan(binding, strategy, is_top));
        }
        self.check_order(bindings);
        let members = bindings.iter().zip(comments);
        let members = members.map(|(binding, comments)| code::Binding {
            comments,
            ..self.member(binding, is_top)
        });
        groups.push(Group {
            bindings: members.collect(),
            recursive: self.survey.is_recursive(bindings),
        });
        for binding in bindings {
            if self.local(binding.local).access == Access::Lazy {
                // Unlike a call of `Lazy.force`, the pattern keeps it polymorphic.
                let name = self.local_name(binding.local);
                let forced = Code::call("lazy", vec![name.clone()]);
                groups.push(code::Binding::new(forced, name).alone());
                self.local(binding.local).access = Access::Direct;
            }
        }
        groups
    }

    /// Warns if a group leaves to OCaml the time of an effect that has to keep its place.
    fn check_order(&mut self, group: &[Binding]) {
        let survey = self.survey;
        if survey.is_recursive(group) && survey.order_matters(group.iter().map(|it| &it.body)) {
            let is_free = |(binding, timing): &(&Binding, Timing)| {
                *timing == Timing::Free && survey.of(&binding.body).has_effect()
            };
            let free = group.iter().zip(survey.timings(group)).find(is_free);
            let warning = free.map(|(binding, _)| reports::order_is_open(binding.body.span));
            self.scope.needs.diagnostics.extend(warning);
        }
    }

    /// Notes how a binding is exported, and gives the cells that it needs.
    fn plan(&mut self, binding: &Binding, strategy: Strategy, is_top: bool) -> Vec<Group> {
        let (access, repairs) = match strategy {
            Strategy::Direct(repairs) => (Access::Direct, repairs),
            Strategy::Thunk => (Access::Thunk, Vec::new()),
            Strategy::Lazy(repairs) => (Access::Lazy, repairs),
        };
        if access == Access::Thunk && self.survey.of(&binding.body).has_effect() {
            (self.scope.needs.diagnostics).push(reports::evaluated_again(binding.body.span));
        }
        self.local(binding.local).access = access;
        self.local(binding.local).is_known = true;
        self.repairs.extend(repairs.iter().copied());
        let stored = repairs.iter().filter(|it| it.1 == Repair::Stored);
        stored.map(|(node, _)| self.cell(*node, is_top)).collect()
    }

    fn cell(&mut self, node: NodeId, is_top: bool) -> Group {
        let name = self.temporary("cell");
        self.cells.insert(node, name.clone());
        let naming = Naming {
            allows_modules: false,
            unnamed: self.unnamed(is_top),
        };
        let contents = self.type_text(&self.shape_of(node), TypeSlot::Component, naming);
        let (option, reference) = (self.scope.native(&OPTION), self.scope.native(&REF));
        let empty = Code::word(self.scope.option_constructor("None"));
        let cell = Code::call(self.scope.standard("ref"), vec![empty]);
        code::Binding {
            annotation: Some(format!("{contents} {option} {reference}")),
            ..code::Binding::new(Code::word(name), cell)
        }
        .alone()
    }

    fn member(&mut self, binding: &Binding, is_top: bool) -> code::Binding {
        let scheme = self.typing.scheme_of(binding.local);
        let access = self.local(binding.local).access;
        let mut shape = Shape::of(&scheme.body);
        if access == Access::Thunk {
            shape = Shape::arrow(Shape::unit(), shape);
        }
        let mut own = shape.vars();
        own.retain(|var| scheme.type_vars.contains(var) && !self.nameable.contains_key(var));
        self.nameable
            .extend(own.iter().map(|var| (*var, Nameable::default())));
        let naming = Naming {
            unnamed: self.unnamed(is_top),
            ..self.naming_for(&binding.body)
        };
        let mut annotation = match access {
            Access::Lazy => self.type_text(&shape, TypeSlot::Component, naming) + " Stdlib.Lazy.t",
            _ => self.type_text(&shape, TypeSlot::Anything, naming),
        };
        if is_top {
            let mut open = shape.vars();
            open.retain(|var| !own.contains(var));
            let text = |var| {
                (
                    var,
                    self.type_text(&Shape::Var(var), TypeSlot::Anything, naming),
                )
            };
            let fixed = open.into_iter().map(text).collect();
            let name = self.local(binding.local).name.clone();
            self.scope.exported.insert(name, Exported { shape, fixed });
        }
        if !own.is_empty() {
            let names: Vec<String> = own.iter().map(|var| self.type_name(*var)).collect();
            annotation = format!("type {}. {annotation}", names.join(" "));
        }
        let mut value = self.expr(&binding.body, Expected::Known);
        for var in &own {
            self.retire(*var);
        }
        match access {
            Access::Direct | Access::Cell => {}
            Access::Thunk => value = Code::lambda(Code::unit(), value),
            Access::Lazy => value = Code::call("lazy", vec![value]),
        }
        code::Binding {
            annotation: Some(annotation),
            ..code::Binding::new(self.local_name(binding.local), value)
        }
    }

    /// What stands for a variable without a name. OCaml leaves none open at the top level.
    fn unnamed(&self, is_top: bool) -> &'static str {
        if is_top {
            self.scope.native(&UNIT)
        } else {
            "_"
        }
    }

    /// OCaml warns of a documentation comment inside an expression, so a local one is plain.
    fn local_comments(&mut self, binding: &Binding, form: Form) -> Vec<Doc> {
        let mut comments: Vec<Doc> = binding.doc.as_deref().map(note).into_iter().collect();
        if self.scope.catalogue().is_library(self.scope.id)
            || self.typing.constraint().functions.len() > MOST_DESCRIBED_FUNCTIONS
        {
            return comments;
        }
        let (proved, definition) = (self.proved, self.definition);
        let invariants = self.invariants.get_or_insert_with(|| {
            proved
                .describe_locals(definition)
                .into_iter()
                .map(|it| (it.span, it))
                .collect()
        });
        if let Some(invariant) = invariants.get(&definition.locals[binding.local.0 as usize].span) {
            comments.extend(
                match form {
                    Form::Function => [
                        conjunction("requires", &invariant.requires),
                        conjunction("ensures", &invariant.ensures),
                    ],
                    Form::Loop => [conjunction("invariant", &invariant.requires), None],
                }
                .into_iter()
                .flatten(),
            );
        }
        comments
    }

    /// Not an `assert`, which the flag `-noassert` would remove.
    fn test(&mut self, test: &Expr) -> Group {
        let sources = &self.scope.catalogue().program.sources;
        let message = format!("test failed at {}", reports::place(sources, test.span));
        let failure = self.failure(Code::word(string_literal(message.as_bytes())));
        let fails = Code::call(self.scope.standard("not"), vec![self.truth(test)]);
        code::Binding::new(
            Code::unit(),
            Code::conditional(fails, failure, Code::unit()),
        )
        .alone()
    }
}
