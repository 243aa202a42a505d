//! Formulas in OCaml's notation, with bounds joined into chains: `0 <= i < length v`.

use crate::logic::{Atom, Linear, NumVar, Rational};

/// The text of each variable.
pub type Names<'n> = &'n dyn Fn(NumVar) -> String;

/// The text in parentheses, unless it binds tighter than any operator.
pub fn operand(text: &str) -> String {
    let mut depth = 0;
    let mut words = text.split(' ').filter(|word| {
        let is_outside = depth == 0;
        depth += word.matches(['(', '[']).count() as i32 - word.matches([')', ']']).count() as i32;
        is_outside
    });
    let is_operator = |word: &str| {
        ["mod", "land", "lor", "lxor", "lsl", "lsr", "asr"].contains(&word)
            || word.starts_with(['+', '-', '*', '/'])
    };
    if words.any(is_operator) {
        format!("({text})")
    } else {
        text.to_owned()
    }
}

pub fn form(form: &Linear, names: Names) -> String {
    let (positive, negative): (Vec<_>, Vec<_>) =
        form.terms().iter().partition(|it| it.1.is_positive());
    let terms = positive
        .into_iter()
        .chain(negative)
        .map(|(var, factor)| match factor.abs() {
            size if size.is_one() => (factor.is_negative(), names(*var)),
            size => (
                factor.is_negative(),
                format!("{size} * {}", operand(&names(*var))),
            ),
        });
    let constant = form.constant();
    let last = (!constant.is_zero() || form.is_constant())
        .then(|| (constant.is_negative(), constant.abs().to_string()));
    let mut parts: Vec<(bool, String)> = terms.chain(last).collect();
    if parts[0].0 && constant.is_positive() {
        parts.rotate_right(1);
    }
    let signed = parts
        .iter()
        .enumerate()
        .map(
            |(position, (is_negative, text))| match (position, is_negative) {
                (0, false) => text.clone(),
                (0, true) => format!("-{text}"),
                (_, false) => format!(" + {text}"),
                (_, true) => format!(" - {text}"),
            },
        );
    signed.collect()
}

/// `left sign right`, where `form` is at most zero or, if `is_equation`, zero.
fn sides(whole: &Linear, is_equation: bool, subjects: &[NumVar], names: Names) -> [String; 3] {
    let subject = whole
        .terms()
        .iter()
        .rfind(|it| subjects.contains(it.0) && it.1.is_unit());
    let whole = if is_equation
        && subject
            .or(whole.terms().first())
            .is_some_and(|it| it.1.is_negative())
    {
        -whole
    } else {
        whole.clone()
    };
    let side = |is_left: bool| {
        let terms = whole
            .terms()
            .iter()
            .filter(|it| it.1.is_positive() == is_left);
        Linear::new(
            terms.map(|(var, factor)| (*var, factor.abs())),
            Rational::ZERO,
        )
    };
    let (mut left, mut right, mut constant) = (side(true), side(false), whole.constant().clone());
    if let (true, Some((var, _))) = (is_equation, subject) {
        right = &right - &(&left - &Linear::var(*var));
        left = Linear::var(*var);
    }
    let is_strict =
        !is_equation && constant.is_one() && !left.is_constant() && !right.is_constant();
    if is_strict {
        constant = Rational::ZERO;
    }
    match left.is_constant() || constant.is_positive() && !is_equation && !right.is_constant() {
        true => left = left.shift(&constant),
        false => right = right.shift(&-&constant),
    }
    let sign = if is_equation {
        "="
    } else if is_strict {
        "<"
    } else {
        "<="
    };
    [form(&left, names), sign.to_owned(), form(&right, names)]
}

pub fn atom(atom: &Atom, subjects: &[NumVar], names: Names) -> String {
    match atom {
        _ if atom.truth().is_some() => (atom.truth() == Some(true)).to_string(),
        Atom::Eq(whole) => sides(whole, true, subjects, names).join(" "),
        Atom::Le(whole) => sides(whole, false, subjects, names).join(" "),
        Atom::Any(forms) => match &forms[..] {
            [one, other] if (one + other) == Linear::number(2) => {
                let [left, _, right] =
                    sides(&one.shift(&Rational::MINUS_ONE), true, subjects, names);
                format!("{left} <> {right}")
            }
            _ => forms
                .iter()
                .map(|it| sides(it, false, subjects, names).join(" "))
                .collect::<Vec<_>>()
                .join(" || "),
        },
        Atom::Whole(fraction) => {
            let modulus = &Rational::ONE / &fraction.grain();
            format!(
                "{} mod {modulus} = 0",
                operand(&form(&fraction.scale(&modulus), names))
            )
        }
    }
}

/// The atoms, with opposite bounds as an equation and bounds on one term as a chain: `0 <= i < n`.
pub fn conjuncts(atoms: &[Atom], subjects: &[NumVar], names: Names) -> Vec<String> {
    let mut atoms: Vec<Atom> = atoms.iter().map(Atom::normalised).collect();
    for position in (0..atoms.len()).rev() {
        if let Atom::Le(whole) = atoms[position].clone()
            && let Some(other) = atoms.iter().position(|it| *it == Atom::Le(-&whole))
        {
            atoms[other] = Atom::Eq(whole);
            atoms.remove(position);
        }
    }
    let (mut chains, mut others): (Vec<Vec<String>>, Vec<String>) = (Vec::new(), Vec::new());
    for it in &atoms {
        match it {
            Atom::Le(whole) if it.truth().is_none() => {
                chains.push(sides(whole, false, subjects, names).into())
            }
            _ => others.push(atom(it, subjects, names)),
        }
    }
    let follows = |one: &[String], other: &[String]| {
        one.last() == other.first() && other[0].parse::<i64>().is_err()
    };
    while let Some((first, second)) = (0..chains.len())
        .flat_map(|a| (0..chains.len()).map(move |b| (a, b)))
        .find(|(a, b)| a != b && follows(&chains[*a], &chains[*b]))
    {
        let rest = chains[second][1..].to_vec();
        chains[first].extend(rest);
        chains.remove(second);
    }
    let (equations, clauses): (Vec<String>, Vec<String>) =
        others.into_iter().partition(|it| it.contains(" = "));
    equations
        .into_iter()
        .chain(chains.into_iter().map(|it| it.join(" ")))
        .chain(clauses)
        .collect()
}

/// Conjuncts as one formula.
pub fn conjunction(conjuncts: &[String]) -> String {
    let enclosed = conjuncts.iter().map(|it| {
        if conjuncts.len() > 1 && (it.contains(" || ") || it.contains(" -> ")) {
            format!("({it})")
        } else {
            it.clone()
        }
    });
    enclosed.collect::<Vec<_>>().join(" && ")
}
