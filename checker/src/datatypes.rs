//! The conditions under which the datatypes exist, so that their laws are true.

use crate::rejection::{Check, Locate, Place, Rejection, require};
use crate::terms::{Terms, check_name};
use crate::{functions::groups, walk::Walker};
use hoarstone_format::*;

/// What a function is to a datatype.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Constructor,
    /// Of this constructor's parameter at this position.
    Selector(FunctionId, usize),
    Size,
}

/// Gives the role of each function. The definitions are well formed by now.
pub fn check(walker: &mut Walker) -> Result<Vec<Option<Role>>, Rejection> {
    let (terms, datatypes) = (walker.terms, walker.terms.certificate.datatypes());
    require(datatypes.len() <= Sort::MOST_DATATYPES, "there are too many datatypes")
        .at(Place::Certificate)?;
    let mut roles = vec![None; terms.certificate.functions.len()];
    for (index, datatype) in datatypes.iter().enumerate() {
        check_signatures(terms, datatype, Sort::datatype(index), &mut roles)
            .at(Place::Datatype(index))?;
    }
    for (index, datatype) in datatypes.iter().enumerate() {
        if let Some(view) = datatype.view {
            check_quotient(walker, index, view).at(Place::Datatype(index))?;
        }
    }
    check_inhabited(walker).at(Place::Certificate).and(Ok(roles))
}

fn function<'a>(terms: &Terms<'a>, id: FunctionId) -> Check<&'a Function> {
    Ok(terms.certificate.functions.get(id.index()).ok_or("no such function")?)
}

/// The sorts of a function's parameters.
pub fn domain<'a>(terms: &Terms<'a>, id: FunctionId) -> impl Iterator<Item = Sort> + use<'a> {
    let Certificate { functions, variables, .. } = terms.certificate;
    functions[id.index()].parameters.iter().map(|parameter| variables[parameter.index()].sort)
}

/// The sorts of which a datatype's values are built.
pub fn parts<'a>(terms: &'a Terms, datatype: &'a Datatype) -> impl Iterator<Item = Sort> {
    datatype.constructors.iter().flat_map(|constructor| domain(terms, constructor.function))
}

/// The datatypes that a sort mentions, by position.
pub fn datatypes_in(sort: Sort) -> impl Iterator<Item = usize> {
    let rows = std::iter::successors(Some(sort), |row| Some(row.as_array()?.1));
    rows.filter_map(|row| row.as_array().map_or(row, |(subscript, _)| subscript).as_datatype())
}

fn check_signatures(
    terms: &Terms,
    own: &Datatype,
    sort: Sort,
    roles: &mut [Option<Role>],
) -> Check {
    check_name(&own.name)?;
    let mut name = |id: FunctionId, role: Role, due: Sort| {
        let Function { parameters, result, body, .. } = function(terms, id)?;
        let variables = parameters.iter().map(|&parameter| Term::Variable(parameter));
        let is_undefined =
            matches!(&terms[*body], Term::Apply(f, at) if *f == id && terms.are(at, variables));
        require(is_undefined, "the body of a datatype's function must be its own application")?;
        require(roles[id.index()].replace(role).is_none(), "a function may have only one role")?;
        let fits = *result == due && (role == Role::Constructor || domain(terms, id).eq([sort]));
        require(fits, "a datatype's function must have the sorts of its role")
    };
    name(own.size, Role::Size, Sort::INT)?;
    for &Constructor { function, ref selectors } in &own.constructors {
        name(function, Role::Constructor, sort)?;
        let complete = selectors.len() == domain(terms, function).count();
        require(complete, "each parameter of a constructor must have one selector")?;
        for (position, part) in domain(terms, function).enumerate() {
            // No sort has as many values as the arrays over it.
            require(part.is_basic(), "a constructor may take no array")?;
            name(selectors[position], Role::Selector(function, position), part)?;
        }
    }
    Ok(())
}

/// A quotient is made of what exists before it, and so cannot decide which of its values are equal.
fn check_quotient(walker: &mut Walker, index: usize, view: FunctionId) -> Check {
    let (terms, datatypes) = (walker.terms, walker.terms.certificate.datatypes());
    function(terms, view)?;
    let fits = match &datatypes[index].constructors[..] {
        [only] => only.selectors.len() == 1 && domain(terms, only.function).eq(domain(terms, view)),
        _ => false,
    };
    require(fits, "a quotient must have one constructor, of the view's one parameter")?;
    let is_earlier = |sort| datatypes_in(sort).all(|other| other < index);
    let functions = &terms.certificate.functions;
    walker.work.spend(functions.len())?;
    let closed = datatypes[..index].iter().flat_map(|it| parts(terms, it)).all(is_earlier);
    require(closed, "the datatypes before a quotient may be built only of each other")?;
    let end = groups(functions).find(|group| group.contains(&view.index())).map_or(0, |it| it.end);
    let mut is_blind = true;
    for id in (0..end).map(FunctionId::at) {
        walker.work.spend(functions[id.index()].parameters.len())?;
        is_blind &= domain(terms, id).all(is_earlier);
        walker.walk(&[functions[id.index()].body], |term| {
            is_blind &= is_earlier(terms.sort(term))
                && !matches!(terms[term], Term::Quantified(_, bound, _) if !is_earlier(bound));
            true
        })?;
    }
    require(is_blind, "the functions up to a quotient's view may mention only earlier datatypes")
}

/// A claim about all values of an empty sort would hold for no reason.
fn check_inhabited(walker: &Walker) -> Check {
    let (terms, datatypes) = (walker.terms, walker.terms.certificate.datatypes());
    let mut inhabited: Vec<_> = datatypes.iter().map(|it| it.constructors.is_empty()).collect();
    while inhabited.contains(&false) {
        walker.work.spend(terms.certificate.functions.len())?;
        let has_values = |sort: Sort| sort.as_datatype().is_none_or(|index| inhabited[index]);
        let applies =
            |constructor: &Constructor| domain(terms, constructor.function).all(has_values);
        let is_next =
            |&at: &usize| !inhabited[at] && datatypes[at].constructors.iter().any(applies);
        let next = (0..datatypes.len()).find(is_next);
        inhabited[next.ok_or("every datatype must have a finite value")?] = true;
    }
    Ok(())
}
