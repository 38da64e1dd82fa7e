//! The checker's laws of datatypes as clauses, for rewriting and the search alike.
//!
//! A collection is a datatype too, but its constructors belong to the library. Here it has none.

use hoarstone_format::{FunctionId, Literal, Sort, Term, TermId};
use hoarstone_terms::{Datatype, Meaning, Terms, negative, positive};

/// The datatype of a sort whose values are built by constructors that the prover may use.
pub fn built(terms: &Terms, sort: Sort) -> Option<&Datatype> {
    terms.datatype(sort).filter(|it| it.collection.is_none() && !it.constructors.is_empty())
}

/// Whether it is such a datatype and no quotient, so that a value has one constructor and its parts.
pub fn is_free(terms: &Terms, sort: Sort) -> bool {
    built(terms, sort).is_some_and(|it| it.view.is_none())
}

/// The `C` of `C(x̄)`, if that is of a free datatype.
pub fn constructor(terms: &Terms, term: TermId) -> Option<FunctionId> {
    let Term::Apply(function, _) = terms[term] else { return None };
    let is_constructor = matches!(terms[function].meaning, Meaning::Constructor(_));
    (is_constructor && is_free(terms, terms.sort(term))).then_some(function)
}

/// Whether the sort has so few values that unequal terms may run out of them.
pub fn is_finite(terms: &Terms, sort: Sort) -> bool {
    fn within(terms: &Terms, sort: Sort, above: &mut Vec<Sort>) -> bool {
        let Some(datatype) = built(terms, sort).filter(|_| !above.contains(&sort)) else {
            return sort == Sort::BOOL;
        };
        above.push(sort);
        let mut parts = datatype.constructors.iter().flat_map(|it| &it.selectors);
        let is_finite = parts.all(|&selector| within(terms, terms[selector].result, above));
        above.pop();
        is_finite
    }
    within(terms, sort, &mut Vec::new())
}

/// `sᵢ(C(x̄)) = xᵢ` for each part.
pub fn selections(terms: &mut Terms, construction: TermId) -> Vec<Literal> {
    let Some((Meaning::Constructor(position), parts)) = terms.as_application(construction) else {
        unreachable!("only a constructor has parts");
    };
    let datatype = terms.datatype(terms.sort(construction)).expect("it builds a datatype");
    let selectors = datatype.constructors[position].selectors.iter().copied();
    let pairs: Vec<_> = selectors.zip(parts.iter().copied()).collect();
    let law = |(selector, part)| {
        let selection = terms.apply(selector, &[construction]);
        positive(terms.equal(selection, part))
    };
    pairs.into_iter().map(law).collect()
}

/// `C(x̄) ≠ D(ȳ)`.
pub fn distinctness(terms: &mut Terms, [left, right]: [TermId; 2]) -> Literal {
    negative(terms.equal(left, right))
}

/// `C(s₁(t), …)` for each constructor.
pub fn cases(terms: &mut Terms, value: TermId) -> Vec<TermId> {
    let constructors = built(terms, terms.sort(value)).map(|it| it.constructors.clone());
    let rebuilt = |it: hoarstone_format::Constructor| {
        let parts: Vec<_> = it.selectors.iter().map(|&it| terms.apply(it, &[value])).collect();
        terms.apply(it.function, &parts)
    };
    constructors.into_iter().flatten().map(rebuilt).collect()
}

/// `t = C₁(s₁(t), …) ∨ … ∨ t = Cₙ(…)`.
pub fn exhaustion(terms: &mut Terms, value: TermId) -> Vec<Literal> {
    cases(terms, value).into_iter().map(|case| positive(terms.equal(value, case))).collect()
}

/// Whether a construction may be one of the [`cases`] of some value: it tells nothing of its parts.
pub fn is_case(terms: &Terms, construction: TermId) -> bool {
    let whole = |&part: &TermId| match terms.as_application(part) {
        Some((Meaning::Selector(..), &[whole])) => Some(whole),
        _ => None,
    };
    let parts = terms[construction].operands();
    parts.iter().all(|part| whole(part).is_some() && whole(part) == whole(&parts[0]))
}

/// `0 ≤ size(t)`.
pub fn size_sign(terms: &mut Terms, size: TermId) -> Literal {
    positive(terms.at_most(Terms::ZERO, size))
}

/// `size(xᵢ) < size(C(x̄))` for each part that has parts in its turn.
pub fn sizes_of_parts(terms: &mut Terms, construction: TermId) -> Vec<Literal> {
    let size = |terms: &mut Terms, value| {
        let datatype = terms.datatype(terms.sort(value))?;
        let function = datatype.size.filter(|_| !datatype.constructors.is_empty())?;
        Some(terms.apply(function, &[value]))
    };
    let parts = terms[construction].operands().to_vec();
    let law = |part| {
        let (smaller, larger) = (size(terms, part)?, size(terms, construction)?);
        Some(positive(terms.less(smaller, larger)))
    };
    parts.into_iter().filter_map(law).collect()
}

/// `C(a) = C(b) ↔ view(a) = view(b)`.
pub fn quotient(terms: &mut Terms, classes: [TermId; 2]) -> Literal {
    let view = built(terms, terms.sort(classes[0])).and_then(|it| it.view).expect("a quotient");
    let views = classes.map(|class| terms.apply(view, &[terms[class].operands()[0]]));
    let [classes, views] = [classes, views].map(|[left, right]| terms.equal(left, right));
    positive(terms.equal(classes, views))
}
