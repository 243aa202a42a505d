//! The minimal solutions over the variables as written: their table and their number.

use std::io;

use num_bigint::BigUint;

use super::classes::Classes;
use super::limits::{Budget, TooLarge};
use super::search;

/// All minimal solutions, in reverse lexicographic order: by the last column first.
pub struct Basis {
    width: usize,
    /// The rows end to end, in the order found.
    entries: Vec<u64>,
    /// Where each row starts in `entries`.
    starts: Vec<usize>,
}

impl Basis {
    pub fn new(classes: &Classes, budget: &mut Budget) -> Result<Basis, TooLarge> {
        let (width, most_entries) = (classes.width, budget.limits.table_entries);
        let (mut entries, mut starts) = (Vec::new(), Vec::new());
        let mut push = |row: &[u64]| {
            if (entries.len() + width) as u64 > most_entries {
                return Err(TooLarge::Table);
            }
            starts.push(entries.len());
            entries.extend_from_slice(row);
            Ok(())
        };
        let mut row = vec![0; width];
        for &column in &classes.free {
            row[column] = 1;
            push(&row)?;
            row[column] = 0;
        }
        search::each_minimal(&classes.coefficients, budget, &mut |totals, _| {
            for (members, &total) in classes.members.iter().zip(totals) {
                row[members[0]] = total;
            }
            push(&row)?;
            while (classes.members.iter()).any(|members| next_sharing(members, &mut row)) {
                push(&row)?;
            }
            Ok(())
        })?;
        let backwards = |start: usize| entries[start..start + width].iter().rev();
        starts.sort_unstable_by(|&one, &other| backwards(one).cmp(backwards(other)));
        Ok(Basis {
            width,
            entries,
            starts,
        })
    }

    pub fn row(&self, index: usize) -> &[u64] {
        &self.entries[self.starts[index]..][..self.width]
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u64]> {
        (0..self.starts.len()).map(|index| self.row(index))
    }

    /// Writes the names, then a line for each solution, aligned to the right.
    pub fn write_table(&self, names: &[String], out: &mut dyn io::Write) -> io::Result<()> {
        let mut largest = vec![0; self.width];
        for row in self.entries.chunks(self.width.max(1)) {
            for (largest, &entry) in largest.iter_mut().zip(row) {
                *largest = entry.max(*largest);
            }
        }
        let (mut header, mut column_ends, mut end) = (String::new(), Vec::new(), 0);
        for (name, largest) in names.iter().zip(largest) {
            let letters = name.chars().count();
            let gap = if end == 0 { 0 } else { 2 };
            let padding = gap + largest.to_string().len().saturating_sub(letters);
            header.extend([&" ".repeat(padding), name].map(String::as_str));
            end += padding + letters;
            column_ends.push(end);
        }
        writeln!(out, "{header}")?;
        // Digits go straight into place: `write!` would take longer than the search.
        let mut line = vec![b'\n'; end + 1];
        for row in self.rows() {
            line[..end].fill(b' ');
            for (&entry, &column_end) in row.iter().zip(&column_ends) {
                let mut rest = entry;
                for place in line[..column_end].iter_mut().rev() {
                    *place = b'0' + (rest % 10) as u8;
                    rest /= 10;
                    if rest == 0 {
                        break;
                    }
                }
            }
            out.write_all(&line)?;
        }
        Ok(())
    }
}

/// The number of minimal solutions, without building their table.
pub fn count(classes: &Classes, budget: &mut Budget) -> Result<BigUint, TooLarge> {
    let shared: Vec<(usize, u64)> = (classes.members.iter().enumerate())
        .map(|(class, members)| (class, members.len() as u64))
        .filter(|&(_, size)| size > 1)
        .collect();
    let (mut small, mut large) = (classes.free.len() as u128, BigUint::ZERO);
    search::each_minimal(&classes.coefficients, budget, &mut |totals, budget| {
        // There are `C(total + size - 1, size - 1)` ways to share each total.
        let mut ways = Ways::Small(1);
        for &(class, size) in &shared {
            let total = totals[class];
            for step in 1..=total.min(size - 1) {
                budget.spend(ways.scale(total.max(size - 1) + step, step))?;
            }
        }
        match ways {
            Ways::Small(ways) => small += u128::from(ways),
            Ways::Large(ways) => large += ways,
        }
        Ok(())
    })?;
    Ok(large + small)
}

/// A product of binomial coefficients, in one word while it fits.
enum Ways {
    Small(u64),
    Large(BigUint),
}

impl Ways {
    /// Multiplies, then divides exactly. Returns the steps that it took.
    fn scale(&mut self, multiplier: u64, divisor: u64) -> usize {
        match self {
            Ways::Small(ways) => {
                match ways.checked_mul(multiplier) {
                    Some(product) => *ways = product / divisor,
                    None => *self = Ways::Large(BigUint::from(*ways) * multiplier / divisor),
                }
                8
            }
            Ways::Large(ways) => {
                *ways *= multiplier;
                *ways /= divisor;
                64 + 8 * ways.iter_u64_digits().len()
            }
        }
    }
}

/// Moves to the next way of sharing their total between the columns `members`.
/// After the last it returns `false`, with everything back in the first column.
fn next_sharing(members: &[usize], row: &mut [u64]) -> bool {
    let Some(giver) = members.iter().position(|&column| row[column] > 0) else {
        return false;
    };
    let amount = std::mem::take(&mut row[members[giver]]);
    let taker = members.get(giver + 1);
    row[members[0]] = amount - u64::from(taker.is_some());
    taker.map(|&column| row[column] += 1).is_some()
}
