//! Whole numbers and `floor`.

use crate::kernel::theorem::{Deduction, fits};
use crate::kernel::{Atom, Kind, Oracle, Proved, Signs, Term, Theorem};

/// `floor t`, `(-1)^n` and a product of whole atoms are whole.
pub(crate) fn whole_by_form<'k>(product: Term<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    let is_whole = |atom: &Atom| matches!(atom.kind(), Kind::Floor(_) | Kind::Alternating(_));
    fits(product.monomials().all(|monomial| monomial.1.is_integer()))?;
    fits(product.powers().all(|factor| factor.1 > 0))?;
    for atom in product.atoms().filter(|atom| !is_whole(atom)) {
        deduction.needs(atom.term().whole())?;
    }
    deduction.conclude(product.whole())
}

/// `Σ a·b` is whole, if each a and b is.
pub(crate) fn whole_sum<'k>(products: &[[Term<'k>; 2]], oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    fits(!products.is_empty())?;
    products
        .iter()
        .flatten()
        .try_for_each(|factor| deduction.needs(factor.whole()))?;
    let sum = products[0][0]
        .store()
        .sum(products.iter().map(|[a, b]| *a * *b));
    deduction.conclude(sum.whole())
}

/// `0 <= t - floor t < 1`
pub(crate) fn floor_bounds(term: Term<'_>) -> Proved<'_> {
    let rest = term - term.floor();
    Deduction::from([]).conclude(
        term.store()
            .all([rest.at_least_0(), (-rest + 1).positive()]),
    )
}

/// `floor t = w + floor(t - w)`, for a whole w.
pub(crate) fn floor_of<'k>(term: Term<'k>, whole: Term<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    deduction.needs(whole.whole())?;
    deduction.conclude(term.floor().equals(whole + (term - whole).floor()))
}

/// For a whole w and a number c, `w + c >= 0` gives `w + floor c >= 0`, and `w + c > 0` gives `w + ceil c - 1 >= 0`.
pub(crate) fn round<'k>(known: &Theorem<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let (deduction, (term, signs)) = (Deduction::asking(oracle), known.signs()?);
    let (store, constant) = (term.store(), term.constant_part());
    let whole = term - store.number(constant.clone());
    fits(signs.within(Signs::AT_LEAST_0))?;
    deduction.needs(whole.whole())?;
    deduction.uses(known);
    let rounded = match signs {
        Signs::POSITIVE => store.number(constant.ceil()) - 1,
        _ => store.number(constant.floor()),
    };
    deduction.conclude((whole + rounded).at_least_0())
}
