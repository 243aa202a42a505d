//! Resolves names, and turns the syntax tree into control-flow graphs.

use rustc_hash::FxHashMap;

use super::program::{
    Assertion, Assignment, Declaration, Edge, Pattern, Point, Procedure, ProcedureId, Program,
    Value, Variable,
};
use super::syntax::{Expression, Item, Name, Statement, StatementKind};
use super::term::{Head, Operator, TermId, Terms};
use crate::diagnostic::{Code, Diagnostic, FileId, Span};

/// The program of `items`. It means nothing if an error is added to `reports`.
pub fn lower<'text>(
    file: FileId,
    items: &[Item<'text>],
    terms: &mut Terms,
    reports: &mut Vec<Diagnostic>,
) -> Program<'text> {
    let mut lowering = Lowering {
        program: Program::default(),
        variables: FxHashMap::default(),
        procedures: FxHashMap::default(),
        operators: FxHashMap::default(),
        terms,
        reports,
    };
    let mut bodies = Vec::new();
    for item in items {
        match item {
            Item::Variables(names) => names.iter().for_each(|&name| lowering.declare(name)),
            Item::Procedure(name, body) => bodies.push((lowering.define(*name), body)),
        }
    }
    for (id, body) in bodies {
        let Procedure { entry, exit, .. } = lowering.program.procedures[id.0];
        let end = lowering.block(id, body, entry);
        lowering.program.add_edge(Edge::Skip(end), exit);
    }
    lowering.start(file);
    lowering.program.prune();
    lowering.program
}

struct Lowering<'run, 'text> {
    program: Program<'text>,
    variables: FxHashMap<&'text str, Variable>,
    procedures: FxHashMap<&'text str, ProcedureId>,
    operators: FxHashMap<&'text str, FirstUse>,
    terms: &'run mut Terms,
    reports: &'run mut Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
struct FirstUse {
    operator: Operator,
    arity: usize,
    span: Span,
}

impl<'text> Lowering<'_, 'text> {
    fn declare(&mut self, name: Name<'text>) {
        if let Some(earlier) = self.variables.get(name.text) {
            let earlier = self.program.variables[earlier.0].span;
            return self.report_duplicate("variable", name, earlier);
        }
        let variable = Variable(self.program.variables.len());
        self.variables.insert(name.text, variable);
        self.program.variables.push(Declaration {
            name: name.text,
            span: name.span,
        });
    }

    fn define(&mut self, name: Name<'text>) -> ProcedureId {
        let id = ProcedureId(self.program.procedures.len());
        let first = *self.procedures.entry(name.text).or_insert(id);
        if first != id {
            self.report_duplicate("procedure", name, self.program.procedures[first.0].span);
        }
        let procedure = Procedure {
            name: name.text,
            span: name.span,
            entry: self.program.add_point(),
            exit: self.program.add_point(),
            statements: Vec::new(),
        };
        self.program.procedures.push(procedure);
        id
    }

    fn report_duplicate(&mut self, kind: &str, name: Name<'_>, earlier: Span) {
        let title = format!("the {kind} `{}` is declared twice", name.text);
        let report = Diagnostic::new(Code("E0802"), title, name.span, "declared again here");
        self.reports
            .push(report.with_label(earlier, "first declared here"));
    }

    fn start(&mut self, file: FileId) {
        if let Some(main) = self.procedures.get("main") {
            let entry = self.program.procedures[main.0].entry;
            return self.program.add_edge(Edge::Start, entry);
        }
        let top = Span {
            file,
            ..Span::default()
        };
        let span = self.program.procedures.first().map_or(top, |p| p.span);
        let title = "the program has no procedure `main`";
        let report = Diagnostic::new(Code("E0806"), title, span, "no run can start");
        self.reports
            .push(report.with_hint("add `main() { … }`, where every run starts"));
    }

    /// Adds the edges of `statements`, and returns the point after them.
    fn block(&mut self, owner: ProcedureId, statements: &[Statement<'text>], from: Point) -> Point {
        let statements = statements.iter();
        statements.fold(from, |from, next| self.statement(owner, next, from))
    }

    fn statement(
        &mut self,
        owner: ProcedureId,
        statement: &Statement<'text>,
        from: Point,
    ) -> Point {
        let span = statement.span;
        let to = self.program.add_point();
        // A loop is observed at each test of its condition, which is also where it ends.
        let observed = match statement.kind {
            StatementKind::Loop(_) => to,
            _ => from,
        };
        let procedure = &mut self.program.procedures[owner.0];
        procedure.statements.push((span, observed));
        match &statement.kind {
            StatementKind::Assign(target, value) => {
                let value = value.as_ref();
                let value = value.map_or(Value::Unknown, |value| self.value(value, span));
                if let Some(target) = self.target(*target) {
                    let assignment = Assignment {
                        target,
                        value,
                        span,
                    };
                    self.program.add_edge(Edge::Assign(from, assignment), to);
                }
            }
            StatementKind::Call(name) => {
                if let Some(callee) = self.callee(*name) {
                    let entry = self.program.procedures[callee.0].entry;
                    self.program.add_edge(Edge::Enter(from), entry);
                    self.program.add_edge(Edge::Call(from, callee), to);
                }
            }
            StatementKind::Choice(branches) => {
                for branch in branches {
                    let end = self.block(owner, branch, from);
                    self.program.add_edge(Edge::Skip(end), to);
                }
            }
            StatementKind::Loop(body) => {
                self.program.add_edge(Edge::Skip(from), to);
                let end = self.block(owner, body, to);
                self.program.add_edge(Edge::Skip(end), to);
            }
            StatementKind::Assert(left, right) => {
                let assertion = Assertion {
                    point: from,
                    left: self.pattern(left),
                    right: self.pattern(right),
                    span,
                };
                self.program.assertions.push(assertion);
                self.program.add_edge(Edge::Skip(from), to);
            }
        }
        to
    }

    fn target(&mut self, name: Name<'_>) -> Option<Variable> {
        let variable = self.variables.get(name.text).copied();
        if variable.is_none() {
            let title = format!("`{}` is not a variable", name.text);
            let label = "only a declared variable can be assigned";
            let report = Diagnostic::new(Code("E0803"), title, name.span, label);
            let hint = format!("declare it with `Herbrand {};`", name.text);
            self.reports.push(report.with_hint(hint));
        }
        variable
    }

    fn callee(&mut self, name: Name<'_>) -> Option<ProcedureId> {
        let callee = self.procedures.get(name.text).copied();
        if callee.is_none() {
            let title = format!("there is no procedure `{}`", name.text);
            let report = Diagnostic::new(Code("E0804"), title, name.span, "called here");
            let hint = format!("define it as `{}() {{ … }}`", name.text);
            self.reports.push(report.with_hint(hint));
        }
        callee
    }

    fn value(&mut self, expression: &Expression<'text>, span: Span) -> Value {
        let pattern = self.pattern(expression);
        let mut used = Vec::new();
        let term = self.template(&pattern, &mut used);
        let Some(&first) = used.first() else {
            return Value::Ground(term);
        };
        let Some(second) = used.iter().find(|&&other| other != first) else {
            return Value::Applied(term, first);
        };
        let [first, second] = [first, *second].map(|used| self.program.variables[used.0].name);
        let report = Diagnostic::new(
            Code("W0801"),
            "a right-hand side with several variables counts as `?`",
            span,
            format!("this uses both `{first}` and `{second}`"),
        );
        let note = "equalities that depend on this value are not found";
        self.reports.push(report.with_note(note));
        Value::Unknown
    }

    /// `pattern` with holes for its variables, which are added to `used`.
    fn template(&mut self, pattern: &Pattern, used: &mut Vec<Variable>) -> TermId {
        match pattern {
            Pattern::Variable(variable) => {
                used.push(*variable);
                TermId::HOLE
            }
            Pattern::Apply(operator, arguments) => {
                let arguments = arguments.iter().map(|part| self.template(part, used));
                let arguments = arguments.collect();
                self.terms.make(Head::Operator(*operator), arguments)
            }
        }
    }

    fn pattern(&mut self, expression: &Expression<'text>) -> Pattern {
        let head = expression.head;
        if let Some(&variable) = self.variables.get(head.text) {
            if expression.arguments.is_some() {
                let title = format!("the variable `{}` is used as an operator", head.text);
                let label = "a variable takes no arguments";
                let report = Diagnostic::new(Code("E0805"), title, head.span, label);
                let declared = self.program.variables[variable.0].span;
                self.reports
                    .push(report.with_label(declared, "declared as a variable here"));
            }
            return Pattern::Variable(variable);
        }
        let arguments = expression.arguments.as_deref().unwrap_or_default();
        let operator = self.operator(head, arguments.len());
        let arguments = arguments.iter().map(|argument| self.pattern(argument));
        Pattern::Apply(operator, arguments.collect())
    }

    fn operator(&mut self, name: Name<'text>, arity: usize) -> Operator {
        let names = &mut self.program.operators;
        let first = *self.operators.entry(name.text).or_insert_with(|| {
            names.push(name.text);
            FirstUse {
                operator: Operator(names.len() as u32 - 1),
                arity,
                span: name.span,
            }
        });
        if first.arity != arity {
            let count = |arity| match arity {
                0 => "no arguments".to_owned(),
                1 => "1 argument".to_owned(),
                _ => format!("{arity} arguments"),
            };
            let title = format!("`{}` is used with two numbers of arguments", name.text);
            let label = format!("{} here", count(arity));
            let report = Diagnostic::new(Code("E0805"), title, name.span, label);
            let earlier = format!("{} at its first use", count(first.arity));
            self.reports.push(report.with_label(first.span, earlier));
        }
        first.operator
    }
}
