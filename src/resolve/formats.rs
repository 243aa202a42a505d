//! The type of a format, such as `"%d items\n"`, which is read off its text.

use super::tree::Builtins;
use crate::logic::{Scheme, Type, TypeName, TypeVar};

/// `∀channel, result. Format (arguments → result, channel, result)`, where `format` names that
/// type. An error is the conversion that is not understood.
pub(super) fn scheme(
    text: &[u8],
    format: &TypeName,
    builtins: &Builtins,
) -> Result<Scheme, String> {
    let variable = |number| Type::Var(TypeVar(number));
    let named = |name: &TypeName| Type::named(name.clone(), Vec::new());
    let (channel, result, mut variables) = (variable(0), variable(1), 2);
    let (mut arguments, mut rest) = (Vec::new(), text);
    while let Some(start) = rest.iter().position(|it| *it == b'%') {
        let after = &rest[start + 1..];
        let length = after
            .iter()
            .take_while(|it| b"-+ #0123456789.*".contains(it))
            .count();
        let (flags, letter) = (&after[..length], after.get(length));
        arguments.extend(flags.iter().filter(|it| **it == b'*').map(|_| Type::int()));
        match letter {
            Some(b'd' | b'i' | b'u' | b'x' | b'X' | b'o') => arguments.push(Type::int()),
            // OCaml takes a precision here for a width, or drops it.
            Some(b's' | b'S') if !flags.contains(&b'.') => arguments.push(named(&builtins.string)),
            Some(b'c' | b'C') if flags.is_empty() => arguments.push(named(&builtins.char)),
            Some(b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'h' | b'H') => {
                arguments.push(named(&builtins.float));
            }
            Some(b'b' | b'B') => arguments.push(named(&builtins.boolean)),
            Some(b't') if flags.is_empty() => {
                arguments.push(Type::arrow(channel.clone(), result.clone()));
            }
            Some(b'a') if flags.is_empty() => {
                let printed = variable(variables);
                variables += 1;
                let printer = [channel.clone(), printed.clone()].into_iter();
                arguments.extend([Type::function(printer, result.clone()), printed]);
            }
            Some(b'%' | b'!' | b'@' | b',') if flags.is_empty() => {}
            _ => {
                let end = rest.len().min(start + length + 2);
                return Err(String::from_utf8_lossy(&rest[start..end]).into_owned());
            }
        }
        if arguments.len() > MOST_ARGUMENTS {
            return Err("%".to_owned());
        }
        rest = &after[length + 1..];
    }
    let function = Type::function(arguments.into_iter(), result.clone());
    Ok(Scheme {
        type_vars: (0..variables).map(TypeVar).collect(),
        ..Scheme::plain(Type::named(format.clone(), vec![function, channel, result]))
    })
}

const MOST_ARGUMENTS: usize = 1_000;
