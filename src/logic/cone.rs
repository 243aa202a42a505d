//! Chernikova's algorithm: from the constraints of a cone to its generators.
//!
//! By duality the same conversion takes generators to irredundant constraints.

use smallvec::SmallVec;

use super::Rational;

pub type Vector = Vec<Rational>;

/// The sums of any multiples of the lines and non-negative multiples of the rays.
/// No generator is redundant.
#[derive(Clone, Debug)]
pub struct Cone {
    pub lines: Vec<Vector>,
    pub rays: Vec<Ray>,
    /// The dimension of the space that the equations leave.
    dimension: usize,
    /// The number of inequalities that cut something off when they were added.
    cuts: usize,
}

#[derive(Clone, Debug)]
pub struct Ray {
    pub vector: Vector,
    /// The cuts that it satisfies strictly.
    slack: CutSet,
}

impl Cone {
    /// The vectors `v` with `e · v = 0` for all equations and `c · v ≤ 0` for all inequalities.
    /// `None` if that takes more than `most_rays`, or too many cuts.
    pub fn new<'a>(
        dimension: usize,
        most_rays: usize,
        equations: impl IntoIterator<Item = &'a Vector>,
        inequalities: impl IntoIterator<Item = &'a Vector>,
    ) -> Option<Cone> {
        let unit = |axis| {
            (0..dimension)
                .map(|index| Rational::from(i64::from(index == axis)))
                .collect()
        };
        let mut cone = Cone {
            lines: (0..dimension).map(unit).collect(),
            rays: Vec::new(),
            dimension,
            cuts: 0,
        };
        for equation in equations {
            if cone.take_line_across(equation).is_some() {
                cone.dimension -= 1;
            }
        }
        // Those that use up a line go first, since they add only one ray each.
        let mut others = Vec::new();
        for inequality in inequalities {
            match cone.take_line_across(inequality) {
                Some(vector) => {
                    let slack = CutSet::default().with(cone.next_cut()?);
                    cone.rays.push(Ray { vector, slack });
                }
                None => others.push(inequality),
            }
        }
        for inequality in others {
            cone.cut(inequality, most_rays)?;
        }
        Some(cone)
    }

    /// Removes a line that crosses the hyperplane, and slides the other generators along it
    /// into the hyperplane. Returns its half on the negative side.
    fn take_line_across(&mut self, normal: &[Rational]) -> Option<Vector> {
        let normal = Normal::of(normal);
        let position = (self.lines.iter()).position(|line| !normal.height(line).is_zero())?;
        let mut line = self.lines.swap_remove(position);
        let height = normal.height(&line);
        if height.is_positive() {
            line.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        let depth = height.abs();
        for vector in (self.lines.iter_mut()).chain(self.rays.iter_mut().map(|ray| &mut ray.vector))
        {
            let height = normal.height(vector);
            if !height.is_zero() {
                mix(vector, &depth, &line, &height);
            }
        }
        Some(line)
    }

    /// Adds an inequality to which all lines are parallel.
    fn cut(&mut self, normal: &[Rational], most_rays: usize) -> Option<()> {
        let normal = Normal::of(normal);
        let heights: SmallVec<[Rational; 16]> = self
            .rays
            .iter()
            .map(|ray| normal.height(&ray.vector))
            .collect();
        if !heights.iter().any(Rational::is_positive) {
            return Some(());
        }
        let mut crossings = Vec::new();
        for outside in (0..heights.len()).filter(|ray| heights[*ray].is_positive()) {
            for inside in (0..heights.len()).filter(|ray| heights[*ray].is_negative()) {
                if let Some(slack) = self.edge_between(outside, inside) {
                    let mut vector = self.rays[outside].vector.clone();
                    mix(
                        &mut vector,
                        &-&heights[inside],
                        &self.rays[inside].vector,
                        &heights[outside],
                    );
                    crossings.push(Ray { vector, slack });
                }
            }
            if crossings.len() > most_rays {
                return None;
            }
        }
        let cut = self.next_cut()?;
        let mut heights = heights.iter();
        self.rays.retain_mut(|ray| {
            let height = heights.next();
            if height.is_some_and(Rational::is_negative) {
                ray.slack = ray.slack.with(cut);
            }
            !height.is_some_and(Rational::is_positive)
        });
        self.rays.append(&mut crossings);
        (self.rays.len() <= most_rays).then_some(())
    }

    /// If the rays are adjacent, the cuts that points between them satisfy strictly.
    /// They are when no third ray lies on all the cuts that both lie on.
    fn edge_between(&self, first: usize, second: usize) -> Option<CutSet> {
        let slack = self.rays[first].slack.union(self.rays[second].slack);
        let has_enough_cuts = self.cuts - slack.len() + self.lines.len() + 2 >= self.dimension;
        let is_third = |(index, ray): (usize, &Ray)| {
            ray.slack.is_within(slack) && index != first && index != second
        };
        (has_enough_cuts && !self.rays.iter().enumerate().any(is_third)).then_some(slack)
    }

    fn next_cut(&mut self) -> Option<usize> {
        self.cuts += 1;
        (self.cuts <= CutSet::CAPACITY).then_some(self.cuts - 1)
    }
}

/// The entries of a vector that are not zero, which are few, each with its axis.
pub struct Normal<'a>(pub SmallVec<[(usize, &'a Rational); 8]>);

impl<'a> Normal<'a> {
    pub fn of(vector: &'a [Rational]) -> Self {
        Normal((vector.iter().enumerate().filter(|it| !it.1.is_zero())).collect())
    }

    /// The scalar product.
    pub fn height(&self, vector: &[Rational]) -> Rational {
        let mut sum = Rational::ZERO;
        for (axis, factor) in &self.0 {
            sum.add_product(factor, &vector[*axis]);
        }
        sum
    }
}

/// Sets `vector` to `own · vector + share · other`, scaled to coprime integers.
fn mix(vector: &mut [Rational], own: &Rational, other: &[Rational], share: &Rational) {
    for (entry, addend) in vector.iter_mut().zip(other) {
        if !own.is_one() {
            *entry = &*entry * own;
        }
        if !addend.is_zero() {
            entry.add_product(share, addend);
        }
    }
    let mut divisor = Rational::ZERO;
    for entry in vector.iter().filter(|entry| !entry.is_zero()) {
        divisor = divisor.gcd(entry);
        if divisor.is_one() {
            return;
        }
    }
    if !divisor.is_zero() {
        vector
            .iter_mut()
            .for_each(|entry| *entry = &*entry / &divisor);
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct CutSet([u64; 4]);

impl CutSet {
    const CAPACITY: usize = 256;

    fn with(mut self, cut: usize) -> CutSet {
        self.0[cut / 64] |= 1 << (cut % 64);
        self
    }

    fn union(self, other: CutSet) -> CutSet {
        CutSet(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    fn is_within(self, other: CutSet) -> bool {
        self.0
            .iter()
            .zip(other.0)
            .all(|(own, other)| own & !other == 0)
    }

    fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}
