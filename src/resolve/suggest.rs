//! "Did you mean", and the wording that reports share.

/// The candidate that `name` most likely misspells. Ties go to the first in the alphabet,
/// so the order of the candidates does not matter.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Longer names are not compared: the cost is quadratic.
    const LONGEST: usize = 64;
    if name.len() > LONGEST {
        return None;
    }
    // One slip in three letters, and none in a name too short to be recognised after it.
    let tolerance = (name.len() / 3).min(3);
    let near = candidates
        .into_iter()
        .filter(|other| *other != name && other.len().abs_diff(name.len()) <= tolerance);
    let scored = near.map(|other| match other.eq_ignore_ascii_case(name) {
        true => (0, other),
        false => (strsim::osa_distance(name, other), other),
    });
    let best = scored.filter(|scored| scored.0 <= tolerance).min()?;
    Some(best.1)
}

/// The name with a capital if `model` has one, and else without. That is how a type is spelled in
/// a scheme, and in OCaml's notation.
pub fn spelled_like(model: &str, name: &str) -> String {
    match name.split_at_checked(1) {
        Some((first, rest)) if model.starts_with(char::is_uppercase) => {
            first.to_ascii_uppercase() + rest
        }
        Some((first, rest)) => first.to_ascii_lowercase() + rest,
        None => name.to_owned(),
    }
}

/// `no arguments`, `1 argument`, `2 arguments`.
pub(super) fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{count} arguments"),
    }
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn finds_slips_and_ignores_strangers() {
        assert_eq!(closest("lenght", ["height", "length"]), Some("length"));
        assert_eq!(closest("NIL", ["Nil", "NIX"]), Some("Nil"));
        assert_eq!(closest("x", ["y"]), None);
        assert_eq!(closest("width", ["depth2", "map"]), None);
    }
}
