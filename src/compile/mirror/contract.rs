//! The attributes of a value of OCaml's library, and their conditions as the text of formulas.

use rustc_hash::FxHashMap;

use crate::syntax::ast::{Attribute, Declaration, Expr, ExprKind, Pattern, PatternKind};

#[derive(Clone, Default)]
pub(super) struct Contract<'p> {
    pub primitives: Vec<&'p str>,
    pub requires: Vec<&'p Expr>,
    pub ensures: Vec<&'p Expr>,
    pub model: Option<&'p Expr>,
}

/// What a condition may say of an argument or a result.
#[derive(Clone)]
pub(super) enum Measure {
    /// It is this number.
    Number(String),
    /// It has this length.
    Length(String),
    /// It is a number from the first to the second.
    Between(String, String),
    /// See [`super::model`].
    Function(usize),
    Parts(Vec<Measure>),
    Nothing,
}

/// The values that an attribute may name.
#[derive(Default)]
pub(super) struct Helpers<'p> {
    /// Those that conditions are written with, such as `slice`.
    of_conditions: FxHashMap<&'p str, Contract<'p>>,
    /// Those declared so far, each `None` if its attributes are not understood.
    pub earlier: FxHashMap<&'p str, Option<Contract<'p>>>,
}

pub(super) type Names<'p> = FxHashMap<&'p str, Measure>;

/// How deep one helper may call another.
const DEEPEST_HELPER: usize = 8;

impl<'p> Contract<'p> {
    /// `None` if an attribute may ask for something that is not understood here.
    pub fn with(mut self, primitives: &'p [String], attributes: &'p [Attribute]) -> Option<Self> {
        self.primitives
            .extend(primitives.iter().map(String::as_str));
        for Attribute { name, payload } in attributes {
            match &*name.text {
                "requires" => self.requires.push(payload.as_ref()?),
                "ensures" => self.ensures.push(payload.as_ref()?),
                "model" => self.model = payload.as_ref(),
                // Every container is taken to be written to.
                "same" | "writes" => {}
                _ => return None,
            }
        }
        Some(self)
    }

    /// Whether its model does nothing but raise.
    pub fn raises(&self) -> bool {
        matches!(self.model.map(|it| &it.kind), Some(ExprKind::Fun { body, .. }) if matches!(call(body), Some(("raise", _))))
    }
}

impl<'p> Helpers<'p> {
    pub fn add(&mut self, declarations: impl Iterator<Item = &'p Declaration>) {
        for declaration in declarations {
            if let Declaration::Value {
                name,
                primitives,
                attributes,
                ..
            } = declaration
            {
                let contract = Contract::default().with(primitives, attributes);
                self.of_conditions
                    .extend(contract.map(|it| (&*name.text, it)));
            }
        }
    }

    pub fn contract(&self, name: &str) -> Option<Contract<'p>> {
        match self.earlier.get(name) {
            Some(contract) => contract.clone(),
            None => self.of_conditions.get(name).cloned(),
        }
    }

    /// The conjuncts of `function` at these arguments, each `None` if it is no formula.
    pub fn conjuncts(&self, function: &'p Expr, given: &[Measure]) -> Vec<Option<String>> {
        let Some((names, body)) = applied(function, given) else {
            return vec![None];
        };
        let (mut pending, mut found) = (vec![body], Vec::new());
        while let Some(part) = pending.pop() {
            match call(part) {
                Some(("&&", [left, right])) => pending.extend([right, left]),
                _ => found.push(self.formula(part, &names, 0)),
            }
        }
        found
    }

    /// What `function` gives at these arguments, as a side of a comparison.
    pub fn value(function: &'p Expr, given: &[Measure]) -> Option<String> {
        let (names, body) = applied(function, given)?;
        side(body, &names)
    }

    fn formula(&self, condition: &'p Expr, names: &Names<'p>, depth: usize) -> Option<String> {
        let part = |part| self.formula(part, names, depth);
        match call(condition)? {
            (sign @ ("&&" | "||"), [left, right]) => {
                Some(format!("({} {sign} {})", part(left)?, part(right)?))
            }
            (sign @ ("=" | "<>" | "<" | "<=" | ">" | ">="), [left, right]) => Some(format!(
                "{} {sign} {}",
                term(left, names)?,
                side(right, names)?
            )),
            (helper, arguments) => {
                let given = arguments.iter().map(|it| match &it.kind {
                    ExprKind::Variable(path) => names.get(&*path.name.text).cloned(),
                    _ => term(it, names).map(Measure::Number),
                });
                let model = self
                    .of_conditions
                    .get(helper)?
                    .model
                    .filter(|_| depth < DEEPEST_HELPER)?;
                let (names, body) = applied(model, &given.collect::<Option<Vec<_>>>()?)?;
                self.formula(body, &names, depth + 1)
            }
        }
    }
}

/// The body of the function, and what its parameters stand for.
pub(super) fn applied<'p>(function: &'p Expr, given: &[Measure]) -> Option<(Names<'p>, &'p Expr)> {
    fn bind<'p>(pattern: &'p Pattern, measure: &Measure, names: &mut Names<'p>) {
        match (&pattern.kind, measure) {
            (PatternKind::Bind(name), _) => _ = names.insert(&name.text, measure.clone()),
            (PatternKind::Tuple(parts), Measure::Parts(measures)) => {
                parts
                    .iter()
                    .zip(measures)
                    .for_each(|(part, it)| bind(part, it, names));
            }
            _ => {}
        }
    }
    let (parameters, body) = match &function.kind {
        ExprKind::Fun { parameters, body } => (&parameters[..], &**body),
        _ => (&[][..], function),
    };
    let mut names = Names::default();
    parameters
        .iter()
        .zip(given)
        .for_each(|(it, measure)| bind(it, measure, &mut names));
    (parameters.len() == given.len()).then_some((names, body))
}

/// The name of the function that is applied, if that is one of the helpers' or has no module.
pub(super) fn call(expr: &Expr) -> Option<(&str, &[Expr])> {
    let ExprKind::Apply(function, arguments) = &expr.kind else {
        return None;
    };
    let ExprKind::Variable(path) = &function.kind else {
        return None;
    };
    let is_plain = path.module.as_ref().is_none_or(|it| &*it.text == "Model'");
    is_plain.then_some((&path.name.text, arguments))
}

fn side(expr: &Expr, names: &Names) -> Option<String> {
    match call(expr) {
        Some((extremum @ ("min" | "max"), [one, other])) => Some(format!(
            "{extremum} ({}, {})",
            term(one, names)?,
            term(other, names)?
        )),
        _ => term(expr, names),
    }
}

pub(super) fn term(expr: &Expr, names: &Names) -> Option<String> {
    let named = |expr: &Expr| match &expr.kind {
        ExprKind::Variable(path) if path.module.is_none() => names.get(&*path.name.text),
        _ => None,
    };
    match (&expr.kind, named(expr)) {
        (ExprKind::Numeral(value), _) if value.is_negative() => return Some(format!("({value})")),
        (ExprKind::Numeral(value), _) => return Some(value.to_string()),
        (_, Some(Measure::Number(number))) => return Some(number.clone()),
        _ => {}
    }
    match call(expr)? {
        (sign @ ("+" | "-"), [left, right]) => Some(format!(
            "({} {sign} {})",
            term(left, names)?,
            term(right, names)?
        )),
        ("~-", [operand]) => Some(format!("(0 - {})", term(operand, names)?)),
        (
            "*",
            [
                Expr {
                    kind: ExprKind::Numeral(factor),
                    ..
                },
                operand,
            ],
        ) if factor.is_positive() => Some(format!("({factor} * {})", term(operand, names)?)),
        ("length", [operand]) => match named(operand)? {
            Measure::Length(length) => Some(length.clone()),
            _ => None,
        },
        _ => None,
    }
}
