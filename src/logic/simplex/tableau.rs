//! A sparse tableau: each basic unknown as a sum of non-basic ones.
//!
//! Every unknown knows the rows that mention it, so a pivot costs only what it changes,
//! however many unrelated rows there are.

use std::mem::take;

use smallvec::SmallVec;

use crate::logic::Rational;

/// A variable of the tableau: a variable of the problem, or the slack of a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unknown(pub u32);

impl Unknown {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Terms sorted by unknown, none with coefficient zero.
pub type Terms = Vec<(Unknown, Rational)>;

#[derive(Clone, Default)]
pub struct Tableau {
    lines: Vec<Line>,
    /// Emptied rows, kept for their allocations.
    spare: Vec<Terms>,
    /// The number of terms in all rows.
    size: usize,
}

#[derive(Clone, Default)]
struct Line {
    /// Empty unless the unknown is basic.
    row: Terms,
    /// The basic unknowns whose rows mention this one.
    users: SmallVec<[Unknown; 6]>,
}

impl Tableau {
    pub fn with_capacity(unknowns: usize) -> Tableau {
        Tableau {
            lines: Vec::with_capacity(unknowns),
            ..Tableau::default()
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn is_basic(&self, unknown: Unknown) -> bool {
        !self.row(unknown).is_empty()
    }

    pub fn row(&self, basic: Unknown) -> &[(Unknown, Rational)] {
        &self.lines[basic.index()].row
    }

    pub fn users(&self, unknown: Unknown) -> &[Unknown] {
        &self.lines[unknown.index()].users
    }

    /// The rows that mention `unknown`, each with its coefficient there.
    pub fn column(&self, unknown: Unknown) -> impl Iterator<Item = (Unknown, &Rational)> {
        self.users(unknown).iter().filter_map(move |&user| {
            let row = self.row(user);
            Some((user, &row[find(row, unknown).ok()?].1))
        })
    }

    /// Adds an unknown that is in no row, and has none.
    pub fn add_free(&mut self) -> Unknown {
        self.lines.push(Line::default());
        Unknown(self.lines.len() as u32 - 1)
    }

    /// Makes `sum`, which is in no row, basic and equal to a non-empty sum of independent unknowns.
    pub fn add_row(&mut self, sum: Unknown, terms: &[(Unknown, Rational)]) {
        let mut row = self.empty_row();
        for (unknown, factor) in terms {
            if self.is_basic(*unknown) {
                for (inner, coefficient) in self.row(*unknown) {
                    add_term(&mut row, *inner, factor, coefficient);
                }
            } else {
                add_term(&mut row, *unknown, factor, &Rational::ONE);
            }
        }
        for (unknown, _) in &row {
            self.lines[unknown.index()].users.push(sum);
        }
        self.size += row.len();
        self.lines[sum.index()].row = row;
    }

    /// Makes `entering`, from the row of `leaving`, basic in its place. Returns the work done.
    pub fn pivot(&mut self, leaving: Unknown, entering: Unknown) -> usize {
        let Ok(position) = find(self.row(leaving), entering) else {
            return 0;
        };
        let mut solved = take(&mut self.lines[leaving.index()].row);
        let inverse = &Rational::ONE / &solved.remove(position).1;
        let negated = -&inverse;
        for (unknown, factor) in &mut solved {
            *factor = &*factor * &negated;
            let users = &mut self.lines[unknown.index()].users;
            if let Some(user) = users.iter_mut().rfind(|user| **user == leaving) {
                *user = entering;
            }
        }
        solved.insert(
            solved.partition_point(|term| term.0 < leaving),
            (leaving, inverse),
        );
        self.lines[leaving.index()].users.push(entering);

        let users = take(&mut self.lines[entering.index()].users);
        for &user in users.iter().filter(|user| **user != leaving) {
            self.substitute(user, entering, &solved);
        }
        let work = users.len() * solved.len();
        self.lines[entering.index()].row = solved;
        work
    }

    /// Forgets what `unknown` equals, if it is basic.
    pub fn drop_row(&mut self, unknown: Unknown) {
        if !self.is_basic(unknown) {
            return;
        }
        let mut row = take(&mut self.lines[unknown.index()].row);
        self.size -= row.len();
        for (mentioned, _) in &row {
            self.forget_user(*mentioned, unknown);
        }
        row.clear();
        self.spare.push(row);
    }

    /// Removes the unknowns from `count` on, which must have neither rows nor users.
    pub fn truncate(&mut self, count: usize) {
        debug_assert!(
            (self.lines[count..].iter()).all(|line| line.row.is_empty() && line.users.is_empty())
        );
        self.lines.truncate(count);
    }

    /// Merges the row of `user` with its multiple of `value`.
    fn substitute(&mut self, user: Unknown, replaced: Unknown, value: &[(Unknown, Rational)]) {
        let Ok(position) = find(self.row(user), replaced) else {
            return;
        };
        let (mut old, mut row) = (take(&mut self.lines[user.index()].row), self.empty_row());
        self.size -= old.len();
        let factor = old.remove(position).1;
        let mut next = 0;
        for (unknown, coefficient) in value {
            while let Some(term) = old.get_mut(next).filter(|term| term.0 < *unknown) {
                row.push((term.0, take(&mut term.1)));
                next += 1;
            }
            if let Some(term) = old.get_mut(next).filter(|term| term.0 == *unknown) {
                term.1.add_product(&factor, coefficient);
                if term.1.is_zero() {
                    self.forget_user(*unknown, user);
                    next += 1;
                }
            } else {
                row.push((*unknown, &factor * coefficient));
                self.lines[unknown.index()].users.push(user);
            }
        }
        row.extend(old.drain(next..));
        old.clear();
        self.spare.push(old);
        self.size += row.len();
        self.lines[user.index()].row = row;
    }

    fn empty_row(&mut self) -> Terms {
        self.spare.pop().unwrap_or_else(|| Vec::with_capacity(8))
    }

    fn forget_user(&mut self, unknown: Unknown, user: Unknown) {
        let users = &mut self.lines[unknown.index()].users;
        if let Some(position) = users.iter().rposition(|other| *other == user) {
            users.swap_remove(position);
        }
    }
}

/// `terms += left · right · unknown`, where neither factor is zero.
#[inline]
pub fn add_term(terms: &mut Terms, unknown: Unknown, left: &Rational, right: &Rational) {
    if terms.last().is_none_or(|last| last.0 < unknown) {
        return terms.push((unknown, left * right));
    }
    match find(terms, unknown) {
        Ok(position) => {
            terms[position].1.add_product(left, right);
            if terms[position].1.is_zero() {
                terms.remove(position);
            }
        }
        Err(position) => terms.insert(position, (unknown, left * right)),
    }
}

#[inline]
fn find(terms: &[(Unknown, Rational)], unknown: Unknown) -> Result<usize, usize> {
    terms.binary_search_by_key(&unknown, |term| term.0)
}
