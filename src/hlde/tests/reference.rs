//! The generate, check and minimise algorithm of the Isabelle/HOL solver for
//! these equations, and unifiers straight from their definition.

/// The minimal solutions `x ++ y` of `a·x = b·y`, in reverse lexicographic order.
pub fn minimal_solutions(a: &[u64], b: &[u64]) -> Vec<Vec<u64>> {
    minimise(check(a, b, generate(a, b)))
}

/// The number of sets of `solutions` that leave no column at zero.
pub fn covering_sets(solutions: &[Vec<u64>], width: usize) -> usize {
    let covers = |set: &u32| {
        let chosen = || (0..solutions.len()).filter(|row| set >> row & 1 == 1);
        (0..width).all(|column| chosen().any(|row| solutions[row][column] > 0))
    };
    (0..1 << solutions.len()).filter(covers).count()
}

/// Every non-zero vector within Huet's bounds, in reverse lexicographic order.
/// The bounds are at least 1, which admits coefficients of zero.
fn generate(a: &[u64], b: &[u64]) -> impl Iterator<Item = Vec<u64>> {
    let bound = |other_side: &[u64]| other_side.iter().copied().fold(1, u64::max);
    let bounds = [vec![bound(b); a.len()], vec![bound(a); b.len()]].concat();
    let successor = move |vector: &Vec<u64>| {
        let position = (0..vector.len()).find(|&i| vector[i] < bounds[i])?;
        let mut next = vector.clone();
        next[..position].fill(0);
        next[position] += 1;
        Some(next)
    };
    std::iter::successors(Some(vec![0; a.len() + b.len()]), successor).skip(1)
}

fn check(a: &[u64], b: &[u64], vectors: impl Iterator<Item = Vec<u64>>) -> Vec<Vec<u64>> {
    let dot = |u: &[u64], v: &[u64]| u.iter().zip(v).map(|(u, v)| u * v).sum::<u64>();
    vectors
        .filter(|vector| dot(a, vector) == dot(b, &vector[a.len()..]))
        .collect()
}

/// Relies on the order: a vector comes after all that are pointwise below it.
fn minimise(solutions: Vec<Vec<u64>>) -> Vec<Vec<u64>> {
    let mut minimal: Vec<Vec<u64>> = Vec::new();
    for solution in solutions {
        let is_below = |other: &Vec<u64>| other.iter().zip(&solution).all(|(o, s)| o <= s);
        if !minimal.iter().any(is_below) {
            minimal.push(solution);
        }
    }
    minimal
}
