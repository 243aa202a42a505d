//! Random programs. Most statements come in groups that tend to keep an equality,
//! since independent random assignments almost never do.

use super::Random;

pub const VARIABLES: [&str; 3] = ["x", "y", "z"];

pub struct Program {
    /// `main` is the first.
    pub procedures: Vec<Vec<Statement>>,
    pub probe_count: usize,
}

pub enum Statement {
    /// The target, the right-hand side with `_` for a variable, and that variable.
    Assign(usize, String, usize),
    Forget(usize),
    Call(usize),
    Choice(Vec<Statement>, Vec<Statement>),
    Loop(Vec<Statement>),
    /// A point to observe, where an assertion goes.
    Probe(usize),
}

pub fn program(random: &mut Random) -> Program {
    let steps = (0..=random.below(4))
        .map(|_| *random.pick(&STEPS))
        .collect();
    let mut generator = Generator {
        steps,
        procedure_count: 1 + random.below(3),
        probe_count: 0,
        noise: *random.pick(&[0, 0, 1, 4]),
        random,
    };
    let procedures = (0..generator.procedure_count).map(|index| generator.procedure(index));
    Program {
        procedures: procedures.collect(),
        probe_count: generator.probe_count,
    }
}

impl Program {
    /// The source, with a line for each statement, and `claims[i]` asserted at probe `i`.
    pub fn text(&self, claims: &[String]) -> String {
        let mut text = format!("Herbrand {};\n", VARIABLES.join(", "));
        for (index, body) in self.procedures.iter().enumerate() {
            text += &format!("{}() {}\n", name(index), block_text(body, claims));
        }
        text
    }
}

fn name(procedure: usize) -> &'static str {
    ["main", "p", "q"][procedure]
}

fn block_text(block: &[Statement], claims: &[String]) -> String {
    let line = |statement: &Statement| match statement {
        Statement::Assign(target, term, source) => {
            let term = term.replace('_', VARIABLES[*source]);
            format!("{} = {term};\n", VARIABLES[*target])
        }
        Statement::Forget(target) => format!("{} = ?;\n", VARIABLES[*target]),
        Statement::Call(callee) => format!("{}();\n", name(*callee)),
        Statement::Choice(one, other) => {
            let [one, other] = [one, other].map(|branch| block_text(branch, claims));
            format!("if (*) {one} else {other}\n")
        }
        Statement::Loop(body) => format!("while (*) {}\n", block_text(body, claims)),
        Statement::Probe(index) => format!("assert {}; // {index}\n", claims[*index]),
    };
    format!("{{\n{}}}", block.iter().map(line).collect::<String>())
}

const STEPS: [&str; 12] = [
    "g(_)",
    "h(_)",
    "g(g(_))",
    "g(h(_))",
    "f(_, _)",
    "f(_, a)",
    "f(a, _)",
    "f(_, g(a))",
    "f(g(_), _)",
    "f(g(_), h(_))",
    "f(f(a, a), _)",
    "g(f(_, b))",
];

const CONSTANTS: [&str; 7] = ["a", "a", "a", "b", "c", "g(a)", "f(a, a)"];

struct Generator<'a> {
    random: &'a mut Random,
    steps: Vec<&'static str>,
    procedure_count: usize,
    probe_count: usize,
    /// How many in ten statements are arbitrary assignments.
    noise: usize,
}

impl Generator<'_> {
    fn procedure(&mut self, index: usize) -> Vec<Statement> {
        let mut body = Vec::new();
        if index == 0 {
            self.initialise(&mut body);
            body.extend(self.block(2));
            body.extend((1..self.procedure_count).take(1).map(Statement::Call));
            if self.random.below(2) == 0 {
                body.push(self.probe());
                body.extend(self.one_of(Self::pack));
            }
        } else if self.random.below(4) == 0 {
            let group = *self
                .random
                .pick(&[Self::pack, Self::rotated, Self::in_step]);
            body = self.one_of(group);
        } else if self.random.below(8) == 0 {
            body = self.block(2);
        } else {
            let otherwise = self.random.below(2);
            let branches = [1, otherwise].map(|depth| (depth > 0).then(|| self.block(1)));
            let [one, other] = branches.map(Option::unwrap_or_default);
            body.push(Statement::Choice(one, other));
        }
        body.push(self.probe());
        body
    }

    fn initialise(&mut self, block: &mut Vec<Statement>) {
        block.push(match self.random.below(3) {
            0 => Statement::Forget(1),
            _ => Statement::Assign(1, self.random.pick(&CONSTANTS).to_string(), 0),
        });
        for target in [0, 2] {
            let term = if self.random.below(6) == 0 {
                self.step()
            } else {
                "_".to_owned()
            };
            block.push(Statement::Assign(target, term, 1));
        }
    }

    fn block(&mut self, depth: usize) -> Vec<Statement> {
        let mut block = Vec::new();
        for _ in 0..=self.random.below(2) {
            if self.random.below(10) < self.noise {
                block.push(self.arbitrary());
            }
            match self.random.below(if depth == 0 { 8 } else { 12 }) {
                0..=2 => self.in_step(&mut block),
                3 => block.push(self.call()),
                4 => block.push(self.probe()),
                5 if self.noise > 0 => self.pack(&mut block),
                6 if self.noise > 0 => self.rotated(&mut block),
                5 | 6 => self.in_step(&mut block),
                7 if self.random.below(2) == 0 => self.initialise(&mut block),
                7 => self.in_step(&mut block),
                8 | 9 => block.push(Statement::Loop(self.block(depth - 1))),
                _ => block.push(Statement::Choice(
                    self.block(depth - 1),
                    self.block(depth - 1),
                )),
            }
        }
        block
    }

    /// A choice between several groups of one kind, the last perhaps with a flaw, which
    /// only exact subsumption notices.
    fn one_of(&mut self, group: fn(&mut Self, &mut Vec<Statement>)) -> Vec<Statement> {
        let mut last = Vec::new();
        for _ in 0..=self.random.below(2) {
            group(self, &mut last);
        }
        if self.random.below(3) == 0 {
            last.insert(self.random.below(last.len()), self.arbitrary());
        }
        (0..=self.random.below(4)).fold(last, |others, _| {
            let mut branch = Vec::new();
            group(self, &mut branch);
            vec![Statement::Choice(branch, others)]
        })
    }

    /// The same step for each variable, at times with a call between.
    fn in_step(&mut self, block: &mut Vec<Statement>) {
        let step = self.step();
        for variable in 0..VARIABLES.len() {
            // Putting `a` for a hole, or the reverse, changes nothing while the value is `a`.
            let step = match self.random.below(24) {
                0 => step.replacen('_', "a", 1),
                1 => step.replacen('a', "_", 1),
                _ => step.clone(),
            };
            block.push(Statement::Assign(variable, step, variable));
            if variable == 0 && self.random.below(4) == 0 {
                block.push(self.call());
            }
        }
    }

    /// Keeps `x = outer(y)`.
    fn rotated(&mut self, block: &mut Vec<Statement>) {
        let (outer, inner) = (self.steps[0], self.step());
        block.push(Statement::Assign(0, outer.replace('_', &inner), 0));
        block.push(Statement::Assign(1, inner.replace('_', outer), 1));
    }

    /// Makes `x = f(y, z)` if all three were equal.
    fn pack(&mut self, block: &mut Vec<Statement>) {
        let (left, right) = (self.step(), self.steps[0]);
        block.push(Statement::Assign(0, format!("f({left}, {right})"), 0));
        block.push(Statement::Assign(1, left, 1));
        block.push(Statement::Assign(2, right.to_owned(), 2));
    }

    fn arbitrary(&mut self) -> Statement {
        let [target, source] = [(); 2].map(|()| self.random.below(VARIABLES.len()));
        match self.random.below(6) {
            0 => Statement::Forget(target),
            1 => Statement::Assign(target, self.random.pick(&CONSTANTS).to_string(), source),
            2 | 3 => Statement::Assign(target, "_".to_owned(), source),
            _ => Statement::Assign(target, self.step(), source),
        }
    }

    fn call(&mut self) -> Statement {
        match self.procedure_count {
            1 if self.random.below(4) > 0 => self.probe(),
            1 => Statement::Choice(vec![Statement::Call(0)], Vec::new()),
            count => Statement::Call(1 + self.random.below(count - 1)),
        }
    }

    fn probe(&mut self) -> Statement {
        self.probe_count += 1;
        Statement::Probe(self.probe_count - 1)
    }

    fn step(&mut self) -> String {
        self.random.pick(&self.steps).to_string()
    }
}
