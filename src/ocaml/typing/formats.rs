//! The type of a format string.

use super::Typer;
use crate::ocaml::types::{BOOL, CHAR, FLOAT, INT, STRING, Type};

impl Typer<'_> {
    /// Makes the first parameter of a `format6` the function that takes the format's arguments.
    pub(super) fn format(&mut self, text: &[u8], parameters: &[Type]) {
        let [taking, output, printed, .., result] = *parameters else {
            return;
        };
        let (mut arguments, mut rest) = (Vec::new(), text);
        while let Some(start) = rest.iter().position(|it| *it == b'%') {
            let is_escaped =
                start > 0 && rest[start - 1] == b'@' && rest.get(start + 1) == Some(&b'%');
            rest = &rest[start + 1..];
            let flags = rest
                .iter()
                .take_while(|it| b"-+ #.*0123456789".contains(it))
                .count();
            let widths = rest[..flags].iter().filter(|it| **it == b'*').count();
            arguments.extend(std::iter::repeat_n(INT.plain(), widths));
            let conversion = rest.get(flags).copied().filter(|_| !is_escaped);
            rest = rest.get(flags + 1..).unwrap_or_default();
            match conversion.unwrap_or(b'%') {
                b'd' | b'i' | b'u' | b'x' | b'X' | b'o' => arguments.push(INT.plain()),
                b's' | b'S' => arguments.push(STRING.plain()),
                b'c' | b'C' => arguments.push(CHAR.plain()),
                b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'h' | b'H' => {
                    arguments.push(FLOAT.plain())
                }
                b'b' | b'B' => arguments.push(BOOL.plain()),
                b'l' | b'L' | b'n' => arguments.push(self.doubtful()),
                b't' => arguments.push(self.program.types.arrow(output, printed)),
                b'a' => {
                    let types = &mut self.program.types;
                    let value = types.fresh();
                    let printer = types.arrow(value, printed);
                    arguments.extend([types.arrow(output, printer), value]);
                }
                b'%' | b'!' | b'@' | b',' => {}
                _ => {
                    self.here.is_doubtful = true;
                    return;
                }
            }
        }
        let types = &mut self.program.types;
        let function = (arguments.into_iter()).rfold(result, |result, it| types.arrow(it, result));
        types.unify(taking, function);
    }
}
