//! Systems of equations `u = Z v Z⁻¹` in a free group (appendix A of the paper,
//! with `Z = A⁻¹ B`).
//!
//! Two elements commute only if they are powers of one root. So the solutions of
//! a system are everything, a family `L ρᵏ R`, one element, or nothing, and at most
//! three equations of any system tell something new.

use super::term::TermId;

/// An element of the free group, with no letter next to its inverse.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Word(Vec<Letter>);

/// The values of `Z` that satisfy the equations so far.
#[derive(Clone, Debug, Default)]
pub enum Conjugators {
    #[default]
    All,
    Family(Box<Family>),
    One(Word),
    None,
}

/// `left rootᵏ right` for every integer `k`. The root is cyclically reduced, and
/// is no power of a shorter word.
#[derive(Clone, Debug)]
pub struct Family {
    left: Word,
    root: Word,
    right: Word,
}

impl Conjugators {
    /// Adds `u = Z v Z⁻¹`. Returns whether that rules out any solution.
    pub fn restrict(&mut self, u: &Word, v: &Word) -> bool {
        *self = match self {
            Conjugators::None => return false,
            Conjugators::All if u.0.is_empty() && v.0.is_empty() => return false,
            Conjugators::All => match Family::solving(u, v) {
                Some(family) => Conjugators::Family(Box::new(family)),
                None => Conjugators::None,
            },
            Conjugators::Family(family) => match family.restricted(u, v) {
                Some(fewer) => fewer,
                None => return false,
            },
            Conjugators::One(z) if v.conjugated_by(z) == *u => return false,
            Conjugators::One(_) => Conjugators::None,
        };
        true
    }

    /// The number of letters held. [`Self::restrict`] is linear in this and its arguments.
    pub fn size(&self) -> usize {
        match self {
            Conjugators::All | Conjugators::None => 0,
            Conjugators::Family(f) => f.left.size() + f.root.size() + f.right.size(),
            Conjugators::One(z) => z.size(),
        }
    }
}

impl Word {
    pub fn from_generators(generators: Vec<TermId>) -> Word {
        let letters = generators.into_iter().map(|generator| Letter {
            generator,
            inverted: false,
        });
        Word(letters.collect())
    }

    pub fn product<'a>(words: impl IntoIterator<Item = &'a Word>) -> Word {
        let mut letters: Vec<Letter> = Vec::new();
        for &letter in words.into_iter().flat_map(|word| &word.0) {
            if letters.pop_if(|last| *last == letter.inverse()).is_none() {
                letters.push(letter);
            }
        }
        Word(letters)
    }

    pub fn inverse(&self) -> Word {
        Word(self.0.iter().rev().map(|letter| letter.inverse()).collect())
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// `z self z⁻¹`.
    pub fn conjugated_by(&self, z: &Word) -> Word {
        Word::product([z, self, &z.inverse()])
    }

    fn power(&self, exponent: isize) -> Word {
        let positive = Word::product(std::iter::repeat_n(self, exponent.unsigned_abs()));
        if exponent < 0 {
            positive.inverse()
        } else {
            positive
        }
    }

    /// `(shell, core)` with `self = shell core shell⁻¹` and the shortest core.
    fn cyclically_reduced(&self) -> (Word, &[Letter]) {
        let mut core = self.0.as_slice();
        let mut shell = Vec::new();
        while let [first, middle @ .., last] = core
            && *first == last.inverse()
        {
            shell.push(*first);
            core = middle;
        }
        (Word(shell), core)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Letter {
    generator: TermId,
    inverted: bool,
}

impl Letter {
    fn inverse(self) -> Letter {
        Letter {
            inverted: !self.inverted,
            ..self
        }
    }
}

impl Family {
    /// The solutions of `u = Z v Z⁻¹`: one core must be a rotation of the other.
    fn solving(u: &Word, v: &Word) -> Option<Family> {
        let (u_shell, u_core) = u.cyclically_reduced();
        let (v_shell, v_core) = v.cyclically_reduced();
        if u_core.len() != v_core.len() || u_core.is_empty() {
            return None;
        }
        let turn = rotation(v_core, u_core, 0)?;
        let period = rotation(v_core, v_core, 1)?;
        let moved = Word(v_core[..turn].to_vec());
        Some(Family {
            left: Word::product([&u_shell, &moved.inverse()]),
            root: Word(v_core[..period].to_vec()),
            right: v_shell.inverse(),
        })
    }

    /// The members that solve `u = Z v Z⁻¹`, unless all do.
    fn restricted(&self, u: &Word, v: &Word) -> Option<Conjugators> {
        let root = &self.root;
        // The equation becomes u = ρᵏ v ρ⁻ᵏ.
        let u = u.conjugated_by(&self.left.inverse());
        let v = v.conjugated_by(&self.right);
        if v.conjugated_by(root) == v {
            return (u != v).then_some(Conjugators::None);
        }
        // Once enough copies of ρ are put around a word that does not commute with
        // ρ, no further one cancels. Then k shows in how many it starts with.
        let padding = root.power(((u.size() + v.size()) / root.size() + 4) as isize);
        let leading_roots = |word: &Word| {
            let padded = word.conjugated_by(&padding);
            let chunks = padded.0.chunks(root.size());
            chunks.take_while(|chunk| *chunk == root.0).count() as isize
        };
        let middle = root.power(leading_roots(&u) - leading_roots(&v));
        Some(if v.conjugated_by(&middle) == u {
            Conjugators::One(Word::product([&self.left, &middle, &self.right]))
        } else {
            Conjugators::None
        })
    }
}

/// The least `n ≥ at_least` such that moving `n` letters from the front of `word`
/// to its back gives `wanted`, which is as long and not empty (Knuth–Morris–Pratt).
fn rotation(word: &[Letter], wanted: &[Letter], at_least: usize) -> Option<usize> {
    let advance = |borders: &[usize], mut matched: usize, letter: Letter| {
        while matched > 0 && wanted[matched] != letter {
            matched = borders[matched - 1];
        }
        matched + usize::from(wanted[matched] == letter)
    };
    let mut borders = vec![0];
    for (index, &letter) in wanted.iter().skip(1).enumerate() {
        borders.push(advance(&borders, borders[index], letter));
    }
    let mut matched = 0;
    for (index, &letter) in word.iter().chain(word).enumerate().skip(at_least) {
        matched = advance(&borders, matched, letter);
        if matched == wanted.len() {
            return Some(index + 1 - matched);
        }
    }
    None
}
