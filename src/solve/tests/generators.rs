//! For each generator, clauses whose answer is another without it.

use super::answer;
use crate::solve::Limits;
use crate::solve::generators::Generator;

macro_rules! needs {
    ($($name:ident, $generator:ident: $clauses:expr => $answer:expr;)*) => {
        $(#[test]
        fn $name() {
            let without = Limits { without: Some(Generator::$generator), ..Limits::default() };
            let answers = [Limits::default(), without].map(|limits| answer($clauses, &limits));
            assert!(answers[0] == $answer && answers[1] != $answer, "{answers:?}");
        })*

        /// It does not compile unless every generator has a test.
        const _: fn(Generator) = |generator| match generator { $(Generator::$generator => {})* };
    };
}

needs! {
    difference, Difference: "
        function f(a, n)
          range gives(k; a, n)
          case: n <= 0
            claim gives(a, a, n)
          case: 1 <= n
            open gives(rest, a + n, n - 1)
              any rest
              claim gives(rest, a, n)"
        => "";
    threshold, Threshold: "
        function f()
          range gives(k;)
          function go(i)
            case: i <= 49 || 51 <= i
              claim gives(i)
              claim go(i + 1)
            case: i = 50
          claim go(0)"
        => "";
    congruence, Congruence: "
        function f(n)
          range gives(k; n)
          function go(i)
            case: i + 1 <= n
              claim go(i + 4)
            case: n <= i
              claim gives(i, n)
          claim go(1)"
        => "";
    bound_by_case, BoundByCase: "
        function f(i, n)
          range gives(k; i, n)
          claim gives(i, i, n)
          case: i + 1 <= n
            open gives(later, i + 1, n)
              any later
              claim gives(later, i, n)"
        => "";
    affine_hull, AffineHull: "
        function f(n) -> r
          case: n = 0
            prove r = 4
          case: n = m + 1, 0 <= m
            any m
            some rest
            claim f(m, rest)
            prove r = rest + 11"
        => "";
    boundary, Boundary: "
        function f(n) -> r
          case: n <= 2
            prove r = 0
          case: 3 <= n
            some rest
            claim f(n - 1, rest)
            prove r = rest + 5"
        => "";
    extremum, Extremum: "
        function f(a, b, c) -> r
          case: b <= a, c <= a
            prove r = a
          case: a + 1 <= b, c <= b
            prove r = b
          case: a + 1 <= c, b + 1 <= c
            prove r = c"
        => "";
    projection, Projection: "
        function f(n, k)
          assume: x <= n + 3
            any x
            prove x <= k"
        => "";
    disequation, Disequation: "
        function f(d)
          case: d = 0
            unreachable
          case: d + 1 <= 0 || 1 <= d"
        => "";
    excluded_case, ExcludedCase: "
        function f(n, k)
          case: n = 0
          case: n + 1 <= 0 || 1 <= n
            assume: x = 2 n + k, k = 0
              any x
              prove 2 <= x"
        => "";
    along_calls, AlongCalls: "
        function f(i, left, size)
          case: 1 <= left
            prove i + 1 <= size
            claim f(i + 3, left - 1, size)
          case: left <= 0"
        => "";
    without_variable, WithoutVariable: "
        function f(i, j, n, size)
          case: i + 1 <= n, 0 <= j
            prove i + 1 <= size + j
            claim f(j, i, n, size)
          case: n <= i"
        => "";
    offset_by_guard, OffsetByGuard: "
        function f(n, i)
          know: 0 <= n
            case 1: n = 0
              unreachable
            case 1: n = m + 1, 0 <= m
              any m
              case 2: i <= 0
              case 2: 1 <= i
                claim f(m, i - 1)"
        => "";
    stride, Stride: "
        function f(n)
          know: 0 <= n
            case: n = 0
            case: n = 1
              unreachable
            case: 2 <= n
              claim f(n - 2)"
        => "";
    region, Region: "
        function f(a, b)
          case: a <= 0
          case: b <= 0
          case: a <= 0, 1 <= b
          case: b <= 0, 1 <= a
          case: 1 <= a, 1 <= b
            unreachable"
        => "";
}
