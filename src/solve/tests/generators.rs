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
        function deal(n)
          range gives(left, right; n)
          know: 0 <= n
            case: n = 0
              claim gives(0, 0, n)
            case: 1 <= n
              claim deal(n - 1)
              open gives(a, b, n - 1)
                any a, b
                claim gives(b + 1, a, n)"
        => "deal: true; gives: n = left + right, 0 <= left, 0 <= right, right <= left, \
            left <= right + 1, right + 1 <= n || right <= 0";
    threshold, Threshold: "
        function f()
          range gives(k;)
          function go(i)
            case: i <= 49 || 51 <= i
              claim gives(i)
              claim go(i + 1)
            case: i = 50
          claim go(0)"
        => "f: true; gives: 0 <= k, k <= 49";
    congruence, Congruence: "
        function f(n)
          range gives(k; n)
          function go(i)
            case: i + 1 <= n
              claim go(i + 4)
            case: n <= i
              claim gives(i, n)
          claim go(1)"
        => "f: true; gives: 1 <= k, n <= k, k mod 4 = 1";
    bound_by_case, BoundByCase: "
        function f(i, n)
          range gives(k; i, n)
          claim gives(i, i, n)
          case: i + 1 <= n
            open gives(later, i + 1, n)
              any later
              claim gives(later, i, n)"
        => "f: true; gives: i <= k, k <= i || k <= n";
    affine_hull, AffineHull: "
        function f(n) -> r
          case: n = 0
            prove r = 4
          case: n = m + 1, 0 <= m
            any m
            some rest
            claim f(m, rest)
            prove r = rest + 11"
        => "f: r = 11 n + 4";
    boundary, Boundary: "
        function f(n) -> r
          case: n <= 2
            prove r = 0
          case: 3 <= n
            some rest
            claim f(n - 1, rest)
            prove r = rest + 5"
        => "f: 5 n = r + 10, 2 <= n";
    extremum, Extremum: "
        function f(a, b, c) -> r
          case: b <= a, c <= a
            prove r = a
          case: a + 1 <= b, c <= b
            prove r = b
          case: a + 1 <= c, b + 1 <= c
            prove r = c"
        => "f: a <= r, b <= r, c <= r, r <= a || r <= b || r <= c";
    projection, Projection: "
        function f(n, k)
          assume: x <= n + 3
            any x
            prove x <= k"
        => "f: n + 3 <= k";
    disequation, Disequation: "
        function f(d)
          case: d = 0
            unreachable
          case: d + 1 <= 0 || 1 <= d"
        => "f: 1 <= d || d + 1 <= 0";
    along_calls, AlongCalls: "
        function f(i, left, size)
          case: 1 <= left
            prove i + 1 <= size
            claim f(i + 9, left - 1, size)
          case: left <= 0"
        => "f: i + 9 left <= size + 8 || left <= 0";
    without_variable, WithoutVariable: "
        function f(n, i)
          know: 0 <= n
            case: n = 0
              unreachable
            case: n = m + 1, 0 <= m
              any m
              case: 1 <= i
              case: i <= 0
                claim f(m, i - 1)"
        => "f: 1 <= n, 1 <= i";
    offset_by_guard, OffsetByGuard: "
        function nth(n, i)
          know: 0 <= n
            case: n = 0
              unreachable
            case: n = m + 1, 0 <= m
              any m
              case: i = 0
              case: 1 <= i || i + 1 <= 0
                claim nth(m, i - 1)"
        => "nth: i + 1 <= n, 0 <= i";
    stride, Stride: "
        function f(n)
          know: 0 <= n
            case: n = 0
            case: n = 1
              unreachable
            case: 2 <= n
              claim f(n - 2)"
        => "f: n mod 2 = 0";
    region, Region: "
        function f(a, b)
          case: a = 0, b = 9
          case: a = 9, b = 0
          case: 1 <= a, 1 <= b
            unreachable"
        => "f: a <= 0 || b <= 0";
}
