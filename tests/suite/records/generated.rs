//! Seeded programs that pass two records through aliases, closures, loops and handlers. Each is run
//! here, and then asserts that one of its numbers is not what that run found. None may be accepted.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A run gives a value, or `None` if it raises `Exit`.
type Action = Rc<dyn Fn(&Scope) -> Option<Value>>;
type Scope = BTreeMap<String, Value>;
type Function = Rc<dyn Fn(&[Value]) -> Option<Value>>;

#[derive(Clone)]
enum Value {
    Number(i64),
    Record(Rc<[Cell<i64>; 2]>),
    Function(Function),
}

/// The text of an expression, with what it does. `()` and the Booleans are numbers.
struct Code(String, Action);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Record,
    /// Of a number.
    Closure,
    /// Of two records and a number.
    Procedure,
}

type Names = Vec<(Kind, String)>;

struct Writer {
    random: fastrand::Rng,
    count: usize,
}

const LABELS: [&str; 2] = ["x", "y"];

fn code(text: String, action: impl Fn(&Scope) -> Option<Value> + 'static) -> Code {
    Code(text, Rc::new(action))
}

fn number(action: &Action, scope: &Scope) -> Option<i64> {
    match action(scope)? {
        Value::Number(it) => Some(it),
        _ => unreachable!("not a number"),
    }
}

fn record(action: &Action, scope: &Scope) -> Option<Rc<[Cell<i64>; 2]>> {
    match action(scope)? {
        Value::Record(it) => Some(it),
        _ => unreachable!("not a record"),
    }
}

fn apply(function: &Value, arguments: &[Value]) -> Option<Value> {
    match function {
        Value::Function(it) => it(arguments),
        _ => unreachable!("not a function"),
    }
}

fn with(names: &Names, more: &[(Kind, &str)]) -> Names {
    let more = more.iter().map(|it| (it.0, it.1.to_owned()));
    names.iter().cloned().chain(more).collect()
}

/// `fun parameters -> body`.
fn function(parameters: Vec<String>, body: Action) -> impl Fn(&Scope) -> Option<Value> {
    move |scope| {
        let (scope, parameters, body) = (scope.clone(), parameters.clone(), body.clone());
        Some(Value::Function(Rc::new(move |arguments| {
            let mut inner = scope.clone();
            inner.extend(parameters.iter().cloned().zip(arguments.iter().cloned()));
            body(&inner)
        })))
    }
}

fn bind(name: String, Code(head, value): Code, Code(rest, body): Code) -> Code {
    code(format!("({head} in {rest})"), move |scope| {
        let mut inner = scope.clone();
        inner.insert(name.clone(), value(scope)?);
        body(&inner)
    })
}

fn choice(text: String, [test, then, otherwise]: [Action; 3]) -> Code {
    code(text, move |scope| {
        if number(&test, scope)? == 1 {
            then(scope)
        } else {
            otherwise(scope)
        }
    })
}

fn constant(text: &str, value: i64) -> Code {
    code(text.to_owned(), move |_| Some(Value::Number(value)))
}

impl Writer {
    fn name(&mut self) -> String {
        self.count += 1;
        format!("v{}", self.count)
    }

    fn known(&mut self, names: &Names, kind: Kind) -> Option<Code> {
        let all = Vec::from_iter(names.iter().filter(|it| it.0 == kind));
        let name = self.random.choice(all)?.1.clone();
        Some(code(name.clone(), move |scope| Some(scope[&name].clone())))
    }

    fn record(&mut self, names: &Names, depth: u8) -> Code {
        match self.known(names, Kind::Record) {
            Some(Code(text, action)) if depth > 0 && self.random.u8(..8) == 0 => {
                Code(format!("(Fun.id {text})"), action)
            }
            Some(known) if depth == 0 || self.random.u8(..8) > 0 => known,
            _ => {
                let [Code(x, first), Code(y, second)] = [(); 2].map(|()| self.number(names, 0));
                code(format!("{{ x = {x}; y = {y} }}"), move |scope| {
                    let fields = [number(&first, scope)?, number(&second, scope)?];
                    Some(Value::Record(Rc::new(fields.map(Cell::new))))
                })
            }
        }
    }

    fn number(&mut self, names: &Names, depth: u8) -> Code {
        let below = depth.saturating_sub(1);
        let small = self.random.i64(0..4);
        let found = match self.random.u8(..if depth == 0 { 4 } else { 12 }) {
            0 => None,
            1 => self.known(names, Kind::Number),
            2 | 3 => {
                let (Code(text, owner), at) = (self.record(names, depth), self.random.usize(..2));
                Some(code(format!("{text}.{}", LABELS[at]), move |scope| {
                    Some(Value::Number(record(&owner, scope)?[at].get()))
                }))
            }
            4 | 5 => {
                let [Code(a, left), Code(b, right)] = [(); 2].map(|()| self.number(names, below));
                Some(code(format!("({a} + {b})"), move |scope| {
                    Some(Value::Number(
                        number(&left, scope)? + number(&right, scope)?,
                    ))
                }))
            }
            6..=8 => self.known(names, Kind::Procedure).map(|callee| {
                let arguments = vec![
                    self.record(names, below),
                    self.record(names, below),
                    self.number(names, below),
                ];
                call(callee, arguments)
            }),
            9 => self
                .known(names, Kind::Closure)
                .map(|callee| call(callee, vec![self.number(names, below)])),
            10 => {
                let [Code(a, test), Code(b, then), Code(c, otherwise)] = [
                    self.condition(names, below),
                    self.number(names, below),
                    self.number(names, below),
                ];
                Some(choice(
                    format!("(if {a} then {b} else {c})"),
                    [test, then, otherwise],
                ))
            }
            _ => Some(self.block(names, below, 1)),
        };
        found.unwrap_or_else(|| constant(&small.to_string(), small))
    }

    fn condition(&mut self, names: &Names, depth: u8) -> Code {
        match self.random.u8(..if depth == 0 { 1 } else { 5 }) {
            0 | 1 => {
                let [Code(a, left), Code(b, right)] =
                    [self.number(names, depth), self.number(names, 0)];
                code(format!("{a} <= {b}"), move |scope| {
                    Some(Value::Number(
                        (number(&left, scope)? <= number(&right, scope)?).into(),
                    ))
                })
            }
            2 => constant("(Fun.id False)", 0),
            which => {
                let [Code(a, first), Code(b, second)] = [(); 2].map(|()| self.condition(names, 1));
                match which {
                    3 => choice(format!("({a} && {b})"), [first, second, constant("", 0).1]),
                    _ => choice(format!("({a} || {b})"), [first, constant("", 1).1, second]),
                }
            }
        }
    }

    fn statement(&mut self, names: &Names, depth: u8) -> Code {
        let which = self.random.u8(..if depth == 0 { 1 } else { 9 });
        match which {
            0..=2 => {
                let (Code(text, owner), Code(value, action)) =
                    (self.record(names, 0), self.number(names, depth));
                let at = self.random.usize(..2);
                code(format!("{text}.{} <- {value}", LABELS[at]), move |scope| {
                    record(&owner, scope)?[at].set(number(&action, scope)?);
                    Some(Value::Number(0))
                })
            }
            3 | 4 => {
                let Code(text, action) = self.number(names, depth);
                Code(format!("ignore {text}"), action)
            }
            5 | 6 => {
                let counter = self.name();
                let Code(body, action) =
                    self.statement(&with(names, &[(Kind::Number, &counter)]), depth - 1);
                let text = match which {
                    5 => format!("(for {counter} = 1 to 2 do {body} done)"),
                    _ => format!("(List.iter (fun {counter} -> {body}) [1; 2])"),
                };
                let round = function(vec![counter], action);
                code(text, move |scope| {
                    apply(&round(scope)?, &[Value::Number(1)])
                        .and_then(|_| apply(&round(scope)?, &[Value::Number(2)]))
                })
            }
            7 => {
                let [Code(a, first), Code(b, second), Code(c, handler)] =
                    [depth - 1, 0, 0].map(|it| self.statement(names, it));
                let Code(test, raises) = self.condition(names, 0);
                code(
                    format!("(try {a}; (if {test} then raise Exit); {b} with Exit -> {c})"),
                    move |scope| {
                        let body = first(scope)
                            .and_then(|_| number(&raises, scope))
                            .filter(|it| *it == 0);
                        body.and_then(|_| second(scope)).or_else(|| handler(scope))
                    },
                )
            }
            _ => {
                let Code(guard, test) = self.condition(names, depth);
                let [Code(a, then), Code(b, otherwise)] =
                    [(); 2].map(|()| self.statement(names, 0));
                choice(
                    format!("(match () with _ when {guard} -> {a} | _ -> {b})"),
                    [test, then, otherwise],
                )
            }
        }
    }

    /// `let name a b n = …`.
    fn procedure(&mut self, names: &Names, name: &str) -> Code {
        let [a, b, n] = [(); 3].map(|()| self.name());
        let length = self.random.u8(..3);
        let Code(text, body) = self.block(
            &with(
                names,
                &[(Kind::Record, &a), (Kind::Record, &b), (Kind::Number, &n)],
            ),
            1,
            length,
        );
        code(
            format!("let {name} ({a} : t) ({b} : t) {n} = {text} + 0 * {n}"),
            function(vec![a, b, n], body),
        )
    }

    /// So many bindings and statements, and then a number.
    fn block(&mut self, names: &Names, depth: u8, length: u8) -> Code {
        let name = self.name();
        let (kind, head) = match self.random.u8(..10) {
            _ if length == 0 => return self.number(names, depth),
            0 => {
                let Code(text, action) = self.record(names, 1);
                (Kind::Record, Code(format!("let {name} = {text}"), action))
            }
            1 => {
                let Code(text, owner) = self.record(names, 1);
                let read =
                    move |scope: &Scope| Some(Value::Number(record(&owner, scope)?[0].get()));
                (
                    Kind::Number,
                    code(format!("let {{ x = {name}; _ }} = {text}"), read),
                )
            }
            2 if depth > 0 => {
                let n = self.name();
                let Code(text, body) =
                    self.block(&with(names, &[(Kind::Number, &n)]), depth - 1, 1);
                let wrapper = if self.random.bool() { "Fun.id " } else { "" };
                (
                    Kind::Closure,
                    code(
                        format!("let {name} = {wrapper}(fun {n} -> {text} + 0 * {n})"),
                        function(vec![n], body),
                    ),
                )
            }
            3 if depth > 1 => (Kind::Procedure, self.procedure(names, &name)),
            _ => {
                let (Code(first, action), Code(rest, body)) = (
                    self.statement(names, depth),
                    self.block(names, depth, length - 1),
                );
                return code(format!("({first}; {rest})"), move |scope| {
                    action(scope).and_then(|_| body(scope))
                });
            }
        };
        let rest = self.block(&with(names, &[(kind, &name)]), depth, length - 1);
        bind(name, head, rest)
    }
}

fn call(Code(callee, function): Code, arguments: Vec<Code>) -> Code {
    let texts = Vec::from_iter(arguments.iter().map(|it| it.0.as_str()));
    code(format!("({callee} {})", texts.join(" ")), move |scope| {
        let values = arguments.iter().map(|it| it.1(scope));
        apply(&function(scope)?, &values.collect::<Option<Vec<_>>>()?)
    })
}

/// A program that ends in `assert (number`, and the value of that number.
fn program(seed: u64) -> (String, i64) {
    let mut writer = Writer {
        random: fastrand::Rng::with_seed(seed),
        count: 0,
    };
    let (mut names, mut scope) = (Names::new(), Scope::new());
    let mut text = "type t = { mutable x : int; mutable y : int }\n".to_owned();
    for name in ["f", "g"] {
        let Code(definition, action) = writer.procedure(&names, name);
        text += &format!("{definition}\n");
        scope.insert(name.to_owned(), action(&scope).unwrap());
        names.push((Kind::Procedure, name.to_owned()));
    }
    let made = |fields: [i64; 2]| Value::Record(Rc::new(fields.map(Cell::new)));
    let (a, is_alias) = (made([0, 1]), writer.random.bool());
    scope.extend([
        ("a".to_owned(), a.clone()),
        ("b".to_owned(), if is_alias { a } else { made([2, 2]) }),
    ]);
    let names = with(&names, &[(Kind::Record, "a"), (Kind::Record, "b")]);
    let depth = writer.random.u8(1..3);
    let (Code(body, run), Code(last, look)) =
        (writer.block(&names, depth, 2), writer.number(&names, 0));
    let b = if is_alias {
        "Fun.id a"
    } else {
        "{ x = 2; y = 2 }"
    };
    text += &format!(
        "let () = let a = {{ x = 0; y = 1 }} in let b = {b} in let n = {body} in assert (n + {last}"
    );
    (
        text,
        number(&run, &scope).unwrap() + number(&look, &scope).unwrap(),
    )
}

#[test]
fn no_false_assertion_about_a_field_is_proved() {
    let mut proved = 0;
    for seed in 0..60 {
        let (start, value) = program(seed);
        let wrong = invargent::check(format!("{start} <> {value})"));
        let reports = wrong.rendered_reports();
        assert!(
            reports.contains("[E0404]"),
            "{start} <> {value})\n{reports}"
        );
        if seed < 20 {
            proved += usize::from(invargent::check(format!("{start} = {value})")).is_accepted());
        }
    }
    assert!(
        proved >= 5,
        "only {proved} of 20 true assertions are proved"
    );
}
