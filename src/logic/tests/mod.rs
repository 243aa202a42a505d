//! Seeded comparisons of the arithmetic with brute force, and worked examples.

mod equations;
mod forms;
mod integers;
mod oracle;
mod polyhedra;
mod prover;
mod rational;
mod rewriting;

use super::{Atom, Linear, NumVar, Rational};

/// A form over the variables `a` to `z`, such as `2x + -1y + 3`.
fn form(text: &str) -> Linear {
    text.split('+')
        .map(str::trim)
        .fold(Linear::zero(), |sum, term| {
            let digits = term.trim_end_matches(char::is_alphabetic);
            let factor = Rational::from(if digits.is_empty() {
                1
            } else {
                digits.parse::<i64>().unwrap()
            });
            let unit = term[digits.len()..]
                .chars()
                .next()
                .map_or(Linear::number(1), |name| Linear::var(var(name)));
            sum.add_scaled(&factor, &unit)
        })
}

fn var(name: char) -> NumVar {
    NumVar(name as u32 - 'a' as u32)
}

/// `x = y`, `x <= y` or `x <= y | x <= z`.
fn atom(text: &str) -> Atom {
    let difference = |(left, right)| &form(left) - &form(right);
    if text.contains("<=") {
        Atom::any(
            text.split('|')
                .map(|part| difference(part.split_once("<=").unwrap())),
        )
    } else {
        Atom::Eq(difference(text.split_once('=').unwrap())).normalised()
    }
}

fn atoms(text: &str) -> Vec<Atom> {
    text.split(',').map(atom).collect()
}

fn x(index: u32) -> Linear {
    Linear::var(NumVar(index))
}

/// A source of random problems, by SplitMix64.
struct Random {
    state: u64,
    vars: u32,
    /// Whether some coefficients are near 2⁶², so that sums and products overflow.
    huge: bool,
}

/// One source for each seed. Every fifth has huge coefficients.
fn seeds(count: u64, vars: u32) -> impl Iterator<Item = Random> {
    (0..count).map(move |seed| Random {
        state: seed,
        vars,
        huge: seed % 5 == 4,
    })
}

impl Random {
    fn between(&mut self, low: i64, high: i64) -> i64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + ((bits ^ (bits >> 31)) % (high - low + 1) as u64) as i64
    }

    fn number(&mut self, size: i64) -> Rational {
        let small = self.between(-size, size);
        if self.huge && self.between(0, 2) == 0 {
            return (small.signum() * self.between(1 << 61, 1 << 62)).into();
        }
        small.into()
    }

    fn form(&mut self) -> Linear {
        let mut terms = Vec::new();
        for index in 0..self.vars {
            if self.between(1, self.vars.into()) <= 2 {
                terms.push((NumVar(index), self.number(3)));
            }
        }
        Linear::new(terms, &self.number(4) - &Rational::ONE)
    }

    fn convex_atom(&mut self) -> Atom {
        match self.between(0, 6) {
            0 => Atom::Eq(self.form()),
            _ => Atom::Le(self.form()),
        }
    }

    fn atom(&mut self) -> Atom {
        match self.between(0, 7) {
            0 | 1 => Atom::any([self.form(), self.form()]),
            2 => Atom::any([self.form(), self.form(), self.form()]),
            _ => self.convex_atom(),
        }
    }

    fn congruence(&mut self) -> Atom {
        Atom::Whole(self.form().divided_by(&self.between(2, 4).into()))
    }

    fn several<T>(&mut self, most: i64, make: impl Fn(&mut Random) -> T) -> Vec<T> {
        (0..self.between(0, most)).map(|_| make(self)).collect()
    }

    /// `-size ≤ x ≤ size` for every variable.
    fn cube(&self, size: i64) -> Vec<Atom> {
        let sides = (0..self.vars).flat_map(|index| [x(index), -&x(index)]);
        sides
            .map(|side| Atom::Le(side.with_constant((-size).into())))
            .collect()
    }
}
