//! Generates programs whose result tells in which order their parts were evaluated.
//!
//! Each `note` is mixed into `log`, and so is every number that a top-level definition gives.

use super::random::Random;

/// Its annotations hide the values from inference, which has nothing to prove here.
const PRELUDE: &str = "\
type box = { mutable held : int; fixed : int }
exception Stop of int
let log : int ref = ref 0
let cell : int ref = ref 0
let shared = { held = 1; fixed = 2 }
let note : Int -> Int = fun x -> log := (31 * !log + x) mod 1000003; x mod 100
let ignore_number : Int -> () = fun _ -> ()
let peek : () -> Int = fun () -> !cell
let few : Int -> Int = fun x -> x mod 4
let pair : Int -> Int -> Int = fun a b -> note (a - 2 * b)
let staged : Int -> Int -> Int = fun a -> let first = note a in fun b -> note (first - b)
let call : (Int -> Int) -> Int -> Int = fun f x -> f (note 3 + x)
";

const DEFINITIONS: usize = 4;
const DEPTH: usize = 2;

/// The last definition is the number `result`.
pub fn program(seed: u64) -> String {
    let mut generator = Generator {
        random: Random::new(seed),
        numbers: Vec::new(),
    };
    let mut text = PRELUDE.to_owned();
    for number in 0..DEFINITIONS {
        let template = match generator.random.below(5) {
            0 => "let rec a# = note @ and f# = (let k = @ in fun () -> a# + k) and b# = note @",
            1 => "let rec f# = (ignore_number @; fun () -> note a#) and a# = note @",
            _ => "let a# : Int = note @",
        };
        text += &generator.fill(&template.replace('#', &number.to_string()), DEPTH);
        text.push('\n');
    }
    text + "let result : int = !log + !cell + shared.held\n"
}

/// In a form, `@` is any number, and the `x`, `y` and `i` before a `^` are in scope up to a `$`.
const FORMS: [&str; 34] = [
    "note @",
    "@ + @",
    "@ - @ - @",
    "@ / 3",
    "pair @ @",
    "staged @ @",
    "(ignore_number @; pair) @ @",
    "call (staged @) @",
    "@ |> pair @",
    "cell := note @; @",
    "incr cell; !cell",
    "shared.held <- note @; @",
    "(ignore_number @; shared).held <- note @; peek ()",
    "let made = { held = @; fixed = @ } in made.held - made.fixed",
    "if @ < @ then @ else @",
    "if @ < @ && @ <> 1 || @ = 0 then 1 else 2",
    "let x = @ and y = @ in ^ x - y + @",
    "match @, @ with (0, x) -> x | (x, y) -> ^ x + y + @",
    "match Some @ with Some x when ^ @ > x -> 1 | _ -> 2",
    "try pair @ (if @ > 20 then raise (Stop @) else 1) with Stop x -> x",
    "for i = few @ to few @ do ^ ignore_number (note (i + @)) done; 1",
    "let rec go i x = if i < 2 then ^ go (i + 1) (note @) else x in $ go 0 @",
    "let rec go x i y = if i <= 0 then x - y else ^ go (pair y @) (i - 1) (note x) in $ go @ 2 @",
    "let y = few @ in let rec go i x = if y >= i then go (i + 1) (note (x + i)) else x in go 0 y",
    "let x = @ in let rec go x y i = if i < 2 then go y (note x) (i + 1) else x in go 5 x 0",
    "let rec go i x = if i < 2 then go (i + 1) (call (fun y -> x - y) 1) else x in $ go 0 @",
    "let rec x = note @ and f = (ignore_number @; fun () -> x) and y = note @ in f () - y",
    "let rec f n = if n > 0 then f (n - 1) else 4 and x = note (f 1) and y = (x, note @) in x",
    "Array.for_each (few @) (fun i -> ^ ignore_number (note (i + @))); 2",
    "List.fold_left pair @ [@; @; @]",
    "List.fold_right pair (List.map (fun x -> ^ note (x + @)) $ [@; @]) 0",
    "List.length (List.filter (fun x -> note x > 30) (List.map2 pair [@; 1] [2; @]))",
    "let x, y = List.partition (fun x -> note x > 30) [@; @] in List.fold_left pair 0 x",
    "if List.exists (fun x -> note x > 30) [@; @] then 1 else 0",
];

struct Generator {
    random: Random,
    /// The names of numbers that are in scope.
    numbers: Vec<&'static str>,
}

impl Generator {
    fn number(&mut self, depth: usize) -> String {
        if depth > 0 && self.random.below(DEPTH + 1) <= depth {
            let form = FORMS[self.random.below(FORMS.len())];
            return format!("({})", self.fill(form, depth - 1));
        }
        let numeral = self.random.below(60);
        match (self.random.below(7), self.random.choose(&self.numbers)) {
            (0, _) => "!cell".to_owned(),
            (1, _) => "(peek ())".to_owned(),
            (2, _) => "shared.held".to_owned(),
            (3 | 4, Some(name)) => name.to_owned(),
            _ => format!("(note {numeral})"),
        }
    }

    fn fill(&mut self, form: &str, depth: usize) -> String {
        let (outer, mut text) = (self.numbers.len(), String::new());
        for (position, c) in form.char_indices() {
            match c {
                '@' => text += &self.number(depth),
                '^' => {
                    let words =
                        Vec::from_iter(form[..position].split(|it: char| !it.is_alphabetic()));
                    self.numbers
                        .extend(["x", "y", "i"].into_iter().filter(|it| words.contains(it)));
                }
                '$' => self.numbers.truncate(outer),
                _ => text.push(c),
            }
        }
        self.numbers.truncate(outer);
        text
    }
}
