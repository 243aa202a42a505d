//! Divides the values of a match into regions, as a decision tree does.
//!
//! The first case that is still possible chooses the part of the value to look at next. Each
//! head that some case has there is one branch, and all other heads together are one more. With
//! `Nil, _ | _, Nil`, the last region is "`Cons` on the left, `Cons` on the right".

use rustc_hash::FxHashMap;

use super::region::{Part, Region, Shape};
use super::witness::{Example, Search};
use super::{Arm, Checker, Exhausted, has_never};
use crate::logic::{Head, Rational, Type};
use crate::resolve::tree::{Literal, NodeId, Pattern, PatternKind};

pub(super) struct Findings {
    pub missing: Option<Example>,
    /// Whether each case takes some region; `None` at the step limit.
    pub reached: Option<Vec<bool>>,
}

pub(super) fn explore(checker: &mut Checker, arms: &[Arm]) -> Findings {
    let rows = arms
        .iter()
        .enumerate()
        .filter(|(_, arm)| !has_never(arm.pattern));
    let rows = rows.map(|(position, arm)| {
        let mut row = Row {
            arm: position,
            tests: Vec::new(),
            binders: Vec::new(),
        };
        row.add(Part(0), arm.pattern, arm.guard.is_some());
        row
    });
    let mut explorer = Explorer {
        checker,
        arms,
        region: Region {
            part_count: 1,
            ..Region::default()
        },
        search: None,
        missing: None,
        reached: vec![false; arms.len()],
    };
    let finished = explorer.split(rows.collect()).is_ok();
    Findings {
        missing: explorer.missing,
        reached: finished.then_some(explorer.reached),
    }
}

/// A value that the match may be given, whatever its cases are.
pub(super) fn any_value(checker: &mut Checker, arms: &[Arm]) -> Option<Example> {
    let everything = Region {
        part_count: 1,
        ..Region::default()
    };
    let mut search = Search::new(checker.typing, arms.first()?.pattern.id);
    search.example(checker, arms, &everything).ok()?
}

/// What remains to be tested of one case.
#[derive(Clone)]
struct Row<'a> {
    arm: usize,
    /// The leftmost is last. None is a wildcard, a variable or an `as`.
    tests: Vec<(Part, &'a Pattern)>,
    binders: Vec<(NodeId, Part)>,
}

impl<'a> Row<'a> {
    fn add(&mut self, part: Part, pattern: &'a Pattern, has_guard: bool) {
        match &pattern.kind {
            PatternKind::Bind(_) if has_guard => self.binders.push((pattern.id, part)),
            PatternKind::Wildcard | PatternKind::Bind(_) => {}
            PatternKind::Both(left, right) => {
                self.add(part, right, has_guard);
                self.add(part, left, has_guard);
            }
            _ => self.tests.push((part, pattern)),
        }
    }
}

/// The outermost test of a pattern.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key<'a> {
    Constructor(&'a str),
    Tuple(usize),
    Numeral(&'a Rational),
    Literal(&'a Literal),
    /// The characters from one to another.
    Characters(u8, u8),
    Nothing,
}

fn key_and_parts(pattern: &Pattern) -> (Key<'_>, &[Pattern]) {
    match &pattern.kind {
        PatternKind::Construct(constructor, parts) => (Key::Constructor(&constructor.name), parts),
        PatternKind::Tuple(parts) => (Key::Tuple(parts.len()), parts),
        PatternKind::Numeral(value) => (Key::Numeral(value), &[]),
        PatternKind::Range(first, last) => (Key::Characters(*first, *last), &[]),
        PatternKind::Literal(Literal::Char(it)) => (Key::Characters(*it, *it), &[]),
        PatternKind::Literal(value) => (Key::Literal(value), &[]),
        _ => (Key::Nothing, &[]),
    }
}

fn has_every_character(present: &FxHashMap<Key, usize>) -> bool {
    let has = |byte| {
        present.keys().any(
            |key| matches!(*key, Key::Characters(first, last) if (first..=last).contains(&byte)),
        )
    };
    (0..=u8::MAX).all(has)
}

struct Explorer<'c, 'p, 'a> {
    checker: &'c mut Checker<'p>,
    arms: &'a [Arm<'a>],
    region: Region,
    /// Made when the first region without a case is met.
    search: Option<Search>,
    missing: Option<Example>,
    reached: Vec<bool>,
}

impl<'a> Explorer<'_, '_, 'a> {
    fn split(&mut self, mut rows: Vec<Row<'a>>) -> Result<(), Exhausted> {
        let guarded = self.region.guarded.len();
        let matching = rows.iter().take_while(|row| row.tests.is_empty()).count();
        for row in rows.drain(..matching) {
            self.reached[row.arm] = true;
            if self.arms[row.arm].guard.is_none() {
                self.region.guarded.truncate(guarded);
                return Ok(());
            }
            self.region.guarded.push((row.arm, row.binders));
        }
        match rows.first().and_then(|row| row.tests.last()) {
            Some(&(part, leader)) => self.branch(&rows, part, leader)?,
            None => self.leaf()?,
        }
        self.region.guarded.truncate(guarded);
        Ok(())
    }

    fn leaf(&mut self) -> Result<(), Exhausted> {
        if self.missing.is_none()
            && let Some(arm) = self.arms.first()
        {
            let start = || Search::new(self.checker.typing, arm.pattern.id);
            let search = self.search.get_or_insert_with(start);
            self.missing = search.example(self.checker, self.arms, &self.region)?;
        }
        Ok(())
    }

    fn branch(
        &mut self,
        rows: &[Row<'a>],
        part: Part,
        leader: &'a Pattern,
    ) -> Result<(), Exhausted> {
        // Each head with the rows that have it, and the rows that take any head.
        let mut heads: Vec<(&'a Pattern, Vec<usize>)> = Vec::new();
        let mut positions: FxHashMap<Key, usize> = FxHashMap::default();
        let mut indifferent = Vec::new();
        for (position, row) in rows.iter().enumerate() {
            self.checker
                .spend(1 + row.tests.len() + row.binders.len())?;
            let Some(&(_, pattern)) = row.tests.iter().find(|test| test.0 == part) else {
                indifferent.push(position);
                continue;
            };
            let head = *positions
                .entry(key_and_parts(pattern).0)
                .or_insert(heads.len());
            if head == heads.len() {
                heads.push((pattern, Vec::new()));
            }
            heads[head].1.push(position);
        }
        // The other heads go first, because they give the shortest examples.
        if let Some(shape) = self.other_heads(leader, &positions)? {
            let kept = indifferent.iter().map(|&row| rows[row].clone());
            self.descend(part, shape, 0, kept.collect())?;
        }
        for (pattern, mut members) in heads {
            members.extend(&indifferent);
            members.sort_unstable();
            let ((key, parts), first) = (key_and_parts(pattern), Part(self.region.part_count));
            let shape = match &pattern.kind {
                PatternKind::Construct(constructor, _) => Shape::Constructor {
                    constructor: constructor.clone(),
                    first,
                },
                PatternKind::Range(first, _) => Shape::Literal(Literal::Char(*first)),
                PatternKind::Numeral(value) => Shape::Numeral(value.clone()),
                PatternKind::Literal(value) => Shape::Literal(value.clone()),
                _ => Shape::Tuple {
                    width: parts.len(),
                    first,
                },
            };
            self.checker.spend(members.len())?;
            let kept = members
                .iter()
                .filter_map(|&row| self.pass(&rows[row], part, key, first));
            self.descend(part, shape, parts.len(), kept.collect())?;
        }
        Ok(())
    }

    /// The row once `part` is known to have the head `key`, unless it asks for another.
    fn pass(&self, row: &Row<'a>, part: Part, key: Key, first: Part) -> Option<Row<'a>> {
        let mut passed = Row {
            arm: row.arm,
            tests: Vec::with_capacity(row.tests.len()),
            binders: row.binders.clone(),
        };
        for &(tested, pattern) in &row.tests {
            let (own_key, parts) = key_and_parts(pattern);
            if tested != part {
                passed.tests.push((tested, pattern));
            } else if own_key != key {
                return None;
            } else {
                for (offset, inner) in parts.iter().enumerate().rev() {
                    passed.add(
                        Part(first.0 + offset),
                        inner,
                        self.arms[row.arm].guard.is_some(),
                    );
                }
            }
        }
        Some(passed)
    }

    /// The heads of the leader's type that are not among `present`, if there are any.
    fn other_heads(
        &mut self,
        leader: &Pattern,
        present: &FxHashMap<Key, usize>,
    ) -> Result<Option<Shape>, Exhausted> {
        Ok(match &leader.kind {
            PatternKind::Construct(constructor, _) => {
                let Type::App(Head::Named(name), _) = &constructor.scheme.body else {
                    return Ok(None);
                };
                let signature = self.checker.signature(name);
                let mut absent = signature.constructors;
                self.checker.spend(absent.len())?;
                absent.retain(|other| !present.contains_key(&Key::Constructor(&other.name)));
                (signature.is_partial || !absent.is_empty()).then_some(Shape::OneOf(absent))
            }
            PatternKind::Numeral(_) => {
                let taken = present.keys().filter_map(|key| match key {
                    Key::Numeral(value) => Some(Rational::clone(value)),
                    _ => None,
                });
                let mut taken: Vec<_> = taken.collect();
                taken.sort();
                Some(Shape::NumeralExcept(taken))
            }
            PatternKind::Literal(_) | PatternKind::Range(..) if has_every_character(present) => {
                None
            }
            PatternKind::Literal(_) | PatternKind::Range(..) => Some(Shape::OtherLiteral),
            _ => None,
        })
    }

    fn descend(
        &mut self,
        part: Part,
        shape: Shape,
        width: usize,
        rows: Vec<Row<'a>>,
    ) -> Result<(), Exhausted> {
        self.region.shapes.push((part, shape));
        self.region.part_count += width;
        self.split(rows)?;
        self.region.part_count -= width;
        self.region.shapes.pop();
        Ok(())
    }
}
