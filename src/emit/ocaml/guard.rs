//! The guards: each function is bound again at the end of its file, under a test of its
//! precondition. Code in the file has already taken the first binding, and so pays nothing.

use rustc_hash::FxHashMap;

use super::code::{Binding, Code, Precedence};
use super::layout::{self, note};
use super::lexical::{is_value_name, string_literal, value_name};
use super::reports;
use super::requirements::{Contract, Measure, Quantity};
use super::scope::Scope;
use crate::infer::Global;
use crate::logic::print::Doc;
use crate::logic::{Atom, Linear, NumVar, Rational};
use crate::resolve::tree::GlobalId;

/// A sum that an `int` cannot hold wraps around, but its float then has the right sign.
const EXACT_SIGN: &str =
    "(* The sign of [constant] plus the products of [terms], even if that overflows. *)
let sign terms constant =
  let add_float sum (factor, x) = sum +. float factor *. float x in
  let add sum (factor, x) = sum + factor * x in
  let rough = Stdlib.List.fold_left add_float (float constant) terms in
  if abs_float rough < float max_int /. 2. then
    compare (Stdlib.List.fold_left add constant terms) 0
  else compare rough 0.";

/// With larger coefficients than this, the float of a sum would be too rough.
const LARGEST_COEFFICIENT: i64 = 1 << 24;
/// So many lengths can be added without overflow.
const MOST_LENGTHS: i64 = 8;

pub fn guard_module() -> Doc {
    let lines = Doc::intersperse(EXACT_SIGN.lines(), Doc::hardline());
    layout::module("module Guard' = struct".to_owned(), [lines])
}

/// The items that end the module's file.
pub fn guards(scope: &mut Scope) -> Vec<Doc> {
    let (module, program) = (scope.module(), scope.catalogue().program);
    let mut items = Vec::new();
    for (id, value) in module.globals() {
        if let Some(global) = program.global(id)
            && module.exports.values.get(&value.name) == Some(&id)
            && !value.hidden
        {
            items.extend(guard(scope, id, global));
        }
    }
    let heading = "Other modules get these, which test the preconditions.";
    let heading = (!items.is_empty()).then(|| note(heading));
    heading.into_iter().chain(items).collect()
}

fn guard(scope: &mut Scope, id: GlobalId, global: &Global) -> Option<Doc> {
    let (_, name) = scope.catalogue().value(id)?;
    let contract = Contract::of(scope.catalogue(), global);
    let mut writer = Writer {
        parameters: Vec::new(),
        measured: FxHashMap::default(),
        temporaries: 0,
        contract: &contract,
        scope,
    };
    for own in &contract.parameters {
        let mut own = if is_value_name(own) {
            value_name(own)
        } else {
            name.clone()
        };
        if own == name || writer.parameters.contains(&own) {
            own = writer.fresh("x");
        }
        writer.parameters.push(own);
    }
    let (tested, untested): (Vec<&Atom>, _) =
        contract.requires.iter().partition(|it| writer.can_test(it));
    let untested = untested.into_iter().map(|it| contract.text(it));
    let untested = Vec::from_iter(untested.chain(contract.beyond.iter().cloned()));
    if !untested.is_empty() {
        let report = reports::not_guarded(&global.name, &untested, global.span);
        writer.scope.needs.diagnostics.push(report);
    }
    let last = tested.iter().map(|it| writer.last_parameter(it)).max()?;
    (!writer.parameters.is_empty()).then_some(())?;
    let arity = writer.scope.context.surveys.callee(id).arity;
    let count = (last + 1).max(arity).min(writer.parameters.len());

    // Once it has `arity` arguments the function may compute, so each further one is a stage.
    let (mut stages, mut start) = (Vec::new(), 0);
    for end in arity.clamp(1, count)..=count {
        let due = tested
            .iter()
            .filter(|it| (start..end).contains(&writer.last_parameter(it)));
        let due = Vec::from_iter(due.copied());
        let lets = writer.measures(&due);
        let tests = Vec::from_iter(due.iter().map(|it| writer.test(&global.name, it)));
        stages.push((start..end, lets, tests));
        start = end;
    }
    let mut rest = None;
    for (range, lets, tests) in stages.into_iter().rev() {
        let given = Vec::from_iter(writer.parameters[range].iter().map(Code::word));
        let call = Code::call(&name, given.clone());
        let call = match rest {
            Some(rest) => Code::let_in(Code::word(&name), call, rest),
            None => call,
        };
        let body = tests
            .into_iter()
            .rev()
            .fold(call, |body, test| test.then(body));
        let body = lets
            .into_iter()
            .rev()
            .fold(body, |body, it| Code::Let(it.alone(), Box::new(body)));
        rest = Some(Code::Fun(given, Box::new(body)));
    }
    Some(layout::definition(
        &Binding::new(Code::Word(name), rest?).alone(),
    ))
}

struct Writer<'s, 'a> {
    scope: &'s mut Scope<'a>,
    contract: &'s Contract,
    parameters: Vec<String>,
    /// The code of each quantity that is in scope.
    measured: FxHashMap<NumVar, Code>,
    temporaries: usize,
}

impl Writer<'_, '_> {
    fn fresh(&mut self, stem: &str) -> String {
        self.scope
            .entry()
            .fresh_value_name(stem, &mut self.temporaries)
    }

    fn can_test(&self, atom: &Atom) -> bool {
        let is_small = |form: &Linear| {
            let (terms, constant, scale) = whole(form).unwrap_or((Vec::new(), i64::MAX, 1));
            let mut factors = terms.iter().map(|it| it.1).chain([scale]);
            constant.unsigned_abs() < 1 << 62
                && factors.all(|it| it.unsigned_abs() <= LARGEST_COEFFICIENT as u64)
        };
        atom.vars()
            .all(|var| self.contract.quantity(var).measure.is_some())
            && atom.forms().iter().all(is_small)
    }

    fn last_parameter(&self, atom: &Atom) -> usize {
        let parameters = atom
            .vars()
            .map(|var| self.contract.quantity(var).place.parameter);
        parameters.max().unwrap_or(0)
    }

    /// Gives code to the quantities of the atoms, and returns the bindings that it needs.
    fn measures(&mut self, atoms: &[&Atom]) -> Vec<Binding> {
        let mut bindings = Vec::new();
        for var in atoms.iter().flat_map(|it| it.vars()) {
            if self.measured.contains_key(&var) {
                continue;
            }
            let Quantity { place, measure, .. } = self.contract.quantity(var);
            let mut code = Code::word(&self.parameters[place.parameter]);
            if !place.steps.is_empty() {
                let part = Code::Word(self.fresh("part"));
                let pattern = place.steps.iter().rev().fold(part.clone(), |inner, step| {
                    let mut parts = vec![Code::word("_"); step.width];
                    parts[step.position] = inner;
                    match &step.constructor {
                        Some(constructor) => self.scope.construct(constructor, parts),
                        None => Code::Tuple(parts),
                    }
                });
                bindings.push(Binding::new(pattern, std::mem::replace(&mut code, part)));
            }
            if let Some(Measure::Length(module)) = measure {
                code = Code::call(
                    self.scope.standard_path(&format!("{module}.length")),
                    vec![code],
                );
            }
            self.measured.insert(var, code);
        }
        bindings
    }

    fn test(&mut self, function: &str, atom: &Atom) -> Code {
        let fails = match atom {
            Atom::Eq(form) => self.compared(form, "<>"),
            Atom::Whole(form) => self.has_fraction(form),
            Atom::Le(_) | Atom::Any(_) => {
                let each = atom.forms().iter().rev().map(|it| self.compared(it, ">"));
                let all = each.reduce(|rest, first| first.infix("&&", Precedence::And, rest));
                all.unwrap_or_else(|| Code::word("true"))
            }
        };
        let message = format!("{function}: requires {}", self.contract.text(atom));
        let message = Code::Word(string_literal(message.as_bytes()));
        let failure = Code::call(self.scope.standard("invalid_arg"), vec![message]);
        Code::conditional(fails, failure, Code::unit())
    }

    /// `form > 0` or `form <> 0`, over the integers.
    fn compared(&mut self, form: &Linear, mut symbol: &'static str) -> Code {
        let (terms, mut constant, _) = whole(form).unwrap_or_default();
        if let Some(bounded) = self.list_against_constant(&terms, constant, symbol) {
            return bounded;
        }
        if symbol == ">" && constant == 1 {
            (symbol, constant) = (">=", 0);
        }
        let side = |sign: i64| {
            let terms = terms.iter().filter(|it| it.1.signum() == sign);
            (
                Vec::from_iter(terms.map(|it| (it.0, it.1.abs()))),
                (constant * sign).max(0),
            )
        };
        let sides = [side(1), side(-1)];
        if sides
            .iter()
            .all(|(terms, constant)| self.cannot_overflow(terms, *constant))
        {
            let is_constant = sides[0].0.is_empty();
            let [left, right] = sides.map(|(terms, constant)| self.sum(&terms, constant));
            return match (is_constant, symbol) {
                (true, ">") => right.infix("<", Precedence::Comparison, left),
                (true, ">=") => right.infix("<=", Precedence::Comparison, left),
                _ => left.infix(symbol, Precedence::Comparison, right),
            };
        }
        self.scope.needs.guards = true;
        let pair = |(var, factor): &(NumVar, i64)| {
            Code::Tuple(vec![number(*factor), self.measured[var].clone()])
        };
        let terms = Code::List(terms.iter().map(pair).collect());
        (Code::call("Guard'.sign", vec![terms, number(constant)])).infix(
            symbol,
            Precedence::Comparison,
            number(0),
        )
    }

    /// Compares the length of a list with a constant, and walks no further than that.
    fn list_against_constant(
        &mut self,
        terms: &[(NumVar, i64)],
        constant: i64,
        symbol: &str,
    ) -> Option<Code> {
        let [(var, factor @ (1 | -1))] = *terms else {
            return None;
        };
        let (Some(Measure::Length("List")), Code::Apply(_, list)) = (
            self.contract.quantity(var).measure,
            self.measured[&var].clone(),
        ) else {
            return None;
        };
        let symbol = if symbol == ">" && factor < 0 {
            "<"
        } else {
            symbol
        };
        let arguments = list
            .into_iter()
            .chain([number(-constant * factor)])
            .collect();
        let order = Code::call(
            self.scope.standard_path("List.compare_length_with"),
            arguments,
        );
        Some(order.infix(symbol, Precedence::Comparison, number(0)))
    }

    fn cannot_overflow(&self, terms: &[(NumVar, i64)], constant: i64) -> bool {
        let is_length =
            |it: &(NumVar, i64)| self.contract.quantity(it.0).measure != Some(Measure::Number);
        match (terms, constant) {
            ([], _) | ([(_, 1)], 0) => true,
            _ => {
                terms.iter().all(is_length)
                    && terms.iter().map(|it| it.1).sum::<i64>() <= MOST_LENGTHS
                    && constant <= LARGEST_COEFFICIENT
            }
        }
    }

    fn sum(&self, terms: &[(NumVar, i64)], constant: i64) -> Code {
        let terms = terms
            .iter()
            .map(|(var, factor)| times(*factor, self.measured[var].clone()));
        total(terms, constant)
    }

    fn has_fraction(&self, form: &Linear) -> Code {
        let (terms, constant, scale) = whole(form).unwrap_or((Vec::new(), 0, 1));
        let remainder = |code: Code| code.infix("mod", Precedence::Product, number(scale));
        let term = |(var, factor): &(NumVar, i64)| {
            times(
                factor.rem_euclid(scale),
                remainder(self.measured[var].clone()),
            )
        };
        let left = match (&terms[..], constant % scale) {
            ([(var, 1 | -1)], 0) => self.measured[var].clone(),
            _ => total(terms.iter().map(term), constant.rem_euclid(scale)),
        };
        remainder(left).infix("<>", Precedence::Comparison, number(0))
    }
}

/// The terms and the constant of a multiple of a form, and that multiple.
type Whole = (Vec<(NumVar, i64)>, i64, i64);

/// The least multiple whose coefficients are whole, if they fit.
fn whole(form: &Linear) -> Option<Whole> {
    let factors = form.terms().iter().map(|it| it.1).chain([form.constant()]);
    let scale = &Rational::ONE / &factors.fold(Rational::ONE, |grain, it| grain.gcd(it));
    let form = form.scale(&scale);
    let terms = form
        .terms()
        .iter()
        .map(|(var, it)| Some((*var, it.to_i64()?)));
    Some((
        terms.collect::<Option<_>>()?,
        form.constant().to_i64()?,
        scale.to_i64()?,
    ))
}

fn total(terms: impl Iterator<Item = Code>, constant: i64) -> Code {
    let all = terms.chain((constant != 0).then(|| number(constant)));
    all.reduce(|sum, next| sum.infix("+", Precedence::Sum, next))
        .unwrap_or_else(|| number(0))
}

fn times(factor: i64, code: Code) -> Code {
    match factor {
        1 => code,
        _ => number(factor).infix("*", Precedence::Product, code),
    }
}

fn number(value: i64) -> Code {
    let size = Code::word(value.unsigned_abs().to_string());
    match value < 0 {
        true => Code::Negate("-", Box::new(size)),
        false => size,
    }
}
