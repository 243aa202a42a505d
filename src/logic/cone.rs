//! Chernikova's algorithm: from the constraints of a cone to its generators.
//!
//! By duality the same conversion takes generators to irredundant constraints.

use num_integer::Integer;
use smallvec::SmallVec;

/// Coprime whole numbers, none of which is `i128::MIN`.
pub type Vector = Vec<i128>;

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
    /// `None` if that takes more than `most_rays`, too many cuts, or too large a number.
    pub fn new<'a>(
        dimension: usize,
        most_rays: usize,
        equations: impl IntoIterator<Item = &'a Vector>,
        inequalities: impl IntoIterator<Item = &'a Vector>,
    ) -> Option<Cone> {
        let unit = |axis| {
            (0..dimension)
                .map(|index| i128::from(index == axis))
                .collect()
        };
        let mut cone = Cone {
            lines: (0..dimension).map(unit).collect(),
            rays: Vec::new(),
            dimension,
            cuts: 0,
        };
        for equation in equations {
            if cone.take_line_across(equation)?.is_some() {
                cone.dimension -= 1;
            }
        }
        // Those that use up a line go first, since they add only one ray each.
        let mut others = Vec::new();
        for inequality in inequalities {
            match cone.take_line_across(inequality)? {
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
    /// into the hyperplane. Returns its half on the negative side, if there is such a line.
    fn take_line_across(&mut self, normal: &[i128]) -> Option<Option<Vector>> {
        let normal = Normal::of(normal);
        let Some(position) = (self.lines.iter()).position(|line| normal.height(line) != Some(0))
        else {
            return Some(None);
        };
        let mut line = self.lines.swap_remove(position);
        let height = normal.height(&line)?;
        if height > 0 {
            line.iter_mut().for_each(|entry| *entry = -*entry);
        }
        for vector in (self.lines.iter_mut()).chain(self.rays.iter_mut().map(|ray| &mut ray.vector))
        {
            match normal.height(vector)? {
                0 => {}
                share => mix(vector, height.abs(), &line, share)?,
            }
        }
        Some(Some(line))
    }

    /// Adds an inequality to which all lines are parallel.
    fn cut(&mut self, normal: &[i128], most_rays: usize) -> Option<()> {
        let (normal, mut heights) = (Normal::of(normal), SmallVec::<[i128; 16]>::new());
        for ray in &self.rays {
            heights.push(normal.height(&ray.vector)?);
        }
        if heights.iter().all(|it| *it <= 0) {
            return Some(());
        }
        let mut crossings = Vec::new();
        for (outside, above) in heights.iter().enumerate().filter(|it| *it.1 > 0) {
            for (inside, below) in heights.iter().enumerate().filter(|it| *it.1 < 0) {
                if let Some(slack) = self.edge_between(outside, inside) {
                    let mut vector = self.rays[outside].vector.clone();
                    mix(&mut vector, -below, &self.rays[inside].vector, *above)?;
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
            if height.is_some_and(|it| *it < 0) {
                ray.slack = ray.slack.with(cut);
            }
            height.is_some_and(|it| *it <= 0)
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
#[derive(Default)]
pub struct Normal(pub SmallVec<[(usize, i128); 8]>);

impl Normal {
    pub fn of(vector: &[i128]) -> Normal {
        let mut normal = Normal::default();
        for entry in vector.iter().copied().enumerate().filter(|it| it.1 != 0) {
            normal.0.push(entry);
        }
        normal
    }

    /// The scalar product, unless it is too large.
    #[inline]
    pub fn height(&self, vector: &[i128]) -> Option<i128> {
        (self.0.iter()).try_fold(0, |sum, (axis, factor)| {
            add_product(sum, *factor, vector[*axis])
        })
    }
}

#[inline]
fn add_product(sum: i128, left: i128, right: i128) -> Option<i128> {
    let product = match right {
        0 => return Some(sum),
        1 => left,
        -1 => -left,
        _ => left.checked_mul(right)?,
    };
    sum.checked_add(product).filter(|it| *it != i128::MIN)
}

/// Sets `vector` to `own · vector + share · other`, scaled to coprime integers.
fn mix(vector: &mut [i128], own: i128, other: &[i128], share: i128) -> Option<()> {
    for (entry, addend) in vector.iter_mut().zip(other) {
        *entry = add_product(add_product(0, *entry, own)?, share, *addend)?;
    }
    if vector.iter().all(|it| it.abs() != 1) {
        let divisor = vector.iter().fold(0, |divisor, it| it.gcd(&divisor));
        if divisor > 1 {
            vector.iter_mut().for_each(|entry| *entry /= divisor);
        }
    }
    Some(())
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
