use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::logic::Rational;

#[test]
fn arithmetic_agrees_with_big_rationals_around_the_word_size() {
    let edge = i128::from(i64::MAX);
    let sizes = [1, 2, 3, 6, 1 << 32, edge / 2 + 1, edge, edge + 1, edge * 4];
    let numerators = sizes.iter().flat_map(|size| [*size, -size]).chain([0]);
    let numbers: Vec<BigRational> = numerators
        .flat_map(|n| [1, 2, 9, edge, edge + 1].map(|d| BigRational::new(n.into(), d.into())))
        .collect();
    for a in &numbers {
        let left = Rational::from(a.clone());
        assert_eq!(-&left, (-a).into());
        assert_eq!(left.floor(), a.floor().into());
        assert_eq!(left.ceil(), a.ceil().into());
        assert_eq!(left.is_negative(), a.is_negative());
        for b in &numbers {
            let right = Rational::from(b.clone());
            assert_eq!(&left + &right, (a + b).into());
            assert_eq!(&left - &right, (a - b).into());
            assert_eq!(&left * &right, (a * b).into());
            assert_eq!(left.cmp(&right), a.cmp(b));
            let mut sum = left.clone();
            sum.add_product(&right, &Rational::MINUS_ONE);
            sum.add_product(&left, &right);
            assert_eq!(sum, (a - b + a * b).into());
            if !b.is_zero() {
                assert_eq!(&left / &right, (a / b).into());
                let gcd = left.gcd(&right);
                let (p, q) = (&left / &gcd, &right / &gcd);
                assert!(
                    gcd.is_positive() && p.is_integer() && q.is_integer() && p.gcd(&q).is_one()
                );
            }
        }
    }
}
