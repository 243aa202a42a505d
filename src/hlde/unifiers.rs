//! Lists the AC-unifiers of an equation read as a unification problem.
//!
//! Give each minimal solution a fresh variable. A set of solutions maps each
//! variable of the equation to the sum of their fresh variables, each as often
//! as the solution says. That is a unifier when no sum is empty, which is when
//! the set *covers* every column. These unifiers are a minimal complete set.

use std::fmt::Write;
use std::io;

use super::basis::Basis;

/// Writes one unifier a line. The work between two lines does not depend on how
/// many unifiers there are.
pub fn write_all(basis: &Basis, names: &[String], out: &mut dyn io::Write) -> io::Result<()> {
    let Some(mut cover) = Cover::first(basis, names.len()) else {
        return Ok(());
    };
    let prefix = fresh_prefix(names);
    let mut line = String::new();
    loop {
        line.clear();
        cover
            .show(names, &prefix, &mut line)
            .map_err(io::Error::other)?;
        out.write_all(line.as_bytes())?;
        if !cover.advance() {
            return Ok(());
        }
    }
}

/// A prefix that gives none of `names` when a number follows it.
fn fresh_prefix(names: &[String]) -> String {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit());
    let mut prefix = "v".to_owned();
    while (names.iter()).any(|name| name.strip_prefix(&prefix).is_some_and(is_number)) {
        prefix.push('v');
    }
    prefix
}

/// A set of rows that covers every column. The covers are visited like the
/// values of a binary counter whose lowest bit is the last row.
struct Cover<'a> {
    basis: &'a Basis,
    /// In increasing order.
    chosen: Vec<usize>,
    /// Pairs of the last row that is non-zero in a column and that column, sorted.
    last_chances: Vec<(usize, usize)>,
}

impl<'a> Cover<'a> {
    fn first(basis: &'a Basis, width: usize) -> Option<Cover<'a>> {
        let last_chance = |column: usize| {
            let mut rows = (0..basis.rows().len()).rev();
            Some((rows.find(|&row| basis.row(row)[column] > 0)?, column))
        };
        let mut cover = Cover {
            basis,
            chosen: Vec::new(),
            last_chances: (0..width).map(last_chance).collect::<Option<_>>()?,
        };
        cover.last_chances.sort_unstable();
        cover.complete();
        Some(cover)
    }

    /// Adds the last row that is missing, and starts afresh after it.
    fn advance(&mut self) -> bool {
        for row in (0..self.basis.rows().len()).rev() {
            if self.chosen.pop_if(|last| *last == row).is_none() {
                self.chosen.push(row);
                self.complete();
                return true;
            }
        }
        false
    }

    /// Covers each column that needs it as late as possible.
    fn complete(&mut self) {
        for &(last_chance, column) in &self.last_chances {
            if !(self.chosen.iter()).any(|&row| self.basis.row(row)[column] > 0) {
                self.chosen.push(last_chance);
            }
        }
    }

    fn show(&self, names: &[String], prefix: &str, line: &mut String) -> std::fmt::Result {
        line.push('{');
        for (column, name) in names.iter().enumerate() {
            line.extend([if column == 0 { "" } else { ", " }, name]);
            let mut separator = " -> ";
            for &row in &self.chosen {
                match self.basis.row(row)[column] {
                    0 => continue,
                    1 => write!(line, "{separator}{prefix}{}", row + 1)?,
                    times => write!(line, "{separator}{times} {prefix}{}", row + 1)?,
                }
                separator = " + ";
            }
        }
        line.write_str("}\n")
    }
}
